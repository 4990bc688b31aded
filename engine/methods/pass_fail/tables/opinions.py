"""What people believe before the trials: experts' ranges, and a Delphi panel's votes."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats, Texts
from engine.core.data.tables import Fault, Role, Table, TableSpec
from engine.core.errors import InputError, suggestion
from engine.methods.pass_fail.settings import LEVELS
from engine.methods.pass_fail.tables.results import plain
from engine.methods.pass_fail.tables.trials import COMPONENT, tidied

_EXPERT = Role("expert", "Expert", "text", "A name or a number.", "expert, expert no, name, member, person, experte")
_TRUST = (
    Role("trust", "Trust", "share", "How sure the expert is, from 0 to 1.", "trust, confidence, weight, vertrauen"),
    Role(
        "trust_low",
        "Trust from",
        "share",
        "Trust as a range: its middle is used.",
        "trust low, trust from, trust lower, trust min",
    ),
    Role(
        "trust_high",
        "Trust to",
        "share",
        "The upper end of that range.",
        "trust high, trust to, trust upper, trust max",
    ),
)


def outside(table: Table, role: str) -> Fault:
    """Values that are no share."""
    values = table.floats(role)
    return (
        (values < 0) | (values > 1),
        role,
        lambda row: f"{wording.exact(values[row])} is outside 0 to 1. Write it like 0.85 or 85%.",
    )


def _backwards(table: Table, low: str, high: str) -> Fault:
    return table.floats(low) > table.floats(high), low, lambda row: "the range runs backwards. Swap its two ends."


def _trust(table: Table) -> Floats:
    """All alike where none is given."""
    trust = pd.DataFrame({role.name: table.floats(role.name) for role in _TRUST})
    middle = trust["trust"].fillna(trust[["trust_low", "trust_high"]].mean(axis=1))
    table.refuse(
        *(outside(table, role.name) for role in _TRUST),
        _backwards(table, "trust_low", "trust_high"),
        (
            (middle.isna() & middle.notna().any()).to_numpy(),
            next((role.name for role in _TRUST if role.name in table.frame), "trust"),
            lambda row: "the trust is missing. Give it for every expert, or for none.",
        ),
    )
    return middle.fillna(1.0).to_numpy()


def _check_experts(table: Table) -> Table:
    table, low = tidied(table), table.floats("low")
    table.refuse(
        outside(table, "low"),
        outside(table, "high"),
        _backwards(table, "low", "high"),
        (np.isnan(low), "low", lambda row: "the lower end is missing. Give it, or drop the row."),
        (low == 1, "low", lambda row: "a floor of 1 says that nothing can ever fail. Give less than 1."),
    )
    frame = {role: table.texts(role) for role in ("component", "group")}
    return replace(
        table,
        frame=pd.DataFrame(frame | {"low": low, "high": np.fmax(table.floats("high"), low), "trust": _trust(table)}),
    )


EXPERTS = TableSpec(
    name="experts",
    label="Experts' ranges",
    help="The least that each expert thinks the reliability can be, as a range, and how sure they are of that.",
    roles=(
        _EXPERT,
        Role("low", "Floor from", "share", "From 0 to 1.", "low, lower, from, min, minimum, floor, floor low, von"),
        Role("high", "Floor to", "share", "From 0 to 1.", "high, upper, to, max, maximum, floor high, bis"),
        *_TRUST,
        Role("group", "Group", "text", "To use one group of experts at a time.", "group, set, team, gruppe"),
        replace(
            COMPONENT,
            help="Leave it empty for an opinion on every component.",
            headings="component, unit, module",
            by_word=(),
        ),
    ),
    needs=(("low",),),
    template="expert,low,high,trust,group,component\n1,0.55,0.85,0.7,Design,\n2,0.35,0.75,0.9,Operations,\n",
    check=_check_experts,
    typed=True,
)


def groups_of(experts: Table) -> list[str]:
    """The groups of experts that the table names."""
    return [group for group in dict.fromkeys(experts.texts("group")) if group]


def floors(experts: Table, components: Texts, group: str, midpoint: bool) -> Floats:
    """Each component's range for its floor, from the opinions on it and on all. NaN where there are none."""
    if group and group not in groups_of(experts):
        raise InputError(f'{experts.file} has no group of experts "{group}". {suggestion(group, groups_of(experts))}')
    rows = experts.frame[experts.frame["group"] == group] if group else experts.frame
    ends, weight = rows[["low", "high"]].to_numpy(), rows["trust"].to_numpy()
    if midpoint:
        ends, weight = np.tile(ends.mean(axis=1, keepdims=True), 2), np.ones(len(rows))
    sums = pd.DataFrame(np.column_stack([ends * weight[:, None], weight])).groupby(rows["component"].to_numpy()).sum()
    total = sums.reindex(components, fill_value=0).to_numpy() + sums.reindex([""], fill_value=0).to_numpy()
    return total[:, :2] / np.where(total[:, 2:] > 0, total[:, 2:], np.nan)


