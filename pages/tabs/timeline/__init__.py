"""The tabs of the timeline page. Each draws a `Plant`."""

from collections.abc import Callable

from engine.workflow.planning import Plant
from pages.tabs.timeline import asset, budget, fleet, overview, parts, scenarios, schedule, shutdowns

TABS: dict[str, tuple[str, Callable[[Plant], None]]] = {
    "overview": ("Overview", overview.overview),
    "demands": ("Overview", overview.demands),
    "schedule": ("Schedule", schedule.schedule),
    "shutdowns": ("Shutdowns", shutdowns.shutdowns),
    "fleet": ("Fleet by risk", fleet.fleet),
    "asset": ("One asset", asset.one_asset),
    "budget": ("Budget", budget.budget),
    "scenarios": ("Scenarios", scenarios.scenarios),
}
"""By the name under which a strategy's `Layout` asks for each."""

TABS_OF_A_PLANT: dict[str, Callable[[Plant], None]] = {
    "Overview": overview.due_lists,
    "Schedule": schedule.schedule,
    "Assets": fleet.fleet,
    "Machines": fleet.machines,
    "Shutdowns": shutdowns.shutdowns,
    "Budget": budget.budget,
    "Scenarios": scenarios.scenarios,
    "Parts": parts.parts,
}
