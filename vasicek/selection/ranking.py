"""Fit every training window, forecast the test period from each, and rank the fits by RMSE."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from vasicek.estimation.fitting import Fit, fit_windows
from vasicek.models import MODELS, ShortRateModel, Vasicek
from vasicek.numerics.arrays import Floats, Ints
from vasicek.selection.windows import Selection, Split, cut_windows, split
from vasicek.series import Rates, RateSeries, prepare

_CELLS_AT_ONCE = 250_000
NO_CHANGE = Vasicek(0.0, 0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Ranking:
    """`fits` holds every window, valid or not. `table` holds the valid ones, best first."""

    series: RateSeries
    split: Split
    fits: pd.DataFrame
    table: pd.DataFrame
    random_walk_rmse: float

    @property
    def best(self) -> Fit | None:
        return None if self.table.empty else Fit.from_row(self.table.iloc[0])


def rank(
    rates: Rates, selection: Selection | None = None, *, train_end: date | str | None = None
) -> Ranking:
    """Rank every model and window on the held-out end of a date-indexed Series."""
    series, selection = prepare(rates), selection or Selection()
    held_out = split(series, selection, train_end)
    batches = (
        calibrate(series, held_out, model, method, selection)
        for model in selection.models
        for method in selection.methods
    )
    return rank_fits(series, held_out, batches)


def calibrate(
    series: RateSeries, held_out: Split, model: str, method: str, selection: Selection
) -> pd.DataFrame:
    """Fit one model on all of one method's windows, seeing nothing of the test period."""
    training, lengths = series.head(held_out.train_stop), selection.lengths(series)
    _, start, stop = cut_windows(training, np.array([len(training)]), method, lengths)
    fits = fit_windows(
        training, start, stop, model, selection.estimator, min_observations=lengths.min_observations
    )
    fits.insert(3, "method", method)
    return fits


def rank_fits(series: RateSeries, held_out: Split, batches: Iterable[pd.DataFrame]) -> Ranking:
    """Score the valid fits of `calibrate` on the test period. Ties keep the order given."""
    fits = pd.concat(batches, ignore_index=True)
    train_stop, test_stop = np.array([held_out.train_stop]), np.array([held_out.test_stop])
    no_change = float(holdout_rmse(NO_CHANGE, series, train_stop, test_stop)[0])

    table = fits[fits["valid"]].assign(rmse=np.nan)
    for model, rows in table.groupby("model"):
        process = MODELS[model](*rows[["a", "b", "sigma"]].to_numpy().T)
        table.loc[rows.index, "rmse"] = holdout_rmse(process, series, train_stop, test_stop)
    # Two methods can cut the same window. Rounding keeps their last bits from deciding the tie.
    table = table.sort_values("rmse", key=lambda rmse: rmse.round(10), kind="stable")
    table = table.assign(
        random_walk_rmse=no_change,
        rmse_ratio=table["rmse"] / no_change if no_change else np.nan,
        rank=np.arange(1, len(table) + 1),
    )
    return Ranking(series, held_out, fits, table.reset_index(drop=True), no_change)


def holdout_rmse(
    process: ShortRateModel, series: RateSeries, train_stop: Ints, test_stop: Ints
) -> Floats:
    """The RMSE of the conditional mean from the last training observation, with no updating.

    The model's parameters and the two positions broadcast to one entry per fit.
    """
    a, b, train_stop, test_stop = np.broadcast_arrays(process.a, process.b, train_stop, test_stop)
    count = test_stop - train_stop
    ahead = np.arange(count.max(initial=1))
    squared_error = np.empty(len(a))
    chunk = max(1, _CELLS_AT_ONCE // len(ahead))
    for first in range(0, len(a), chunk):
        rows = (slice(first, first + chunk), None)
        origin = train_stop[rows] - 1
        target = np.minimum(origin + 1 + ahead, test_stop[rows] - 1)
        years = (series.clock[target] - series.clock[origin]) * series.dt
        mean = type(process)(a[rows], b[rows], 0.0).mean(series.values[origin], years)
        error = (mean - series.values[target]) * (ahead < count[rows])
        squared_error[rows[0]] = np.einsum("ij,ij->i", error, error)
    return np.sqrt(squared_error / count)
