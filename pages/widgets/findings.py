"""What the records show that the model does not allow for: each warning, its chart, and a button for the remedy."""

from engine.core.notes import Note
from engine.workflow.planning import Plant
from pages.widgets import show


def warnings_of(plant: Plant) -> list[Note]:
    """A plan's warnings. Returns all of its notes."""
    return show.warnings_of(plant)
