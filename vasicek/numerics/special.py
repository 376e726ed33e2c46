"""Special functions in the forms that stay accurate where the textbook ones cancel or overflow."""

from functools import cache
from math import factorial

import numpy as np
from numpy.polynomial import Polynomial

from vasicek.imports import import_lock
from vasicek.numerics.arrays import Floats, Numbers


def exp_ratio(x: Numbers) -> Floats:
    """`(e^x − 1) / x`, and 1 at zero. As `scipy.special.exprel`, without its import time."""
    x = np.asarray(x, dtype=float)
    if x.all():
        return np.asarray(np.expm1(x) / x)
    return np.divide(np.expm1(x), x, out=np.ones_like(x), where=x != 0)


def exp_remainder(order: int, x: Numbers) -> Floats:
    """`e^x` less the first `order` terms of its series, over `x^order`."""
    x = np.asarray(x, dtype=float)
    small = np.abs(x) < 1
    argument, series = np.where(small, x, 0), np.zeros_like(x)
    for coefficient in _remainder_coefficients(order):
        series *= argument
        series += coefficient
    if small.all():
        return series
    large = np.where(small, 1, x)
    remainder = np.exp(large)
    for k in range(order):
        remainder = (remainder - 1 / factorial(k)) / large
    return np.where(small, series, remainder)


@cache
def _remainder_coefficients(order: int) -> list[Floats]:
    return [np.array(1 / factorial(order + k)) for k in reversed(range(18))]


def log_scaled_bessel(order: Numbers, z: Numbers) -> Floats:
    """`ln I_order(z) − z` for `order > −1`, finite where `scipy.special.ive` underflows."""
    with import_lock:
        from scipy.special import gammaln, hyp0f1, ive

    order, z = np.broadcast_arrays(np.asarray(order, dtype=float), np.asarray(z, dtype=float))
    radius = np.sqrt(order * order + z * z)
    # The terms kept leave an error below 1e-13 in each range.
    if (radius >= 1500).all():
        return _debye(order, z, radius, 3)
    result = np.full(radius.shape, np.nan)
    for chosen, terms in ((radius >= 1500, 3), ((radius >= 40) & (radius < 1500), 8)):
        if chosen.any():
            result[chosen] = _debye(order[chosen], z[chosen], radius[chosen], terms)
    if not (radius < 40).any():
        return result
    chosen = (radius < 40) & (z >= 1)
    result[chosen] = np.log(ive(order[chosen], z[chosen]))
    chosen = (radius < 40) & (z < 1)
    nu, half = order[chosen], z[chosen] / 2
    series = np.log(hyp0f1(nu + 1, half * half))
    result[chosen] = nu * np.log(half) - gammaln(nu + 1) + series - 2 * half
    return result


def hankel_coefficients(order: Floats, terms: int) -> Floats:
    """Of `z⁻¹`, `z⁻²`... in the large-`z` series of `ln I_order(z) − z + ln √(2πz)`, a row each."""
    # The series' derivative w solves the Riccati equation w' + 2w + w² = (order² − ¼) / z².
    w = [(order * order - 0.25) / 2]
    for k in range(1, terms):
        w.append(((k + 1) * w[-1] - sum(w[i] * w[k - 2 - i] for i in range(k - 1))) / 2)
    return np.array(w) / -np.arange(1, terms + 1)[:, None]


def _debye(order: Floats, z: Floats, radius: Floats, terms: int) -> Floats:
    """Debye's uniform expansion, arranged in powers of `1 / √(order² + z²)`."""
    p_squared = (order / radius) ** 2
    correction = np.zeros_like(z)
    for coefficients in reversed(_debye_polynomials(terms)):
        # Horner's rule in place: NumPy's `polyval` allocates two arrays for each coefficient.
        term = coefficients[-1] * p_squared
        for coefficient in coefficients[-2:0:-1]:
            term += coefficient
            term *= p_squared
        correction += term + coefficients[0]
        correction /= radius
    leading = order * (order / (radius + z) - np.arcsinh(order / z))
    return leading - 0.5 * np.log(2 * np.pi * radius) + np.log1p(correction)


@cache
def _debye_polynomials(terms: int) -> list[Floats]:
    """Coefficients of `u_k(p) / p^k` in powers of `p²`, by the recurrence for `u_k`."""
    u, polynomials = Polynomial([1.0]), []
    for k in range(1, terms + 1):
        u = Polynomial([0, 0, 0.5, 0, -0.5]) * u.deriv() + (Polynomial([1, 0, -5]) * u).integ() / 8
        polynomials.append(np.asarray(u.coef[k::2], dtype=float))
    return polynomials
