"""What each kind of quote means: how often a par bond pays, and how a zero rate compounds."""

import numpy as np

from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Floats
from vasicek.sources.terms import YieldKind

COUPON_YEARS: dict[YieldKind, float] = {"par": 0.5, "annual_par": 1.0}
"""The years between coupons. The kinds that are not here are zero rates."""


def to_continuous(zero_rates: Floats, kind: YieldKind) -> Floats:
    """Zero rates of this kind, in percent, as continuously compounded ones."""
    return PERCENT * np.log1p(zero_rates / PERCENT) if kind == "annual_zero" else zero_rates


def from_continuous(zero_rates: Floats, kind: YieldKind) -> Floats:
    return PERCENT * np.expm1(zero_rates / PERCENT) if kind == "annual_zero" else zero_rates


def kind_in_words(kind: str) -> str:
    """As in "annual par yields"."""
    return kind.replace("_", " ")
