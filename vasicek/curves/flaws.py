"""The flaws of a curve, which everything that is built or valued on it shares."""

from collections.abc import Sequence

import pandas as pd

from vasicek.curves.quotes import last_full_date
from vasicek.series.strays import find_strays
from vasicek.sources.flaws import DISCONTINUED_AFTER_DAYS, Flaw, doubtful

# One wrong yield moved a hedged book's 99% value at risk by 10% three years later, and 2% at five.
_YEARS_OF_INFLUENCE = 5


def curve_flaws(yields: pd.DataFrame, known: Sequence[Flaw] = ()) -> tuple[Flaw, ...]:
    """Each maturity that is doubtful, or has no value on the latest date.

    `known` are those that the yields cannot show: stale series, and any that could not be read.
    """
    yields = yields.dropna(how="all").dropna(axis=1, how="all").rename(columns=str)
    if yields.empty:
        return tuple(known)
    day, latest = last_full_date(yields), yields.index[-1]
    since = (day - pd.DateOffset(years=_YEARS_OF_INFLUENCE)).date()
    found, ended = [], set()
    for name, rates in yields.items():
        last = rates.last_valid_index()
        if last >= day:
            found += doubtful(s for s in find_strays(rates[:day]) if s.date > since)
        else:
            ended.add(name)
        if 0 < (latest - last).days <= DISCONTINUED_AFTER_DAYS:
            effect = "lacks it" if last < day else f"is that of {day.date()}"
            problem = f"has no value after {last.date()}, so the curve {effect}"
            found.append(Flaw(name, "missing", latest.date(), problem))
        elif last > day and pd.isna(rates[day]):
            problem = f"has no value on {day.date()}, so the curve lacks it"
            found.append(Flaw(name, "missing", day.date(), problem))
    # A maturity that ended before the curve's date is no part of it, so does not make it stale.
    return (*found, *(flaw for flaw in known if flaw.series not in ended))
