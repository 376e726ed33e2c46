"""What contracts observe of an index: one fixing, or its average over some days."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd

from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Floats, Ints
from vasicek.risk.contracts.indices.in_advance import InAdvance
from vasicek.risk.contracts.indices.in_arrears import InArrears
from vasicek.risk.contracts.indices.index import COMPOUNDED, IN_ADVANCE, SIMPLE, Index
from vasicek.risk.contracts.periods.dates import DAY, Days, as_days, date_at
from vasicek.risk.measures.interest.accruing.paths import IndexPaths

OBSERVATION = [
    *("compounding", "lookback", "bounds_each_day", "floor", "cap"),
    *("first_day", "last_day", "earned", "days"),
]
"""The columns that say how a rate follows from an index's path.

Set in advance, it is the fixing of `first_day`. In arrears, 1 has `earned` so much by `first_day`,
and accrues on to `last_day`, which makes `days` in all. Either is kept between `floor` and `cap`.
"""

Cells: TypeAlias = tuple[Ints, Ints]
"""Some contracts of a batch, and a period of each."""


def observed_by(rates: InAdvance | InArrears, at: Cells, until: Days) -> dict[str, Any]:
    """Those columns but the bounds, for the rate that these periods have had up to a day."""
    if isinstance(rates, InAdvance):
        fixing = date_at(rates.market.today, rates.years_to_fixing[at])
        how = {"compounding": IN_ADVANCE, "lookback": 0.0, "bounds_each_day": False}
        return how | {"first_day": fixing, "last_day": fixing, "earned": 0.0, "days": 0.0}
    start, contract = rates.first_day[at], at[0]
    until = rates.index.fixings.business_days_before(until, rates.shift[contract, 0])
    until = np.maximum(until, start + DAY)
    return {
        "compounding": COMPOUNDED if rates.compounds else SIMPLE,
        "lookback": rates.lookback[contract, 0],
        "bounds_each_day": rates.daily_bounds is not None,
        "first_day": start + (rates.days - rates.days_left)[at].clip(0).astype(int) * DAY,
        "last_day": until,
        "earned": rates.earned[at],
        "days": (until - start) / DAY,
    }


def observed_rates(rows: pd.DataFrame, paths: IndexPaths) -> Floats:
    """By row and path, in percent."""
    rates = np.empty((len(rows), paths.count))
    for at, alike in Observations.each_kind(rows, paths.index):
        rates[at] = alike.along(paths)
    return rates


@dataclass(frozen=True, eq=False)
class Observations:
    """Some that read the same daily rates, and so share one running total of them.

    That total has a row for each of `fixed_on`, the day of the fixing that accrues then. On a
    closed day, the fixing has already accrued for `days_since_open`.
    """

    compounding: str
    fixed_on: Days
    days_since_open: Floats
    daily_bounds: tuple[float, float]
    first: Ints
    last: Ints
    earned: Floats
    days: Floats
    floor: Floats
    cap: Floats

    @classmethod
    def each_kind(cls, rows: pd.DataFrame, index: Index) -> Iterator[tuple[Ints, Self]]:
        """With the positions of its rows."""
        if rows.empty:
            return
        is_daily = rows["bounds_each_day"].to_numpy(bool)[:, None]
        bounds = rows[["floor", "cap"]].fillna({"floor": -np.inf, "cap": np.inf}).to_numpy(float)
        daily, overall = (np.where(own, bounds, [-np.inf, np.inf]) for own in (is_daily, ~is_daily))
        first, last = (as_days(rows[name]) for name in ("first_day", "last_day"))
        days = np.arange(min(first.min(), last.min()), max(first.max(), last.max()) + DAY)
        first, last = ((ends - days[0]).astype(int) for ends in (first, last))
        own = np.column_stack([rows[["earned", "days"]].to_numpy(float), overall])[..., None]

        open_days = index.fixings.open_day(days)
        since_open = ((days - open_days) / DAY)[:, None]
        earlier = index.fixings.business_days_before
        looked_back = {n: earlier(open_days, np.array(n)) for n in rows["lookback"].unique()}
        kinds = rows.groupby(["compounding", "lookback", *daily.T], observed=True).indices
        for (how, lookback, *limits), at in kinds.items():
            fixed_on = days if how == IN_ADVANCE else looked_back[lookback]
            shared = how, fixed_on, since_open, tuple(limits)
            yield at, cls(*shared, first[at], last[at], *own[at].swapaxes(0, 1))

    def along(self, paths: IndexPaths) -> Floats:
        """By observation and path, in percent."""
        fixings = paths.on(self.fixed_on)
        if self.compounding == IN_ADVANCE:
            rates = fixings[self.first]
        else:
            rates = self._average(fixings.clip(*self.daily_bounds), paths.index.days_a_year)
        is_bounded = np.isfinite(self.floor).any() or np.isfinite(self.cap).any()
        return rates.clip(self.floor, self.cap, out=rates) if is_bounded else rates

    def _average(self, fixings: Floats, days_a_year: int) -> Floats:
        daily, scale = fixings[:-1] / (PERCENT * days_a_year), PERCENT * days_a_year / self.days
        total = np.ones(fixings.shape)
        if self.compounding == SIMPLE:
            total[1:] += daily.cumsum(axis=0)
            return (total[self.last] - total[self.first] + self.earned) * scale
        # Interest is not compounded within a weekend.
        np.cumprod(1 + daily / (1 + daily * self.days_since_open[:-1]), axis=0, out=total[1:])
        rates = total[self.last]
        rates /= total[self.first]
        rates *= (1 + self.earned) * scale
        rates -= scale
        return rates
