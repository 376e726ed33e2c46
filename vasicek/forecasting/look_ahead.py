"""Checks that a backtested forecaster used only what was known at each origin."""

from collections.abc import Iterator, Sequence

import numpy as np

from vasicek.forecasters import Forecaster, History
from vasicek.forecasting.walk_forward import WalkForward, ask

_ORIGINS_CHECKED = 3
# The lowest ratio of a built-in forecaster on a market rate is above 0.3.
_IMPLAUSIBLE_RATIO, _FEWEST_OUTCOMES = 0.1, 10


def look_ahead_notes(
    record: WalkForward, history: History, forecasters: Sequence[Forecaster]
) -> Iterator[str]:
    """A warning for each forecaster, built in or not, that fails a check."""
    rows = np.unique(np.linspace(0, len(record.origins) - 1, _ORIGINS_CHECKED).astype(int))
    known = {row: history.head(int(record.origins[row]) + 1) for row in rows}
    for one in forecasters:
        # Any other was handed only the past in the first place.
        saw_everything = type(one).forecast_many is not Forecaster.forecast_many
        if saw_everything and not all(_repeats(one, record, row, known[row]) for row in rows):
            yield (
                f"{one.name} forecasts differently once later data are removed. It reads ahead or "
                "is random, so its scores cannot be trusted."
            )
        elif _is_too_good(record, one.name):
            yield (
                f"{one.name}'s errors are under a tenth of the random walk's. Unless the series is "
                "made up, it probably reads ahead, from data that it was not given here."
            )


def _repeats(forecaster: Forecaster, record: WalkForward, row: int, known: History) -> bool:
    """Whether it gives the same mean and quantiles when nothing later exists."""
    past = record.by_forecaster[forecaster.name]
    try:
        alone = ask(forecaster, known, record.origins[row : row + 1], record.horizons)
    except Exception:
        # It answered at this origin when the later data were there.
        return False
    pairs = ((alone.mean[0], past.mean[row]), (alone.quantiles[0], past.quantiles[row]))
    return all(np.allclose(*pair, atol=1e-6, equal_nan=True) for pair in pairs)


def _is_too_good(record: WalkForward, name: str) -> bool:
    errors = record.by_forecaster[name].mean - record.actual
    scored = np.isfinite(errors)
    own, benchmark = (
        np.sum(e**2, axis=0, where=scored) for e in (errors, record.benchmark.mean - record.actual)
    )
    enough = scored.sum(axis=0) >= _FEWEST_OUTCOMES
    return bool((enough & (own < _IMPLAUSIBLE_RATIO**2 * benchmark)).any())
