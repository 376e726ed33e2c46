"""Interpolate a curve or an expected-rate path, and score the methods against a closed form.

A new method is a function from the points to an interpolant, and a line in `INTERPOLATORS`.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.polynomial import Chebyshev
from numpy.typing import ArrayLike

from vasicek.errors import DataError, SettingError, look_up
from vasicek.imports import import_lock
from vasicek.numerics.arrays import Floats

Interpolant: TypeAlias = Callable[[Floats], Floats]

LEAST_SQUARES = "least_squares"
_SAMPLES_PER_INTERVAL = 200


def natural_spline(x: Floats, y: Floats) -> Interpolant:
    with import_lock:
        from scipy.interpolate import CubicSpline

    return CubicSpline(x, y, bc_type="natural")


def pchip(x: Floats, y: Floats) -> Interpolant:
    """Piecewise cubic and shape-preserving: it never overshoots the points."""
    with import_lock:
        from scipy.interpolate import PchipInterpolator

    return PchipInterpolator(x, y)


def lagrange(x: Floats, y: Floats) -> Interpolant:
    """The one polynomial through every point, in barycentric form."""
    with import_lock:
        from scipy.interpolate import BarycentricInterpolator

    # SciPy shuffles the points to compute the weights, which moves the last bits.
    return BarycentricInterpolator(x, y, rng=np.random.default_rng(0))


def newton(x: Floats, y: Floats) -> Interpolant:
    """The same polynomial as `lagrange`, by divided differences."""
    with import_lock:
        from scipy.interpolate import KroghInterpolator

    return KroghInterpolator(x, y)


def least_squares(x: Floats, y: Floats, degree: int = 3) -> Interpolant:
    """The nearest polynomial of a given degree, which need not pass through the points."""
    if not 0 <= degree < len(x):
        raise SettingError(
            f"{len(x)} points determine a polynomial of degree 0 to {len(x) - 1}, not {degree}. "
            "Choose a degree in that range."
        )
    return Chebyshev.fit(x, y, degree)


INTERPOLATORS: dict[str, Callable[[Floats, Floats], Interpolant]] = {
    "cubic_spline": natural_spline,
    "pchip": pchip,
    "lagrange": lagrange,
    "newton": newton,
    LEAST_SQUARES: least_squares,
}


def interpolate(
    x: ArrayLike,
    y: ArrayLike,
    at: ArrayLike,
    method: str = "cubic_spline",
    *,
    degree: int | None = None,
    extrapolate: bool = False,
) -> Floats:
    """The values at `at` of a curve through the points `(x, y)`, given in any order.

    Args:
        x: The points' places, such as maturities.
        y: Their values.
        at: Where to read the curve.
        method: "cubic_spline", "pchip", "lagrange", "newton" or "least_squares".
        degree: That of the `least_squares` polynomial. By default 3.
        extrapolate: Whether a place outside the points is allowed.

    Example:
        >>> float(vasicek.interpolate([1, 2, 5], [2.0, 2.5, 3.0], at=3, method="pchip").round(2))
        2.75
    """
    build = look_up(INTERPOLATORS, method, "interpolation method")
    if degree is not None:
        if method != LEAST_SQUARES:
            raise SettingError(f"{method} takes no degree. Leave it out, or use {LEAST_SQUARES}.")
        build = partial(least_squares, degree=degree)
    known_x, known_y = _points(x, y)
    places = np.asarray(at, dtype=float)
    outside = ~((places >= known_x[0]) & (places <= known_x[-1]))
    if outside.any() and not extrapolate:
        raise SettingError(
            f"{places[outside][0]:g} lies outside the points, which run from {known_x[0]:g} to "
            f"{known_x[-1]:g}. Choose a place between them."
        )
    return np.asarray(build(known_x, known_y)(places))[()]


def compare_interpolation(
    x: ArrayLike, y: ArrayLike, exact: Interpolant, at: float, *, degrees: Sequence[int] = (4, 6)
) -> pd.DataFrame:
    """Score every method against the closed form `exact`: a row each, and one for each degree.

    `error` is at the place `at`. `worst_error` is the largest absolute error over the points'
    whole range, because one place can flatter a polynomial that swings elsewhere.

    Args:
        x: The points' places, such as maturities.
        y: Their values.
        exact: The function that the points lie on.
        at: The place at which to report each method's value.
        degrees: The degrees of the least-squares polynomials to score.

    Example:
        >>> x = np.arange(1.0, 11.0)
        >>> scores = vasicek.compare_interpolation(x, np.log(x), np.log, at=1.5)
        >>> scores.set_index("method")["worst_error"][["pchip", "lagrange"]].round(3).tolist()
        [0.022, 0.003]
    """
    known_x, known_y = _points(x, y)
    grid = np.linspace(known_x[:-1], known_x[1:], _SAMPLES_PER_INTERVAL + 1, axis=1).ravel()
    places = np.append(grid, at)
    choices: list[tuple[str, int | None]] = [(m, None) for m in INTERPOLATORS if m != LEAST_SQUARES]
    choices += [(LEAST_SQUARES, degree) for degree in dict.fromkeys(degrees)]
    values = np.array([interpolate(known_x, known_y, places, m, degree=d) for m, d in choices])
    truth = np.asarray(exact(places))
    errors = values - truth
    return pd.DataFrame(
        {
            "method": [method for method, _ in choices],
            "degree": pd.array([degree for _, degree in choices], dtype="Int64"),
            "at": float(at),
            "value": values[:, -1],
            "exact": truth[-1],
            "error": errors[:, -1],
            "error_percent": 100 * np.abs(errors[:, -1] / (truth[-1] or np.nan)),
            "worst_error": np.abs(errors).max(axis=1),
            "worst_at": places[np.abs(errors).argmax(axis=1)],
        }
    )


def _points(x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    known_x, known_y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    if known_x.ndim != 1 or known_x.shape != known_y.shape or len(known_x) < 2:
        raise DataError("Interpolation needs two or more points: x and y of the same length.")
    if not np.isfinite([known_x, known_y]).all():
        raise DataError("Some points are blank or infinite. Drop them before interpolating.")
    ascending, order = np.unique(known_x, return_index=True)
    if len(ascending) < len(known_x):
        raise DataError("Two points share the same x. Keep one value for each.")
    return ascending, known_y[order]
