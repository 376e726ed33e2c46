"""The change in a book's value in each scenario of the curve."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.interpolate import RBFInterpolator

from vasicek.curves.market import MarketCurve
from vasicek.curves.market.building import curves_through
from vasicek.numerics.arrays import Floats, Ints
from vasicek.risk.contracts.indices.curves import Curves
from vasicek.risk.measures.pricing import priced_legs
from vasicek.risk.measures.valuation import Valuation

REVALUED = 80
"""A large batch of floating legs is revalued in this many scenarios, and interpolated between."""

_MOST_EXACT_PERIODS = 30_000_000
_MOST_DIRECTIONS = 24


@dataclass(frozen=True, eq=False)
class Scenarios:
    """`zero_rates` are by scenario, step and maturity of the `curve` that they start from.

    The steps are even, and span the `elapsed` years. If none elapse, the curve moves at once.
    """

    curve: MarketCurve
    zero_rates: Floats
    elapsed: float = 0.0

    def __len__(self) -> int:
        return len(self.zero_rates)

    def take(self, rows: Ints) -> Self:
        return replace(self, zero_rates=self.zero_rates[rows])

    def curves(self, rows: slice) -> Curves:
        steps = self.zero_rates[rows].swapaxes(0, 1)
        path = [curves_through(self.curve, step).zero for step in steps]
        return Curves([self.curve.zero, *path], self.elapsed)

    @cached_property
    def coordinates(self) -> Floats:
        """Each scenario along the main directions in which they differ."""
        flat = self.zero_rates.reshape(len(self), -1)
        scores, sizes, _ = np.linalg.svd(flat - flat.mean(axis=0), full_matrices=False)
        count = np.count_nonzero(sizes[:_MOST_DIRECTIONS] > 1e-6 * sizes[0])
        return scores[:, :count] * sizes[:count]

    @cached_property
    def spanning(self) -> Ints:
        """A few scenarios that surround the rest: each is the farthest from those before it."""
        points = self.coordinates
        chosen: list[np.intp] = []
        distances = np.full(len(self), np.inf)
        farthest = np.linalg.norm(points, axis=1).argmin()
        while len(chosen) < REVALUED and distances[farthest] > 0:
            chosen.append(farthest)
            distances = np.minimum(distances, np.linalg.norm(points - points[farthest], axis=1))
            farthest = distances.argmax()
        return np.array(chosen)


def value_changes(valuation: Valuation, scenarios: Scenarios) -> tuple[Floats, bool]:
    """By scenario and book, and whether any were interpolated."""
    curve, last = scenarios.curve, scenarios.zero_rates[:, -1]
    now = valuation.fixed
    then = valuation.fixed_at_horizon if scenarios.elapsed else now
    carry = then.value(curve.zero(then.years)) - now.value(curve.zero(now.years))
    changes, sampled = then.changes(curve, last) + carry, None
    for batch in valuation.floating:
        to_books = valuation.membership(batch)
        for priced in priced_legs(batch, valuation.market):
            if not priced.leg.floats:
                continue
            is_large = priced.interest.size * len(scenarios) > _MOST_EXACT_PERIODS
            some = scenarios.take(scenarios.spanning) if is_large else scenarios
            today = priced.values(lambda _: Curves([curve.zero]), 1)
            found = (to_books @ (priced.values(some.curves, len(some)) - today).T).T
            if is_large:
                sampled = found if sampled is None else sampled + found
            else:
                changes += found
    if sampled is None:
        return changes, False
    return changes + _interpolated(scenarios, sampled), True


def _interpolated(scenarios: Scenarios, sampled: Floats) -> Floats:
    """Exact for a value that is linear in the rates, as most of a floating leg's is."""
    points = scenarios.coordinates
    if len(sampled) == 1:
        return sampled
    return RBFInterpolator(points[scenarios.spanning], sampled, kernel="cubic", degree=1)(points)
