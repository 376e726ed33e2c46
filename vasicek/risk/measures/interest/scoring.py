"""The interest that earlier forecasts' contracts went on to accrue."""

from contextlib import suppress

import numpy as np
import pandas as pd

from vasicek.errors import DataError
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.periods.dates import MONTHS_A_YEAR
from vasicek.risk.measures.interest.accruing.paths import as_it_happened
from vasicek.risk.measures.interest.accruing.pool import interest_along


def actual_interest(pool: pd.DataFrame, market: Market) -> pd.Series:
    """By month from 1, of those in one forecast's `pool` whose fixings the market now has."""
    paths = {}
    for name in pool["index"].dropna().unique():
        with suppress(DataError):
            paths[name] = as_it_happened(market.index(name))
    is_known = pool["index"].isna() | pool["index"].isin(paths)
    rows = pool[is_known].assign(slot=pool["month"] - 1)
    months = np.setdiff1d(pool["month"], pool.loc[~is_known, "month"])
    return pd.Series(interest_along(rows, MONTHS_A_YEAR, paths)[months - 1, 0], months).dropna()
