"""What each kind of quote means: when and what a par bond pays, and how a zero rate compounds."""

from typing import get_args

import numpy as np

from vasicek.errors import SettingError, look_up
from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Floats, Ints
from vasicek.sources.terms import YieldKind

COUPON_YEARS: dict[YieldKind, float] = {"par": 0.5, "annual_par": 1.0}
"""The years between coupons. The kinds that are not here are zero rates."""


def check_kind(kind: YieldKind) -> None:
    look_up(dict.fromkeys(get_args(YieldKind)), kind, "kind")


def to_continuous(zero_rates: Floats, kind: YieldKind) -> Floats:
    """Zero rates of this kind, in percent, as continuously compounded ones."""
    return PERCENT * np.log1p(zero_rates / PERCENT) if kind == "annual_zero" else zero_rates


def from_continuous(zero_rates: Floats, kind: YieldKind) -> Floats:
    return PERCENT * np.expm1(zero_rates / PERCENT) if kind == "annual_zero" else zero_rates


def kind_in_words(kind: str) -> str:
    """As in "annual par yields"."""
    return kind.replace("_", " ")


def coupon_schedule(years: Floats, kind: YieldKind) -> tuple[Floats, Floats]:
    """The distinct payment times, and the years accrued at each (row) by each bond (column)."""
    if (years == 0).any():
        raise SettingError("A par rate needs a maturity above zero.")
    bond, back = payments_back_from(years, 1 / COUPON_YEARS[kind])
    paid = years[bond] - back * COUPON_YEARS[kind]
    payment_years, row = np.unique(paid, return_inverse=True)
    accruals = np.zeros((len(payment_years), len(years)))
    accruals[row, bond] = np.minimum(paid, COUPON_YEARS[kind])
    return payment_years, accruals


def par_coupon(log_prices: Floats, discounts: Floats, accruals: Floats) -> Floats:
    """The coupon rate, in percent, at which each bond costs its face value.

    `log_prices` are `ln P` at each bond's maturity. `discounts` are `P` at the payment times of
    `coupon_schedule`, which also gives `accruals`.
    """
    shortfall = -np.expm1(log_prices)
    return PERCENT * shortfall / (discounts @ accruals).reshape(np.shape(shortfall))


def payments_back_from(years: Floats, per_year: Floats | float) -> tuple[Ints, Ints]:
    """Every payment of bonds that mature in `years`: its bond, and its periods before maturity."""
    # Without the allowance, rounding could add a period of no length.
    counts = np.ceil(years * per_year - 1e-9).clip(min=1).astype(int)
    owner = np.repeat(np.arange(len(years)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
