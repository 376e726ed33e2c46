"""Solve for the discount factors at which bonds cost par, on many days at once.

Arrays have a row for each maturity and a column for each day. Coupons are decimal rates, and the
unknowns are `−ln P` at the knots: zero, and then each maturity. A day with no solution gets NaN.
"""

import numpy as np

from vasicek.curves.conventions import coupon_schedule
from vasicek.numerics.arrays import Floats
from vasicek.numerics.monotone_convex import Interpolation, piecewise_constant
from vasicek.sources.terms import YieldKind

_ITERATIONS = 200
_LONGEST_STEP = 1.0


def bootstrap_par(knots: Floats, coupons: Floats, kind: YieldKind) -> Floats:
    """With `ln P` linear between knots, each bond in turn gives one more knot.

    The first NaN of a day is therefore at the maturity that cannot be matched.
    """
    integrals = np.zeros((len(knots), coupons.shape[1]))
    payment_years, accruals = coupon_schedule(knots[1:], kind)
    discounts = np.empty((len(payment_years), coupons.shape[1]))
    for bond, coupon in enumerate(coupons):
        start, end = knots[bond : bond + 2]
        known, new = payment_years <= start, (payment_years > start) & (payment_years <= end)
        shares = (payment_years[new] - start) / (end - start)
        owed = (1 - coupon * (accruals[known, bond] @ discounts[known])) * np.exp(integrals[bond])
        rise = _rise(coupon, accruals[new, bond], shares, owed, end - start)
        discounts[new] = np.exp(-integrals[bond] - np.outer(shares, rise))
        integrals[bond + 1] = integrals[bond] + rise
    return integrals


def _rise(coupon: Floats, accruals: Floats, shares: Floats, owed: Floats, years: float) -> Floats:
    """The rise in `−ln P` over an interval at which the payments in it are worth `owed`."""
    possible = (owed > 0) & (1 + coupon * accruals[-1] > 0)
    rise = np.where(possible, 2 * years * np.log1p(np.maximum(coupon / 2, -0.99)), np.nan)
    for _ in range(_ITERATIONS):
        discounts = np.exp(-np.outer(shares, rise))
        value = discounts[-1] + coupon * (accruals @ discounts)
        sensitivity = discounts[-1] + coupon * ((accruals * shares) @ discounts)
        step = np.clip((value - owed) / sensitivity, -_LONGEST_STEP, _LONGEST_STEP)
        rise += step
        # Newton's error is the square of its last step.
        if not (unsettled := abs(step) > 1e-9).any():
            break
    return np.where(unsettled, np.nan, rise)


def refine(
    knots: Floats,
    coupons: Floats,
    start: Floats,
    interpolation: Interpolation,
    tolerance: float,
    kind: YieldKind,
) -> Floats:
    """Move all the knots together until the bonds cost par under another interpolation.

    A smooth curve between two knots depends on the next, so the bonds cannot be taken in turn.
    This is Newton's method, with the Jacobian of the log-linear curve `start` throughout.
    """
    payment_years, accruals = coupon_schedule(knots[1:], kind)
    jacobian = _log_linear_jacobian(knots, coupons, start, kind)
    trial, days = start.copy(), np.arange(start.shape[1])
    solved = np.full_like(start, np.nan)
    for _ in range(_ITERATIONS):
        annuities = accruals.T @ np.exp(-interpolation(knots, trial).integral(payment_years))
        excess = coupons * annuities + np.expm1(-trial[1:])
        miss = abs(excess / annuities).max(axis=0)
        solved[:, days[miss <= tolerance]] = trial[:, miss <= tolerance]
        if not (going := miss > tolerance).all():
            days, trial, coupons = days[going], trial[:, going], coupons[:, going]
            excess, jacobian = excess[:, going], jacobian[..., going]
        if not len(days):
            break
        trial[1:] += np.clip(_solve_triangular(jacobian, excess), -_LONGEST_STEP, _LONGEST_STEP)
    return solved


def _log_linear_jacobian(
    knots: Floats, coupons: Floats, integrals: Floats, kind: YieldKind
) -> Floats:
    """The fall in each bond's price for a rise at each knot, by bond, knot and day."""
    payment_years, accruals = coupon_schedule(knots[1:], kind)
    weights = piecewise_constant(knots, np.eye(len(knots))).integral(payment_years)
    discounts = np.exp(-weights @ integrals)
    jacobian = coupons[:, None] * ((accruals.T[:, None] * weights.T[1:]) @ discounts)
    jacobian[np.diag_indices(len(coupons))] += np.exp(-integrals[1:])
    return jacobian


def _solve_triangular(matrices: Floats, right: Floats) -> Floats:
    """Forward substitution across all days, which SciPy would take one at a time."""
    solution = np.empty_like(right)
    for row, matrix_row in enumerate(matrices):
        known = np.einsum("kd,kd->d", matrix_row[:row], solution[:row])
        solution[row] = (right[row] - known) / matrix_row[row]
    return solution
