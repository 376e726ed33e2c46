"""What `combined` takes from other markets before it has seen a series' own record.

`pooled_prior.csv` has a set of coefficients for each vintage, fitted only to outcomes dated before
that year. A forecast uses the latest vintage at its origin, so no backtest profits from its own
outcomes. `make prior` rebuilds the file.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from vasicek.numerics.arrays import Floats

FILE = Path(__file__).with_suffix(".csv")
MONTHS = (1, 3, 6, 12)

# The columns, with the round values that serve before the first vintage. Those are not fitted.
SIGNALS = {
    "fast_trend": 0.0,
    "slow_trend": 1.0,
    "quarter_slope": 0.0,
    "year_slope": 1.0,
    "curve_trend": 0.0,
}
WIDTH_TERMS = {"recent_moves": 0.5, "curve_moves": 0.5, "usual_moves": 1.0, "expected_move": 0.0}


@dataclass(frozen=True, eq=False)
class PooledPrior:
    """`table` has a row for each `vintage` and `months` ahead, in that order."""

    table: pd.DataFrame

    def coefficients(
        self, columns: Mapping[str, float], dates: pd.DatetimeIndex, years: Floats
    ) -> Floats:
        """An array by date, horizon and column. Beyond `MONTHS`, the nearest horizon's hold."""
        vintages = self.table["vintage"].unique()
        fitted = self.table[list(columns)].to_numpy(float)
        unfitted = np.tile(list(columns.values()), (len(MONTHS), 1))
        by_vintage = np.vstack([unfitted, fitted]).reshape(-1, *unfitted.shape)
        shares = [np.interp(np.log(12 * years), np.log(MONTHS), one) for one in np.eye(len(MONTHS))]
        by_horizon = np.einsum("mh,vmk->vhk", shares, by_vintage)
        return by_horizon[np.searchsorted(vintages, dates.year, side="right")]


@cache
def published_prior() -> PooledPrior:
    return PooledPrior(pd.read_csv(FILE, comment="#"))
