"""Why the screen, the ranking of subsets, the ranking of all models and the plan may name different conditions."""

from collections.abc import Collection, Iterator, Sequence

import pandas as pd

from engine.core import wording
from engine.core.display.panel import PanelContext
from engine.methods.three_state.averaging import NEAR_BEST
from engine.methods.three_state.settings import ThreeStateSettings
from engine.methods.three_state.views.effects import Effect

OF_STANDINGS = (
    f"Near the best means within about {NEAR_BEST:g} of its score. The Models tab asks more before it calls a lead "
    "real, so it may rate further subsets as good."
)


def of_the_screen(kept: Sequence[str], tried: Collection[str], best: ThreeStateSettings) -> str:
    """The screen as it is now set, against the subsets that were ranked."""
    if set(kept) != set(tried):
        return "The ranking above came from another setting of this screen. Fit and rank again to bring it in line."
    if dropped := [name for name in kept if name not in best.covariates]:
        return (
            f"The screen keeps {wording.listing(dropped)}, and the best subset does not. The screen is only a generous "
            "shortlist from a rougher model: go by the ranking."
        )
    return "The best subset has all that the screen keeps."


def of_effects(effects: Sequence[Effect], unsettled: Collection[str]) -> Iterator[str]:
    """Conditions that are in the best subset, though none of their effects is clear."""
    clear = {effect.factor for effect in effects if effect.is_clear}
    if faint := [name for name in dict.fromkeys(e.factor for e in effects) if name not in {*clear, *unsettled}]:
        yield f"The best subset has {wording.listing(faint)} with no clear effect on life, since it helps to predict."


def of_the_ranking(context: PanelContext[ThreeStateSettings], table: pd.DataFrame, near: pd.DataFrame) -> Iterator[str]:
    """`table` has the subsets by LPML, and `near` those that pass and are close to the best of them."""
    best, first = near["model"].iloc[0], next(iter(context.rivals))
    if (top := table.iloc[0])["model"] != best:
        yield f"The subset {top['subset']} scores higher, but fails its checks."
    if context.rivals[first][0].average:
        if len(near) > 1:
            yield "The Models tab puts the average of the close subsets first, since the best score is partly luck."
    elif first != best:
        why = "it goes by another score than LPML, which is used here"
        if first not in set(table["model"]):
            why = "it also ranks models that are not among these subsets"
        yield f"The Models tab puts {first} first, because {why}."
    if context.settings not in (context.rivals[first][0], context.rivals[best][0]):
        yield f"The plan uses {wording.listing(['age', *context.settings.covariates], 8)}, by your choice."
