"""Fit the pooled prior to many series, one vintage at a time."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from vasicek.errors import DataError
from vasicek.forecasters import combined, moving_target
from vasicek.forecasters.history import History
from vasicek.forecasters.horizons import anchor_horizons, standard_horizons
from vasicek.forecasters.learning.intervals import WIDTH_PROBABILITY, floored, width_terms
from vasicek.forecasters.learning.pooled_prior import MONTHS, SIGNALS, WIDTH_TERMS, PooledPrior
from vasicek.forecasters.learning.training_sample import TrainingSample
from vasicek.forecasters.learning.volatility import floor
from vasicek.imports import import_lock
from vasicek.numerics.arrays import Floats, Ints

_RIDGE = 0.1
# Long yields are many and move together, so each counts for less in the widths.
_LONG_YEARS, _LONG_WEIGHT = 2.0, 0.25
# In points a year. Without it, the calmest periods would decide the widths.
_SMALLEST_SCALE = 0.3
# Large expected moves are rare, so one cycle of rises would otherwise set this weight.
_LARGEST_WEIGHTS = {"expected_move": 0.5}
_SMOOTHING, _STEP = 0.02, 1e-6
_DECIMALS = 2


def fit_pooled_prior(histories: Sequence[History], vintages: Iterable[int]) -> PooledPrior:
    """Each vintage is fitted to the outcomes dated before its year. Data are monthly or denser."""
    rows = pd.MultiIndex.from_product([sorted(vintages), MONTHS], names=["vintage", "months"])
    table = rows.to_frame(index=False).assign(**SIGNALS, **WIDTH_TERMS)
    # The widths are those of the errors that remain, so the mean comes first.
    for columns, sample, fit in (
        (SIGNALS, _mean_sample, _fit_mean),
        (WIDTH_TERMS, _width_sample, _fit_widths),
    ):
        prior = PooledPrior(table.copy())
        samples = [sample(replace(history, prior=prior)) for history in histories]
        outcome_years, *arrays = map(np.concatenate, zip(*samples, strict=True))
        for row, (vintage, months) in enumerate(rows):
            column = MONTHS.index(months)
            known = outcome_years[:, column] < vintage
            if not known.any():
                raise DataError(f"No outcome is dated before {vintage}. Start at a later vintage.")
            found = fit(*(array[known, column] for array in arrays))
            table.loc[row, list(columns)] = found.round(_DECIMALS) + 0.0
    return PooledPrior(table)


def _training(history: History) -> tuple[TrainingSample, Ints, Floats]:
    """The sample, its columns that are `MONTHS`, and each outcome's year or NaN."""
    series = history.series
    horizons = standard_horizons(series.frequency)
    if len(horizons) < len(MONTHS):
        raise DataError(f"{series.name} is sparser than monthly. Leave it out of the pool.")
    anchors = anchor_horizons(series.frequency, max(horizons))
    training, columns = (
        history.shared(TrainingSample.of, anchors),
        np.searchsorted(anchors, horizons),
    )
    targets = np.minimum(training.origins[:, None] + horizons, len(series) - 1)
    is_known = np.isfinite(training.changes[:, columns])
    return training, columns, np.where(is_known, series.dates.year.to_numpy()[targets], np.nan)


def _mean_sample(history: History) -> tuple[Floats, ...]:
    training, columns, outcome_years = _training(history)
    x, outcome = moving_target.regression_sample(history, training)
    # A year of any series counts the same, whatever its frequency.
    weight = training.per_year**-0.5
    x = x[:, columns] * moving_target.prior_share(history) * weight
    return outcome_years, x, np.nan_to_num(outcome[:, columns]) * weight


def _fit_mean(x: Floats, outcome: Floats) -> Floats:
    gram = x.T @ x
    return np.linalg.solve(gram + np.diag(_RIDGE * np.diag(gram) + 1e-9), x.T @ outcome)


def _width_sample(history: History) -> tuple[Floats, ...]:
    """Origins a month apart, after the first year."""
    series, (training, columns, outcome_years) = history.series, _training(history)
    rows = slice(round(training.per_year), None, max(1, round(training.per_year / 12)))
    at, changes = training.origins[rows], combined.expected_changes(history, training.anchors)
    terms = width_terms(history, training.anchors, changes)[at][:, columns]
    errors = (training.changes[rows] - changes[at])[:, columns]
    room = (series.values - floor(series))[at, None] + changes[at][:, columns]
    usual = terms[:, :, 0, list(WIDTH_TERMS).index("usual_moves")]
    scale = usual + _SMALLEST_SCALE * np.sqrt(training.years[columns])
    weight = _LONG_WEIGHT if (history.curve.own_years or 0) > _LONG_YEARS else 1.0
    return outcome_years[rows], terms, errors, room, scale, weight / scale


def _fit_widths(
    terms: Floats, errors: Floats, room: Floats, scale: Floats, weights: Floats
) -> Floats:
    """Minimise the 90% interval's score, with its corners rounded so that the optimum is unique."""
    with import_lock:
        from scipy.optimize import minimize
        from scipy.special import expit

    moves, blur = errors[:, None] * [-1, 1], _SMOOTHING * scale[:, None]
    weights, penalty = weights[:, None] / len(weights), 1 / (1 - WIDTH_PROBABILITY)

    def score(coefficients: Floats) -> tuple[float, Floats]:
        reach, slope = terms @ coefficients, np.ones(moves.shape)
        down = floored(reach[:, 0], room)
        slope[:, 0], reach[:, 0] = (floored(reach[:, 0] + _STEP, room) - down) / _STEP, down
        miss = (moves - reach) / blur
        value = weights * (reach + penalty * blur * np.logaddexp(0, miss))
        return value.sum(), np.tensordot(weights * slope * (1 - penalty * expit(miss)), terms)

    start = np.array(list(WIDTH_TERMS.values()))
    bounds = [(0, _LARGEST_WEIGHTS.get(term)) for term in WIDTH_TERMS]
    return minimize(score, start, jac=True, bounds=bounds, options={"ftol": 1e-12}).x
