"""The rate in force at the end of each day, week or month."""

from copy import deepcopy
from datetime import date
from typing import Literal, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from vasicek.errors import look_up
from vasicek.series.rates import dated_rates, plain_date
from vasicek.series.spacing import IRREGULAR, detect_frequency, spacing_days

Period: TypeAlias = Literal["business_daily", "weekly", "monthly"]
Table = TypeVar("Table", pd.Series, pd.DataFrame)

_PERIOD_ENDS = {
    "business_daily": pd.offsets.BDay(),
    "weekly": pd.offsets.Week(weekday=4),
    "monthly": pd.offsets.MonthEnd(),
}


def resample(rates: Table, period: Period, *, as_of: date | str | None = None) -> Table:
    """The rate in force at each period's end, up to the period of the last row.

    Irregular dates are read as a list of changes, so each rate holds until the next, and the last
    until `as_of`. A regular series is not carried over a hole, nor past its last period.

    Args:
        rates: Rates in percent, indexed by date: a Series, or a frame of many.
        period: "business_daily", "weekly" (Fridays) or "monthly".
        as_of: Read nothing, and give no period that ends, after this date or today.

    Example:
        >>> vasicek.resample(rates, "monthly").tail(2).tolist()
        [0.88, 1.04]
    """
    period_end = look_up(_PERIOD_ENDS, period, "period")
    if isinstance(rates, pd.DataFrame):
        columns = {name: _in_force(column, period_end, as_of) for name, column in rates.items()}
        resampled = pd.concat(columns, axis=1, sort=True)
    else:
        resampled = _in_force(rates, period_end, as_of)
    # Without what their file said of them, zero yields would pass for par yields.
    resampled.attrs = deepcopy(rates.attrs)
    return resampled


def _in_force(rates: pd.Series, period_end: pd.DateOffset, as_of: date | str | None) -> pd.Series:
    rows = dated_rates(rates)
    today = pd.Timestamp(date.today())
    cutoff = today if as_of is None else min(today, plain_date(as_of, "as_of"))
    observed = rows.dropna()[:cutoff]
    if observed.empty:
        return observed
    dates = observed.index
    frequency = None
    if len(dates) > 1:
        frequency = detect_frequency(dates, allow_irregular=True, values=observed.to_numpy())
    lists_changes = frequency is None or frequency.name == IRREGULAR
    last = cutoff if lists_changes and as_of else min(cutoff, period_end.rollforward(dates[-1]))
    ends = pd.date_range(dates[0], last, freq=period_end, name="date")
    in_force = dates.searchsorted(ends, side="right") - 1
    values = observed.to_numpy()[in_force]
    if frequency and not lists_changes:
        before_hole = np.append(spacing_days(dates) > frequency.longest_step_days, False)
        first_of_period = np.diff(in_force, prepend=-1) > 0
        values[before_hole[in_force] & ~first_of_period] = np.nan
    return pd.Series(values, index=pd.DatetimeIndex(ends, freq=None), name=rates.name)
