"""A book's value, sensitivities, shocks and value at risk."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from vasicek.curves.conventions import kind_in_words
from vasicek.curves.market import MarketCurve
from vasicek.errors import DataError, SettingError
from vasicek.numerics.arrays import Floats
from vasicek.options import check_count, check_seed, option
from vasicek.results.display import Result, Summary
from vasicek.risk import shocks
from vasicek.risk.books.book import TOTAL, Book
from vasicek.risk.books.reading import BookSource, read_book
from vasicek.risk.curve_history import FEWEST_MOVES, CurveHistory
from vasicek.risk.scenarios.forecast import describe_unmatched
from vasicek.risk.scenarios.generators import check_paths
from vasicek.risk.scenarios.shuffle import Shuffle, horizons_to, zero_rates_of
from vasicek.risk.valuation import Payments
from vasicek.sources.flaws import Flaw, describe_flaws, marked
from vasicek.sources.providers.registry import official_terms
from vasicek.sources.terms import YieldKind

VAR_LEVELS, SHORTFALL_LEVEL = (95, 99), 97.5
SCOPE = (
    "Payments are fixed, and are discounted on the market curve with an Actual/365 day count. "
    "Credit spreads, floating rates and options are out of scope, and nothing here is a claim of "
    "regulatory compliance."
)
_FEW_PATHS, _BINS = 1000, 50
_NOTABLE_SHARE = 0.01
_LIKE_PERCENT = 10


@dataclass(frozen=True, eq=False, repr=False)
class BookRisk(Result):
    """The risk of each book and of their total, in the units of the cash flows.

    Its charts are "changes", "key_rates" and "shocks".

    Attributes:
        table: `book, measure, value`. Shocks, `carry` and `mean_change` are changes in value.
            `var_95`, `var_99` and `es_975` are losses, as positive numbers.
        key_rates: `book, maturity, dv01`. A book's add up to its DV01.
        changes: The change in value, with a row for each scenario and a column for each book.
        cash_flows: The payments that were valued.
        curve: The market curve of the valuation date.
        horizon: Of the scenarios, in observations. `horizon_years` is the same in years.
        shock_sizes: Parallel, short and long, in basis points. None if there are no shocks.
        warnings: What was left out or assumed.
        flaws: The doubtful, missing or stale yields that the figures rest on.
    """

    table: pd.DataFrame
    key_rates: pd.DataFrame
    changes: pd.DataFrame
    cash_flows: pd.DataFrame
    curve: MarketCurve
    currency: str | None
    horizon: int
    horizon_years: float
    shock_sizes: tuple[float, ...] | None
    eu_floor: bool
    warnings: tuple[str, ...]
    flaws: tuple[Flaw, ...] = ()

    @property
    def total(self) -> pd.Series:
        """The measures of all the books together, by name."""
        return self.table[self.table["book"] == TOTAL].set_index("measure")["value"]

    @property
    def histogram(self) -> pd.DataFrame:
        """`bin, value_change, share` of the total, over the middle 99.8% of scenarios."""
        changes = self.changes[TOTAL]
        if changes.empty:
            return pd.DataFrame(columns=["bin", "value_change", "share"])
        counts, edges = np.histogram(changes, _BINS, tuple(changes.quantile([0.001, 0.999])))
        bins = {"bin": np.arange(1, _BINS + 1), "value_change": (edges[:-1] + edges[1:]) / 2}
        return pd.DataFrame(bins | {"share": counts / len(changes)})

    def _overview(self) -> Summary:
        table = by_book(self.table, "measure", "value", most=5).reset_index()
        title = marked(f"Value and risk on {self.curve.date:%Y-%m-%d}", self.flaws)
        how = describe_method(
            self.curve.kind, len(self.changes), self.horizon_years, self.shock_sizes, self.eu_floor
        )
        formats = dict.fromkeys(table, "z,.2f")
        return Summary(title, table, (*self.warnings, *how.values(), SCOPE), formats)


def measure_risk(
    book: BookSource,
    yields: pd.DataFrame | CurveHistory,
    *,
    horizon: int | None = None,
    paths: int = 10_000,
    seed: int = 0,
    currency: str | None = None,
    shock_table: int | str = 2026,
    shock_sizes: Sequence[float] | None = None,
    eu_floor: bool = False,
    kind: YieldKind | None = None,
    maturities: Mapping[Any, float] | None = None,
    interpolation: str = "monotone_convex",
) -> BookRisk:
    """Value a book on the last date's market curve, shock it, and revalue it under scenarios.

    The scenarios are those of the "forecast" generator. In each, today's payments are valued on
    the curve at the horizon; what the passing of time adds is given apart, as `carry`. With too
    few dates for scenarios, the value at risk is left out, and a warning says so.

    Args:
        book: Anything that `read_book` takes or gives.
        yields: Yields in percent, indexed by date, with a column for each maturity.
        horizon: Observations ahead, up to a year's. By default a month's.
        paths: How many scenarios.
        seed: Their seed.
        currency: Chooses the sizes of Basel's shocks. By default the book's, or that of official
            yields.
        shock_table: Basel's sizes of 2016, or those in force from 2026.
        shock_sizes: Your own parallel, short and long sizes, in basis points.
        eu_floor: Whether shocked rates stop at the floor of EU Regulation 2024/856.
        kind: How the yields are quoted, as in `market_curve`.
        maturities: The years to maturity of any column whose name does not state them.
        interpolation: The market curve's rule between quotes.

    Example:
        >>> risk = vasicek.measure_risk("sample", yields["2012":], paths=1000)
        >>> bool(risk.total["var_99"] > risk.total["var_95"] > 0)
        True
    """
    check_paths(paths)
    check_seed(seed)
    held, history = read_book(book), CurveHistory.of(yields, kind, maturities, interpolation)
    currency = book_currency(held, history, currency)
    sizes = shocks.shock_sizes(currency, shock_table, shock_sizes)
    horizon, curve = choose_horizon(history, horizon), history.today
    past_due, flows = held.check_dates(history.dates[-1]), held.cash_flows(history.dates[-1])
    payments = Payments.of(flows, held.table["book"].unique().tolist())

    changes, on_scenarios = _scenario_changes(payments, history, horizon, paths, seed)
    years = horizon / history.frequency.per_year
    measures = payments.sensitivities(curve)
    measures |= _shocked(payments, curve, sizes, eu_floor) if sizes else {}
    measures |= {"carry": payments.carry(curve, years)}
    measures |= loss_measures(changes) if len(changes) else {}

    table = pd.DataFrame(measures, pd.Index(payments.books, name="book"))
    key_rates = pd.DataFrame(payments.key_rate_dv01s(curve), table.index, curve.maturities)
    warnings = [*_shock_warnings(currency, sizes), *_payment_warnings(flows, curve)]
    scenarios = pd.RangeIndex(1, len(changes) + 1, name="scenario")
    return BookRisk(
        table=table.rename_axis(columns="measure").stack().rename("value").reset_index(),
        key_rates=key_rates.rename_axis(columns="maturity").stack().rename("dv01").reset_index(),
        changes=pd.DataFrame(changes, scenarios, payments.books),
        cash_flows=flows,
        curve=curve,
        currency=currency,
        horizon=horizon,
        horizon_years=years,
        shock_sizes=sizes,
        eu_floor=eu_floor,
        warnings=(
            *describe_flaws({"the book": history.flaws}),
            *held.warnings,
            *past_due,
            *warnings,
            *on_scenarios,
        ),
        flaws=history.flaws,
    )


def _scenario_changes(
    payments: Payments, history: CurveHistory, horizon: int, paths: int, seed: int
) -> tuple[Floats, list[str]]:
    """The changes in value by scenario and book, and any warnings about the scenarios."""
    horizons = horizons_to(history, horizon)
    step = int(horizons[0])
    if np.isfinite(history.moves(step)[:, 0]).sum() < FEWEST_MOVES:
        why = (
            f"There is no value at risk. To show how rates move, it needs the curve on at least "
            f"{FEWEST_MOVES + step} dates in a row, and these yields have {len(history.dates)} in "
            "all. Give a longer history."
        )
        return np.empty((0, len(payments.books))), [why]
    shuffle = Shuffle.of(history, np.array([len(history.dates) - 1]), horizons)
    zeros, unmatched = zero_rates_of(history.today, shuffle.quotes(0, paths, seed)[:, -1])
    warnings = [*shuffle.warnings, *describe_unmatched(unmatched)]
    if paths < _FEW_PATHS:
        warnings.append(
            f"{paths} scenarios make a rough 99% value at risk. Give more {option('paths')}."
        )
    return payments.changes(history.today, zeros), warnings


def loss_measures(changes: Floats) -> dict[str, Floats]:
    """By book, from changes in value with a row for each scenario."""
    losses = np.sort(0 - changes, axis=0)[::-1]
    found = {"mean_change": changes.mean(axis=0)}
    for level in VAR_LEVELS:
        found[f"var_{level}"] = np.percentile(losses, level, axis=0, method="hazen")
    # The scenario at the tail's edge counts in part.
    weights = np.clip(len(losses) * (1 - SHORTFALL_LEVEL / 100) - np.arange(len(losses)), 0, 1)
    return found | {"es_975": weights @ losses / weights.sum()}


def choose_horizon(history: CurveHistory, horizon: int | None) -> int:
    per_year = history.frequency.per_year
    if horizon is None:
        return max(1, round(per_year / 12))
    check_count(horizon, "horizon")
    if horizon > per_year:
        raise SettingError(
            f"{option('horizon')} counts observations, up to the {per_year} that these yields have "
            f"in a year, not {horizon}."
        )
    return horizon


def book_currency(book: Book, history: CurveHistory, given: str | None) -> str | None:
    """The one currency of the book, the caller and the curve."""
    of_curve = next(filter(None, (official_terms(name).currency for name in history.quotes)), None)
    stated = {"the book": book.currency, option("currency"): given and given.upper()}
    known = {who: code for who, code in (stated | {"the curve": of_curve}).items() if code}
    if len(set(known.values())) > 1:
        listed = ", ".join(f"{code} for {who}" for who, code in known.items())
        raise DataError(
            f"The currencies differ: {listed}. Value a book on the curve of its own currency."
        )
    return next(iter(known.values()), None)


def by_book(rows: pd.DataFrame, key: str, value: str, most: int) -> pd.DataFrame:
    """Tidy rows with a column for each of the first few books, and for the total."""
    books = [*rows["book"][rows["book"] != TOTAL].unique()[:most], TOTAL]
    table = rows.pivot(index=key, columns="book", values=value)
    table = table.reindex(index=rows[key].unique(), columns=books).rename_axis(columns=None)
    return table.rename(columns={key: f"{key} (book)"})


def describe_horizon(years: float) -> str:
    months = round(12 * years)
    if months and abs(12 * years - months) < 0.1:
        return {1: "one month", 12: "one year"}.get(months, f"{months} months")
    days = round(365 * years)
    return "one day" if days == 1 else f"about {days} days"


def describe_method(
    kind: str, paths: int, years: float, sizes: Sequence[float] | None, eu_floor: bool
) -> dict[str, str]:
    """What the measures of "value", "risk" and any "shocks" mean."""
    how = {
        "value": (
            "DV01 is the gain if all rates fall by one basis point. Duration is in years. The "
            f"curve's quotes are taken as {kind_in_words(kind)} yields."
        ),
        "risk": (
            "Value at risk (VaR) and expected shortfall (ES) are losses over "
            f"{describe_horizon(years)}, from revaluing today's payments on {paths:,} forecast "
            "curves. They and the mean change leave out carry, which is what the book gains in "
            "that time if the curve stays put."
        ),
    }
    if not paths:
        how["risk"] = (
            f"Carry is what the book gains in {describe_horizon(years)} if the curve stays put."
        )
    if sizes:
        floor = ", with the EU's floor on shocked rates" if eu_floor else ""
        how["shocks"] = (
            "A shock gives the change in value. The parallel, short and long sizes are "
            f"{sizes[0]:g}, {sizes[1]:g} and {sizes[2]:g} basis points{floor}."
        )
    return how


def _shocked(
    payments: Payments, curve: MarketCurve, sizes: Sequence[float], eu_floor: bool
) -> dict[str, Floats]:
    today = curve.zero(payments.years)
    rates: Floats = today + shocks.shifts(payments.years, sizes)
    if eu_floor:
        rates = shocks.with_eu_floor(rates, today, payments.years)
    return dict(zip(shocks.SHOCKS, payments.value(rates) - payments.value(today), strict=True))


def _shock_warnings(currency: str | None, sizes: Sequence[float] | None) -> Iterator[str]:
    if not sizes:
        why = f"Basel gives no sizes for {currency}" if currency else "the currency is not known"
        how = (
            option("shock_sizes")
            if currency
            else f"{option('currency')} or {option('shock_sizes')}"
        )
        yield f"The six shocks are left out, as {why}. Give {how}."
    elif 0 < max(sizes) < _LIKE_PERCENT:
        yield f"{option('shock_sizes')} is read in basis points. For a shock of 2%, give 200."


def _payment_warnings(flows: pd.DataFrame, curve: MarketCurve) -> Iterator[str]:
    gross, last = np.abs(flows["amount"] * curve.discount(flows["years"])), curve.maturities[-1]
    # A month's grace, since a 30-year bond's dates run a few days past 30 years of 365 days.
    beyond = gross[flows["years"] > last + 1 / 12].sum()
    if beyond > _NOTABLE_SHARE * gross.sum():
        yield (
            f"{beyond / gross.sum():.0%} of the payments' value lies beyond the last quoted "
            f"maturity, {last:g} years. There the forward rate is held constant, so their value "
            "and risk are less certain."
        )
