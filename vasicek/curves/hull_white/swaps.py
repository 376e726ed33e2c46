"""The payment dates of swaps and caps, and Jamshidian's price of an option on a swap."""

import numpy as np

from vasicek.curves.conventions import payments_back_from
from vasicek.errors import SettingError
from vasicek.imports import import_lock
from vasicek.numerics.arrays import Floats
from vasicek.options import check_count

# In standard deviations. Beyond this, exercise is certain or impossible to 23 digits.
_FARTHEST_SHOCK = 10.0
_BISECTIONS = 50
_MOST_PERIODS = 100_000


def schedule(start: float, end: float, payments_a_year: int) -> Floats:
    """`start`, then each payment. They fall back from `end`, so only the first period is short."""
    check_count(payments_a_year, "payments_a_year")
    periods = (end - start) * payments_a_year
    if not periods > 1e-9:
        raise SettingError(
            f"There is no payment from {start:g} to {end:g} years. Give an end after the start."
        )
    if periods > _MOST_PERIODS:
        raise SettingError(f"{periods:,.0f} payments are too many. Check that times are in years.")
    _, back = payments_back_from(np.array([end - start]), payments_a_year)
    return np.append(start, end - back[::-1] / payments_a_year)


def coupon_bond_option(payments: Floats, cost: float, deviations: Floats, sign: int) -> float:
    """A call (`sign` 1) or a put (−1) on payments whose prices all move with one normal shock.

    `payments` and `cost`, the strike, are present values. `deviations` ascend, and are those of
    each payment's log price at expiry. Even with negative coupons, the bond less its strike changes
    sign at most once as the shock grows, so Jamshidian's (1989) decomposition holds.
    """
    with import_lock:
        from scipy.special import ndtr

    amounts, deviations = np.append(-cost, payments), np.append(0, deviations)
    low, high = -_FARTHEST_SHOCK - deviations[-1], _FARTHEST_SHOCK
    for _ in range(_BISECTIONS):
        shock = (low + high) / 2
        growth = -deviations * (shock + deviations / 2)
        is_above_strike = amounts @ np.exp(growth - growth.max()) > 0
        low, high = (shock, high) if is_above_strike else (low, shock)
    return max(0.0, float(sign * amounts @ ndtr(sign * (shock + deviations))))
