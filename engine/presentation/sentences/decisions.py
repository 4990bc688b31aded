"""What the user has decided about single assets, in words."""

from engine.core import wording
from engine.core.study.plan import Barred, Forced, Load
from engine.core.study.study import Event, Study

type Decision = Forced | Barred | Load | Event


def describe_decisions(study: Study) -> dict[str, list[str]]:
    """A sentence for each entry of `forced`, `barred`, `loads` and `events`."""
    return {kind: list(map(describe, decisions_of(study, kind))) for kind in ("forced", "barred", "loads", "events")}


def decisions_of(study: Study, kind: str) -> tuple[Decision, ...]:
    """The entries of one of those keys."""
    return study.events if kind == "events" else getattr(study.plan, kind)


def describe(decision: Decision) -> str:
    """One entry as a sentence."""
    match decision:
        case Forced(asset=asset, date=date):
            return f"{asset} is to be replaced on {wording.day(date)}."
        case Barred(asset=asset, date=day):
            return f"{asset} gets no job on {wording.day(day)}." if day else f"{asset} gets no planned jobs."
        case Event(asset=asset, date=date, what=what, parts=parts):
            using = "" if parts is None else f", using {wording.count(parts, 'part')}"
            failed = "failed and " if what == "failed" else ""
            return f"The part in {asset} {failed}was replaced on {wording.day(date)}{using}."
    return _load(decision)


def _load(load: Load) -> str:
    values = (
        f"{name} {value if isinstance(value, str) else wording.exact(value)}" for name, value in load.values.items()
    )
    start = wording.day(load.start) if load.start else "today"
    return f"{load.asset or 'Every asset'} runs at {wording.listing(values)} from {start}."
