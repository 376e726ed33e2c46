"""The change in a book's value in each scenario of the curve."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from vasicek.curves.market import MarketCurve
from vasicek.curves.market.building import curves_through
from vasicek.numerics.arrays import Floats, Ints
from vasicek.risk.contracts.indices.curves import Curves
from vasicek.risk.measures.pricing import PricedLeg, priced_legs
from vasicek.risk.measures.sampling import Sample
from vasicek.risk.measures.valuation import Valuation

# In periods times scenarios: for all of a book's floating legs, and for any one batch of them.
_WORK_FOR_A_BOOK, _WORK_FOR_A_BATCH = 200_000_000, 30_000_000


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


def value_changes(valuation: Valuation, scenarios: Scenarios) -> tuple[Floats, list[str]]:
    """By scenario and book, with a warning if some scenarios had to be interpolated."""
    curve, now = scenarios.curve, valuation.fixed
    then = valuation.fixed_at_horizon if scenarios.elapsed else now
    carry = then.value(curve.zero(then.years)) - now.value(curve.zero(now.years))
    changes = then.changes(curve, scenarios.zero_rates[:, -1]) + carry

    affordable = _WORK_FOR_A_BOOK // max(valuation.floating_periods, 1)
    sample, sampled = Sample(scenarios.zero_rates, affordable), np.zeros(())
    for batch in valuation.floating:
        to_books = valuation.membership(batch)
        for priced in priced_legs(batch, valuation.market):
            if not priced.leg.floats:
                continue
            if sample.is_needed and priced.interest.size * len(scenarios) > _WORK_FOR_A_BATCH:
                sampled = sampled + _changes(priced, scenarios.take(sample.rows), to_books)
            else:
                changes += _changes(priced, scenarios, to_books)
    if not sampled.ndim:
        return changes, []
    interpolated, errors = sample.interpolate(sampled)
    warning = (
        f"There are many floating contracts, so they are revalued in {len(sample.rows):,} "
        "scenarios and interpolated in the rest. In a check, that moved the total's change in "
        f"value by {errors[-1]:,.2f} typically. It affects only the value at risk and its like."
    )
    return changes + interpolated, [warning]


def _changes(priced: PricedLeg, scenarios: Scenarios, to_books: csr_array) -> Floats:
    today = priced.values(lambda _: Curves([scenarios.curve.zero]), 1)
    return (to_books @ (priced.values(scenarios.curves, len(scenarios)) - today).T).T
