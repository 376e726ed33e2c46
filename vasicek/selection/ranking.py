"""Fit every training window, forecast the test period from each, and rank the fits by RMSE."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from vasicek.estimation.fit_result import Fit
from vasicek.estimation.fitting import fit_windows
from vasicek.models import Diffusion, ModelChoice, Vasicek, model_class, parameter_columns
from vasicek.numerics.arrays import Floats, Ints
from vasicek.results.display import Result, Summary, period
from vasicek.results.panel import Panel, for_each_series
from vasicek.selection.windows import Selection, Split, cut_windows, split
from vasicek.series import Gaps, Rates, RateSeries, prepare

_CELLS_AT_ONCE = 250_000
NO_CHANGE = Vasicek(0.0, 0.0, 0.0)
_LUCK = "The best of many windows on one short test is partly luck; a backtest is fairer."


@dataclass(frozen=True, eq=False, repr=False)
class Ranking(Result):
    """Fits ranked on a test period. Its charts are "test", "rmse" and "parameters".

    Attributes:
        series: The rates that were ranked on.
        fits: A row for every model and window, valid or not.
        table: The valid fits, best first, with `rmse`, `rmse_ratio` and `rank`.
        random_walk_rmse: The test RMSE of no change.
    """

    series: RateSeries
    split: Split
    fits: pd.DataFrame
    table: pd.DataFrame
    random_walk_rmse: float
    models: tuple[ModelChoice, ...] = ()

    @property
    def best(self) -> Fit | None:
        """The fit with the lowest test RMSE, or None if no fit is valid."""
        return None if self.table.empty else self.fit_of(self.table.iloc[0])

    def fit_of(self, row: pd.Series) -> Fit:
        """The fit in a row of `fits` or `table`."""
        return Fit.from_row(row, self.series, model_class(row["model"], self.models))

    def _overview(self) -> Summary:
        test = period(*self.series.dates[[self.split.train_stop, self.split.test_stop - 1]])
        title = f"{self.series.name}: the best fits on {test}"
        count = f"{len(self.table):,} of {len(self.fits):,} fits are valid."
        no_change = f"No change has an RMSE of {self.random_walk_rmse:.3f}."
        return Summary(title, self._best_rows(5), (f"{count} {no_change}", _LUCK))

    def _panel_row(self) -> Summary:
        none = [f"No window of {self.series.name} gives a valid fit."] if self.table.empty else []
        rows = self._best_rows(1).drop(columns="rank")
        return Summary("The best fit of each series on its test period", rows, (*none, _LUCK))

    def _best_rows(self, count: int) -> pd.DataFrame:
        rows = distinct(self.table).head(count)
        parameters = parameter_columns(rows["model"], self.models)
        shown = ["rank", "model", "method", "window", *parameters, "rmse", "rmse_ratio"]
        return rows.assign(window=window_years(rows))[shown]


def rank(
    rates: Rates | pd.DataFrame,
    selection: Selection | None = None,
    *,
    train_end: date | str | None = None,
    models: ModelChoice | Iterable[ModelChoice] | None = None,
    gaps: Gaps = "drop",
    dt: float | None = None,
) -> Ranking | Panel[Ranking]:
    """Fit every model on every training window, and rank the fits by their RMSE on a test period.

    Args:
        rates: Rates in percent, indexed by date: a Series, or a frame of many.
        selection: The models, estimator, windows and test length.
        train_end: The last training date. By default the last months are the test.
        models: In place of the selection's: "vasicek", "cir", "ckls" or a model's class, alone
            or in a list.
        gaps: "drop" skips blank rows, and "fill" carries the last rate over them.
        dt: The years between observations. By default the dates tell.

    Returns:
        A `Ranking`, or for many series a `Panel` of them. Either has a tidy `table`.

    Example:
        >>> best = vasicek.rank(rates, models="cir").best
        >>> best.train_start.year, best.train_end.year
        (1990, 2000)
    """
    chosen = Selection.of(selection, models)
    return for_each_series(
        rates, lambda one: rank_series(prepare(one, gaps=gaps, dt=dt), chosen, train_end)
    )


def rank_series(
    series: RateSeries, selection: Selection, train_end: date | str | None = None
) -> Ranking:
    held_out = split(series, selection, train_end)
    batches = (
        calibrate(series, held_out, model, selection.methods, selection)
        for model in selection.models
    )
    return rank_fits(series, held_out, batches, selection.models)


def calibrate(
    series: RateSeries,
    held_out: Split,
    model: ModelChoice,
    method: str | Sequence[str],
    selection: Selection,
) -> pd.DataFrame:
    """Fit one model on all the windows of one method or several, seeing nothing of the test."""
    training, lengths = series.head(held_out.train_stop), selection.lengths(series)
    methods = [method] if isinstance(method, str) else method
    cuts = [cut_windows(training, np.array([len(training)]), name, lengths) for name in methods]
    # Two methods can cut the same window.
    windows, window_of = np.unique(np.hstack(cuts)[1:], axis=1, return_inverse=True)
    start, stop = windows
    fits = fit_windows(
        training, start, stop, model, selection.estimator, min_observations=lengths.min_observations
    )
    fits = fits.take(window_of).reset_index(drop=True)
    fits.insert(3, "method", np.repeat(methods, [len(owner) for owner, _, _ in cuts]))
    return fits


def rank_fits(
    series: RateSeries,
    held_out: Split,
    batches: Iterable[pd.DataFrame],
    models: tuple[ModelChoice, ...] = (),
) -> Ranking:
    """Score the valid fits of `calibrate` on the test period. Ties keep the order given."""
    fits = pd.concat(batches, ignore_index=True)
    train_stop, test_stop = np.array([held_out.train_stop]), np.array([held_out.test_stop])
    no_change = float(holdout_rmse(NO_CHANGE, series, train_stop, test_stop)[0])

    valid, names = np.flatnonzero(fits["valid"]), fits["model"].to_numpy()
    rmse = np.full(len(fits), np.nan)
    for name in set(names[valid]):
        model, rows = model_class(name, models), valid[names[valid] == name]
        values = {column: fits[column].to_numpy()[rows] for column in model.parameter_names()}
        rmse[rows] = holdout_rmse(model.from_parameters(values), series, train_stop, test_stop)
    # Two methods can cut the same window. Rounding keeps their last bits from deciding the tie.
    order = valid[np.argsort(rmse[valid].round(10), kind="stable")]
    scores = {
        "rmse": rmse[order],
        "random_walk_rmse": no_change,
        "rmse_ratio": rmse[order] / no_change if no_change else np.nan,
        "rank": np.arange(1, len(order) + 1),
    }
    table = fits.take(order).reset_index(drop=True).assign(**scores)
    return Ranking(series, held_out, fits, table, no_change, models)


def distinct(ranked: pd.DataFrame) -> pd.DataFrame:
    """Two methods can cut the same window, which a reader need see only once."""
    return ranked.drop_duplicates(["model", "train_start", "train_end"])


def window_years(fits: pd.DataFrame, between: str = "-") -> pd.Series:
    return fits["train_start"].dt.strftime(f"%Y{between}") + fits["train_end"].dt.strftime("%Y")


def holdout_rmse(
    process: Diffusion, series: RateSeries, train_stop: Ints, test_stop: Ints
) -> Floats:
    """The RMSE of the conditional mean from the last training observation, with no updating.

    The model's parameters and the two positions broadcast to one entry per fit.
    """
    *values, train_stop, test_stop = np.broadcast_arrays(
        *process.parameters.values(), train_stop, test_stop
    )
    process = process.with_parameters(**dict(zip(process.parameters, values, strict=True)))
    count = test_stop - train_stop
    ahead = np.arange(count.max(initial=1))
    squared_error = np.empty(len(count))
    chunk = max(1, _CELLS_AT_ONCE // len(ahead))
    for first in range(0, len(count), chunk):
        rows = (slice(first, first + chunk), None)
        origin = train_stop[rows] - 1
        target = np.minimum(origin + 1 + ahead, test_stop[rows] - 1)
        years = (series.clock[target] - series.clock[origin]) * series.dt
        mean = process.take(rows).mean(series.values[origin], years)
        error = (mean - series.values[target]) * (ahead < count[rows])
        squared_error[rows[0]] = np.einsum("ij,ij->i", error, error)
    return np.sqrt(squared_error / count)
