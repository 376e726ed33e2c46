"""A book's value and sensitivities on today's curve, worked out a batch at a time."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Floats
from vasicek.numerics.tents import tent_weights
from vasicek.risk.contracts.batches import batches
from vasicek.risk.contracts.indices.curves import Curves
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.listing import amounts_paid
from vasicek.risk.contracts.terms import TOTAL, Batch
from vasicek.risk.measures.payments import BASIS_POINT, Payments
from vasicek.risk.measures.pricing import PricedLeg, priced_legs

# In decimal rates: small enough for a derivative, and large enough to stay clear of rounding.
_BUMP = 1e-5
# A 30-year bond's dates run a few days past 30 years of 365 days.
_GRACE_YEARS = 1 / 12


@dataclass(eq=False)
class Valuation:
    """`sums` has each figure that adds up over contracts, with a row for each of `books`.

    `shocked` gives the zero rates under each shock, and `horizon` is in years. What scenarios need
    is kept too: the `fixed` payments, now and at the horizon, and the `floating` batches.
    """

    market: Market
    books: list[str]
    shocked: Callable[[Floats], Floats] | None
    horizon: float
    contracts: pd.DataFrame
    fixed: Payments
    fixed_at_horizon: Payments
    floating: list[Batch] = field(default_factory=list)
    sums: dict[str, Any] = field(default_factory=lambda: defaultdict(float))
    payment_count: int = 0
    floating_periods: int = 0

    @classmethod
    def of(
        cls,
        rows: pd.DataFrame,
        market: Market,
        horizon: float,
        shocked: Callable[[Floats], Floats] | None = None,
    ) -> Self:
        books = [*(name for name in rows["book"].unique() if name != TOTAL), TOTAL]
        nothing = Payments.none(books)
        found = cls(market, books, shocked, horizon, pd.DataFrame(), nothing, nothing)
        by_contract = [found._add(batch) for batch in batches(rows)]
        found.contracts = pd.concat(by_contract).sort_index()
        return found

    def membership(self, batch: Batch) -> csr_array:
        """Multiplies a row for each contract into one for each book."""
        book, total = pd.Index(self.books).get_indexer(batch.rows["book"]), len(self.books) - 1
        contract = np.arange(len(batch))
        own = book < total
        cells = np.append(book[own], np.full(len(batch), total)), np.append(contract[own], contract)
        return csr_array((np.ones(len(cells[0])), cells), (len(self.books), len(batch)))

    @property
    def sensitivities(self) -> dict[str, Floats]:
        """By book, to a parallel shift of the continuously compounded zero curve."""
        value, slope, bend = (self.sums[name] for name in ("value", "slope", "bend"))
        # Relative to a value of nothing, a duration has no meaning.
        divisor = np.where(np.abs(value) <= 1e-9 * self.sums["gross"], np.nan, value)
        return {
            "present_value": value,
            "duration": slope / divisor,
            "convexity": bend / divisor,
            "dv01": BASIS_POINT * slope,
        }

    def _add(self, batch: Batch) -> pd.DataFrame:
        """Add a batch to the sums, and give each contract's own figures."""
        legs, to_books = priced_legs(batch, self.market), self.membership(batch)
        own = np.zeros((2, len(batch)))
        for priced in legs:
            add = self._add_floating if priced.leg.floats else self._add_fixed
            own += add(priced, to_books)
            self._add_size(priced, to_books)
        if any(priced.leg.floats for priced in legs):
            self.floating.append(batch)
        first = legs[0]
        columns = {
            "present_value": own[0],
            "dv01": BASIS_POINT * own[1],
            "spread": first.spread[:, 0],
        }
        if not first.leg.floats and first.leg.periods.accrual.any():
            columns["fixed_rate"] = first.leg.rate.known[:, 0]
        return pd.DataFrame(columns, batch.rows.index)

    def _add_fixed(self, priced: PricedLeg, to_books: csr_array) -> list[Floats]:
        curve, knots = self.market.history.today, self.market.history.maturities
        years, by_contract = priced.amounts()
        now = Payments(self.books, years, to_books @ by_contract)
        ahead, amounts = priced.amounts(self.horizon)
        later = Payments(self.books, ahead, to_books @ amounts)
        value, slope, bend = now.moments(curve)
        self._sum(value=value, slope=slope, bend=bend, key_rates=now.key_rate_dv01s(curve))
        self._sum(carry=later.value(curve.zero(ahead)) - value)
        if self.shocked:
            self._sum(shocks=now.value(self.shocked(years)).T - value[:, None])
        self.fixed = self.fixed.joined(now, knots)
        self.fixed_at_horizon = self.fixed_at_horizon.joined(later, knots)
        return Payments([], years, by_contract).moments(curve)[:2]

    def _add_floating(self, priced: PricedLeg, to_books: csr_array) -> list[Floats]:
        """Each figure is a full revaluation, with the index projected anew on the moved curve."""
        curve = self.market.history.today
        keys = len(curve.maturities)
        self.floating_periods += priced.interest.size

        def bumped(years: Floats) -> Floats:
            shifts = np.vstack([np.ones(len(years)), tent_weights(years, curve.maturities)])
            return curve.zero(years) + PERCENT * _BUMP * np.vstack([0 * years, -shifts, shifts])

        def on(zero_rates: Callable[[Floats], Floats]) -> Floats:
            count = len(zero_rates(np.ones(1)))
            return priced.values(lambda rows: Curves([lambda t: zero_rates(t)[rows]]), count)

        [value], lower, higher = np.split(on(bumped), [1, keys + 2])
        slopes = (lower - higher) / (2 * _BUMP)
        bend = (lower[0] + higher[0] - 2 * value) / _BUMP**2
        [later] = priced.values(lambda _: Curves([curve.zero] * 2, self.horizon), 1)
        own = {"value": value, "slope": slopes[0], "bend": bend, "carry": later - value}
        own["key_rates"] = BASIS_POINT * slopes[1:].T
        if self.shocked:
            own["shocks"] = (on(self.shocked) - value).T
        self._sum(**{name: to_books @ figures for name, figures in own.items()})
        return [value, slopes[0]]

    def _add_size(self, priced: PricedLeg, to_books: csr_array) -> None:
        """The payments' value whatever their sign, and how much of it lies beyond the quotes."""
        curve, paid = self.market.history.today, priced.leg.paid
        sizes = np.abs(priced.interest + priced.principal) * paid.each(
            curve.discount(paid.distinct)
        )
        is_beyond = priced.leg.periods.years > curve.maturities[-1] + _GRACE_YEARS
        self._sum(gross=to_books @ sizes.sum(axis=1), beyond=sizes[is_beyond].sum())
        payments = amounts_paid(priced.leg, priced.interest, priced.principal, priced.outlay)
        self.payment_count += sum(int(np.count_nonzero(is_paid)) for _, is_paid in payments)

    def _sum(self, **figures: Any) -> None:
        for name, figure in figures.items():
            self.sums[name] = self.sums[name] + figure
