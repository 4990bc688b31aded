"""Sharing a study, where people sign in."""

import re
from functools import partial

import streamlit as st

from engine.core import people, wording
from engine.core.errors import InputError
from engine.storage.grants import Grants
from engine.workspace.library import workspace
from engine.workspace.plants import unshared_members
from pages.shell import access, session
from pages.widgets import show


def _name(entry: str) -> str:
    return show.plain(f"everyone at {entry[1:]}" if entry.startswith("@") else entry)


def standing(grants: Grants, person: str) -> str:
    """Whose a study is, in a few words; none on the user's own computer."""
    if person == people.NOBODY:
        return "Everyone who comes here can change it" if access.policy().kind == "proxy" else ""
    if grants.owner != person:
        return f"Shared with you by {_name(grants.owner)}{'' if grants.let_change(person) else ', read-only'}"
    others = grants.others
    more = f" and {len(others) - 1} more" if len(others) > 1 else ""
    return f"Shared with {_name(others[0])}{more}" if others else "Only you can see it"


def _entries(text: str) -> list[str]:
    """Addresses as typed, or as mail programs copy them: `Name <name@example.com>; ...`."""
    bare = re.sub(r'(?:"[^"]*"|[^<>;@])*<([^<>]*)>', r";\1;", text)
    entries = [people.entry(typed) for typed in re.split(r"[\s,;]+", bare) if typed]
    if not entries:
        raise InputError("Type the e-mail address of someone to share with.")
    # A name such as first.last looks like a domain.
    if unclear := [typed[1:] for typed in entries if typed not in bare.lower()]:
        raise InputError(f'"{unclear[0]}" has no @. Write name@example.com, or @example.com for everyone there.')
    if outside := [typed for typed in entries if not access.policy().admits(typed)]:
        raise InputError(f"{outside[0]} cannot sign in here. Check the spelling, or ask whoever runs Wearcast.")
    return entries


def button(study_id: str, grants: Grants, place: str, width: int | None = None) -> None:
    """For a study's owner: whom it is shared with, and a box to add others."""
    key = f"share_{place}_{study_id}"

    def add() -> None:
        try:
            workspace().share(study_id, _entries(st.session_state[f"{key}_text"]), st.session_state[f"{key}_read_only"])
            st.session_state[f"{key}_text"] = ""
        except InputError as error:
            st.session_state[f"{key}_problem"] = error

    with st.popover("Share", icon=":material/group_add:", key=key, width=width or "content"), st.container(width=400):
        with st.form(f"{key}_form", border=False):
            why = "Several can be given at once. @example.com shares with everyone there who can sign in."
            st.text_input("E-mail address", key=f"{key}_text", placeholder="name@example.com", help=why, max_chars=5000)
            st.checkbox("Read-only: they can try what-ifs, but not change my study", key=f"{key}_read_only")
            st.caption(
                "Unless read-only, they can change it. They can copy and download it. You alone can share or delete it."
            )
            st.form_submit_button("Share this study", type="primary", on_click=add, key=f"{key}_add")
        if problem := st.session_state.pop(f"{key}_problem", None):
            show.error(problem)
        for entry in grants.others:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(_name(entry) + (" (read-only)" if entry in grants.readers else ""), width="stretch")
                remove = partial(_unshare, study_id, entry)
                st.button("Stop sharing", key=f"{key}_{entry}", on_click=session.attempt, args=(remove,))
        if grants.others:
            _members(study_id, grants, key)


def what_if(study_id: str) -> None:
    """For a reader who has changed a choice: that this is not the planner's plan, and the way back to it."""
    if workspace().is_trying(study_id):
        st.info("This is your own what-if. The planner's study is unchanged.")
        back = partial(_stop_trying, study_id)
        st.button("Back to their plan", icon=":material/undo:", on_click=session.attempt, args=(back,))


def _stop_trying(study_id: str) -> None:
    workspace().stop_trying(study_id)


def _unshare(study_id: str, entry: str) -> None:
    workspace().unshare(study_id, entry)
    if (grants := workspace().grants(study_id)).admit(entry):
        right, domain = "change" if grants.let_change(entry) else "open", entry[entry.rindex("@") :]
        text = f"{_name(entry)} can still {right} this study, since it is shared with {_name(domain)}."
        st.toast(text, icon=":material/warning:", duration="long")


def _members(plant_id: str, grants: Grants, key: str) -> None:
    """Sharing a plant shares none of its studies unasked."""
    if not (missing := unshared_members(plant_id)):
        return
    mine = [member_id for member_id in missing if workspace().grants(member_id).owner == grants.owner]

    def share() -> None:
        for member_id in mine:
            theirs = workspace().grants(member_id)
            for entries, read_only in ((grants.shared_with, False), (grants.readers, True)):
                workspace().share(member_id, [entry for entry in entries if not theirs.admit(entry)], read_only)

    names = show.plain(wording.listing(missing.values()))
    others = " Ask the owners of those that are not yours." if len(mine) < len(missing) else ""
    st.warning(f"To see this plant's results, they also need the studies in it: {names}.{others}")
    if mine:
        st.button("Share those too", key=f"{key}_members", on_click=session.attempt, args=(share,))
