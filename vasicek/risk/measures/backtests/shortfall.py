"""Test past expected shortfalls, by Acerbi and Szekely's (2014) second statistic."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from vasicek.numerics.arrays import Floats
from vasicek.risk.measures.losses import SHORTFALL_LEVEL, loss_measures

SHORTFALL_LEGEND = (
    f"The shortfall ratio is the sum of the losses beyond the {SHORTFALL_LEVEL}% value at risk, "
    "over the sum that the expected shortfall implied, so above 1 it was too small. A p-value "
    "below 0.05 means that a correct one would seldom give so high a ratio."
)
SHORTFALL_FORMATS = {"shortfall_ratio": ".2f", "p_value": ".2f"}
_HISTORIES = 2000


@dataclass(eq=False)
class ShortfallRecord:
    """Of one method. The p-value comes from histories in which every loss is one of its scenarios.

    By book, `_sums` has the actual history in its first row, and those in the rest.
    """

    rng: np.random.Generator
    _sums: dict[str, Floats] = field(default_factory=dict)
    _breaches: dict[str, list[bool]] = field(default_factory=dict)

    def add(self, books: list[str], scenarios: Floats, actual: Floats) -> None:
        """One period's changes in value, with a column for each book."""
        shortfall = loss_measures(scenarios)["es_975"]
        threshold = np.percentile(-scenarios, SHORTFALL_LEVEL, axis=0, method="hazen")
        losses = -np.vstack([actual, self.rng.choice(scenarios, _HISTORIES)])
        # A book that cannot lose has no shortfall to test.
        for at in np.flatnonzero(shortfall > 0):
            book, is_breach = books[at], losses[:, at] > threshold[at]
            self._sums[book] = self._sums.get(book, 0) + is_breach * losses[:, at] / shortfall[at]
            self._breaches.setdefault(book, []).append(bool(is_breach[0]))

    @property
    def table(self) -> pd.DataFrame:
        rows = []
        for book, sums in self._sums.items():
            periods, breaches = len(self._breaches[book]), sum(self._breaches[book])
            ratio = sums[0] / (periods * (1 - SHORTFALL_LEVEL / 100))
            rows.append((book, periods, breaches, ratio, np.mean(sums >= sums[0])))
        return pd.DataFrame(rows, columns=["book", "periods", "breaches", *SHORTFALL_FORMATS])