def _check_votes(table: Table) -> Table:
    cells, rounds, names = table.texts("level"), table.floats("round", 1), table.texts("expert")
    frame = pd.DataFrame({"expert": names, "round": rounds, "level": plain(cells)})
    table.refuse(
        (
            ~frame["level"].isin(LEVELS).to_numpy(),
            "level",
            lambda row: f'"{cells[row]}" is not a level. {suggestion(cells[row], LEVELS)}',
        ),
        ((rounds < 0) | (rounds % 1 != 0), "round", lambda row: "this is not a round. Number them 1, 2, 3 and so on."),
        (
            frame.duplicated(["expert", "round"]).to_numpy() & (names != ""),
            "expert",
            lambda row: (
                f'"{names[row]}" has already voted in round {rounds[row]:.0f}. Keep one vote, or give its round.'
            ),
        ),
    )
    final = rounds == rounds.max()
    frame.loc[final, "trust"] = _trust(table.keeping(final))
    return replace(table, frame=frame)


VOTES = TableSpec(
    name="votes",
    label="Panel votes",
    help="A Delphi panel's views of the reliability, round by round: high, average, medium, low or unknown. "
    "In the last round, each expert also says how sure they are.",
    roles=(
        _EXPERT,
        Role("round", "Round", "number", "1, 2, 3 and so on.", "round, runde"),
        Role(
            "level",
            "Level",
            "text",
            "High, average, medium, low or unknown.",
            "level, vote, prior, judgement, judgment",
        ),
        *_TRUST,
    ),
    needs=(("level",),),
    template="expert,round,level,trust\n1,1,high,\n2,1,medium,\n3,1,low,\n1,2,medium,0.8\n2,2,medium,0.9\n3,2,medium,0.6\n",
    check=_check_votes,
    typed=True,
)


@dataclass(frozen=True)
class Ballot:
    """What came of a Delphi panel's rounds."""

    shares: pd.DataFrame
    """A row per round and a column per level."""
    level: str
    trust: float
    """The mean trust of those who chose the level (eq. 3). NaN where the panel has not decided."""
    sentence: str


def count_votes(votes: Table, consensus: float, trust_floor: float) -> Ballot:
    """Once a round has reached consensus, the last round decides, without the experts who are too unsure."""
    rows = votes.frame
    shares = pd.crosstab(rows["round"], rows["level"], normalize="index").reindex(columns=LEVELS, fill_value=0.0)
    final = rows[(rows["round"] == rows["round"].max()) & (rows["trust"] >= trust_floor - 1e-9)]
    meanwhile = "Until then, nothing is taken as known."
    if shares.max(axis=None) < consensus - 1e-9:
        last = shares.iloc[-1]
        tally = wording.listing(f"{level} {wording.percent(share)}" for level, share in last[last > 0].items())
        sentence = f"The panel has not reached {wording.percent(consensus)} agreement ({tally}). Hold another round."
        return Ballot(shares, "unknown", np.nan, f"{sentence} {meanwhile}")
    if final.empty:
        sentence = (
            f"No expert in the last round has a trust of {trust_floor:g}. Hold another round, or lower that floor."
        )
        return Ballot(shares, "unknown", np.nan, f"{sentence} {meanwhile}")
    level = max(reversed(LEVELS), key=lambda name: (final["level"] == name).sum())
    backers = final.loc[final["level"] == level, "trust"]
    sentence = (
        f'The panel chose "{level}": {len(backers)} of the {len(final)} who were sure enough in the last round, with a '
        f"mean trust of {backers.mean():.2f}."
    )
    return Ballot(shares, level, float(backers.mean()), sentence)
