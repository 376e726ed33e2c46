"""The value of fixed cash flows on one curve or on many, and its sensitivities."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from vasicek.curves.market import MarketCurve
from vasicek.curves.market.building import curves_through
from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Floats
from vasicek.risk.books.book import TOTAL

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

    def value(self, zero_rates: Floats) -> Floats:
        """By book, given the rates at `years`. Rows of rates give a row each."""
        return (self.amounts @ np.exp(-zero_rates * self.years / PERCENT).T).T

    def sensitivities(self, curve: MarketCurve) -> dict[str, Floats]:
        """By book, to a parallel shift of the continuously compounded zero curve."""
        discounts = curve.discount(self.years)
        value, slope, bend = (self.amounts @ (discounts * self.years**n) for n in range(3))
        # Relative to a value of nothing, a duration has no meaning.
        is_nothing = np.abs(value) <= 1e-9 * (abs(self.amounts) @ discounts)
        divisor = np.where(is_nothing, np.nan, value)
        return {
            "present_value": value,
            "duration": slope / divisor,
            "convexity": bend / divisor,
            "dv01": BASIS_POINT * slope,
        }

    def key_rate_dv01s(self, curve: MarketCurve) -> Floats:
        """By book and quoted maturity. Each key's shift fades to nothing at its neighbours."""
        keys = curve.maturities
        shares = np.column_stack([np.interp(self.years, keys, one) for one in np.eye(len(keys))])
        return BASIS_POINT * (
            self.amounts @ (shares * (self.years * curve.discount(self.years))[:, None])
        )

    def carry(self, curve: MarketCurve, years: float) -> Floats:
        """The change in value as `years` pass on an unchanged curve. Cash received is kept."""
        later = curve.discount(np.maximum(self.years - years, 0))
        return self.amounts @ (later - curve.discount(self.years))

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
        ends = np.union1d([0, *knots], max(self.years[-1], knots[-1]))
        widths = np.diff(ends)
        counts = np.ceil(widths / np.clip(widths / _PANELS_BETWEEN_QUOTES, *_PANEL_YEARS))
        edges = np.interp(np.arange(counts.sum() + 1), np.cumsum([0, *counts]), ends)
        nodes = (edges[:-1, None] + np.diff(edges)[:, None] * _NODES).ravel()
        panel = np.minimum(np.searchsorted(edges, self.years, "right"), len(edges) - 1) - 1
        within = (self.years - edges[panel]) / np.diff(edges)[panel]
        shares = np.vander(within, len(_NODES)) @ np.linalg.inv(np.vander(_NODES))
        columns = len(_NODES) * panel[:, None] + np.arange(len(_NODES))
        cells = np.arange(len(panel)).repeat(len(_NODES)), columns.ravel()
        return nodes, self.amounts @ csr_array((shares.ravel(), cells), (len(panel), len(nodes)))
