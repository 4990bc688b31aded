"""A country's public holidays as days off, from the `holidays` library, which loads only when it is asked."""

import datetime as dt
import re
from functools import cache

from engine.core.errors import InputError
from engine.core.study.plan import Plan

_YEARS_PAST_THE_HORIZON = 3
"""So that the days off still cover the plan when its start has moved on."""


@cache
def countries() -> dict[str, str]:
    """The name of each country by its two-letter code, in the order of the names."""
    from holidays.registry import COUNTRIES

    names = {code: re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name) for name, code, *_ in COUNTRIES.values()}
    return dict(sorted(names.items(), key=lambda item: item[1]))


@cache
def regions(country: str) -> dict[str, str]:
    """By code, the name of each state or province that has its own holidays."""
    import holidays

    calendar = holidays.country_holidays(country)
    return {code: (aliases or [code])[0] for code, aliases in calendar.get_subdivision_aliases().items()}


def with_holidays(plan: Plan, country: str, region: str | None = None) -> Plan:
    """The plan with a country's public holidays among its days off, from its start until well past its end."""
    import holidays

    last = (plan.today + dt.timedelta(plan.horizon_days)).year + _YEARS_PAST_THE_HORIZON
    days = holidays.country_holidays(country, subdiv=region, years=range(plan.today.year, last + 1))
    if not (coming := {day for day in days if day >= plan.today}):
        raise InputError(f"No public holidays are known for {countries()[country]} in these years. Add the days off.")
    return plan.changed(days_off=sorted(coming.union(plan.days_off)))
