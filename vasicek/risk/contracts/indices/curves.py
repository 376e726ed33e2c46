"""The curves on which payments are projected and discounted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np
import pandas as pd

from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Floats, Ints
from vasicek.numerics.tents import tent_weights
from vasicek.risk.contracts.periods.dates import DAYS_A_YEAR

ZeroRates: TypeAlias = Callable[[Floats], Floats]
"""From years to continuously compounded rates in percent, with a row for each scenario."""

ONE_DAY = 1 / DAYS_A_YEAR


@dataclass(frozen=True, eq=False)
class Times:
    """Years from today. Many periods share a date, so a curve is read at the `distinct` ones."""

    distinct: Floats
    at: Ints

    @classmethod
    def of(cls, years: Floats) -> Self:
        at, distinct = pd.factorize(years.ravel())
        return cls(distinct, at.reshape(years.shape))

    @property
    def years(self) -> Floats:
        return self.distinct[self.at]

    def each(self, values: Floats) -> Floats:
        """From values at the distinct times, with scenarios in front, to one for each period."""
        return values.take(self.at, axis=-1)


@dataclass(frozen=True, eq=False)
class Curves:
    """Scenarios of the curve once `elapsed` years have passed.

    If any have, `path` has the curves at even steps from today to then, since indices are fixed
    along the way. A payment that is made by then is kept as cash, and earns nothing.
    """

    path: Sequence[ZeroRates]
    elapsed: float = 0.0

    def ahead(self, years: Floats) -> Floats:
        """How far ahead these times then are."""
        return np.maximum(years - self.elapsed, 0)

    def value(self, amounts: Floats, paid: Times, spread: Floats) -> Floats:
        """By scenario and contract, of amounts by period, discounted with each one's `spread`."""
        discounts = paid.each(np.exp(-self._growth_ahead(paid.distinct)))
        if spread.any():
            discounts *= np.exp(-spread / PERCENT * self.ahead(paid.years))
        return np.einsum("...ij,...ij->...i", amounts, discounts)

    def overnight_growth(self, start: Times, end: Times) -> Floats:
        """The logarithm of what 1 grows to, if it is lent anew each day."""

        def from_today(years: Floats) -> Floats:
            growth = self._growth_ahead(years)
            if not self.elapsed:
                return growth
            shares = self._years_at_each_step(np.minimum(years, self.elapsed))
            short_rates = (zero_rates(np.array([ONE_DAY])) / PERCENT for zero_rates in self.path)
            return sum(map(np.multiply, short_rates, shares), growth)

        return end.each(from_today(end.distinct)) - start.each(from_today(start.distinct))

    def term_growth(self, start: Times, end: Times) -> Floats:
        """The same if it is lent once, at the rate of the first day."""
        before, after = (times.each(self._growth_ahead(times.distinct)) for times in (start, end))
        growth = after - before
        if self.elapsed and (is_set := start.years < self.elapsed).any():
            set_at = start.years[is_set]
            terms = Times.of(end.years[is_set] - set_at)
            growths = (terms.each(_growth(step, terms.distinct)) for step in self.path)
            growth[:, is_set] = sum(map(np.multiply, growths, self._weights(set_at)))
        return growth

    def _growth_ahead(self, years: Floats) -> Floats:
        return _growth(self.path[-1], self.ahead(years))

    def _weights(self, years: Floats) -> Floats:
        """By step and time. Between two steps, the curve moves evenly from one to the next."""
        return tent_weights(years, np.linspace(0, self.elapsed, len(self.path)))

    def _years_at_each_step(self, years: Floats) -> Floats:
        """Those weights, added up day by day from today to each time."""
        days = np.linspace(0, self.elapsed, round(self.elapsed * DAYS_A_YEAR) + 2)
        daily = self._weights((days[1:] + days[:-1]) / 2) * days[1]
        return np.array([np.interp(years, days, np.append(0, one.cumsum())) for one in daily])


def _growth(zero_rates: ZeroRates, years: Floats) -> Floats:
    return np.atleast_2d(zero_rates(years)) * (years / PERCENT)
