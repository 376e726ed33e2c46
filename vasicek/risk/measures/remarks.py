"""What a valuation assumed, as tables and warnings for its reader."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from vasicek.options import option
from vasicek.risk.contracts.indices.index import OWN_SERIES, SIMPLE, Index
from vasicek.risk.contracts.indices.market import VOLATILITY_YEARS, Market
from vasicek.risk.contracts.indices.names import tenor_of
from vasicek.risk.contracts.kinds import DEBT
from vasicek.risk.contracts.periods.dates import DAY, DAYS_A_YEAR
from vasicek.risk.contracts.terms import STATED
from vasicek.risk.measures.valuation import Valuation
from vasicek.series.maturities import maturity_in_words
from vasicek.series.strays import find_strays
from vasicek.sources.flaws import Flaw, doubtful
from vasicek.sources.wording import list_some

_INDEX_COLUMNS = ["index", "series", "tenor", "last_date", "last_fixing", "basis", "basis_source"]
_SWAP_RATE = re.compile(r"(?<![a-z])(?:swaps?|ois|irs)(?![a-z])", re.IGNORECASE)
_NOTABLE_SHARE = 0.01
_LIKE_PERCENT = 10
# In points.
_NOTABLE_BASIS, _WIDE_BASIS, _WIDE_SPREAD = 0.1, 1, 15
_NEAR_YEARS = 0.3


def contract_table(rows: pd.DataFrame, valuation: Valuation) -> pd.DataFrame:
    figures = valuation.contracts.reindex(columns=["present_value", "dv01", "fixed_rate", "spread"])
    volatility = rows["volatility"].where(_has_option(rows))
    if (lacks := _lacks_volatility(rows)).any():
        volatility = volatility.mask(lacks, valuation.market.volatility)
    table = rows[["id", "book", "type", "place", "amount"]].rename(columns={"amount": "face"})
    table = table.join(figures).assign(volatility=volatility).join(rows[list(STATED)])
    return table.set_axis(table.index + 1).reset_index(names="contract")


def index_table(indices: Sequence[Index], market: Market) -> pd.DataFrame:
    rows = []
    for index in indices:
        last_date, last_fixing = index.fixings.latest
        source = "given" if market.given_basis(index) is not None else "measured"
        source = "none" if source == "measured" and index.series == OWN_SERIES else source
        basis = market.basis(index)
        rows.append((index.name, index.series, index.tenor, last_date, last_fixing, basis, source))
    types = {"series": "str", "tenor": float, "last_date": "datetime64[s]"}
    return pd.DataFrame(rows, columns=_INDEX_COLUMNS).astype(types)


def index_flaws(indices: Sequence[Index], market: Market) -> list[Flaw]:
    """Of the last year's fixings, which are those that current periods use."""
    since = market.today - DAYS_A_YEAR * DAY
    names = dict.fromkeys(index.series for index in indices if index.series in market.series)
    strays = (
        stray
        for name in names
        if name not in market.history.labels
        for stray in find_strays(market.series.loc[: market.today, name].astype(float))
    )
    return doubtful(stray for stray in strays if stray.date > since)


def shock_warnings(currency: str | None, sizes: Sequence[float] | None) -> Iterator[str]:
    if not sizes:
        why = f"Basel gives no sizes for {currency}" if currency else "the currency is not known"
        how = (
            option("shock_sizes")
            if currency
            else f"{option('currency')} or {option('shock_sizes')}"
        )
        yield f"The shocks are left out, as {why}. Give {how}."
    elif 0 < max(sizes) < _LIKE_PERCENT:
        yield f"{option('shock_sizes')} is read in basis points. For a shock of 2%, give 200."


def curve_warnings(valuation: Valuation) -> Iterator[str]:
    beyond, gross = valuation.sums["beyond"], valuation.sums["gross"][-1]
    if beyond > _NOTABLE_SHARE * gross:
        yield (
            f"{beyond / gross:.0%} of the payments' value lies beyond the last quoted maturity, "
            f"{valuation.market.history.today.maturities[-1]:g} years. There the forward rate is "
            "held constant, so their value and risk are less certain."
        )


def swap_curve_warnings(
    rows: pd.DataFrame, market: Market, *, is_swap_curve: bool
) -> Iterator[str]:
    is_swap_curve |= any(map(_SWAP_RATE.search, market.history.labels))
    if rows["index"].notna().any() and not is_swap_curve:
        yield (
            "Floating rates are projected from a government's curve, not a swap curve, so a swap's "
            "or a cap's value can differ from a dealer's. If these yields are swap rates, give "
            f"{option('swap_curve')}."
        )


