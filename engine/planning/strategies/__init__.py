"""The planning strategies. In: a forecast and a plan. Out: the `PartPlan` of the strategy that suits them."""

from engine.core.errors import InputError, suggestion
from engine.planning.part_plan import PartPlan
from engine.planning.strategies.inspect.rounds import Rounds
from engine.planning.strategies.inspect.strategy import Inspect
from engine.planning.strategies.on_demand.strategy import OnDemand
from engine.planning.strategies.programme.strategy import WorkProgramme
from engine.planning.strategies.proof_test.strategy import ProofTest
from engine.planning.strategies.repair.strategy import RepairOrReplace
from engine.planning.strategies.replacement.strategy import Replacement

STRATEGIES: dict[str, type[PartPlan]] = {
    "replacement": Replacement,
    "repair": RepairOrReplace,
    "programme": WorkProgramme,
    "on_demand": OnDemand,
    "inspect": Inspect,
    "proof_test": ProofTest,
}


def rule_titles() -> dict[str, str]:
    """Every value of the plan's `rule`, and what a planner calls it."""
    return {rule: title for strategy in STRATEGIES.values() for rule, title in strategy.rules.items()}


def strategy_for(rule: str, usual: str = "replacement") -> type[PartPlan]:
    """The strategy that owns a rule. Under a rule of replacement, it is the one that is usual for the records."""
    owner = next((strategy for strategy in STRATEGIES.values() if rule in strategy.rules), None)
    if owner is None:
        raise InputError(f'plan.rule: "{rule}" is not a rule. {suggestion(rule, rule_titles())}')
    if issubclass(owner, Rounds) and STRATEGIES[usual] in (WorkProgramme, OnDemand):
        raise InputError(
            f'plan.rule: "{rule}" needs records of how parts age between looks, which overhauls and trials are not. '
            "Remove the rule."
        )
    if issubclass(owner, Rounds) and STRATEGIES[usual] is RepairOrReplace:
        raise InputError(
            f'plan.rule: "{rule}" takes every failure as a new part, and this model has failures patched. Remove the '
            "rule, or set `restoration = 1`."
        )
    return STRATEGIES[usual] if owner is Replacement else owner
