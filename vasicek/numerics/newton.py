"""Newton's method on thousands of small problems at once, which SciPy solves one at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import TypeAlias

import numpy as np

from vasicek.numerics.arrays import Bools, Floats, Ints

Objective: TypeAlias = Callable[[Floats, Ints], Floats]
"""Takes one point per chosen problem, and those problems' positions; gives a value for each."""

_ITERATIONS = 80
_HALVINGS = 30
_GAIN_TOLERANCE = 1e-9
_STALLED_GAIN_TOLERANCE = 1e-6
_PROBE = 0.01
_LONGEST_STEP = 100
# For so few, a call's overhead outweighs its arithmetic, so all the probes go in one.
_FEW_PROBLEMS = 250


@dataclass(frozen=True, eq=False)
class Maxima:
    """`covariance` is the inverse of the negative Hessian."""

    points: Floats
    covariance: Floats
    converged: Bools
    on_bound: Bools


def maximise(objective: Objective, start: Floats, scale: Floats, floor: float = -np.inf) -> Maxima:
    """Maximise log-likelihoods from `start`, keeping each first coordinate above `floor`.

    `scale` holds a lower-triangular root of each problem's rough covariance. The search runs in
    the coordinates that it whitens, where finite differences are well conditioned.
    """

    def evaluate(x: Floats, rows: Ints) -> Floats:
        values = objective(start[rows] + np.einsum("mij,mj->mi", scale[rows], x), rows)
        return np.where(np.isfinite(values), values, -np.inf)

    count, size = start.shape
    lowest = (floor - start[:, 0]) / scale[:, 0, 0]
    x = np.zeros((count, size))
    x[:, 0] = np.maximum(0, lowest + 0.1)
    probe = np.full((count, size), _PROBE)
    inverse = np.full((count, size, size), np.nan)
    converged = np.zeros(count, dtype=bool)
    value = evaluate(x, np.arange(count))
    rows = np.flatnonzero(np.isfinite(value))

    for _ in range(_ITERATIONS):
        if not len(rows):
            break
        gradient, curvature = _derivatives(
            evaluate, x[rows], value[rows], probe[rows], lowest[rows], rows
        )
        smooth = np.isfinite(gradient).all(axis=1) & np.isfinite(curvature).all(axis=(1, 2))
        rows, gradient, curvature = rows[smooth], gradient[smooth], curvature[smooth]
        inverse[rows], width = _invert(curvature)
        probe[rows] = np.clip(_PROBE * width, 1e-9, 0.1)

        room = x[rows, 0] - lowest[rows]
        step = _bounded_step(gradient, inverse[rows], room <= 0)
        gain = np.einsum("mi,mi->m", gradient, step) / 2
        step /= np.maximum(1, np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP)
        blocked = -step[:, 0] > room
        step[blocked] *= (room[blocked] / -step[blocked, 0])[:, None]
        step[blocked, 0] *= 1 + 1e-9  # Rounding must not leave it a hair above the bound.

        finished = gain < _GAIN_TOLERANCE
        moved = np.zeros(len(rows), dtype=bool)
        trying = np.arange(len(rows))
        for _ in range(_HALVINGS):
            if not len(trying):
                break
            trial = x[rows[trying]] + step[trying]
            trial[:, 0] = np.maximum(trial[:, 0], lowest[rows[trying]])
            trial_value = evaluate(trial, rows[trying])
            better = trial_value > value[rows[trying]]
            accepted = rows[trying[better]]
            x[accepted], value[accepted] = trial[better], trial_value[better]
            moved[trying[better]] = True
            trying = trying[~better & ~finished[trying]]
            step[trying] /= 2
        converged[rows] = finished | (~moved & (gain < _STALLED_GAIN_TOLERANCE))
        rows = rows[moved & ~finished]

    points = start + np.einsum("mij,mj->mi", scale, x)
    covariance = scale @ inverse @ scale.transpose(0, 2, 1)
    return Maxima(points, covariance, converged, x[:, 0] <= lowest)


def _derivatives(
    evaluate: Objective, x: Floats, value: Floats, probe: Floats, lowest: Floats, rows: Ints
) -> tuple[Floats, Floats]:
    """The gradient and negative Hessian, from probes that never cross the bound."""
    count, size = x.shape
    centre, value = x.copy(), value.copy()
    centre[:, 0] = np.maximum(x[:, 0], lowest + 1.5 * probe[:, 0])
    shifted = np.flatnonzero(centre[:, 0] != x[:, 0])
    if len(shifted):
        value[shifted] = evaluate(centre[shifted], rows[shifted])

    axes = [probe * unit for unit in np.eye(size)]
    pairs = list(combinations(range(size), 2))
    points = [centre + axis for axis in axes] + [centre - axis for axis in axes]
    points += [centre + axes[i] + axes[j] for i, j in pairs]
    if count <= _FEW_PROBLEMS:
        values = evaluate(np.concatenate(points), np.tile(rows, len(points))).reshape(-1, count)
    else:
        values = np.array([evaluate(point, rows) for point in points])
    up, down, both = np.hsplit((values - value).T, [size, 2 * size])
    curvature = np.empty((count, size, size))
    curvature[:, range(size), range(size)] = -(up + down) / probe**2
    for pair, (i, j) in enumerate(pairs):
        mixed = (up[:, i] + up[:, j] - both[:, pair]) / (probe[:, i] * probe[:, j])
        curvature[:, i, j] = curvature[:, j, i] = mixed
    gradient = (up - down) / (2 * probe)
    return gradient - np.einsum("mij,mj->mi", curvature, x - centre), curvature


def _invert(curvature: Floats) -> tuple[Floats, Floats]:
    """A positive definite inverse, so every step climbs, and the peak's width on each axis."""
    width = 1 / np.sqrt(np.maximum(np.abs(np.einsum("mii->mi", curvature)), 1e-12))
    outer = width[:, :, None] * width[:, None, :]
    values, vectors = np.linalg.eigh(curvature * outer)
    values = np.maximum(np.abs(values), 1e-8)
    return (vectors / values[:, None, :]) @ vectors.transpose(0, 2, 1) * outer, width


def _bounded_step(gradient: Floats, inverse: Floats, on_bound: Bools) -> Floats:
    """The Newton step, taken along the bound where it would otherwise leave through it."""
    step = np.einsum("mij,mj->mi", inverse, gradient)
    held = on_bound & (step[:, 0] < 0)
    step[held] -= inverse[held, :, 0] * (step[held, 0] / inverse[held, 0, 0])[:, None]
    step[held, 0] = 0
    return step