def index_warnings(indices: Sequence[Index], market: Market) -> Iterator[str]:
    used = {name for index in indices for name in market.basis_names(index)}
    if unused := [name for name in market.stated_basis if name not in used]:
        yield (
            f"{option('basis')} is not used for {list_some(unused)}, on which no contract floats. "
            f"The indices are: {list_some([index.name for index in indices]) or 'none'}."
        )
    for index in indices:
        yield from _of_index(index, market)


def _of_index(index: Index, market: Market) -> Iterator[str]:
    if index.series in (None, OWN_SERIES):
        return
    fixings, basis = index.fixings, market.basis(index)
    stated = market.terms.get(str(index.series))
    tenors = tenor_of(index.name), tenor_of(str(index.series)), stated and stated.maturity
    if index.tenor == 0 and all(tenor is None for tenor in tenors):
        yield (
            f"{index.name} is taken for an overnight rate, as its name gives no term. If it is set "
            "in advance, put the term in its name, as in 3M, or set compounding to in_advance."
        )
    if not fixings.is_daily:
        yield (
            f"{index.series} is not daily, so each fixing is its last value by that day. The "
            f"latest is of {fixings.latest[0]}."
        )
    recent = fixings.assumed_holidays[fixings.assumed_holidays > market.today - DAYS_A_YEAR * DAY]
    if len(doubted := recent[np.isin(recent, market.history.dates.to_numpy("datetime64[D]"))]):
        yield (
            f"{index.series} has no value on {list_some(list(map(str, doubted[::-1])), 3)}, though "
            "the curve has. Those days are taken for its holidays: if they were not, add them."
        )
    if market.given_basis(index) is not None:
        return
    shortest = market.history.today.maturities[0]
    if abs(basis) > _WIDE_BASIS and index.compounding != SIMPLE:
        yield (
            f"{index.series} stands {basis:+.2f} points from the curve, and is projected so. Check "
            "that it is in percent, and of the curve's currency."
        )
    elif abs(basis) > _NOTABLE_BASIS and shortest > (index.tenor or 0) + _NEAR_YEARS:
        yield (
            f"The curve's shortest yield is the {maturity_in_words(shortest)}, so the basis of "
            f"{index.name}, {basis:+.2f}, partly measures moves that the market expects. It is "
            f"used for every future fixing: give a shorter yield, or your own {option('basis')}."
        )


def contract_warnings(rows: pd.DataFrame, valuation: Valuation) -> Iterator[str]:
    market = valuation.market
    if (lacks := _lacks_volatility(rows)).any() and market.stated_volatility is None:
        yield (
            f"Caps and floors are valued at a historical volatility, {market.volatility:.2f} "
            f"points a year, from up to {VOLATILITY_YEARS} years of {market.volatility_series}: "
            f"{named(rows, lacks)}. A dealer's is often higher. Give one with "
            f"{option('volatility')}, or in a volatility column."
        )
    if (ahead := (rows["start"] > market.today) & rows["type"].isin(DEBT)).any():
        yield (
            f"Not begun yet, and so valued net of what is paid at the start: {named(rows, ahead)}."
        )
    yield from reset_warnings(rows, market)
    if (wide := rows["price"].notna() & (valuation.contracts["spread"].abs() > _WIDE_SPREAD)).any():
        yield (
            f"The price implies a spread of over {_WIDE_SPREAD} points: {named(rows, wide)}. Check "
            "that it is a clean price per 100."
        )


def reset_warnings(rows: pd.DataFrame, market: Market) -> Iterator[str]:
    years_to_reset = (
        rows["next_reset"] - rows["start"].clip(lower=market.today).fillna(market.today)
    ).dt.days / DAYS_A_YEAR
    resets = rows["resets_a_year"].fillna(rows["payments_a_year"])
    if (far := rows["current_rate"].isna() & (years_to_reset * resets > 1.1)).any():
        yield (
            f"The next reset is far off, but no current_rate says what is paid until then, so the "
            f"rate floats from now: {named(rows, far)}."
        )


def named(rows: pd.DataFrame, is_meant: pd.Series) -> str:
    return list_some(rows.loc[is_meant, "id"].tolist(), 3)


def _has_option(rows: pd.DataFrame) -> pd.Series:
    return rows["cap"].notna() | rows["floor"].notna()


def _lacks_volatility(rows: pd.DataFrame) -> pd.Series:
    return _has_option(rows) & rows["volatility"].isna()
