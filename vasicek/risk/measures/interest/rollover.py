"""A constant balance sheet: whatever is repaid within the year is replaced by its like."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vasicek.risk.contracts.batches import batches
from vasicek.risk.contracts.indices.index import IN_ADVANCE
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.kinds import DEBT, option_kinds
from vasicek.risk.contracts.legs import Leg
from vasicek.risk.contracts.listing import legs_of
from vasicek.risk.contracts.periods.dates import (
    DAYS_A_YEAR,
    MONTHS_A_YEAR,
    Cycle,
    as_days,
    years_after,
)
from vasicek.risk.contracts.terms import Batch, with_every_column
from vasicek.risk.measures.remarks import named

_FLOATING_TERMS = [
    *("index", "compounding", "lookback", "observation_shift", "fixing_days", "resets_a_year"),
    *("margin", "cap", "floor"),
]
# Any later maturity would do, as only the first year is counted.
_MONTHS_TO_MATURITY = 24
_YEARS_TO_LAST_REPAYMENT = 1.02


def with_replacements(rows: pd.DataFrame, market: Market) -> tuple[pd.DataFrame, list[str]]:
    """The rows with those that replace them, and warnings of what had to be assumed."""
    # A floating balance that is replaced as it falls is the same as one that never falls.
    is_floating_debt = rows["type"].isin(DEBT) & rows["index"].notna()
    # But what replaces it does not get a rate that the row states until its next reset.
    is_floating_debt &= rows["current_rate"].isna() | rows["next_reset"].isna()
    rows = rows.assign(repayment=rows["repayment"].mask(is_floating_debt, "bullet"))
    is_soon = _years_left(rows, market) < _YEARS_TO_LAST_REPAYMENT
    repaying = rows[is_soon | rows["repayment"].isin(["linear", "annuity"])]
    replaced = repaying[repaying["type"].isin([*DEBT, "swap"])]
    parts = [
        _replacements(batch, leg, market)
        for batch in batches(replaced)
        for leg in legs_of(batch, market)
    ]
    new = [with_every_column(part).assign(after=market.today) for part in parts if len(part)]
    return pd.concat([rows, *new], ignore_index=True), list(_warnings(repaying, market))


def _replacements(batch: Batch, leg: Leg, market: Market) -> pd.DataFrame:
    """A floating row from the day of each repayment. Those that are alike are added together."""
    periods, rows = leg.periods, batch.rows
    principal = leg.projected_payments(market)[1]
    at = np.nonzero((periods.years < _YEARS_TO_LAST_REPAYMENT) & (principal != 0))
    if not len(at[0]):
        return pd.DataFrame()
    terms = _floating_terms(rows, leg, market) if leg.floats else _fixed_terms(rows, market)
    start = periods.dates.end[at] if periods.dates else years_after(market.today, periods.years[at])
    new = terms.assign(book=rows["book"]).iloc[at[0]].assign(start=start, is_owed=principal[at] < 0)
    keys = [name for name in new if name != "margin"]
    new = new.assign(amount=principal[at], margin=principal[at] * new["margin"].fillna(0))
    new = new.groupby(keys, dropna=False, as_index=False)[["amount", "margin"]].sum()
    return _renewals(new).assign(
        type="bond" if batch.shared("type") == "bond" else "loan",
        place=f"What replaces {rows['place'].iloc[0]}",
        margin=lambda own: own["margin"] / own["amount"],
        day_count=periods.dates.day_count if periods.dates else "30/360",
    )


def _renewals(new: pd.DataFrame) -> pd.DataFrame:
    """Each row once for every term of so many `months` that may begin within the year."""
    rows = new.loc[new.index.repeat(-(-MONTHS_A_YEAR // new["months"]))]
    months = rows.pop("months").to_numpy()
    passed = months * rows.groupby(level=0).cumcount().to_numpy()
    cycle = Cycle.through(as_days(rows["start"]), 1, keeps_month_end=False)
    dated = rows.assign(start=cycle.date(passed), date=cycle.date(passed + months))
    return dated.reset_index(drop=True)


def _floating_terms(rows: pd.DataFrame, leg: Leg, market: Market) -> pd.DataFrame:
    if rows["payments_a_year"].iloc[0] == 0:
        return rows[_FLOATING_TERMS].assign(payments_a_year=0, months=_months(rows, market))
    payments = MONTHS_A_YEAR / leg.periods.dated.cycle.step
    return rows[_FLOATING_TERMS].assign(payments_a_year=payments, months=_MONTHS_TO_MATURITY)


def _fixed_terms(rows: pd.DataFrame, market: Market) -> pd.DataFrame:
    """A fixed rate that is renewed floats: it is the yield for its term at each renewal."""
    names, then = _yields_when_struck(rows, market)
    today = market.history.today.quotes.rename(str)[names].to_numpy()
    margin = rows["coupon"] - np.where(np.isnan(then), today, then)
    # A bill's income is in its price, so its coupon shows nothing of its margin.
    margin = rows["spread"].fillna(margin.mask(_is_bill(rows), 0))
    if rows["type"].iloc[0] == "swap":
        margin = rows["margin"].fillna(0) + market.basis(market.index(rows["index"].iloc[0]))
    terms = {"index": names, "margin": margin, "compounding": IN_ADVANCE, "fixing_days": 0}
    return pd.DataFrame(terms).assign(payments_a_year=0, months=_months(rows, market))


def _yields_when_struck(rows: pd.DataFrame, market: Market) -> tuple[list[str], np.ndarray]:
    """The quoted yield nearest to each contract's term, and its level on the contract's start."""
    curve, quotes = market.history.today, market.history.quotes
    nearest = np.abs(_terms(rows, market).to_numpy()[:, None] - curve.maturities).argmin(axis=1)
    past = market.history.levels[:, market.history.is_quoted(-1)]
    day = quotes.index.searchsorted(rows["start"].fillna(pd.Timestamp.min.ceil("D")), "right") - 1
    then = np.where(day >= 0, past[day, nearest], np.nan)
    return list(curve.quotes.index.astype(str)[nearest]), then


def _years_left(rows: pd.DataFrame, market: Market) -> pd.Series:
    return ((rows["date"] - market.today).dt.days / DAYS_A_YEAR).fillna(rows["years"])


def _terms(rows: pd.DataFrame, market: Market) -> pd.Series:
    """In years. With no start, only the time that is left is known."""
    return ((rows["date"] - rows["start"]).dt.days / DAYS_A_YEAR).fillna(_years_left(rows, market))


def _months(rows: pd.DataFrame, market: Market) -> pd.Series:
    """Until a replacement is itself renewed, as far as that matters within the year."""
    return (MONTHS_A_YEAR * _terms(rows, market)).round().clip(1, MONTHS_A_YEAR).astype(int)


def _is_bill(rows: pd.DataFrame) -> pd.Series:
    return (rows["type"] == "bond") & (rows["coupon"] == 0)


def _warnings(repaying: pd.DataFrame, market: Market) -> Iterator[str]:
    is_fixed = repaying["type"].isin(DEBT) & repaying["index"].isna()
    fixed = repaying[is_fixed & repaying["spread"].isna() & ~_is_bill(repaying)]
    if (unknown := np.isnan(_yields_when_struck(fixed, market)[1])).any():
        yield (
            "The yield when these were struck is not known, so each is replaced at its own coupon "
            f"plus the change in yields from today: {named(fixed, unknown)}. If a coupon is far "
            "from today's rates, give its start, or its margin over the curve as a spread."
        )
    if (undated := (is_fixed | (repaying["type"] == "swap")) & repaying["start"].isna()).any():
        yield (
            "These have no start, so each is replaced for the time that it has left, and not for "
            f"its first term: {named(repaying, undated)}. Give their start."
        )
    if (options := repaying["type"].isin(option_kinds())).any():
        yield f"Caps and floors are not replaced, as that has a price: {named(repaying, options)}."
