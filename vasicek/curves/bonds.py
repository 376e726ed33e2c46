"""Bond prices, their rates and options on them, under a one-factor affine model.

Rates are in percent and maturities in years. Each function gives one value for every pair of
a short rate and a maturity: 500 rates and 9 maturities make a 500 × 9 array.
"""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from vasicek.curves.conventions import COUPON_YEARS, coupon_schedule, from_continuous, par_coupon
from vasicek.errors import DataError, SettingError, look_up
from vasicek.models import Diffusion
from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Floats
from vasicek.sources.terms import YieldKind

OptionKind: TypeAlias = Literal["call", "put"]

OPTION_SIGNS = {"call": 1, "put": -1}


def discount_factor(process: Diffusion, short_rate: ArrayLike, maturity: ArrayLike) -> Floats:
    """The price of a zero-coupon bond that pays 1, for each pair of rate and maturity.

    Args:
        process: A model that has a bond price, with risk-neutral parameters.
        short_rate: One or more short rates, in percent.
        maturity: One or more maturities, in years.

    Example:
        >>> model = vasicek.Vasicek(a=0.5, b=4, sigma=1)
        >>> vasicek.discount_factor(model, 2, [1, 10]).round(3).tolist()
        [0.976, 0.698]
    """
    return np.exp(_log_price(process, short_rate, checked_years(maturity)))


def zero_yield(process: Diffusion, short_rate: ArrayLike, maturity: ArrayLike) -> Floats:
    """The continuously compounded yield. At maturity zero it is the short rate.

    Args:
        process: A model that has a bond price, with risk-neutral parameters.
        short_rate: One or more short rates, in percent.
        maturity: One or more maturities, in years.

    Example:
        >>> model = vasicek.Vasicek(a=0.5, b=4, sigma=1)
        >>> vasicek.zero_yield(model, 2, [1, 10]).round(3).tolist()
        [2.425, 3.589]
    """
    return forward_rate(process, short_rate, 0.0, maturity)


def forward_rate(
    process: Diffusion, short_rate: ArrayLike, start: ArrayLike, end: ArrayLike | None = None
) -> Floats:
    """The continuously compounded rate from `start` to `end`; without `end`, the instantaneous.

    Args:
        process: A model that has a bond price, with risk-neutral parameters.
        short_rate: One or more short rates, in percent.
        start: Years from now to the period's start.
        end: Years from now to its end.

    Example:
        >>> model = vasicek.Vasicek(a=0.5, b=4, sigma=1)
        >>> vasicek.forward_rate(model, 2, 5, 10).round(3).tolist()
        3.921
    """
    first, last = forward_period(start, end)
    growth = _log_price(process, short_rate, first) - _log_price(process, short_rate, last)
    is_instant = last == first
    average = PERCENT * growth / np.where(is_instant, 1, last - first)
    return np.where(is_instant, _instantaneous_forward(process, short_rate, first), average)[()]


def par_rate(process: Diffusion, short_rate: ArrayLike, maturity: ArrayLike) -> Floats:
    """The semi-annual coupon rate at which a bond costs its face value.

    Coupons fall every six months back from maturity, and a shorter first period accrues pro
    rata. Up to six months this is therefore simple interest.

    Args:
        process: A model that has a bond price, with risk-neutral parameters.
        short_rate: One or more short rates, in percent.
        maturity: One or more maturities, in years.

    Example:
        >>> model = vasicek.Vasicek(a=0.5, b=4, sigma=1)
        >>> vasicek.par_rate(model, 2, [1, 10]).round(3).tolist()
        [2.439, 3.576]
    """
    return quoted_yield(process, short_rate, maturity, "par")


def quoted_yield(
    process: Diffusion, short_rate: ArrayLike, maturity: ArrayLike, kind: YieldKind
) -> Floats:
    """The model's yield as a quote of this kind."""
    if kind not in COUPON_YEARS:
        return from_continuous(zero_yield(process, short_rate, maturity), kind)
    years = checked_years(maturity)
    payment_years, accruals = coupon_schedule(years.ravel(), kind)
    discounts = discount_factor(process, short_rate, payment_years)
    return par_coupon(_log_price(process, short_rate, years), discounts, accruals)


def implied_short_rate(process: Diffusion, quoted: ArrayLike, maturity: ArrayLike) -> Floats:
    """The short rate at which the zero yield to `maturity` equals `quoted`.

    The two broadcast, as each yield belongs to one maturity. The result is negative where the
    yield lies below the model's curve from a zero short rate, even for a model that forbids it.

    Args:
        process: A model that has a bond price, with risk-neutral parameters.
        quoted: Continuously compounded zero yields, in percent.
        maturity: One or more maturities, in years.

    Example:
        >>> model = vasicek.Vasicek(a=0.5, b=4, sigma=1)
        >>> vasicek.implied_short_rate(model, 2.425, 1).round(3).tolist()
        2.0
    """
    years, yields = checked_years(maturity), np.asarray(quoted, dtype=float)
    log_a, duration = _coefficients(process, years)
    implied = (yields * years / PERCENT + log_a) / np.where(years == 0, 1, duration)
    return np.where(years == 0, yields, implied)[()]


