"""The study: everything the user decided."""

import datetime as dt
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    ConfigDict,
    Field,
    PrivateAttr,
    SerializeAsAny,
    model_validator,
)

from engine.core.errors import suggestion
from engine.core.study.backtesting import Backtesting
from engine.core.study.labels import Labels
from engine.core.study.plan import Count, Plan
from engine.core.study.section import Day, Section, Word
from engine.core.study.source import TableSource

STUDY_FORMAT = 1
CHOICES = (
    *("rule", "threshold", "threshold_on", "unseen_risk", "max_unavailable", "overhauls", "overhaul_interval"),
    *("set_share", "shutdowns", "jobs_per_day", "budget", "yearly_budget", "forced", "barred", "loads"),
    *("service_level", "stock_level", "stock_budget"),
)
"""The keys of the plan that a planner may choose otherwise. The rest are facts, or the span and layout of results."""
_AGEING = ("as_of", "usage_per_day")


class Settings(Section):
    """The `[model]` section. Each method has its own subclass, in which no key may be None."""

    @property
    def is_average(self) -> bool:
        """Whether it is the weighted average of the models that predict about as well as the best."""
        return False

    @property
    def on_records(self) -> dict[str, Any]:
        """The keys that decide which records are scored. Models can be compared only if they agree on these."""
        return {}


class Candidate(Section):
    """A named model: every other key overrides that key of `[model]`."""

    model_config = ConfigDict(extra="allow")
    name: Annotated[Word, Field(min_length=1)]
    without: tuple[str, ...] | None = None
    """Keys of `[model]` that it leaves unset."""

    @classmethod
    def of(cls, name: str, settings: Settings, base: Settings) -> Self:
        """The candidate that turns `base` into `settings`."""
        mine, theirs = (model.model_dump(mode="json", exclude_none=True) for model in (settings, base))
        changes = {key: value for key, value in mine.items() if value != theirs.get(key)}
        return cls(name=name, without=tuple(key for key in theirs if key not in mine) or None, **changes)

    def applied_to[S: Settings](self, base: S, place: str = "") -> S:
        """The settings that this candidate stands for."""
        where = ", ".join(filter(None, [place, f'candidate "{self.name}"']))
        return base.checked({**dict(base), **dict.fromkeys(self.without or ()), **(self.model_extra or {})}, where)


class Scenario(Section):
    """A named plan: every other key overrides that key of `[plan]`."""

    model_config = ConfigDict(extra="allow")
    name: Annotated[Word, Field(min_length=1, max_length=200)]
    without: tuple[str, ...] | None = None
    """The keys that it leaves unset, whatever the plan says. TOML has no word for an empty value."""
    parts: dict[str, dict[str, Any]] | None = None
    """By part of a plant, the choices made for it alone, in place of the study's. If it is left out, those stand."""

    @classmethod
    def of(cls, name: str, plan: Plan, keys: Collection[str] = CHOICES) -> Self:
        """A plan's choices as a scenario. Its facts are left out, so that they stay those of the day."""
        unset = [key for key in keys if getattr(plan, key) is None]
        return cls.checked(
            {"name": name, "without": unset or None, **plan.model_dump(include=set(keys), exclude_none=True)}
        )

    @model_validator(mode="after")
    def _keeps_the_past(self) -> Self:
        if facts := [key for key in _AGEING if key in self.overrides]:
            raise ValueError(
                f"{facts[0]} also decides how old each part is, so no scenario can change it. Set it in [plan]."
            )
        for part, keys in (self.parts or {}).items():
            if facts := [key for key in keys if key not in CHOICES]:
                raise ValueError(f'parts."{part}" states {facts[0]}, which is not a choice. Set it in [parts].')
        return self

    @property
    def overrides(self) -> dict[str, Any]:
        """The keys of the plan that it changes."""
        return dict.fromkeys(self.without or ()) | (self.model_extra or {})

    @property
    def choices(self) -> Self:
        """The scenario without any facts, which one that is written by hand or by an earlier release may state."""
        kept = {key: value for key, value in (self.model_extra or {}).items() if key in CHOICES}
        unset = [key for key in self.without or () if key in CHOICES]
        return self.checked({"name": self.name, "without": unset or None, "parts": self.parts, **kept})

    def applied_to(self, plan: Plan, place: str = "") -> Plan:
        """The plan that this scenario stands for."""
        where = ", ".join(filter(None, [place, f'scenario "{self.name}"']))
        # An interval outranks a list of ages, so a scenario with its own list does not inherit one.
        cleared = {"overhaul_interval": None} if "overhauls" in self.overrides else {}
        return plan.checked({**dict(plan), **cleared, **self.overrides}, where)


class Event(Section):
    """A part renewed since the tables were exported."""

    asset: Word
    date: Day
    what: Literal["replaced", "failed"]
    parts: Count | None = None
    """How many parts it took from the shelf, if not the plan's `parts_per_job`."""


