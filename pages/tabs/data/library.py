"""Starting a study, and the list of those already made."""

import contextlib
from collections.abc import Callable
from functools import cache, partial

import streamlit as st

from engine.core import wording
from engine.core.errors import InputError
from engine.core.progress import Progress
from engine.reading.formats import FILE_TYPES
from engine.storage.files import safe_name
from engine.workflow.studies import load, read
from engine.workspace import library
from engine.workspace.drafting.uploads import Upload
from engine.workspace.guarded import GuardedWorkspace as Studies
from engine.workspace.requests import is_requested, load_zip, request_fit
from engine.workspace.store import Listing
from pages.shell import reading, session, sharing
from pages.tabs.data import drafts, drops
from pages.tabs.data.tables import template_button
from pages.widgets import show


def _open(make: Callable[[], str]) -> None:
    session.attempt(lambda: session.select(make()))


def _act(action: Callable[[Studies, str], object], study_id: str) -> None:
    """As whoever presses the button, who may have signed out since it was drawn."""
    action(library.workspace(), study_id)


def _copy(study_id: str) -> str:
    """The copy of a fitted study shows its results unasked, even where it may not use the original's fits."""
    study, new_id = library.workspace().open(study_id), library.workspace().copy(study_id)
    with contextlib.suppress(InputError):  # The data page says what is wrong with its tables.
        if not study.has_parts and is_requested(study_id, study, read(study)):
            request_fit(new_id, lambda same: same)
    return new_id


def read_only() -> None:
    """For a reader, in place of the files and their settings."""
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown("This study is shared with you read-only. To change its records, work on a copy.", width="stretch")
        st.button("Open a copy of my own", on_click=_open, args=(partial(_copy, session.study_id()),))


def _read(files: list[Upload], progress: Progress) -> Callable[[], None]:
    if not (saved := [file for file in files if file.name.lower().endswith(".zip")]):
        return drafts.read_new(files, progress)
    if len(files) > 1:
        raise InputError(f"{saved[0].name} is a saved study. Drop it alone, and add the other files once it is open.")
    return partial(session.select, load_zip(saved[0].content, saved[0].name))


def _read_as(kind: library.Start, file: Upload, _: Progress) -> Callable[[], None]:
    return partial(session.select, library.start_study(kind.method, file.name, file.content, kind.spec.name))


def start() -> None:
    """From the user's own files, or from nothing."""
    show.answer("Start from your own records, or from a sample.")
    with st.container(border=True):
        label = (
            "**Drop your files here, as they were exported.** Work orders, an asset register, meters, readings or "
            "grades: Wearcast works out what each one is. A study saved as a zip opens here too."
        )
        drops.several_files(label, "new", (*FILE_TYPES, "zip"), lambda files: partial(_read, files))
        with st.expander("No file yet? Get a template, type records in, or start without any", type="compact"):
            _by_kind()


def _by_kind() -> None:
    kinds = {start.title: start for start in library.starts()}
    title = st.pills(
        "What kind of records do you have?",
        list(kinds),
        key="kind",
        help="Choose one to see what its table holds, and the samples of that kind.",
    )
    if not title:
        return
    method, spec = kinds[title].method, kinds[title].spec

    def take(file: Upload) -> reading.Work:
        # A file can arrive before the page has been drawn again for the kind just chosen.
        return partial(_read_as, kinds[st.session_state.get("kind") or title], file)

    st.markdown(f"**{spec.label}.** {spec.help}")
    with st.container(horizontal=True):
        template_button(spec, "new")
        st.button(
            "Type them in" if spec.typed else "Start without records",
            icon=":material/edit_note:",
            help="Start with an empty table on the page."
            if spec.typed
            else "For a part whose life you already know, from its maker or an earlier analysis.",
            on_click=_open,
            args=(partial(library.start_study, method),),
        )
    drops.one_file("Or drop a file to be read as this kind, whatever it looks like", "of_kind", FILE_TYPES, take)


