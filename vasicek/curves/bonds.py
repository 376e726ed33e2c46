"""Bond prices and the rates that follow from them, under a one-factor affine model.

Rates are in percent and maturities in years. Each function gives one value for every pair of
a short rate and a maturity: 500 rates and 9 maturities make a 500 × 9 array.
"""

import numpy as np
from numpy.typing import ArrayLike

from vasicek.errors import SettingError
from vasicek.models.base import PERCENT, ShortRateModel
from vasicek.numerics.arrays import Floats

_COUPON_YEARS = 0.5


def discount_factor(process: ShortRateModel, short_rate: ArrayLike, maturity: ArrayLike) -> Floats:
    """The price of a zero-coupon bond that pays 1."""
    return np.exp(_log_price(process, short_rate, _years(maturity)))


def zero_yield(process: ShortRateModel, short_rate: ArrayLike, maturity: ArrayLike) -> Floats:
    """The continuously compounded yield. At maturity zero it is the short rate."""
    return forward_rate(process, short_rate, 0.0, maturity)


def forward_rate(
    process: ShortRateModel, short_rate: ArrayLike, start: ArrayLike, end: ArrayLike | None = None
) -> Floats:
    """The continuously compounded rate from `start` to `end`; without `end`, the instantaneous."""
    first, last = np.broadcast_arrays(_years(start), _years(start if end is None else end))
    if (last < first).any():
        raise SettingError("A forward rate cannot end before it starts. Swap start and end.")
    growth = _log_price(process, short_rate, first) - _log_price(process, short_rate, last)
    is_instant = last == first
    average = PERCENT * growth / np.where(is_instant, 1, last - first)
    return np.where(is_instant, _instantaneous_forward(process, short_rate, first), average)[()]


def par_rate(process: ShortRateModel, short_rate: ArrayLike, maturity: ArrayLike) -> Floats:
    """The semi-annual coupon rate at which a bond costs its face value.

    Coupons fall every six months back from maturity, and a shorter first period accrues pro
    rata. Up to six months this is therefore simple interest.
    """
    years = _years(maturity)
    if (years == 0).any():
        raise SettingError("A par rate needs a maturity above zero.")
    payment_years, accruals = _coupon_schedule(years.ravel())
    annuity = discount_factor(process, short_rate, payment_years) @ accruals
    shortfall = -np.expm1(_log_price(process, short_rate, years))
    return PERCENT * shortfall / annuity.reshape(np.shape(shortfall))


def implied_short_rate(process: ShortRateModel, quoted: ArrayLike, maturity: ArrayLike) -> Floats:
    """The short rate at which the zero yield to `maturity` equals `quoted`.

    The two broadcast, as each yield belongs to one maturity. The result is negative where the
    yield lies below the model's curve from a zero short rate, even for a model that forbids it.
    """
    years, yields = _years(maturity), np.asarray(quoted, dtype=float)
    log_a, duration = process.bond_coefficients(years)
    implied = (yields * years / PERCENT + log_a) / np.where(years == 0, 1, duration)
    return np.where(years == 0, yields, implied)[()]


def _years(maturity: ArrayLike) -> Floats:
    years = np.asarray(maturity, dtype=float)
    if not ((years >= 0) & (years < np.inf)).all():
        raise SettingError("Maturities are years from now, so must be finite and not negative.")
    return years


def _against(short_rate: ArrayLike, years: Floats) -> Floats:
    rates = np.asarray(short_rate, dtype=float)
    return rates.reshape(rates.shape + (1,) * years.ndim)


def _log_price(process: ShortRateModel, short_rate: ArrayLike, years: Floats) -> Floats:
    log_a, duration = process.bond_coefficients(years)
    return log_a - duration * _against(short_rate, years)


def _instantaneous_forward(process: ShortRateModel, short_rate: ArrayLike, years: Floats) -> Floats:
    # The pricing equation gives −∂ ln P / ∂T from B alone, with no numerical derivative.
    rate, (_, duration) = _against(short_rate, years), process.bond_coefficients(years)
    drift, variance = process.a * (process.b - rate), process.sigma**2 * rate ** (2 * process.gamma)
    return rate + PERCENT * duration * (drift - variance * duration / 2)


def _coupon_schedule(years: Floats) -> tuple[Floats, Floats]:
    """The distinct payment times, and the years accrued at each (row) by each bond (column)."""
    times = years[:, None] - np.arange(0, years.max(initial=0), _COUPON_YEARS)
    bond, coupon = np.nonzero(times > 0)
    paid = times[bond, coupon]
    payment_years, row = np.unique(paid, return_inverse=True)
    accruals = np.zeros((len(payment_years), len(years)))
    accruals[row, bond] = np.minimum(paid, _COUPON_YEARS)
    return payment_years, accruals
