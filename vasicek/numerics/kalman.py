"""The Kalman filter and smoother for independent AR(1) states, with no loop over dates.

Given the observations, all dates' states are jointly normal with a banded precision matrix (Chan
and Jeliazkov, 2009). One banded Cholesky factorisation then does the work of the recursion.
Its blocks, one a date, are kept with the dates on the last axis, where NumPy is fastest.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np

from vasicek.imports import import_lock
from vasicek.numerics.arrays import Bools, Floats


@dataclass(frozen=True, eq=False)
class StateSpace:
    """`observed = loadings @ state + error`, and `state = persistence · last state + shock`.

    `observed` has a row per date, and NaN for a blank. Errors are independent, with the standard
    deviation `noise`. `persistence` and `shock_variance` have a row per date and a column per
    state. The state before the first date is zero, so the first shock is the initial law.
    """

    observed: Floats
    loadings: Floats
    noise: float
    persistence: Floats
    shock_variance: Floats

    def log_likelihood(self) -> float:
        """The exact log density of the observations that are not blank."""
        squares = np.einsum("tj,tj->", self._errors, self._errors) / self.noise**2
        squares += np.einsum("ti,ti->", self._shocks, self._shocks / self.shock_variance)
        # The pivots are about as large as the shocks are small, so their products stay in range.
        pivots = self._root[0].reshape(self.shock_variance.shape).T
        by_date = np.prod(self.shock_variance.T * pivots * pivots, axis=0)
        log_determinant = np.log(by_date).sum()
        log_determinant += np.count_nonzero(self._is_seen) * np.log(2 * np.pi * self.noise**2)
        return -float(squares + log_determinant) / 2

    def filtered(self) -> Floats:
        """Each date's expected state, given the observations up to that date."""
        with import_lock:
            from scipy.linalg.lapack import dtbtrs

        forward, _ = dtbtrs(self._root, self._evidence.reshape(-1, 1), uplo="L")
        roots = _diagonal_blocks(self._root)
        evidence = np.einsum("ijt,tj->it", roots, forward.reshape(self._evidence.shape))
        # Elimination has used only earlier dates, apart from the link to the next, taken out here.
        precision = _square(roots)
        _diagonals(precision)[:] -= self._from_next
        return np.einsum("ijt,jt->ti", _invert(precision), evidence)

    def scores(self) -> "Scores":
        """The log-likelihood's derivatives, by Fisher's identity, from the smoothed states."""
        covariance, with_previous = self._smoothed_covariances()
        variance = _diagonals(covariance)
        states, errors, precision = self._smoothed, self._errors, self.noise**-2
        slope, earlier_variance = self.persistence, _previous(variance)
        shock_by_state = self._shocks * _previous(states) + with_previous - slope * earlier_variance
        squared_shock = self._shocks**2 + variance - 2 * slope * with_previous
        squared_shock += slope**2 * earlier_variance
        spread = (self.loadings @ covariance) * self._is_seen.T
        squared_error = np.sum(errors**2, axis=1) + np.einsum("ijt,ji->t", spread, self.loadings)
        return Scores(
            observed=-errors * precision,
            loadings=(states.T[:, None] * errors.T - spread).T * precision,
            log_noise=squared_error * precision - self._is_seen.sum(axis=1),
            shock_mean=self._shocks / self.shock_variance,
            persistence=shock_by_state / self.shock_variance,
            log_shock_variance=(squared_shock / self.shock_variance - 1) / 2,
        )

    @cached_property
    def _is_seen(self) -> Bools:
        return ~np.isnan(self.observed)

    @cached_property
    def _is_whole(self) -> bool:
        return bool(self._is_seen.all())

    @cached_property
    def _filled(self) -> Floats:
        return self.observed if self._is_whole else np.where(self._is_seen, self.observed, 0)

    @cached_property
    def _evidence(self) -> Floats:
        return self._filled @ (self.loadings / self.noise**2)

    @cached_property
    def _link(self) -> Floats:
        """The precision matrix's entries between each date's states and the next date's."""
        return _next(-self.persistence / self.shock_variance)

    @cached_property
    def _from_next(self) -> Floats:
        return -self._link * _next(self.persistence)

    @cached_property
    def _blocks(self) -> Floats:
        """The precision matrix's diagonal blocks, one a date."""
        products = self.loadings.T[:, None] * self.loadings.T / self.noise**2
        if self._is_whole:
            blocks = products.sum(axis=-1, keepdims=True).repeat(len(self.observed), axis=-1)
        else:
            blocks = products @ self._is_seen.T.astype(float)
        _diagonals(blocks)[:] += 1 / self.shock_variance + self._from_next
        return blocks

    @cached_property
    def _root(self) -> Floats:
        return _banded_root(self._blocks, self._link)

    @cached_property
    def _smoothed(self) -> Floats:
        with import_lock:
            from scipy.linalg.lapack import dpbtrs

        states, _ = dpbtrs(self._root, self._evidence.ravel(), lower=True)
        return np.asfortranarray(states.reshape(self._evidence.shape))

    @cached_property
    def _errors(self) -> Floats:
        errors = self._filled - (self.loadings @ self._smoothed.T).T
        return errors if self._is_whole else errors * self._is_seen

    @cached_property
    def _shocks(self) -> Floats:
        return self._smoothed - self.persistence * _previous(self._smoothed)

    def _smoothed_covariances(self) -> tuple[Floats, Floats]:
        """Of each date's states, and of each state with itself on the date before.

        Eliminating the earlier dates and, apart, the later ones leaves each date's own precision.
        """
        reversed_root = _banded_root(self._blocks[..., ::-1], _next(self._link[::-1]))
        forward = _square(_diagonal_blocks(self._root))
        backward = _square(_diagonal_blocks(reversed_root))[..., ::-1]
        covariance = _invert(forward + backward - self._blocks)
        gain = -_invert(forward) * self._link.T
        with_next = np.einsum("ijt,jit->ti", gain, np.roll(covariance, -1, axis=-1))
        return covariance, _previous(with_next)


