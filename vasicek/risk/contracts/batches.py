"""From a book's table to batches that are small enough to work on in the processor's cache."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vasicek.numerics.arrays import Bools
from vasicek.risk.contracts.indices.names import currency_of, family_of
from vasicek.risk.contracts.kinds import kinds_with_interest
from vasicek.risk.contracts.periods.calendars import CALENDAR_OF_CURRENCY, WEEKENDS, adjusted
from vasicek.risk.contracts.periods.dates import (
    MONTHS_A_YEAR,
    Days,
    as_days,
    either,
    years_after,
    years_between,
)
from vasicek.risk.contracts.terms import CONVENTIONS, DATES, Batch

_PERIODS_IN_A_BATCH, _SHORT_CONTRACT = 60_000, 16
_FREQUENCIES = ("payments_a_year", "floating_payments_a_year", "resets_a_year")
_NEEDING_DATES = (*DATES[1:], "index", "day_count", "business_day")


def as_held_on(table: pd.DataFrame, today: Days, currency: str | None) -> pd.DataFrame:
    """With each contract's calendar, and a maturity date for those whose other terms need one."""
    rows = table.assign(after=today)
    undated = rows["date"].isna() & rows[list(_NEEDING_DATES)].notna().any(axis=1)
    if undated.any():
        years, payments = rows.loc[undated, ["years", "payments_a_year"]].to_numpy().T
        rows.loc[undated, "date"] = years_after(today, years)
        Batch(rows).refuse(
            undated.to_numpy()
            & ((rows["start"] >= rows["date"]) | (rows["first_payment"] > rows["date"])).to_numpy(),
            "Its maturity is counted from the valuation date, and so comes before its first "
            "payment. Give a date, or name the column term to count it from the start.",
        )
        # So that whole periods begin today, even where a month's end would bend the cycle.
        periods = years * np.where(payments > 0, payments, np.nan)
        is_whole = (np.abs(periods - np.rint(periods)) < 0.01 / MONTHS_A_YEAR) & (years > 0)
        begins = rows.loc[undated, ["start", "first_payment"]].isna().all(axis=1) & is_whole
        rows.loc[begins.index[begins], "start"] = today
    if (adjusts := rows["business_day"].notna() & rows["calendar"].isna()).any():
        indices = rows.loc[adjusts, "index"].fillna("")
        calendars = {name: _usual_calendar(name, currency) for name in indices.unique()}
        rows.loc[adjusts, "calendar"] = indices.map(calendars)
    return rows


def _usual_calendar(index: str, currency: str | None) -> str:
    family = family_of(index)
    of_currency = CALENDAR_OF_CURRENCY.get(currency or currency_of(index) or "", WEEKENDS)
    return (family.calendar if family else None) or of_currency


def has_ended(rows: pd.DataFrame, today: Days) -> Bools:
    """A contract's payment on the day itself has been made. A lone cash flow's has not."""
    last_paid = as_days(rows["date"])
    for (rule, calendar), at in rows.groupby(["business_day", "calendar"]).indices.items():
        last_paid[at] = adjusted(last_paid[at], rule, calendar)
    years = np.where(np.isnat(last_paid), rows["years"], years_between(today, last_paid))
    has_periods = rows["type"].isin(kinds_with_interest())
    return (years < 0) | ((years == 0) & has_periods.to_numpy())


def batches(rows: pd.DataFrame) -> Iterator[Batch]:
    """Contracts of a like length go together, so that few periods are padding."""
    end = either(as_days(rows["amortisation_end"]), as_days(rows["date"]))
    years = np.where(np.isnat(end), rows["years"], years_between(as_days(rows["after"]), end))
    frequency = rows[list(_FREQUENCIES[:2])].max(axis=1).fillna(0).to_numpy()
    periods = np.maximum(years * frequency, 1)
    keys = pd.concat(
        [rows[[*CONVENTIONS, *_FREQUENCIES]], rows[["date", "cap", "floor"]].isna()], axis=1
    ).assign(length=np.ceil(np.log2(np.maximum(periods, _SHORT_CONTRACT))))
    groups = keys.groupby(list(keys), dropna=False, sort=False).ngroup().to_numpy()
    order = np.lexsort((periods, groups))
    for alike in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1) if len(rows) else ():
        size = max(1, int(_PERIODS_IN_A_BATCH / periods[alike[-1]]))
        group = rows.iloc[alike]
        for first in range(0, len(group), size):
            yield Batch(group.iloc[first : first + size])
