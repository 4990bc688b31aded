"""The settings as a form that starts from what the user knows."""

from typing import Any

from engine.core.data.tables import Dataset
from engine.core.display.form import Form
from engine.core.errors import InputError
from engine.methods.pass_fail.evidence import prior_name
from engine.methods.pass_fail.settings import LEVELS, PRIORS, PassFailSettings
from engine.methods.pass_fail.tables.opinions import groups_of

_KNOWN = {
    "unknown": ("Nothing", "Every reliability starts equally likely. For good equipment this is the cautious choice."),
    "level": ("A general impression of its quality", "These priors weigh less than two trials."),
    "floor": (
        "The least that its reliability can be",
        "No trial can take the answer below the floor, so be sure of it.",
    ),
    "two_level": (
        "It is built to be reliable, and has not failed",
        "Favours high reliability. Meant for trials with no failure.",
    ),
    "history": (
        "How earlier or similar units did",
        "The history counts where the field trials agree with it, and fades where they do not.",
    ),
    "experts": (
        "Experts' ranges for the least it can be",
        "Their ranges are averaged by their trust, and serve as a floor.",
    ),
    "all": (
        "Both a history and experts' ranges",
        "The experts set the floor, and above it the history counts as far as the field trials agree with it.",
    ),
    "delphi": ("The votes of a Delphi panel", "The panel chooses among the five general impressions."),
}


def percentage(form: Form, key: str, label: str, share: float | None, help: str = "", empty: str = "") -> float | None:
    """A share, asked for in per cent."""
    value = form.number(key, f"{label} (%)", None if share is None else round(100 * share, 10), help, empty)
    if value is not None and not 0 <= value <= 100:
        raise InputError(f"{label}: {value:g}% is outside 0 to 100%. Correct it.")
    return None if value is None else round(value / 100, 12)


def edit(form: Form, settings: PassFailSettings, data: Dataset) -> PassFailSettings:
    """A prior that needs a table is offered once the study has it."""
    if "states" in data.tables and "trials" not in data.tables:
        form.text("Every unit's states are known, so there is no prior to choose.")
        return settings
    now = prior_name(data, settings)
    lacking = {
        "history": "trials" not in data.tables or not data.tables["trials"].frame["past"].any(),
        "experts": "experts" not in data.tables,
        "delphi": "votes" not in data.tables,
    }
    lacking["all"] = lacking["history"] or lacking["experts"]
    offered = {name: label for name, (label, _) in _KNOWN.items() if not lacking.get(name) or name == now}
    left, right = form.columns(2)
    why = "This is called the prior. For history, experts' ranges or a panel's votes, add them on the data page first."
    known = left.choice(
        "known", "What do you know beyond the field trials?", offered, "level" if now in LEVELS[:4] else now, why
    )
    left.text(_KNOWN[known][1])
    sure, aim = right.columns(2)
    confidence = percentage(sure, "confidence", "Confidence", settings.confidence, "How sure the lower limit must be.")
    why = "To learn how many more trials would show it."
    target = percentage(aim, "target", "Target reliability", settings.target or None, why, "None") or 0
    if confidence is None or not 0.5 <= confidence <= 0.9999:
        raise InputError("Give a confidence from 50 to 99.99%. The usual one is 90%.")
    if target == 1:
        raise InputError("No number of trials can show a reliability of 100%. Give a lower target.")
    draft = {"prior": known, "confidence": confidence, "target": target} | _numbers(form, known, now, settings, data)
    chosen = settings.changed(**draft)
    # A study that was left to itself goes on taking up new evidence.
    unchosen = chosen.changed(prior=settings.prior)
    return unchosen if prior_name(data, unchosen) == chosen.prior else chosen


def _numbers(form: Form, known: str, now: str, settings: PassFailSettings, data: Dataset) -> dict[str, Any]:
    left, right = form.columns(2)
    match known:
        case "level":
            levels = {level: PRIORS[level] for level in LEVELS[:4]}
            why = "Your impression before any trial. A few trials outweigh it."
            return {
                "prior": left.choice("level", "Its reliability is", levels, now if now in levels else "medium", why)
            }
        case "floor":
            stated = (*settings.floor, None, None)
            low = percentage(
                left,
                "floor",
                "Its reliability is at least",
                stated[0],
                "The share of demands that you are sure it meets.",
            )
            high = percentage(
                right,
                "floor_high",
                "or that floor may be as high as",
                stated[1],
                "Fill this in if you know the floor only as a range.",
                "The floor is certain",
            )
            if low is None:
                raise InputError("Give the least that the reliability can be.")
            if low == 1 or (high is not None and high < low):
                raise InputError("Give a floor below 100%, with the lower end of its range first.")
            return {"floor": (low,) if high is None else (low, high)}
        case "two_level":
            why = "The paper's c. Higher favours high reliability more; 2 to 8 is usual."
            ceiling = left.number("ceiling", "Strength of that belief", settings.ceiling, why)
            if ceiling is None or not 1 < ceiling <= 100:
                raise InputError("Give a strength above 1, and at most 100.")
            return {"ceiling": ceiling}
        case "all":
            return _numbers(form, "history", now, settings, data) | _numbers(form, "experts", now, settings, data)
        case "history":
            why = "The inheritance factor: how sure you are, before the field trials, that the history applies."
            share = percentage(left, "inheritance", "Chance that the history applies", settings.inheritance, why)
            return {"inheritance": settings.inheritance if share is None else share}
        case "experts" if "experts" in data.tables:
            forms = {"range": "A range, weighted by trust", "midpoint": "One floor: the plain mean of their midpoints"}
            floor = left.choice(
                "expert_floor",
                "Combine them as",
                forms,
                settings.expert_floor,
                "A range keeps the experts' doubt; one floor leaves it out.",
            )
            groups = {"": "All experts"} | {group: group for group in groups_of(data.tables["experts"])}
            why = "Use the ranges of one group of experts only."
            group = (
                right.choice("expert_group", "Listen to", groups, settings.expert_group, why) if len(groups) > 1 else ""
            )
            return {"expert_floor": floor, "expert_group": group}
        case "delphi":
            why = "The share of the panel that must name one level in some round."
            consensus = percentage(left, "consensus", "Agreement needed", settings.consensus, why)
            why = "If the panel never agrees, the last votes of experts trusted less than this are left out."
            least = percentage(right, "trust_floor", "Least trust for a last vote to count", settings.trust_floor, why)
            if consensus is None or consensus <= 0.5:
                raise InputError("The agreement needed must be over 50%.")
            return {"consensus": consensus, "trust_floor": least or 0}
    return {}
