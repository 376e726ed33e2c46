"""Business days, and moving a payment off a closed day."""

from functools import cache
from typing import Literal

import numpy as np
from dateutil.easter import easter

from vasicek.imports import import_lock
from vasicek.risk.contracts.periods.dates import DAY, Days, as_days

WEEKENDS = "weekends"
# The markets of the `holidays` package on which each calendar is closed.
CALENDARS = {
    "us": "XFED",
    "us_government": "XSIF",
    "target": "XECB",
    "uk": "XLON",
    "canada": "XTSE",
    "japan": "XJPX",
    WEEKENDS: None,
}
CALENDAR_OF_CURRENCY = {"USD": "us", "EUR": "target", "GBP": "uk", "CAD": "canada", "JPY": "japan"}
# NumPy's name for each rule.
BUSINESS_DAY_RULES: dict[
    str, Literal["following", "modifiedfollowing", "preceding", "modifiedpreceding"]
] = {
    "following": "following",
    "modified_following": "modifiedfollowing",
    "preceding": "preceding",
    "modified_preceding": "modifiedpreceding",
}
_YEARS = range(1970, 2101)


@cache
def closed_days(calendar: str) -> Days:
    """Apart from weekends."""
    market = CALENDARS[calendar]
    with import_lock:
        import holidays

        # It imports each market's own module on first use.
        days = list(holidays.financial_holidays(market, years=_YEARS)) if market else []
        if calendar == "canada":
            # Banks close on more days than the stock exchange.
            days.extend(holidays.country_holidays("CA", years=_YEARS, categories="government"))
    if calendar == "us_government":
        # SOFR is never published on Good Friday, even when the bond market opens.
        return np.union1d(as_days(days), as_days([easter(year) for year in _YEARS]) - 2 * DAY)
    return np.unique(as_days(days))


def adjusted(dates: Days, rule: str | None, calendar: str) -> Days:
    """With no rule, they stay as they are."""
    if rule is None:
        return dates
    return np.busday_offset(dates, 0, BUSINESS_DAY_RULES[rule], holidays=closed_days(calendar))
