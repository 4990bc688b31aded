"""What the rest of the product needs from a method."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from engine.core.data.tables import Dataset, TableSpec
from engine.core.display.finding import Finding
from engine.core.display.form import Form
from engine.core.display.panel import Page, Panel, PanelContext
from engine.core.display.report import Chart, Columns, Report, ResultTable
from engine.core.errors import InputError
from engine.core.fit import Estimate, Fit
from engine.core.folds import Folds
from engine.core.forecast import Forecast
from engine.core.progress import Progress
from engine.core.study.backtesting import Backtesting
from engine.core.study.plan import Plan
from engine.core.study.study import Settings


@dataclass(frozen=True)
class BorrowedPrior[S: Settings]:
    """What a part type with thin records takes from the others."""

    settings: S
    lent: tuple[Estimate, ...]
    """What the others alone say of some rows of its summary."""


class Method[S: Settings](Protocol):
    """One way from records to a forecast. Pages and planning know a method only through this.

    A method inherits from it, and so may leave out what has a default.
    """

    title: str
    version: int
    """Part of the cache key: raise it whenever the same input would give a different fit."""
    settings: type[S]
    tables: tuple[TableSpec, ...]
    """The tables that it takes, the main one first."""
    compared_by: Columns = {}  # noqa: RUF012
    """Rows of a fit's summary that the comparison sets side by side."""
    own_score: str = ""
    """Where one score of its own stands in for LOO, DIC and LPML: what that is, in a sentence."""
    is_ranked: bool = True
    """Whether its models are fitted as rivals and ranked. If not, its panels are the comparison page."""
    unfitted: frozenset[str] = frozenset()
    """Keys of the model that are facts about the part, such as its limit, so that all candidates share them."""

    def strategy(self, settings: S) -> str:
        """The planning strategy that is usual for its forecasts, by its name in `planning/strategies`."""
        return "replacement"

    def has_signs(self, settings: S) -> bool:
        """Whether its forecasts have `signs`, so that a page can offer the rules that need them before any fit."""
        return False

    def unfitted_in(self, settings: S) -> frozenset[str]:
        """The keys that this model's fit does not depend on, so that a change to them needs no new fit."""
        return self.unfitted

    def suggested(self, data: Dataset) -> S:
        """The model that a new study starts with. It may use more of the records than a study file's defaults do."""
        return self.settings()

    def evidence(self, data: Dataset) -> Dataset:
        """The tables that a fit learns from. A change to any other needs no new fit."""

    def describe(self, data: Dataset) -> Report:
        """What was understood of the tables, before any fit."""

    def record_tables(self, data: Dataset) -> tuple[ResultTable, ...]:
        """The method's result tables that need no fit."""
        return ()

    def label(self, settings: S) -> str:
        """A model's name in plain words."""

    def edit(self, form: Form, settings: S, data: Dataset) -> S:
        """Ask for every setting."""

    def rivals(self, form: Form, settings: S, data: Dataset) -> list[S]:
        """The models worth comparing, with controls to narrow them down."""
        return [settings]

    def expand(self, data: Dataset, settings: S, progress: Progress) -> Sequence[S]:
        """Where the settings ask for a search, the models that it tries. They become candidates, ranked by LPML."""
        return ()

    def fit(self, data: Dataset, settings: S, seed: int, progress: Progress) -> Fit:
        """Learn from the evidence."""

    def explain(self, fit: Fit, data: Dataset, settings: S) -> Report:
        """The verdict on a fit in plain words, and the pictures behind it."""

    def findings(self, fit: Fit, data: Dataset, settings: S) -> tuple[Finding, ...]:
        """What the records show that the model does not allow for."""
        return ()

    def contrast(self, fits: Mapping[str, Fit], data: Dataset, settings: S) -> tuple[Chart, ...]:
        """Any pictures of its own that set several fits against the records."""
        return ()

    def details(self, fit: Fit, data: Dataset, settings: S) -> tuple[Chart, ...]:
        """Pictures for the statistically minded, such as prior against posterior."""

    def forecast(self, fit: Fit, data: Dataset, settings: S, plan: Plan) -> Forecast:
        """Each asset's curves, conditioned on all that is known of it."""

    def folds_for(self, settings: S, data: Dataset, plan: Plan, asked: Backtesting, seed: int) -> Folds[S]:
        """For a model's back-test: the records with some hidden, several times over. An `InputError` says why not."""
        raise InputError("This kind of study has no back-test.")

    def panels(self, page: Page, context: PanelContext[S]) -> tuple[Panel, ...]:
        """What it adds to a page."""
        return ()

    def borrow(self, types: Mapping[str, tuple[S, Fit, Dataset]]) -> Mapping[str, BorrowedPrior[S]]:
        """Given each part type fitted alone, the thin ones with priors from the rest."""
        return {}
