"""The main forecast: `moving_target` as far as its record supports, and otherwise no change."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vasicek.forecasters import moving_target
from vasicek.forecasters.base import Prediction, VectorisedForecaster
from vasicek.forecasters.history import History
from vasicek.forecasters.horizons import anchor_horizons, standard_horizons
from vasicek.forecasters.learning.intervals import ErrorLaw
from vasicek.forecasters.learning.training_sample import TrainingSample
from vasicek.forecasters.learning.volatility import deviations, volatility
from vasicek.numerics.arrays import Floats, Ints
from vasicek.series import RateSeries

_MEMORY_YEARS = 5.0
_PRIOR_PRECISION = 1.0
_FEWEST_YEARS, _FEWEST_OBSERVATIONS = 1, 12
_NEGLIGIBLE_WEIGHT = 0.05


class Combined(VectorisedForecaster):
    """The weight is the slope of past outcomes on `moving_target`'s forecasts of them.

    It is shrunk toward `prior_share`, so a short rate starts trusted and a long yield does not.
    """

    name = "combined"

    def forecast_many(self, history: History, origins: Ints, horizons: Ints) -> Prediction:
        anchors = anchor_horizons(history.series.frequency, int(horizons.max()))
        changes = history.shared(expected_changes, anchors)[origins]
        mean = moving_target.mean_path(history, origins, changes, anchors, horizons)
        return history.shared(_error_law, anchors).around(mean, origins, horizons)

    def weights(self, known: History, origin: int = -1) -> pd.DataFrame:
        """`component, horizon, weight` at the standard horizons, by default the latest."""
        horizons = standard_horizons(known.series.frequency)
        anchors = _standard_anchors(known.series)
        weight = known.shared(_weights, anchors)[origin, np.searchsorted(anchors, horizons)]
        return pd.DataFrame(
            {
                "component": np.repeat(["moving_target", "random_walk"], len(horizons)),
                "horizon": np.tile(horizons, 2),
                "weight": np.concatenate([weight, 1 - weight]),
            }
        )

    def cautions(self, known: History, origin: int = -1) -> Iterator[str]:
        """Why the forecast from `origin` is no more than the random walk's, if so."""
        series, weights = known.series.head(origin % len(known) + 1), self.weights(known, origin)
        if len(series) < (needed := fewest_observations(series)):
            yield (
                f"{series.name} has a short history: {len(series)} observations, where showing "
                f"skill takes {needed}. combined forecasts no change, with fat-tailed intervals."
            )
        elif weights.loc[weights.component == "moving_target", "weight"].max() < _NEGLIGIBLE_WEIGHT:
            yield f"{series.name} shows no evidence of skill, so combined stays near no change."
        if not known.shared(deviations, _standard_anchors(series))[origin].any():
            yield f"{series.name} has not moved, so its intervals have no width."


def recent_paths(history: History) -> pd.DataFrame:
    """`combined`'s means on each date of the last year: at horizon 0, and the standard ones."""
    series, anchors = history.series, _standard_anchors(history.series)
    origins = np.arange(len(series))[-series.frequency.per_year - 1 :]
    horizons = np.array(standard_horizons(series.frequency))
    changes = history.shared(expected_changes, anchors)[origins]
    means = moving_target.mean_path(history, origins, changes, anchors, horizons)
    paths = np.column_stack([series.values[origins], means])
    return pd.DataFrame(paths, series.dates[origins], [0, *horizons])


def fewest_observations(series: RateSeries) -> int:
    """The history below which `combined` forecasts no change."""
    return max(_FEWEST_YEARS * series.frequency.per_year, _FEWEST_OBSERVATIONS)


def _standard_anchors(series: RateSeries) -> tuple[int, ...]:
    return anchor_horizons(series.frequency, series.frequency.per_year)


def _weights(history: History, anchors: tuple[int, ...]) -> Floats:
    """The weight of `moving_target`, with a row per observation and a column per anchor."""
    series, training = history.series, history.shared(TrainingSample.of, anchors)
    outcome, deviation = training.standardised(history.shared(volatility))
    predicted = (
        history.shared(moving_target.expected_changes, anchors)[training.origins] / deviation
    )
    observed = np.isfinite(predicted + outcome)
    terms = np.stack([predicted * outcome, predicted**2, outcome**2, observed], axis=-1)
    terms *= observed[..., None]
    sums = training.known_sum(terms, _MEMORY_YEARS) / training.lags[:, None]
    noise = (sums[..., 2:3] + 1) / (sums[..., 3:] + 1)
    evidence = sums[..., :2] / noise

    # Long horizons have few independent outcomes, so each is averaged with the standard ones.
    standard = np.searchsorted(anchors, standard_horizons(series.frequency))
    evidence = (evidence + evidence[:, standard].mean(axis=1, keepdims=True)) / 2
    evidence += _PRIOR_PRECISION * np.array([moving_target.prior_share(history), 1])
    slope = np.clip(evidence[..., 0] / evidence[..., 1], 0, 1)
    weights = slope[training.latest(np.arange(len(series)))]
    weights[: fewest_observations(series) - 1] = 0
    weights[np.isnan(history.shared(moving_target.expected_changes, anchors))] = 0
    return weights


def expected_changes(history: History, anchors: tuple[int, ...]) -> Floats:
    """A row per observation and a column per anchor."""
    expected = np.nan_to_num(history.shared(moving_target.expected_changes, anchors))
    return history.shared(_weights, anchors) * expected


def _error_law(history: History, anchors: tuple[int, ...]) -> ErrorLaw:
    return ErrorLaw.learn(history, anchors, history.shared(expected_changes, anchors))