class Export(Section):
    """How result tables are written, to suit the program that will read them."""

    separator: Literal[",", ";", "\t", "|"] = ","
    decimal: Literal[".", ","] = "."
    date_format: str = "YYYY-MM-DD"
    headings: dict[str, Annotated[Word, Field(min_length=1, max_length=200)]] = Field(default_factory=dict)
    """A result's column to the heading that it gets, in every table that has it."""

    @model_validator(mode="after")
    def _can_be_read_back(self) -> Self:
        parts = re.fullmatch(r"(YYYY|YY|MMM|MM|DD)[-./ ]?(MMM|MM|DD)[-./ ]?(YYYY|YY|MMM|MM|DD)", self.date_format)
        if not parts or sorted(part[0] for part in parts.groups()) != ["D", "M", "Y"]:
            raise ValueError(
                f'"{self.date_format}" is not a date format. Write it with DD, MM or MMM, and YYYY or YY, as in '
                "DD.MM.YYYY."
            )
        names = list(self.headings.values())
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f'two columns would be headed "{twice[0]}". Give each its own heading.')
        return self


class Part(Section):
    """What holds for one part of a plant alone."""

    model: dict[str, Any] = Field(default_factory=dict)
    plan: dict[str, Any] = Field(default_factory=dict)
    """`model` and `plan` override keys of the study's sections of those names."""
    chosen: Word | None = None
    events: tuple[Event, ...] = ()


class Study(Section):
    """Tables, model and plan. The dashboard edits it, the command runs it, and it is the record of a decision."""

    format: Literal[1] = 1
    name: Annotated[Word, Field(min_length=1, max_length=200)] = "Untitled study"
    method: str
    """Empty in a study that only includes others."""
    unit: Annotated[str, Field(min_length=1, max_length=40)] = "hours"
    seed: Annotated[int, Field(ge=0, lt=2**31)] = 1
    rank_by: Literal["loo", "dic", "lpml"] = "loo"
    chosen: Word | None = None
    """The candidate that plans, where the user overrules the ranking."""
    tables: dict[str, TableSource] = Field(default_factory=dict)
    labels: Labels = Labels()
    model: SerializeAsAny[Settings]
    candidates: tuple[Candidate, ...] = ()
    plan: Plan = Plan()
    scenarios: tuple[Scenario, ...] = ()
    events: tuple[Event, ...] = ()
    export: Export = Export()
    backtest: Backtesting = Backtesting()
    by: Annotated[Word, Field(min_length=1)] | None = None
    competing: bool = False
    pooling: bool = False
    include: Annotated[tuple[Annotated[str, Field(min_length=1)], ...], Field(max_length=500)] = ()
    parts: dict[str, Part] = Field(default_factory=dict)
    _folder: Path = PrivateAttr(default_factory=Path)

    @model_validator(mode="after")
    def _candidates_are_named(self) -> Self:
        names = [candidate.name for candidate in self.candidates]
        for kind, named in (("candidates", names), ("scenarios", [scenario.name for scenario in self.scenarios])):
            if twice := [name for name in named if named.count(name) > 1]:
                raise ValueError(f'two {kind} are named "{twice[0]}". Give each its own name.')
        if self.chosen is not None and self.chosen not in names:
            raise ValueError(f'chosen is "{self.chosen}", which is not a candidate. {suggestion(self.chosen, names)}')
        return self

    @model_validator(mode="after")
    def _splits_by_something(self) -> Self:
        if self.by is None and (self.competing or self.pooling):
            raise ValueError(
                f"{'competing' if self.competing else 'pooling'} needs `by`: the column to split on. Add it."
            )
        return self

    @property
    def has_parts(self) -> bool:
        """Whether it is split, or includes other studies."""
        return bool(self.by or self.include or not self.method)

    @property
    def is_plant(self) -> bool:
        """Whether its result tables have a leading `part`, as a plant's do. So do those of one part under a budget."""
        return self.has_parts or self.plan.budget is not None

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
        copy = super().changed(**changes)
        copy._folder = self.folder
        return copy

    def with_plan(self, **changes: Any) -> Self:
        """A copy with other plan settings."""
        return self.changed(plan=self.plan.changed(**changes))

    def starting(self, when: dt.date) -> Self:
        """A copy whose plan starts on another day. Its tables keep the day on which their ages were read."""
        read_on = self.plan.as_of or self.plan.today
        tables = {name: source.changed(as_of=source.as_of or read_on) for name, source in self.tables.items()}
        return self.changed(tables=tables).with_plan(as_of=when)

    def with_part(self, name: str, **changes: Any) -> Self:
        """A copy with other settings for one part of a plant."""
        return self.changed(parts={**self.parts, name: self.parts.get(name, Part()).changed(**changes)})

    def with_table(self, name: str, **changes: Any) -> Self:
        """A copy with other settings for one table."""
        return self.changed(tables={**self.tables, name: self.tables[name].changed(**changes)})
