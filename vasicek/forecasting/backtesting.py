"""Repeat each forecaster's whole procedure at past origins, and score what followed."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from numbers import Integral

import numpy as np
import pandas as pd

from vasicek.errors import DataError, SettingError, look_up
from vasicek.forecasters import FORECASTERS, Forecaster, History, standard_horizons
from vasicek.forecasters.combined import Combined, fewest_observations
from vasicek.forecasters.horizons import outcomes
from vasicek.forecasting.walk_forward import WalkForward, choose_origins, walk_forward
from vasicek.numerics.arrays import Ints
from vasicek.options import option
from vasicek.selection.windows import METHODS, Selection
from vasicek.series import Rates, RateSeries

__all__ = ["Backtest", "backtest", "standard_horizons"]


@dataclass(frozen=True, eq=False)
class Backtest:
    """`scores` has a row per forecaster, horizon and period; `forecasts` one per forecast."""

    scores: pd.DataFrame
    forecasts: pd.DataFrame
    notes: tuple[str, ...]


def backtest(
    rates: Rates,
    curve: pd.DataFrame | None = None,
    *,
    forecasters: Iterable[str | Forecaster] | None = None,
    start: date | str | None = None,
    every: int | None = None,
    horizons: Iterable[int] | None = None,
    selection: Selection | None = None,
    maturities: Mapping[str, float] | None = None,
    progress: Callable[[float], object] | None = None,
) -> Backtest:
    """Forecast from each `every`-th observation since `start`, using only what was known then.

    `curve` holds the source's other columns, and `maturities` gives the years of any column, or
    of the series, whose name does not state them. By default every registered forecaster runs,
    weekly or at every observation of sparser data, at `standard_horizons`. `progress` is called
    with the fraction done.
    """
    if every is not None and (not isinstance(every, Integral) or every < 1):
        raise SettingError(
            f"{option('every')} counts observations, so must be 1 or more, not {every!r}."
        )
    history = History.of(rates, curve, selection=selection, maturities=maturities)
    series, chosen = history.series, _choose_forecasters(forecasters, history.selection)
    steps = _choose_horizons(horizons, series)
    origins = choose_origins(series, start, every)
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
        *_look_ahead_notes(record, history, chosen),
    )
    return Backtest(record.scores(), record.forecasts(), notes)


def _choose_forecasters(
    wanted: Iterable[str | Forecaster] | None, selection: Selection
) -> Sequence[Forecaster]:
    if wanted is None:
        left_out = {f"best_{method}" for method in METHODS if method not in selection.methods}
        wanted = [name for name in FORECASTERS if name not in left_out]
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


def _choose_horizons(wanted: Iterable[int] | None, series: RateSeries) -> Ints:
    if wanted is None:
        wanted = standard_horizons(series.frequency)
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


def _look_ahead_notes(
    record: WalkForward, history: History, forecasters: Sequence[Forecaster]
) -> Iterator[str]:
    """Spot-check a user's vectorised forecaster, since it was handed the whole history."""
    for one in forecasters:
        if one in FORECASTERS.values() or type(one).forecast_many is Forecaster.forecast_many:
            continue
        for row in (0, len(record.origins) // 2):
            origin = record.origins[row : row + 1]
            alone = one.forecast_many(history.head(int(origin[0]) + 1), origin, record.horizons)
            in_backtest = record.by_forecaster[one.name].mean[row]
            if not np.allclose(alone.mean[0], in_backtest, atol=1e-6, equal_nan=True):
                yield (
                    f"{one.name} forecasts differently once later data are removed. It reads "
                    "ahead or is random, so its scores cannot be trusted."
                )
                break
