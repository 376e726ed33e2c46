"""The value of fixed cash flows on one curve or on many, and its sensitivities."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, hstack

from vasicek.curves.market import MarketCurve
from vasicek.curves.market.building import curves_through
from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Floats
from vasicek.numerics.tents import tent_weights
from vasicek.risk.contracts.terms import TOTAL

BASIS_POINT = 1e-4
_DISCOUNTS_AT_A_TIME = 200_000
_PANELS_BETWEEN_QUOTES, _PANEL_YEARS = 6, (0.125, 2.0)
_MOST_EXACT_DATES = 2000
# Gauss's four points on [0, 1], with which the errors of neighbouring payments cancel.
_NODES = (np.polynomial.legendre.leggauss(4)[0] + 1) / 2


@dataclass(frozen=True, eq=False)
class Payments:
    """`amounts` has a row for each of `books`, the total last, and a column for each of `years`."""

    books: list[str]
    years: Floats
    amounts: csr_array

    @classmethod
    def of(cls, flows: pd.DataFrame, order: list[str] | None = None) -> Self:
        """From rows of `book, years, amount`. `order` is that of the books."""
        years, column = np.unique(flows["years"], return_inverse=True)
        present = set(flows["book"].unique()) - {TOTAL}
        books = [name for name in order or flows["book"].unique() if name in present]
        row, amounts = pd.Index(books).get_indexer(flows["book"]), flows["amount"].to_numpy()
        own = row >= 0
        cells = np.append(row[own], np.full(len(row), len(books))), np.append(column[own], column)
        shape = len(books) + 1, len(years)
        return cls(
            [*books, TOTAL], years, csr_array((np.append(amounts[own], amounts), cells), shape)
        )

    @classmethod
    def none(cls, books: list[str]) -> Self:
        return cls(books, np.zeros(1), csr_array((len(books), 1)))

    def value(self, zero_rates: Floats) -> Floats:
        """By book, given the rates at `years`. Rows of rates give a row each."""
        return (self.amounts @ np.exp(-zero_rates * self.years / PERCENT).T).T

    def moments(self, curve: MarketCurve) -> list[Floats]:
        """By book: the value, and minus its first and plus its second derivative in the rates."""
        discounts = curve.discount(self.years)
        return [self.amounts @ (discounts * self.years**power) for power in range(3)]

    def key_rate_dv01s(self, curve: MarketCurve) -> Floats:
        """By book and quoted maturity."""
        slopes = (
            tent_weights(self.years, curve.maturities) * self.years * curve.discount(self.years)
        )
        return BASIS_POINT * (self.amounts @ slopes.T)

    def joined(self, other: Self, knots: Floats) -> "Payments":
        """Both together, on few enough dates to value in scenarios of a curve with these knots."""
        years, column = np.unique(np.append(self.years, other.years), return_inverse=True)
        merge = csr_array((np.ones(len(column)), column, np.arange(len(column) + 1)))
        amounts = hstack([self.amounts, other.amounts], format="csr") @ merge
        return Payments(self.books, *Payments(self.books, years, amounts)._condensed(knots))

    def changes(self, curve: MarketCurve, zero_rates: Floats) -> Floats:
        """By scenario and book, for each row of zero rates at the curve's maturities."""
        years, amounts = self._condensed(curve.maturities)
        today, size = curve.discount(years), max(1, _DISCOUNTS_AT_A_TIME // len(years))
        parts = (zero_rates[first : first + size] for first in range(0, len(zero_rates), size))
        values = [amounts @ curves_through(curve, part).discount(years).T for part in parts]
        return np.hstack(values).T - amounts @ today

    def _condensed(self, knots: Floats) -> tuple[Floats, csr_array]:
        """The same payments on a few hundred dates, if they fall on thousands.

        Over a short panel any curve's discount factor is all but a cubic, so a payment can be
        shared among four dates of its panel. docs/risk.md gives the error.
        """
        if len(self.years) <= _MOST_EXACT_DATES:
            return self.years, self.amounts
        # Whole panels, so that the dates stay the same as later payments are joined.
        widest = _PANEL_YEARS[1]
        beyond = np.arange(knots[-1], self.years[-1] + widest, widest)[1:]
        ends = np.array([0, *knots, *beyond])
        widths = np.diff(ends)
        counts = np.ceil(widths / np.clip(widths / _PANELS_BETWEEN_QUOTES, *_PANEL_YEARS))
        counts[len(knots) :] = 1
        edges = np.interp(np.arange(counts.sum() + 1), np.cumsum([0, *counts]), ends)
        nodes = (edges[:-1, None] + np.diff(edges)[:, None] * _NODES).ravel()
        panel = np.minimum(np.searchsorted(edges, self.years, "right"), len(edges) - 1) - 1
        within = (self.years - edges[panel]) / np.diff(edges)[panel]
        shares = np.vander(within, len(_NODES)) @ np.linalg.inv(np.vander(_NODES))
        columns = len(_NODES) * panel[:, None] + np.arange(len(_NODES))
        cells = np.arange(len(panel)).repeat(len(_NODES)), columns.ravel()
        return nodes, self.amounts @ csr_array((shares.ravel(), cells), (len(panel), len(nodes)))