def samples() -> None:
    """Where a kind of records is chosen, those of that kind come first."""
    starts, shown = library.starts(), library.samples()
    chosen, kinds = st.session_state.get("kind") or "", {listed: _kind(listed, starts) for listed in shown}
    others = "Samples of other kinds" if chosen else "Samples"
    for title, is_chosen in ((f"Samples: {chosen.lower()}", True), (others, False)):
        group = [listed for listed in shown if (kinds[listed] == chosen) == is_chosen]
        if group:
            st.markdown(f"**{title}**")
        for first in range(0, len(group), 3):
            for column, sample in zip(st.columns(3), group[first : first + 3], strict=False):
                with column.container(border=True, height="stretch", vertical_alignment="distribute"):
                    badge = "" if is_chosen else f":blue-badge[{kinds[sample]}]  \n"
                    st.markdown(f"{badge}**{sample.name}**  \n:small[{sample.about}]")
                    opening = partial(library.open_sample, sample)
                    st.button("Open this sample", key=f"sample_{sample.folder.name}", on_click=_open, args=(opening,))


def load_widgets() -> None:
    """Unseen, so that the browser fetches their code while the user reads, and a study opens with no grey boxes."""
    with st.container(key="unseen_widgets"):
        st.radio("Unseen", [""], disabled=True)
        st.selectbox("Unseen", [""], disabled=True)


def _kind(sample: library.Sample, starts: list[library.Start]) -> str:
    titles = (start.title for start in starts if start.method == sample.method and start.spec.name in _tables(sample))
    return next(titles, "All kinds together")


@cache
def _tables(sample: library.Sample) -> frozenset[str]:
    return frozenset(load(sample.folder).tables)


def studies() -> None:
    """Every saved study, and the deleted ones."""
    workspace = library.workspace()
    listings = workspace.listings()
    if not listings:
        st.caption("No studies yet. Each one that you start is saved as you work.")
    for listing in listings:
        with contextlib.suppress(InputError):  # Deleted, or no longer shared, since it was listed.
            _row(listing)
    if deleted := workspace.listings("deleted"):
        with st.expander(f"Deleted studies ({len(deleted)})", icon=":material/delete:"):
            for listing in deleted:
                with st.container(horizontal=True, vertical_alignment="center"):
                    st.markdown(show.plain(listing.name), width="stretch")
                    restore, erase = (partial(_act, action, listing.id) for action in (Studies.restore, Studies.erase))
                    st.button("Restore", key=f"restore_{listing.id}", on_click=session.attempt, args=(restore,))
                    with st.popover("Erase for good", key=f"erasing_{listing.id}"):
                        st.write("This cannot be undone.")
                        st.button("Erase", key=f"erase_{listing.id}", on_click=session.attempt, args=(erase,))


def _row(listing: Listing) -> None:
    workspace, name_key = library.workspace(), f"name_{listing.id}"
    grants = workspace.grants(listing.id)
    is_mine = grants.owner == workspace.person

    def rename() -> None:
        name = st.session_state[name_key].strip() or listing.name
        session.attempt(lambda: library.workspace().edit(listing.id, lambda study: study.changed(name=name)))

    def delete() -> None:
        library.workspace().delete(listing.id)
        st.toast("Deleted. You can restore it from the deleted studies.")
        if session.study_id() == listing.id:
            session.select("")

    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        changed = f"{wording.day(listing.changed)}, {listing.changed:%H:%M}"
        about = " · ".join(filter(None, [f"Changed {changed}", sharing.standing(grants, workspace.person)]))
        st.markdown(f"**{show.plain(listing.name)}**  \n:gray[{about}]", width="stretch")
        is_open = session.study_id() == listing.id
        st.button("Open", key=f"open_{listing.id}", disabled=is_open, on_click=session.select, args=(listing.id,))
        if is_mine or grants.let_change(workspace.person):
            with st.popover("Rename", key=f"renaming_{listing.id}"):
                st.text_input("Name", listing.name, max_chars=200, key=name_key, on_change=rename)
        copy = partial(_copy, listing.id)
        st.button("Copy", key=f"copy_{listing.id}", on_click=session.attempt, args=(copy,))
        name = wording.as_tried(safe_name(listing.name, "study"), not is_mine and workspace.is_trying(listing.id))
        st.download_button(
            "Save as zip",
            partial(workspace.as_zip, listing.id),
            f"{name}.zip",
            "application/zip",
            key=f"zip_{listing.id}",
            on_click="ignore",
        )
        if is_mine and workspace.person:
            sharing.button(listing.id, grants, "list")
        if is_mine:
            st.button("Delete", key=f"delete_{listing.id}", on_click=session.attempt, args=(delete,))
