"""The latest market curve, with those of a month and a year before it."""

from collections.abc import Mapping
from contextlib import suppress

import pandas as pd

from vasicek.curves.market.building import market_curve
from vasicek.curves.market.curve import MarketCurve
from vasicek.curves.quotes import last_full_date
from vasicek.errors import DataError
from vasicek.sources.terms import YieldKind


def curve_snapshots(
    yields: pd.DataFrame, kind: YieldKind, maturities: Mapping[str, float], interpolation: str
) -> dict[str, MarketCurve]:
    """An earlier curve that cannot be built is left out."""

    def months_ago(months: int) -> MarketCurve:
        then = yields[: yields.index[-1] - pd.DateOffset(months=months)]
        quotes = then.loc[last_full_date(then)]
        return market_curve(quotes, kind=kind, maturities=maturities, interpolation=interpolation)

    curves = {"latest": months_ago(0)}
    for name, months in (("month_ago", 1), ("year_ago", 12)):
        with suppress(DataError):
            curves[name] = months_ago(months)
    return curves
