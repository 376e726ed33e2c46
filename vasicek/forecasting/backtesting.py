"""Repeat each forecaster's whole procedure at past origins, and score what followed."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import count
from numbers import Integral

import numpy as np
import pandas as pd

from vasicek.errors import DataError, SettingError, look_up
from vasicek.forecasters import (
    DEFAULT_FORECASTERS,
    FORECASTERS,
    Forecaster,
    History,
    standard_horizons,
)
from vasicek.forecasters.best_window import BestWindow
from vasicek.forecasters.combined import Combined, fewest_observations
from vasicek.forecasters.forward import Forward, has_curve
from vasicek.forecasters.horizons import outcomes
from vasicek.forecasting.backtest_result import Backtest
from vasicek.forecasting.levels import Levels, choose_levels
from vasicek.forecasting.look_ahead import look_ahead_notes
from vasicek.forecasting.walk_forward import WalkForward, choose_origins, walk_forward
from vasicek.models import ModelChoice
from vasicek.numerics.arrays import Ints
from vasicek.options import check_count, option
from vasicek.results.panel import Panel, for_each_series
from vasicek.selection.windows import METHODS, Selection
from vasicek.series import Gaps, Rates, prepare

__all__ = ["Backtest", "backtest", "standard_horizons"]


def backtest(
    rates: Rates | pd.DataFrame,
    curve: pd.DataFrame | None = None,
    *,
    forecasters: Iterable[str | Forecaster] | None = None,
    start: date | str | None = None,
    every: int | None = None,
    horizons: Iterable[int] | None = None,
    selection: Selection | None = None,
    maturities: Mapping[str, float] | None = None,
    progress: Callable[[float], object] | None = None,
    models: ModelChoice | Iterable[ModelChoice] | None = None,
    gaps: Gaps = "drop",
    dt: float | None = None,
    levels: Levels = None,
) -> Backtest | Panel[Backtest]:
    """Forecast from many past origins, using only what was known at each, and score the results.

    Args:
        rates: Rates in percent, indexed by date: a Series, or a frame of many.
        curve: Other maturities on the same dates. A frame of many series is its own curve.
        forecasters: Your own `Forecaster`s, or names: "combined", "moving_target", "random_walk",
            "window_average", "best_window", "best_few_year", "best_partitioned", "best_rolling",
            "forward". By default all of those, the last only for a series with a curve.
            "three_factor", which is slower, runs only if it is named.
        start: The first origin. By default five years in, or halfway through a shorter series.
        every: The observations between origins. By default a week's.
        horizons: Observations ahead. By default those of 1, 3, 6 and 12 months.
        selection: How the window forecasters choose their fits.
        maturities: The years to maturity of any column whose name does not state them.
        progress: Called with the fraction done.
        models: The window forecasters' models, in place of the selection's: "vasicek", "cir",
            "ckls" or a model's class, alone or in a list.
        gaps: "drop" skips blank rows, and "fill" carries the last rate over them.
        dt: The years between observations. By default the dates tell.
        levels: Intervals to score besides 90 and 95, in percent.

    Returns:
        A `Backtest`, or for many series a `Panel` of them. Either has tidy `scores`.

    Example:
        >>> found = vasicek.backtest(rates, yields, forecasters="combined", horizons=[63])
        >>> found.scores.query("period == 'all'")["rmse_ratio"].round(2).tolist()
        [0.94]
    """
    if every is not None:
        check_count(every, "every")
    selection = Selection.of(selection, models)
    chosen = _choose_forecasters(forecasters, selection)
    steps = None if horizons is None else _check_horizons(horizons)
    intervals = choose_levels(levels)
    if curve is None and isinstance(rates, pd.DataFrame):
        curve = rates
    positions, total = count(), rates.shape[1] if isinstance(rates, pd.DataFrame) else 1

    def backtest_one(given: Rates) -> Backtest:
        done = next(positions)
        series = prepare(given, gaps=gaps, dt=dt)
        history = History.of(series, curve, selection=selection, maturities=maturities)
        lacks_forward = forecasters is None and not has_curve(history)
        return _backtest_series(
            history,
            [one for one in chosen if not (lacks_forward and one.name == Forward.name)],
            choose_origins(series, start, every),
            np.array(standard_horizons(series.frequency)) if steps is None else steps,
            intervals,
            progress and (lambda share: progress((done + share) / total)),
        )

    return for_each_series(rates, backtest_one)


def _backtest_series(
    history: History,
    chosen: Sequence[Forecaster],
    origins: Ints,
    steps: Ints,
    levels: tuple[float, ...],
    progress: Callable[[float], object] | None,
) -> Backtest:
    series = history.series
    origins = origins[origins + steps[0] < len(series)]
    if not np.isfinite(outcomes(series, origins, steps)).any():
        raise DataError(
            f"{series.name} ends on {series.dates[-1]:%Y-%m-%d}, so no forecast of {steps[0]} "
            f"observations can be checked. Give an earlier {option('start', flag='--from')}, "
            f"shorter {option('horizons')} or a longer series."
        )
    record = walk_forward(history, chosen, origins, steps, progress)
    notes = (
        history.curve.describe(series.name),
        *_unscored_notes(record),
        *_short_history_notes(record),
        *_best_window_notes(chosen),
        *look_ahead_notes(record, history, chosen),
    )
    return Backtest(record.scores(levels), record.forecasts(levels), notes, record.calibration())


def _choose_forecasters(
    wanted: Iterable[str | Forecaster] | None, selection: Selection
) -> Sequence[Forecaster]:
    if wanted is None:
        left_out = {f"best_{method}" for method in METHODS if method not in selection.methods}
        wanted = [name for name in DEFAULT_FORECASTERS if name not in left_out]
    elif isinstance(wanted, str | Forecaster):
        wanted = [wanted]
    chosen: dict[str, Forecaster] = {}
    for entry in wanted:
        one = look_up(FORECASTERS, entry, "forecaster") if isinstance(entry, str) else entry
        if not isinstance(one, Forecaster) or not isinstance(getattr(one, "name", None), str):
            raise SettingError(
                f"{one!r} is not a forecaster. Give a name from FORECASTERS, or an instance of a "
                "Forecaster subclass that sets `name`."
            )
        if chosen.setdefault(one.name, one) is not one:
            raise SettingError(f"Two forecasters are named {one.name!r}. Rename one.")
    if not chosen:
        raise SettingError(f"No forecaster was given. Choose from: {', '.join(FORECASTERS)}.")
    return list(chosen.values())


def _check_horizons(wanted: Iterable[int]) -> Ints:
    steps = list(wanted) if isinstance(wanted, Iterable) else [wanted]
    if not steps or not all(isinstance(step, Integral) and step >= 1 for step in steps):
        raise SettingError(
            f"{option('horizons')} count observations, so must be 1 or more, not {steps}."
        )
    return np.unique(steps)


def _unscored_notes(record: WalkForward) -> Iterator[str]:
    series, observed = record.series, np.isfinite(record.actual)
    for horizon in record.horizons[~observed.any(axis=0)]:
        yield f"{series.name} is too short after the first origin to score horizon {horizon}."
    in_range = record.origins[:, None] + record.horizons < len(series)
    if across := int((in_range & ~observed).sum()):
        yield f"{across} targets lie across a hole in {series.name}, and are not scored."
    total = int(observed.any(axis=1).sum())
    for name, past in record.by_forecaster.items():
        has_mean = np.isfinite(past.mean)
        if missing := int((observed & ~has_mean).any(axis=1).sum()):
            yield (
                f"{name} had no forecast at {missing} of {total} origins. It is scored on the "
                "rest, against the random walk on the same points."
            )
        if means_only := int((observed & has_mean & np.isnan(past.crps)).any(axis=1).sum()):
            yield f"{name} gave no interval at {means_only} of {total} origins."


def _short_history_notes(record: WalkForward) -> Iterator[str]:
    needed = fewest_observations(record.series)
    early = int((record.origins + 1 < needed).sum())
    if early and Combined.name in record.by_forecaster:
        yield (
            f"At its first {early} origins combined had a short history, under {needed} "
            "observations, so forecast no change."
        )


def _best_window_notes(forecasters: Sequence[Forecaster]) -> Iterator[str]:
    if names := [one.name for one in forecasters if isinstance(one, BestWindow)]:
        yield (
            f"The intervals scored for {', '.join(names)} take the winner's parameters as known. "
            "A published best_window interval adds their uncertainty, is wider, and is not scored."
        )