def bond_option(
    process: Diffusion,
    short_rate: ArrayLike,
    kind: OptionKind,
    strike: ArrayLike,
    expiry: ArrayLike,
    maturity: ArrayLike,
) -> Floats:
    """The price of a European option on a zero-coupon bond that pays 1.

    `strike`, `expiry` and `maturity` broadcast, and each short rate gives a row. The formulas are
    Jamshidian's (1989) for Vasicek, and those of Cox, Ingersoll and Ross (1985) for CIR.

    Args:
        process: A model that has bond options, with risk-neutral parameters.
        short_rate: One or more short rates, in percent.
        kind: "call" or "put".
        strike: The price paid for the bond on exercise, such as 0.7.
        expiry: Years from now to the option's expiry.
        maturity: Years from now to the bond's maturity.

    Example:
        >>> model = vasicek.Vasicek(a=0.5, b=4, sigma=1)
        >>> vasicek.bond_option(model, 2, "call", [0.7, 0.75], 2, 10).round(4).tolist()
        [0.0357, 0.0013]
    """
    sign = look_up(OPTION_SIGNS, kind, "kind of option")
    price, first, last = bond_option_terms(strike, expiry, maturity)
    bond, cash = (discount_factor(process, short_rate, years) for years in (last, first))
    rates = _against(short_rate, first)
    if not (process.can_start_from(rates) | np.isnan(rates)).all():
        raise DataError(f"{process.name} cannot start from a negative rate. Use the Vasicek model.")
    call = process.bond_call(rates, price, first, last)
    return np.maximum(call if sign > 0 else call - bond + price * cash, 0)


def bond_option_terms(
    strike: ArrayLike, expiry: ArrayLike, maturity: ArrayLike
) -> tuple[Floats, ...]:
    """The three, checked and in one shape."""
    terms = np.asarray(strike, dtype=float), checked_years(expiry), checked_years(maturity)
    price, first, last = np.broadcast_arrays(*terms)
    if not ((price > 0) & (price < np.inf)).all():
        raise SettingError("`strike` is a price for a bond that pays 1, such as 0.7, so above 0.")
    if (last < first).any():
        raise SettingError(
            "The bond cannot mature before the option expires. Count both `expiry` and `maturity` "
            "in years from now."
        )
    return price, first, last


def checked_years(maturity: ArrayLike) -> Floats:
    given = np.asarray(maturity)
    # NumPy would turn a date into its count of days since 1970.
    if given.dtype.kind in "mM":
        raise SettingError("Maturities are years from now, not dates: 0.25 for three months.")
    try:
        years = given.astype(float, copy=False)
    except (TypeError, ValueError) as error:
        raise SettingError(f"Maturities are numbers of years, not {maturity!r}.") from error
    if not ((years >= 0) & (years < np.inf)).all():
        raise SettingError("Maturities are years from now, so must be finite and not negative.")
    return years


def forward_period(start: ArrayLike, end: ArrayLike | None) -> tuple[Floats, Floats]:
    """The years to each period's start and end. Without `end`, the periods are instants."""
    first, last = checked_years(start), checked_years(start if end is None else end)
    first, last = np.broadcast_arrays(first, last)
    if (last < first).any():
        raise SettingError("A forward rate cannot end before it starts. Swap start and end.")
    return first, last


def _coefficients(process: Diffusion, years: Floats) -> tuple[Floats, Floats]:
    if not hasattr(process, "bond_coefficients"):
        raise SettingError(
            "`process` must be a model with its parameters, such as vasicek.Vasicek(0.5, 4, 1) or "
            "the `process` of what calibrate_curve returns."
        )
    return process.bond_coefficients(years)


def _against(short_rate: ArrayLike, years: Floats) -> Floats:
    rates = np.asarray(short_rate, dtype=float)
    return rates.reshape(rates.shape + (1,) * years.ndim)


def _log_price(process: Diffusion, short_rate: ArrayLike, years: Floats) -> Floats:
    log_a, duration = _coefficients(process, years)
    return log_a - duration * _against(short_rate, years)


def _instantaneous_forward(process: Diffusion, short_rate: ArrayLike, years: Floats) -> Floats:
    # The pricing equation gives −∂ ln P / ∂T from B alone, with no numerical derivative.
    rate, (_, duration) = _against(short_rate, years), _coefficients(process, years)
    drift, variance = process.local_drift(rate), process.local_variance(rate)
    return rate + PERCENT * duration * (drift - variance * duration / 2)
