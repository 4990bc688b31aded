"""The top of the data page for a raw export of work orders."""

from engine.core.study import Study
from pages.widgets import routes


def draw(study: Study) -> None:
    """The answer, the way to the plan, and the views of the orders."""
    routes.button("timeline", "Next: see the plan")
