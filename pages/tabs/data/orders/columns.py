"""The titles and options that the views of a raw export share."""

from engine.core.display.report import Columns
from engine.core.study.study import Study
from engine.records.orders.book import OrderBook

WORK_TITLES = {
    "replace": "Replace",
    "repair": "Repair",
    "service": "Service",
    "inspect": "Inspect",
    "other": "Other",
    "none": "Not stated",
}
_PARTS_OFFERED = 500


def money_title(title: str, study: Study) -> str:
    """A column's title, with the currency where there is one."""
    return f"{title} ({study.plan.currency})" if study.plan.currency else title


def totals(study: Study, book: OrderBook) -> Columns:
    """The totals of a part or an asset, without those that the export has no column for."""
    columns = {"orders": ("Orders", "whole"), "failures": ("Failures", "whole"), "mtbf": ("MTBF (days)", "whole")}
    if book.has_costs:
        columns["cost"] = (money_title("Cost", study), "money")
    if book.by_asset["downtime"].sum() > 0:
        columns["downtime"] = ("Downtime (hours)", "whole")
    return columns


def part_options(book: OrderBook, first: str = "") -> list[str]:
    """The parts to offer in a list: `first`, no part, and then the largest. Any other can be typed."""
    return list(dict.fromkeys([first, "", *book.parts_found["part"].head(_PARTS_OFFERED)]))
