"""A book's interest by month, worked out contract by contract along a few paths."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from vasicek.numerics.arrays import Floats, Ints
from vasicek.risk.contracts.batches import batches
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.legs import Leg
from vasicek.risk.contracts.listing import legs_of
from vasicek.risk.measures.interest.accruing.accruals import Accruals, Spans
from vasicek.risk.measures.interest.accruing.paths import Paths
from vasicek.risk.measures.interest.accruing.pool import pool_rows, pooled

_MOST_UNPOOLED_ROWS = 1_000_000


def legs_by_book(rows: pd.DataFrame, market: Market, books: pd.Index) -> Iterator[tuple[Leg, Ints]]:
    """Each leg, with the place of each of its contracts' books."""
    for batch in batches(rows):
        for leg in legs_of(batch, market):
            yield leg, books.get_indexer(batch.rows["book"])


@dataclass(eq=False)
class Ledger:
    """`interest` is by book, span and path.

    If it `keeps_pool`, the balances in that pool are those along the first path.
    """

    spans: Spans
    paths: Paths
    interest: Floats
    only_fixed: bool = False
    keeps_pool: bool = False
    _parts: list[pd.DataFrame] = field(default_factory=list)
    _unpooled: int = 0

    @property
    def pool(self) -> pd.DataFrame:
        """Its slots count the spans of one book after another."""
        return pooled(self._parts)

    def add(self, leg: Leg, books: Ints) -> None:
        accruals = Accruals.of(leg, self.spans, only_fixed=self.only_fixed)
        amounts = accruals.amounts(self.paths)
        slots = books[accruals.at[0]] * len(self.spans) + accruals.span
        by_slot = self.interest.reshape(-1, self.interest.shape[-1])
        interest = amounts * accruals.coupons.along(self.paths)
        by_slot += np.transpose([np.bincount(slots, one, len(by_slot)) for one in interest.T])
        if self.keeps_pool:
            self._parts += pool_rows(accruals, slots, amounts[:, 0])
            self._unpooled += len(slots)
            if self._unpooled > _MOST_UNPOOLED_ROWS:
                self._parts, self._unpooled = [self.pool], 0
