"""The market's rival: the rate that today's curve locks in for a later date."""

import numpy as np
import pandas as pd

from vasicek.curves.market import MarketCurves
from vasicek.curves.market.building import solvable_curves
from vasicek.curves.market.reading import quote_table
from vasicek.curves.quotes import FEWEST_MATURITIES, curve_kind
from vasicek.errors import DataError
from vasicek.forecasters.base import Prediction, VectorisedForecaster
from vasicek.forecasters.history import History
from vasicek.forecasters.random_walk import RandomWalk
from vasicek.numerics.arrays import Floats, Ints
from vasicek.sources.terms import YieldKind

# A curve that starts any later says nothing of the coming year.
_LONGEST_FIRST_MATURITY = 1
_GAP_YEARS = 0.25


class Forward(VectorisedForecaster):
    """The forward rate for the series' own term, with the random walk's intervals around it.

    A series that is no point of the curve, such as an overnight rate, keeps its median gap to the
    curve over the last three months. There is no forecast from a date without a curve.

    It reads the whole curve, so a flaw in a distant yield marks the curve, and not these rows.
    """

    name = "forward"

    def forecast_many(self, history: History, origins: Ints, horizons: Ints) -> Prediction:
        series, term = history.series, history.curve.own_years or 0
        mean = np.full((len(origins), len(horizons)), np.nan)
        if has_curve(history):
            curves, rows = _curves_on(history, origins)
            mean[rows] = curves.forward_quote(horizons * series.dt, term, curves.kind)
            mean += 0 if history.is_curve_point else history.shared(_usual_gaps)[origins, None]
        walk = RandomWalk().forecast_many(history, origins, horizons)
        return Prediction(mean, walk.quantiles + (mean - walk.mean)[..., None])


def has_curve(history: History) -> bool:
    return history.shared(_quotes) is not None


def _quotes(history: History) -> tuple[pd.DataFrame, Floats, YieldKind] | None:
    """Blank on the dates whose curve is too thin. None if all are, or if these are several."""
    yields, maturities = history.whole_curve()
    is_near = [0 < years <= _LONGEST_FIRST_MATURITY for years in maturities.values()]
    is_usable = yields.loc[:, is_near].notna().any(axis=1)
    is_usable &= yields.count(axis=1) >= FEWEST_MATURITIES
    try:
        table, years = quote_table(yields.where(is_usable, axis=0), maturities)
        return table, years, curve_kind(table)
    except DataError:
        return None


def _curves_on(history: History, positions: Ints) -> tuple[MarketCurves, Ints]:
    """With the place of each among these positions of the series."""
    quotes = history.shared(_quotes)
    assert quotes is not None
    table, years, kind = quotes
    curves = solvable_curves(table.iloc[positions].reset_index(drop=True), years, kind)
    return curves, curves.quotes.index.to_numpy()


def _usual_gaps(history: History) -> Floats:
    series, gaps = history.series, np.full(len(history), np.nan)
    curves, rows = _curves_on(history, np.arange(len(history)))
    spot = curves.forward_quote(np.zeros(1), history.curve.own_years or 0, curves.kind)[:, 0]
    gaps[rows] = series.values[rows] - spot
    window = max(1, round(_GAP_YEARS * series.frequency.per_year))
    return pd.Series(gaps).rolling(window, min_periods=1).median().to_numpy()
