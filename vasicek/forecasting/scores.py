"""How good forecasts were: their errors, their intervals, and a test against a benchmark."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import sqrt

import numpy as np
import pandas as pd

from vasicek.estimation.bootstrapping import LEVELS
from vasicek.forecasters.base import PROBABILITIES
from vasicek.forecasting.levels import interval
from vasicek.imports import import_lock
from vasicek.numerics.arrays import Bools, Floats, Ints
from vasicek.numerics.samples import newey_west_sums

# The scores are also split at this year. The later part is no true hold-out, since `combined` was
# designed with hindsight on both.
HOLD_OUT_YEAR = 2010
_FEWEST_SEPARATE_OUTCOMES = 8
_ERRORS = ("rmse", "mae", "bias", "rmse_ratio", "dm_statistic", "dm_p", "crps", "crps_ratio")
_OF_AN_INTERVAL = (("coverage", "width"), ("below", "above", "interval_score"))
# Rates are quoted to a few decimals, so a bound this close to the outcome holds it.
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class PastForecasts:
    """One forecaster's record, with a row per origin and a column per horizon. NaN is none."""

    mean: Floats
    quantiles: Floats
    crps: Floats


def crps(quantiles: Floats, probabilities: Floats, actual: Floats) -> Floats:
    """The continuous ranked probability score of laws given by quantiles on the last axis.

    Between and beyond the quantiles, a law is linear in the normal score `z`. That is exact for
    a normal law, and puts `E|X − y| − E|X − X'| / 2` in closed form, one piece at a time.
    """
    with import_lock:
        from scipy.special import ndtr, ndtri

    def density(z: Floats) -> Floats:
        return np.exp(-z * z / 2) / np.sqrt(2 * np.pi)

    knots = ndtri(probabilities)
    slope = np.diff(quantiles) / np.diff(knots)
    miss = quantiles[..., :-1] - slope * knots[:-1] - np.asarray(actual)[..., None]
    edges = np.concatenate([[-40.0], knots[1:-1], [40.0]])
    below, height = ndtr(edges), density(edges)

    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        crossing = np.where(slope > 0, -miss / slope, np.where(miss > 0, -np.inf, np.inf))
    crossing = np.clip(crossing, edges[:-1], edges[1:])
    distance = miss * (below[:-1] + below[1:] - 2 * ndtr(crossing))
    distance += slope * (2 * density(crossing) - height[:-1] - height[1:])
    spread = miss * np.diff(below * (below - 1))
    spread += slope * np.diff(ndtr(edges * np.sqrt(2)) / np.sqrt(np.pi) - height * (2 * below - 1))
    return (distance - spread).sum(axis=-1)


def diebold_mariano(errors: Floats, benchmark_errors: Floats, overlap: int) -> tuple[float, float]:
    """The statistic and two-sided p-value of equal squared error. Negative favours `errors`.

    `overlap` is how many origins fit in one horizon. The variance is Newey and West's, with the
    small-sample correction of Harvey, Leybourne and Newbold. Both results are NaN where the
    forecasts are the same, or too few outcomes are free of overlap.
    """
    with import_lock:
        from scipy.special import stdtr

    loss, count = errors**2 - benchmark_errors**2, len(errors)
    if count < _FEWEST_SEPARATE_OUTCOMES * overlap:
        return np.nan, np.nan
    # Bartlett weights that ended at the overlap would miss a third of the variance.
    width = max(2 * overlap, int(np.ceil(count ** (1 / 3)))) + 1
    variance = newey_west_sums(loss - loss.mean(), width) / (width * count**2)
    if not variance > (_ROUNDING * np.mean(benchmark_errors**2)) ** 2:
        return np.nan, np.nan
    correction = (count + 1 - 2 * overlap + overlap * (overlap - 1) / count) / count
    statistic = float(loss.mean() * np.sqrt(correction / variance))
    # That variance is as noisy as one from 1.5 observations a window, not from all of them.
    return statistic, float(2 * stdtr(1.5 * count / width, -abs(statistic)))


