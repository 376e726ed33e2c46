"""The latest rate, plus the change that the three-factor model of its curve expects."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vasicek.curves.quotes import FEWEST_MATURITIES, curve_kind
from vasicek.curves.three_factor.model import ThreeFactorModel
from vasicek.curves.three_factor.panel import FEWEST_DATES, SHORTEST_YEARS, YieldPanel, read_panel
from vasicek.curves.three_factor.search import refit
from vasicek.forecasters.base import Prediction, VectorisedForecaster
from vasicek.forecasters.history import History
from vasicek.numerics.arrays import Ints
from vasicek.sources.terms import YieldKind

_FEWEST_YEARS, _MOST_YEARS = 2, 30


@dataclass(frozen=True)
class ThreeFactor(VectorisedForecaster):
    """Estimated each New Year on up to 30 earlier years of the curve, and filtered in between.

    A series of unknown maturity moves with the model's short rate. There is no forecast from a
    date without a curve, nor in a year whose search did not converge.

    Args:
        kind: How the curve is quoted, as in `market_curve`.
    """

    kind: YieldKind | None = None
    name = "three_factor"

    def forecast_many(self, history: History, origins: Ints, horizons: Ints) -> Prediction:
        series = history.series
        change, deviation = np.full((2, len(origins), len(horizons)), np.nan)
        if (panel := history.shared(_panel, self.kind)) is None:
            return Prediction.missing(*change.shape)
        dates, maturity = series.dates[origins], history.curve.own_years or 0
        rows = panel.dates.get_indexer(dates)
        for year in np.unique(dates.year[rows >= 0]):
            first, stop = panel.dates.year.searchsorted([year - _MOST_YEARS, year])
            if (fit := _fit_on(panel, slice(first, stop))) is None:
                continue
            (model, noise), at = fit, np.flatnonzero((dates.year == year) & (rows >= 0))
            filtered = panel.zero_yields(slice(first, rows[at].max() + 1)).filter(model, noise)
            factors = filtered[rows[at] - first, None]
            law = model.change(factors, horizons * series.dt, maturity, panel.kind)
            change[at], deviation[at] = (moment[..., 0] for moment in law)
        return Prediction.normal(series.values[origins, None] + change, deviation)


def _panel(history: History, kind: YieldKind | None) -> YieldPanel | None:
    """The curve, with the series among its maturities, on the dates that have enough of them."""
    yields, years = history.whole_curve()
    years = {name: maturity for name, maturity in years.items() if maturity >= SHORTEST_YEARS}
    yields = yields[list(years)].dropna(thresh=FEWEST_MATURITIES)
    kind = curve_kind(yields, kind)
    return read_panel(yields, kind, years) if len(yields) else None


def _fit_on(panel: YieldPanel, rows: slice) -> tuple[ThreeFactorModel, float] | None:
    dates = panel.dates[rows]
    if len(dates) < FEWEST_DATES or dates[0] > dates[-1] - pd.DateOffset(years=_FEWEST_YEARS):
        return None
    return refit(panel, rows)
