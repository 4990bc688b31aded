"""The study: everything the user decided."""

import datetime as dt
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    SerializeAsAny,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails

from engine.core.errors import InputError, suggestion

STUDY_FORMAT = 1

Word = Annotated[str, BeforeValidator(lambda value: str(value) if isinstance(value, int | float) else value)]
"""A cell's text. A study may write it as a number."""
Chance = Annotated[float, Field(gt=0, lt=1)]


class Section(BaseModel):
    """A part of the study file: frozen, and strict about its keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, values: Any) -> Any:
        if isinstance(values, dict) and cls.model_config["extra"] == "forbid":
            unknown = [key for key in values if key not in cls.model_fields]
            if unknown:
                raise ValueError(
                    " ".join(f'"{key}" is not a key. {suggestion(key, cls.model_fields)}' for key in unknown)
                )
        return values

    @classmethod
    def checked(cls, values: Any, place: str = "") -> Self:
        """The section from plain values, or an `InputError` that names each bad key after `place`."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(*dict.fromkeys(_problem(place, detail) for detail in error.errors())) from None

    def changed(self, **changes: Any) -> Self:
        """A checked copy with other values for some keys."""
        return self.checked({**dict(self), **changes})


def _problem(place: str, detail: ErrorDetails) -> str:
    # Pydantic puts the names of a union's members in the path; they mean nothing to the user.
    keys = [str(key) for key in detail["loc"] if isinstance(key, str) and not _is_type_name(key)]
    where = ", ".join(filter(None, [place, ".".join(keys)]))
    if detail["type"] == "value_error":
        cause = detail["msg"].removeprefix("Value error, ")
    elif detail["type"] == "missing":
        cause = "this is required. Add it."
    else:
        wanted = detail["msg"].replace("Input should", "It should").split(" or instance of")[0]
        cause = f"{detail['input']!r} cannot be used. {wanted.replace('tuple', 'list').replace('dictionary', 'table')}."
    return f"{where}: {cause}" if where else cause


def _is_type_name(key: str) -> bool:
    return key in {"float", "str", "date", "datetime"} or key.startswith(("<", "function-", "constrained-"))


class TableSource(Section):
    """Where a table is, and the answers to whatever its file leaves open."""

    file: Annotated[str, Field(min_length=1)]
    sheet: Word | None = None
    columns: dict[str, Word] = Field(default_factory=dict)
    """Role to heading. Roles left out are guessed; an empty heading means that no column has the role."""
    failed: tuple[Word, ...] | None = None
    removed: tuple[Word, ...] = ()
    decimal: Literal[".", ","] | None = None
    date_order: Literal["day_first", "month_first"] | None = None


class Settings(Section):
    """The `[model]` section. Each method has its own subclass, in which no key may be None."""


class Candidate(Section):
    """A named model: every other key overrides that key of `[model]`."""

    model_config = ConfigDict(extra="allow")
    name: Annotated[Word, Field(min_length=1)]

    @classmethod
    def of(cls, name: str, settings: Settings, base: Settings) -> Self:
        """The candidate that turns `base` into `settings`."""
        mine, theirs = (each.model_dump(mode="json", exclude_none=True) for each in (settings, base))
        return cls(name=name, **{key: value for key, value in mine.items() if value != theirs[key]})

    def applied_to[S: Settings](self, base: S, place: str = "") -> S:
        """The settings that this candidate stands for."""
        where = ", ".join(filter(None, [place, f'candidate "{self.name}"']))
        return base.checked({**dict(base), **(self.model_extra or {})}, where)


class Plan(Section):
    """How the fleet is to be maintained and stocked. Nothing here changes a fit."""

    as_of: dt.date | dt.datetime | None = None
    horizon_days: Annotated[int, Field(ge=1, le=18_300)] = 365
    usage_per_day: Annotated[float, Field(gt=0)] | None = None
    rule: Literal["reliability", "run_to_failure"] = "reliability"
    threshold: Chance = 0.9
    threshold_on: Literal["mean", "lower"] = "mean"
    lead_time_days: Annotated[int, Field(ge=0, le=3_660)] = 30
    service_level: Chance = 0.95
    period: Literal["week", "month", "quarter"] = "month"

    @model_validator(mode="after")
    def _in_this_era(self) -> Self:
        if self.as_of and not 1900 <= self.as_of.year <= 2200:
            raise ValueError(f"as_of is in the year {self.as_of.year}. Give a date from 1900 to 2200.")
        return self

    @property
    def now(self) -> dt.datetime:
        """The moment that ages refer to."""
        if isinstance(self.as_of, dt.datetime):
            return self.as_of.replace(tzinfo=None)
        return dt.datetime.combine(self.as_of or dt.date.today(), dt.time())

    @property
    def today(self) -> dt.date:
        """The first day of the plan."""
        return self.now.date()


class Study(Section):
    """Tables, model and plan. The dashboard edits it, the command runs it, and it is the record of a decision."""

    format: Literal[1] = 1
    name: Annotated[Word, Field(min_length=1, max_length=200)] = "Untitled study"
    method: str
    unit: Annotated[str, Field(min_length=1, max_length=40)] = "hours"
    seed: Annotated[int, Field(ge=0, lt=2**31)] = 1
    rank_by: Literal["loo", "dic", "lpml"] = "loo"
    chosen: Word | None = None
    """The candidate that plans, where the user overrules the ranking."""
    tables: dict[str, TableSource] = Field(default_factory=dict)
    model: SerializeAsAny[Settings]
    candidates: tuple[Candidate, ...] = ()
    plan: Plan = Plan()
    _folder: Path = PrivateAttr(default_factory=Path)

    @model_validator(mode="after")
    def _candidates_are_named(self) -> Self:
        names = [candidate.name for candidate in self.candidates]
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f'two candidates are named "{twice[0]}". Give each its own name.')
        if self.chosen is not None and self.chosen not in names:
            raise ValueError(f'chosen is "{self.chosen}", which is not a candidate. {suggestion(self.chosen, names)}')
        return self

    @property
    def folder(self) -> Path:
        """What the tables' paths are relative to."""
        return self._folder

    @property
    def models(self) -> Mapping[str, Settings]:
        """Each candidate's settings, by name."""
        return {candidate.name: candidate.applied_to(self.model) for candidate in self.candidates}

    def located(self, folder: Path) -> Self:
        """The same study with its tables in `folder`."""
        copy = self.model_copy()
        copy._folder = folder
        return copy

    def changed(self, **changes: Any) -> Self:
        return super().changed(**changes).located(self.folder)

    def with_plan(self, **changes: Any) -> Self:
        """A copy with other plan settings."""
        return self.changed(plan=self.plan.changed(**changes))

    def with_table(self, name: str, **changes: Any) -> Self:
        """A copy with other settings for one table."""
        return self.changed(tables={**self.tables, name: self.tables[name].changed(**changes)})