def score_table(
    by_forecaster: Mapping[str, PastForecasts],
    benchmark: PastForecasts,
    actual: Floats,
    dates: pd.DatetimeIndex,
    origins: Ints,
    horizons: Ints,
    levels: tuple[float, ...] = LEVELS,
) -> pd.DataFrame:
    """A row per forecaster, horizon and period. Each ratio compares the same points."""
    years, days = dates.year.to_numpy(), dates.to_numpy()
    every = int(origins[1] - origins[0]) if len(origins) > 1 else 1
    rows = []
    for name, past in by_forecaster.items():
        by_point = _interval_measures(past.quantiles, actual, levels)
        for column, horizon in enumerate(horizons.tolist()):
            scored = np.flatnonzero(np.isfinite(past.mean[:, column] + actual[:, column]))
            at = origins[scored]
            errors = np.array([one.mean[scored, column] for one in (past, benchmark)])
            errors -= actual[scored, column]
            scores = np.array([one.crps[scored, column] for one in (past, benchmark)])
            has_law = np.isfinite(scores.sum(axis=0))
            of_law = np.where(has_law, [has_law, *scores, *by_point[:, scored, column]], 0)
            terms = np.vstack([errors**2, np.abs(errors[0]), errors[0], of_law])
            for period, within in _periods(years[at], years[at + horizon]):
                if not len(points := np.flatnonzero(within)):
                    continue
                # Origins ascend, so a period is a run of them.
                run = slice(points[0], points[-1] + 1)
                test = diebold_mariano(errors[0, run], errors[1, run], -(-horizon // every))
                measures = _measure(terms[:, run].sum(axis=1).tolist(), len(points), test)
                first, last = days[at[points[[0, -1]]]]
                rows.append((name, horizon, period, first, last, len(points), *measures))
    keys = {"forecaster": "str", "horizon": "int64", "period": "str"}
    keys |= {"first_origin": days.dtype.name, "last_origin": days.dtype.name, "n": "int64"}
    of_intervals = [f"{measure}_{level:g}" for measure, level in _interval_columns(levels)]
    types = keys | dict.fromkeys([*_ERRORS, *of_intervals], "float64")
    return _table(rows, types)


def calibration_table(
    by_forecaster: Mapping[str, PastForecasts], actual: Floats, horizons: Ints
) -> pd.DataFrame:
    """For each forecaster, horizon and quantile, the share of outcomes that fell below it."""
    rows = []
    for name, past in by_forecaster.items():
        gaps = past.quantiles - actual[..., None]
        # An outcome on the quantile counts as half below.
        below = np.where(np.abs(gaps) <= _ROUNDING, 0.5, gaps > 0)
        for column, horizon in enumerate(horizons.tolist()):
            scored = np.isfinite(gaps[:, column].sum(axis=-1) + past.mean[:, column])
            if count := int(scored.sum()):
                shares = zip(PROBABILITIES, below[scored, column].mean(axis=0), strict=True)
                rows += [(name, horizon, p, share, count) for p, share in shares]
    types = {"forecaster": "str", "horizon": "int64", "probability": "float64"}
    types |= {"share_below": "float64", "n": "int64"}
    return _table(rows, types)


def _table(rows: Sequence[tuple[object, ...]], types: dict[str, str]) -> pd.DataFrame:
    columns = zip(*rows, strict=True) if rows else [()] * len(types)
    return pd.DataFrame(
        {
            name: pd.array(column, kind) if kind == "str" else np.array(column, kind)
            for (name, kind), column in zip(types.items(), columns, strict=True)
        }
    )


def _interval_columns(levels: tuple[float, ...]) -> list[tuple[str, float]]:
    return [(measure, level) for group in _OF_AN_INTERVAL for level in levels for measure in group]


def _interval_measures(quantiles: Floats, actual: Floats, levels: tuple[float, ...]) -> Floats:
    """For each of `_interval_columns`, the value at every point, whose mean is the score."""
    found: dict[float, dict[str, Floats | Bools]] = {}
    for level in levels:
        lower, upper = interval(quantiles, level)
        below, above = actual < lower - _ROUNDING, actual > upper + _ROUNDING
        outside = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
        found[level] = {
            **{"coverage": ~below & ~above, "width": upper - lower, "below": below, "above": above},
            "interval_score": upper - lower + 200 / (100 - level) * outside,
        }
    return np.array([found[level][measure] for measure, level in _interval_columns(levels)])


def _periods(origin_years: Ints, target_years: Ints) -> Iterator[tuple[str, Bools]]:
    yield "all", np.ones(len(origin_years), dtype=bool)
    decades = origin_years // 10 * 10
    for decade in np.unique(decades):
        yield f"{decade}s", decades == decade
    yield f"before_{HOLD_OUT_YEAR}", target_years < HOLD_OUT_YEAR
    yield f"from_{HOLD_OUT_YEAR}", origin_years >= HOLD_OUT_YEAR


def _measure(sums: list[float], count: int, test: tuple[float, float]) -> tuple[float, ...]:
    """`_ERRORS`, then the intervals' measures over the points where there were intervals."""
    squared, benchmark_squared, absolute, signed, with_law, *of_law = sums
    rmse, benchmark_rmse = sqrt(squared / count), sqrt(benchmark_squared / count)
    score, benchmark_score, *rest = (total / with_law if with_law else np.nan for total in of_law)
    errors = rmse, absolute / count, signed / count, _ratio(rmse, benchmark_rmse)
    return *errors, *test, score, _ratio(score, benchmark_score), *rest


def _ratio(value: float, benchmark: float) -> float:
    return value / benchmark if benchmark > _ROUNDING else np.nan
