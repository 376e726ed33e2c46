"""Central intervals at any level, from quantiles at `PROBABILITIES`."""

from collections.abc import Iterable
from numbers import Real

import numpy as np

from vasicek.errors import SettingError
from vasicek.estimation.bootstrapping import LEVELS
from vasicek.forecasters.base import PROBABILITIES
from vasicek.numerics.arrays import Floats
from vasicek.numerics.quantiles import quantiles_at

Levels = float | Iterable[float] | None


def choose_levels(wanted: Levels) -> tuple[float, ...]:
    """90 and 95, then any others in ascending order."""
    if wanted is None:
        return LEVELS
    levels: set[float] = set()
    for level in (
        wanted if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
    ):
        if not isinstance(level, Real) or not 1 <= float(level) < 100:
            raise SettingError(
                f"`levels` are in percent, from 1 to under 100, as in [80, 99]. {level!r} is not."
            )
        levels.add(float(level))
    return (*LEVELS, *sorted(levels - set(LEVELS)))


def interval(quantiles: Floats, level: float) -> tuple[Floats, Floats]:
    ends = quantiles_at(quantiles, PROBABILITIES, (100 + np.array([-level, level])) / 200)
    return ends[..., 0], ends[..., 1]


def bound_columns(quantiles: Floats, levels: Iterable[float]) -> dict[str, Floats]:
    """`lower_90`, `upper_90` and so on."""
    return {
        f"{side}_{level:g}": end
        for level in levels
        for side, end in zip(("lower", "upper"), interval(quantiles, level), strict=True)
    }
