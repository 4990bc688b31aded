"""Every asset by its risk, and in a plant every machine."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from engine.core import wording
from engine.presentation.figures import plant as figures
from engine.presentation.figures.tables import assets_columns
from engine.workflow.planning import Plant
from engine.workflow.tables import written
from pages.shell import session
from pages.tabs.timeline import asset, decisions
from pages.widgets import panels, show


def filters(plant: Plant) -> Callable[[pd.DataFrame], pd.DataFrame]:
    """The boxes that narrow a plant's lists, and what they keep of a table."""
    kept: dict[str, Any] = {"persist_state": "session", "label_visibility": "collapsed"}
    with st.container(horizontal=True):
        parts = st.multiselect(
            "Parts", list(plant.parts), key=f"only_{session.study_id()}", placeholder="All parts", **kept
        )
        hint, key = "Find a machine or asset", f"find_{session.study_id()}"
        text = (st.text_input("Machine or asset", key=key, placeholder=hint, width=300, **kept) or "").strip()

    def only(table: pd.DataFrame) -> pd.DataFrame:
        table = table[table["part"].isin(parts)] if parts else table
        return table[(table["machine"] + " " + table["asset"]).str.contains(text, case=False, regex=False)]

    return only


def filtered(plant: Plant, table: pd.DataFrame) -> pd.DataFrame:
    """A table under those boxes. One part needs none."""
    return filters(plant)(table) if plant.study.has_parts else table


def picker(rows: pd.DataFrame, name: str) -> tuple[str, Callable[[list[int]], None]]:
    """For a table whose ticked row `opened` shows below it."""

    def tell(ticked: list[int]) -> None:
        st.session_state[f"opened_{session.study_id()}"] = (
            tuple(rows[["part", "asset"]].iloc[ticked[0]]) if ticked else None
        )
        decisions.remember(None)

    return f"pick_{name}_{pd.util.hash_pandas_object(rows[['part', 'asset']]).sum()}", tell


def opened(plant: Plant) -> None:
    """The ticked asset, with the user's say in it and the other parts of its machine."""
    part, name = st.session_state.get(f"opened_{session.study_id()}") or ("", "")
    if part not in plant.parts or name not in plant.parts[part].forecast.fleet.places:
        st.caption("Tick a row to open that asset.")
        return
    with st.container(border=True):
        st.markdown(f"**{show.plain(asset.answer(plant, part, name))}**")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            decisions.actions(plant, part, name)
        asset.story(plant, part, name)
        assets = plant.overview.assets
        machine = assets.loc[(assets["part"] == part) & (assets["asset"] == name), "machine"].iloc[0]
        if len(beside := assets[assets["machine"] == machine]) > 1:
            st.caption(show.plain(f"Every part of {machine}"))
            show.table(beside, figures.assets_columns(plant.plan.plan))


def fleet(plant: Plant) -> None:
    """The riskiest first; among several parts, the dearest."""
    study, span = plant.study, wording.span(plant.study.plan.horizon_days)
    if part := plant.only_part:
        panels.own_tables("fleet", part, plant.fitted.first)
        st.caption(f"Riskiest first. Risk is the chance of failing in {span} if nothing is done.")
        show.table(part.assets, assets_columns(study.unit), rows=15)
    else:
        rows = filtered(plant, plant.overview.assets)
        st.caption(f"The dearest first. Risk and cost are of failures in {span}, if nothing is done.")
        show.table(rows, figures.assets_columns(plant.plan.plan), 10, picker(rows, "assets"))
        opened(plant)
    show.download("Download the fleet (CSV)", written(plant, "assets"), study.name, "assets")


def machines(plant: Plant) -> None:
    """Ticking one opens its worst part."""
    table, assets = plant.overview.machines, plant.overview.assets
    rows = table[table["machine"].isin(filtered(plant, assets)["machine"])]
    st.caption("A machine stops when any of its parts fails. This is within the horizon, if nothing is done.")
    worst = assets.drop_duplicates("machine").set_index("machine").loc[rows["machine"]]
    show.table(rows, figures.machines_columns(plant.plan.plan), 10, picker(worst, "machines"))
    opened(plant)
    show.download("Download the machines (CSV)", table, plant.study.name, "machines")
