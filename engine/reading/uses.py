"""The columns that a study itself puts to use. What they mean is settled, so nobody is asked about them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from engine.core.data.tables import TableSpec
from engine.core.data.units import words_of
from engine.core.study.study import Study

_NAMING_KEYS = ("stresses", "covariates", "screened", "signals")


@dataclass(frozen=True)
class Uses:
    """By the names that the study gives them."""

    conditions: tuple[str, ...] = ()
    by: str | None = None

    def __contains__(self, heading: str) -> bool:
        return self.splits_by(heading) or _is_among(heading, self.conditions)

    def splits_by(self, heading: str) -> bool:
        """Whether each value of a column is a part of its own."""
        return _is_among(heading, [self.by] if self.by else [])


NO_USES = Uses()


def _is_among(heading: str, names: Iterable[str]) -> bool:
    spellings = words_of(heading), words_of(re.split(r"[(\[]", heading)[0])
    return any(words_of(name) in spellings for name in names)


def conditions_of(study: Study) -> list[str]:
    """The columns that the model, a candidate or a part's own model names."""
    models = [vars(study.model), *(each.model_extra or {} for each in study.candidates)]
    models += [part.model for part in study.parts.values()]
    named = (model.get(key) for model in models for key in _NAMING_KEYS)
    return sorted({str(name) for names in named if isinstance(names, dict | list | tuple) for name in names})


def uses_of(study: Study, spec: TableSpec) -> Uses:
    """Only those that bear on how a table is read, so that a long log is not read again for each new model."""
    goes_by_cells = any(role.kind == "age" for role in spec.roles)

    def bears(name: str) -> bool:
        patterns = (pattern for role in spec.roles for pattern in (role.by_pattern, role.doubts, role.hints) if pattern)
        return goes_by_cells or any(re.search(pattern, " ".join(words_of(name))) for pattern in patterns)

    return Uses(tuple(filter(bears, conditions_of(study))), study.by)
