"""The ways to estimate a model, named and asked for alike in every method."""

from collections.abc import Mapping

from engine.core.display.form import Form

_TITLES = {
    "bayes": "Bayesian (recommended)",
    "nuts": "Bayesian by NUTS (slower)",
    "mle": "Maximum likelihood",
    "given": "Known parameters",
}
_HELP = (
    "Bayesian carries the doubt of thin records into the dates and the stock. NUTS reaches the same answer another "
    "way, as a check. Maximum likelihood takes the one best fit and leaves the doubt out. Known parameters are "
    "figures that you type in."
)


def titles(extra: Mapping[str, str] | None = None) -> dict[str, str]:
    """The usual estimators with a method's own, and known parameters last."""
    return dict(sorted({**_TITLES, **(extra or {})}.items(), key=lambda item: item[0] == "given"))


def ask_estimator(
    form: Form, now: str, has_records: bool, extra: Mapping[str, str] | None = None, why: str = ""
) -> str:
    """Ask how to estimate: with no records, only known parameters are offered. `why` explains the `extra` ones."""
    options = titles(extra) if has_records else {"given": _TITLES["given"]}
    return form.choice(
        "estimator", "How to estimate", options, now if has_records else "given", f"{_HELP} {why}".strip()
    )


def in_a_name(estimator: str) -> list[str]:
    """What a model's name says of its estimator: nothing, for the usual one."""
    return {"nuts": ["NUTS"], "mle": ["maximum likelihood"], "given": ["known parameters"]}.get(estimator, [])


def place_for_parameters(form: Form, estimator: str, any_fixed: bool) -> Form:
    """Where to ask for fixed parameters: in full view if they are the whole model, else one click deeper."""
    if estimator == "given":
        return form
    section = form.section("Hold parameters fixed", opened=any_fixed)
    section.text("Fill in only what you know for certain. Whatever is left empty is estimated from the records.")
    return section
