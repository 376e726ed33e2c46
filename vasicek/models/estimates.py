"""What an estimator returns for a batch, and the reasons for which a fit is invalid."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vasicek.numerics.arrays import Bools, Floats
from vasicek.series.batch import Regression

FAMILY_PARAMETERS = ("a", "b", "sigma")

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
    windows that it applies to; the first that applies is the one reported. `others` has the
    values and errors of any further parameters. `named` builds the whole from parameters' names.
    """

    a: Floats
    b: Floats
    sigma: Floats
    se_a: Floats
    se_b: Floats
    se_sigma: Floats
    slope: Floats
    problems: dict[str, Bools] = field(default_factory=dict)
    others: dict[str, tuple[Floats, Floats]] = field(default_factory=dict)

    @classmethod
    def named(
        cls,
        values: dict[str, Floats],
        errors: dict[str, Floats],
        slope: Floats,
        problems: dict[str, Bools],
    ) -> "Estimates":
        """Those of `a`, `b` and `sigma` that the model does not have are NaN."""
        blank = np.full(len(slope), np.nan)
        a, b, sigma = (values.get(name, blank) for name in FAMILY_PARAMETERS)
        se_a, se_b, se_sigma = (errors.get(name, blank) for name in FAMILY_PARAMETERS)
        others = {n: (values[n], errors[n]) for n in values if n not in FAMILY_PARAMETERS}
        return cls(a, b, sigma, se_a, se_b, se_sigma, slope, problems, others)

    @property
    def values(self) -> dict[str, Floats]:
        others = {name: value for name, (value, _) in self.others.items()}
        return {"a": self.a, "b": self.b, "sigma": self.sigma} | others

    @property
    def errors(self) -> dict[str, Floats]:
        others = {name: error for name, (_, error) in self.others.items()}
        return {"a": self.se_a, "b": self.se_b, "sigma": self.se_sigma} | others

    def spread_over(self, fitted: Bools) -> "Estimates":
        """These estimates at the `fitted` windows of a larger batch, and NaN at the rest."""

        def spread(column: NDArray[Any], blank: float = np.nan) -> NDArray[Any]:
            whole = np.full(len(fitted), blank)
            whole[fitted] = column
            return whole

        return Estimates.named(
            {name: spread(value) for name, value in self.values.items()},
            {name: spread(error) for name, error in self.errors.items()},
            spread(self.slope),
            {reason: spread(windows, False) for reason, windows in self.problems.items()},
        )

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