@dataclass(frozen=True, eq=False)
class Scores:
    """Derivatives by a `StateSpace`'s fields and its shocks' mean, in a row per date to add up."""

    observed: Floats
    loadings: Floats
    log_noise: Floats
    shock_mean: Floats
    persistence: Floats
    log_shock_variance: Floats


def _banded_root(blocks: Floats, link: Floats) -> Floats:
    """The lower Cholesky factor, in LAPACK's band storage."""
    with import_lock:
        from scipy.linalg import cholesky_banded

    dates, size = link.shape
    band = np.zeros((dates, size, size + 1))
    for column, row in combinations_with_replacement(range(size), 2):
        band[:, column, row - column] = blocks[row, column]
    band[:, :, size] = link
    stored = band.reshape(-1, size + 1).T
    return cholesky_banded(stored, overwrite_ab=True, lower=True, check_finite=False)


def _diagonal_blocks(root: Floats) -> Floats:
    size = len(root) - 1
    band = root.T.reshape(-1, size, size + 1)
    blocks = np.zeros((size, size, len(band)))
    for column in range(size):
        blocks[column:, column] = band[:, column, : size - column].T
    return blocks


def _square(roots: Floats) -> Floats:
    return np.einsum("ikt,jkt->ijt", roots, roots)


def _invert(blocks: Floats) -> Floats:
    """Gauss-Jordan elimination on every block at once. Positive definite ones need no pivoting."""
    inverse = blocks.copy()
    for k in range(len(blocks)):
        column = inverse[:, k].copy()
        inverse[:, k], inverse[k, k] = 0, 1
        row = inverse[k] / column[k]
        inverse -= column[:, None] * row
        inverse[k] = row
    return inverse


def _diagonals(blocks: Floats) -> Floats:
    """A row per date, as a view that can be written to."""
    return np.einsum("iit->ti", blocks)


def _previous(rows: Floats) -> Floats:
    shifted = np.zeros_like(rows)
    shifted[1:] = rows[:-1]
    return shifted


def _next(rows: Floats) -> Floats:
    shifted = np.zeros_like(rows)
    shifted[:-1] = rows[1:]
    return shifted
