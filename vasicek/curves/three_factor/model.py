"""The arbitrage-free Nelson-Siegel model, with given parameters."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vasicek.curves.bonds import checked_years
from vasicek.curves.conventions import (
    COUPON_YEARS,
    check_kind,
    coupon_schedule,
    from_continuous,
    par_coupon,
)
from vasicek.errors import SettingError
from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Floats
from vasicek.numerics.special import exp_ratio
from vasicek.sources.terms import YieldKind

FACTORS = ("level", "slope", "curvature")
_NUDGE = 1e-4


@dataclass(frozen=True, eq=False)
class ThreeFactorModel:
    """Christensen, Diebold and Rudebusch's (2011) model, with independent factors.

    `decay` and `sigma` price bonds. In the real world each factor is a Vasicek process,
    `dx = a (b − x) dt + σ dW`, so `a` and `b` change forecasts and no price. The short rate is
    level plus slope. `factors` are in percent, with level, slope and curvature on the last axis.

    Args:
        decay: Nelson and Siegel's λ, per year: the risk-neutral speed of slope and curvature.
        a: Each factor's real-world speed of mean reversion, per year.
        b: Each factor's real-world long-run level, in percent.
        sigma: Each factor's volatility, in percentage points over a year.

    Example:
        >>> model = vasicek.ThreeFactorModel(0.6, [0.1, 0.3, 1], [5, -2, 0], [0.5, 1.1, 2.6])
        >>> model.zero([5, -2, 0], [0, 10]).round(2).tolist()
        [3.0, 4.56]
    """

    decay: float
    a: Floats
    b: Floats
    sigma: Floats

    def __post_init__(self) -> None:
        for name in ("a", "b", "sigma"):
            values = np.array(getattr(self, name), dtype=float)
            if values.shape != (len(FACTORS),) or not np.isfinite(values).all():
                raise SettingError(f"`{name}` takes three numbers: level, slope and curvature.")
            values.flags.writeable = False
            object.__setattr__(self, name, values)
        if not 0 < self.decay < np.inf or min(*self.a, *self.sigma) < 0:
            raise SettingError("`decay` must be above zero, and `a` and `sigma` zero or more.")

    def loadings(self, maturities: ArrayLike) -> Floats:
        """How far each zero rate (row) moves with each factor (column)."""
        x = self.decay * _flat(maturities)
        slope = exp_ratio(-x)
        return np.column_stack([np.ones_like(x), slope, slope - np.exp(-x)])

    def convexity(self, maturities: ArrayLike) -> Floats:
        """What each factor's volatility (column) takes off each zero rate (row), in percent.

        A row's sum is the paper's yield-adjustment term.
        """
        years = _flat(maturities)
        x = self.decay * years
        e, (once, twice) = np.exp(-x), exp_ratio(np.array([-x, -2 * x]))
        slope = 1 / 2 - once + twice / 2
        curvature = 1 / 2 + e - (x + 3) * e**2 / 4 - 2 * once + 5 * twice / 4
        shapes = np.array([x**2 / 6, slope, curvature]).T / self.decay**2
        return shapes * self.sigma**2 / PERCENT

    def zero(self, factors: ArrayLike, maturities: ArrayLike) -> Floats:
        """Continuously compounded zero rates, with the maturities on the last axis."""
        adjustment = self.convexity(maturities).sum(axis=1)
        return _factors(factors) @ self.loadings(maturities).T - adjustment

    def par(self, factors: ArrayLike, maturities: ArrayLike) -> Floats:
        """Par rates as `vasicek.par_rate` defines them. At maturity zero it is the short rate."""
        return self.quote(factors, maturities, "par")

    def quote(self, factors: ArrayLike, maturities: ArrayLike, kind: YieldKind) -> Floats:
        """The yields as quotes of this kind."""
        check_kind(kind)
        years = _flat(maturities)
        rates, is_bond = self.zero(factors, years), years > 0
        if kind not in COUPON_YEARS:
            return from_continuous(rates, kind)
        paid, accruals = coupon_schedule(years[is_bond], kind)
        discounts = np.exp(-self.zero(factors, paid) * paid / PERCENT)
        log_prices = -rates * years / PERCENT
        rates[..., is_bond] = par_coupon(log_prices[..., is_bond], discounts, accruals)
        return rates

    def mean(self, factors: ArrayLike, years: ArrayLike) -> Floats:
        """The real-world expected factors `years` later. `years` broadcasts with their rows."""
        return self.b + (_factors(factors) - self.b) * np.exp(
            -self.a * checked_years(years)[..., None]
        )

    def variance(self, years: ArrayLike) -> Floats:
        """Each factor's variance about `mean`. The three are independent and normal."""
        ahead = checked_years(years)[..., None]
        return self.sigma**2 * ahead * exp_ratio(-2 * self.a * ahead)

    def expected_short_rate(self, factors: ArrayLike, maturities: ArrayLike) -> Floats:
        """The real-world expectation of the short rate's average from now to each maturity."""
        remaining = exp_ratio(-self.a[:2, None] * _flat(maturities))
        return self.b[:2].sum() + (_factors(factors) - self.b)[..., :2] @ remaining

    def change(
        self, factors: ArrayLike, years: ArrayLike, maturities: ArrayLike, kind: YieldKind
    ) -> tuple[Floats, Floats]:
        """The real-world mean and standard deviation of each yield's change over `years`.

        A par rate is all but linear in the factors, and is taken as linear about their mean.
        """
        later = self.mean(factors, years)
        centre = self.quote(later, maturities, kind)
        nudged = self.quote(later[..., None, :] + _NUDGE * np.eye(3), maturities, kind)
        slopes = (nudged - centre[..., None, :]) / _NUDGE
        variance = np.sum(slopes**2 * self.variance(years)[..., None], axis=-2)
        return centre - self.quote(factors, maturities, kind), np.sqrt(variance)


def _flat(maturities: ArrayLike) -> Floats:
    return checked_years(maturities).ravel()


def _factors(factors: ArrayLike) -> Floats:
    values = np.asarray(factors, dtype=float)
    if values.shape[-1:] != (len(FACTORS),):
        raise SettingError("`factors` must have level, slope and curvature on their last axis.")
    return values
