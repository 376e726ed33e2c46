"""A book's accruals added up by what they observe, so that each path is run once for them all."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from vasicek.numerics.arrays import Floats, Ints
from vasicek.risk.measures.interest.accruing.accruals import Accruals
from vasicek.risk.measures.interest.accruing.observations import OBSERVATION, Observations
from vasicek.risk.measures.interest.accruing.paths import Paths

KEYS = ["slot", "index", *OBSERVATION]
"""A pool has these columns and an `amount`, which is the interest for each point of the index.

A `slot` is what the interest is added up by, such as a book's month. A row with no index is
interest that is certain.
"""

# So that the arrays stay in the processor's cache.
_CELLS_AT_A_TIME = 200_000
_MOST_EXACT_OPTIONS, _STRIKE_QUANTILES = 20_000, np.linspace(0, 1, 7)
# In points from the index's latest rate.
_USUAL_STRIKES = np.array([-2, -1, -0.4, 0.4, 1, 2, 4])


def pool_rows(accruals: Accruals, slots: Ints, amounts: Floats) -> list[pd.DataFrame]:
    """The certain interest, and then any that floats."""
    coupons, floats = accruals.coupons, accruals.coupons.slope != 0
    certain = np.bincount(slots, amounts * coupons.margin)
    rows = [pd.DataFrame({"slot": certain.nonzero()[0], "amount": certain[certain != 0]})]
    if floats.any():
        per_point = (amounts * coupons.slope)[floats]
        rows.append(
            coupons.observed.assign(slot=slots[floats], index=coupons.index, amount=per_point)
        )
    return rows


def pooled(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Rows that cancel, as a loan's and its swap's do, are dropped."""
    rows = pd.concat([part for part in parts if len(part)] or parts).reindex(
        columns=[*KEYS, "amount"]
    )
    pool = rows.groupby(KEYS, dropna=False, sort=False, as_index=False)["amount"].sum()
    return pool[pool["amount"] != 0].reset_index(drop=True)


def interest_along(pool: pd.DataFrame, slots: int, paths: Paths) -> Floats:
    """By slot and path."""
    count = next((own.count for own in paths.values()), 1)
    certain = pool[pool["index"].isna()]
    sums = np.bincount(certain["slot"].astype(int), certain["amount"], slots).astype(float)
    interest = sums[:, None].repeat(count, axis=1)
    for name, rows in pool.groupby("index"):
        own, alike = paths[str(name)], rows.groupby(OBSERVATION, dropna=False, sort=False)
        cells = rows["slot"].to_numpy(int), alike.ngroup().to_numpy()
        amounts = csr_array((rows["amount"], cells), (slots, alike.ngroups)).tocsc()
        for at, observations in Observations.each_kind(alike.head(1), own.index):
            to_slots = amounts[:, at].tocsr()
            size = max(16, _CELLS_AT_A_TIME // (len(at) + len(observations.fixed_on)))
            for block in (slice(first, first + size) for first in range(0, count, size)):
                interest[:, block] += to_slots @ observations.along(own.take(block))
    return interest


def has_too_many_strikes(pool: pd.DataFrame) -> bool:
    options = pool[pool["floor"].notna() | pool["cap"].notna()]
    strikes = len(options[["floor", "cap"]].drop_duplicates())
    return len(options) > _MOST_EXACT_OPTIONS and strikes > len(_USUAL_STRIKES)


def on_fewer_strikes(pool: pd.DataFrame, latest: dict[str, float]) -> pd.DataFrame:
    """Each cap or floor is shared between the two nearest of a few strikes.

    It then pays the same, unless the index lies between those two.
    """
    is_collar = pool["floor"].notna() & pool["cap"].notna()
    collars, blank = pool[is_collar], np.nan
    neither = collars.assign(
        floor=blank, cap=blank, amount=-collars["amount"], bounds_each_day=False
    )
    single = [pool[~is_collar], collars.assign(floor=blank), collars.assign(cap=blank), neither]
    rows = pd.concat(single)
    parts = [rows[rows["floor"].isna() & rows["cap"].isna()]]
    for side in ("floor", "cap"):
        for name, own in rows[rows[side].notna()].groupby("index"):
            strikes, amounts = own[side].to_numpy(), own["amount"].to_numpy()
            common = np.quantile(
                strikes, _STRIKE_QUANTILES, weights=np.abs(amounts), method="inverted_cdf"
            )
            near = (latest[str(name)] + _USUAL_STRIKES).clip(strikes.min(), strikes.max())
            knots = np.union1d(common, near)
            place = np.interp(strikes, knots, np.arange(len(knots)))
            for at, share in ((np.floor(place), 1 - place % 1), (np.ceil(place), place % 1)):
                parts.append(own.assign(**{side: knots[at.astype(int)]}, amount=amounts * share))
    return pooled(parts)
