"""What an inspection can find before a part fails: when a sign of wear first shows, and how soon failure follows."""

from dataclasses import dataclass
from typing import Protocol

from engine.core.arrays import Flags, Floats, Ints


class Stages(Protocol):
    """A life in two stages, for each draw and asset. Arguments broadcast against each other."""

    def uses(self, draw: Ints, asset: Ints, onset_luck: Floats, delay_luck: Floats) -> tuple[Floats, Floats]:
        """The use from the last look until the sign shows, and the use from then until failure.

        Independent lucks, uniform between 0 and 1, give lives as the model has them. Less luck gives a shorter stage.
        """


@dataclass(frozen=True)
class Sign:
    """A finding on which a part may be replaced. Draws and places are those of the forecast's curves."""

    finding: str
    """Ends the sentence "Replace a part that is found ..."."""
    since: Floats
    """Per asset, the use since its part was last looked at, or else fitted."""
    found: Flags
    """Per asset, whether that look found the sign, or a failure."""
    current: Stages
    replacement: Stages
    typical: Stages
