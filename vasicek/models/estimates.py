"""What an estimator returns for a batch, and the reasons for which a fit is invalid."""

from dataclasses import dataclass, field

import numpy as np

from vasicek.numerics.arrays import Bools, Floats
from vasicek.series.batch import Regression

TOO_FEW = "too few observations"
NO_VARIATION = "no variation in the rate"
NOT_POSITIVE = "zero or negative rates, which this model cannot take"
NO_NOISE = "no variation around the fitted drift"
NO_PERSISTENCE = "no persistence: the rate does not depend on its last value"
SEARCH_FAILED = "the likelihood search did not converge"
NO_REVERSION = "no mean reversion: a is not positive"
ON_BOUND = "the likelihood search ended on its bound, b = 0"
LEVEL_NOT_POSITIVE = "the long-run level b is not positive"


@dataclass(frozen=True, eq=False)
class Estimates:
    """Parameters and standard errors, one entry per window.

    `slope` is the fitted one-step change per point of level. `problems` maps each reason to the
    windows that it applies to; the first that applies is the one reported.
    """

    a: Floats
    b: Floats
    sigma: Floats
    se_a: Floats
    se_b: Floats
    se_sigma: Floats
    slope: Floats
    problems: dict[str, Bools] = field(default_factory=dict)

    @property
    def valid(self) -> Bools:
        valid = np.ones(len(self.a), dtype=bool)
        for windows in self.problems.values():
            valid &= ~windows
        return valid


def read_line(line: Regression, variance: Floats) -> tuple[Floats, Floats, Floats]:
    """The level at which the line predicts no change, its standard error, and the slope's."""
    slope, slope_variance = line.slope, variance / line.level_variation
    distance = line.mean_change / slope
    level_variance = (variance / line.weight + distance**2 * slope_variance) / slope**2
    return line.mean_level - distance, np.sqrt(level_variance), np.sqrt(slope_variance)
