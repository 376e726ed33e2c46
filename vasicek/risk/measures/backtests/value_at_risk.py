"""Walk a book's value at risk through the past, beside plain historical simulation."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc, xlogy

from vasicek.curves.market import MarketCurve
from vasicek.errors import DataError, ShortHistoryError
from vasicek.numerics.arrays import Floats, Ints
from vasicek.options import check_seed, option
from vasicek.results.display import Result, Summary, period
from vasicek.risk.contracts.book import Book
from vasicek.risk.curve_history import CurveHistory
from vasicek.risk.measures.backtests.shortfall import ShortfallRecord
from vasicek.risk.measures.losses import VAR_LEVELS, choose_horizon, loss_measures
from vasicek.risk.measures.markets import Rates
from vasicek.risk.measures.result import describe_horizon
from vasicek.risk.measures.revaluation import Scenarios, value_changes
from vasicek.risk.measures.valuation import Valuation
from vasicek.risk.reading.reader import BookSource, read_book
from vasicek.risk.scenarios.generators import check_paths
from vasicek.risk.scenarios.shuffle import Shuffle, horizons_to, zero_rates_of
from vasicek.series import plain_date
from vasicek.sources.terms import YieldKind

HISTORICAL_YEARS = 2
"""Historical simulation applies every move of this many years. No origin has fewer behind it."""

LEGEND = (
    "A breach is a loss above the value at risk: 5% of periods should breach at 95%, and 1% at "
    "99%. A Kupiec p-value below 0.05 means that a correct value at risk would seldom give that "
    "count. A lower quantile loss is better. Historical simulation applies each move of the "
    f"previous {HISTORICAL_YEARS} years to that date's curve."
)
SCORE_FORMATS = {"breach_rate": ".1%", "kupiec_p": ".2f", "quantile_loss": ",.2f"}
_METHODS = ("forecast", "historical")
_FEWEST_PERIODS, _ENOUGH_PERIODS = 5, 100


@dataclass(frozen=True, eq=False, repr=False)
class VarBacktest(Result):
    """How often past losses exceeded the value at risk. Its chart is "breaches".

    Attributes:
        table: A row for each `book`, `level` and `method` ("forecast" or "historical"), with its
            `periods`, `breaches`, `breach_rate`, `kupiec_p` and `quantile_loss`.
        periods: A row for each of those and each `origin_date`, with its `var` and `loss`.
        horizon_years: The length of a period. No two overlap.
        warnings: What was left out or assumed.
        shortfall: The test of the 97.5% expected shortfall: a row for each `book` and `method`,
            with its `periods`, the `breaches` of that level, the `shortfall_ratio` of those losses
            to what was expected of them, and its `p_value`.
    """

    table: pd.DataFrame
    periods: pd.DataFrame
    horizon_years: float
    warnings: tuple[str, ...] = ()
    shortfall: pd.DataFrame = field(default_factory=pd.DataFrame)

    def describe(self) -> str:
        origins = self.periods["origin_date"]
        return (
            f"Value at risk over {describe_horizon(self.horizon_years)}, tested on "
            f"{origins.nunique():,} periods that start from {period(origins.min(), origins.max())}"
        )

    def _overview(self) -> Summary:
        notes = (*self.warnings, LEGEND, "`shortfall` has the test of the expected shortfall.")
        return Summary(self.describe(), self.table, notes, SCORE_FORMATS)


def backtest_var(
    book: BookSource | Callable[[MarketCurve], BookSource],
    yields: pd.DataFrame | CurveHistory,
    *,
    start: date | str | None = None,
    horizon: int | None = None,
    paths: int = 2000,
    seed: int = 0,
    kind: YieldKind | None = None,
    maturities: Mapping[Any, float] | None = None,
    interpolation: str = "monotone_convex",
    indices: pd.DataFrame | None = None,
    basis: Mapping[str, float] | None = None,
    volatility: float | None = None,
    swap_curve: bool = False,
    progress: Callable[[float], None] | None = None,
) -> VarBacktest:
    """Repeat `measure_risk` at past dates on the yields known then, and count the breaches.

    A book is not aged. Its payments stay as far ahead of each date as they are of the last, and it
    keeps that date's fixings, bases, spreads and volatility. The test of the count is that of
    Kupiec (1995), "Techniques for verifying the accuracy of risk measurement models".

    Args:
        book: Anything that `read_book` takes or gives. Or a function from each date's market curve
            to a book, for a position that is rebalanced.
        yields: Yields in percent, indexed by date, with a column for each maturity.
        start: The first origin. It is never within the first two years of `yields`.
        horizon: The observations in a period. By default a month's.
        paths: The scenarios at each origin.
        seed: Their seed.
        kind: How the yields are quoted, as in `market_curve`.
        maturities: The years to maturity of any column whose name does not state them.
        interpolation: The market curve's rule between quotes.
        indices: As in `measure_risk`.
        basis: As in `measure_risk`.
        volatility: As in `measure_risk`.
        swap_curve: As in `measure_risk`.
        progress: Called with the fraction done.

    Example:
        >>> tested = vasicek.backtest_var("sample", yields["2013":], start="2016-06-01", paths=200)
        >>> tested.table.query("book == 'total'")["periods"].tolist()
        [9, 9, 9, 9]
    """
    check_paths(paths)
    check_seed(seed)
    held = book if callable(book) else read_book(book)
    rates = Rates(yields, kind, maturities, interpolation, indices, basis, volatility, swap_curve)
    history = rates.history([] if callable(held) else held.indices)
    horizon = choose_horizon(history, horizon)
    moves, window = history.moves(horizon), HISTORICAL_YEARS * history.frequency.per_year
    rows = _origins(history, moves, start, horizon, window)
    valuation_on, warnings = _valuations(held, rates, history, horizon)
    shuffle, found, lost = Shuffle.of(history, rows, horizons_to(history, horizon)), [], []
    records = {method: ShortfallRecord(np.random.default_rng(seed)) for method in _METHODS}
    for origin, row in enumerate(rows):
        try:
            curve = history.curve(row)
        except DataError as error:
            lost.append(str(error))
            continue
        # The last of these moves is the one that followed.
        past = moves[[*range(row - window + 1, row + 1), row + horizon]][:, history.is_quoted(row)]
        replayed = curve.quotes.to_numpy() + past[~np.isnan(past[:, 0])]
        quotes = np.vstack([shuffle.quotes(origin, paths, seed)[:, -1], replayed])
        valuation = valuation_on(curve)
        zero_rates = zero_rates_of(curve, quotes)[0][:, None]
        changes, _ = value_changes(valuation, Scenarios(curve, zero_rates))
        for method, scenarios in zip(_METHODS, (changes[:paths], changes[paths:-1]), strict=True):
            records[method].add(valuation.books, scenarios, changes[-1])
            risk = loss_measures(scenarios)
            found += [
                (name, level, method, curve.date, risk[f"var_{level}"][at], -changes[-1, at])
                for at, name in enumerate(valuation.books)
                for level in VAR_LEVELS
            ]
        if progress:
            progress((origin + 1) / len(rows))
    if not found:
        raise DataError(lost[0])
    periods = pd.DataFrame(found, columns=["book", "level", "method", "origin_date", "var", "loss"])
    warnings += (f"{len(lost)} origins are left out. {lost[0]}",) if lost else ()
    if len(rows) < _ENOUGH_PERIODS:
        warnings += (f"{len(rows)} periods are too few to show much about a 99% value at risk.",)
    years = horizon / history.frequency.per_year
    return VarBacktest(_scores(periods), periods, years, warnings, _by_book(records))


def kupiec_p_value(breaches: Floats, periods: Floats, chance: Floats) -> Floats:
    """Of the likelihood ratio between the breach rate seen and the `chance` claimed."""

    def log_likelihood(rate: Floats) -> Floats:
        return xlogy(breaches, rate) + xlogy(periods - breaches, 1 - rate)

    ratio = 2 * (log_likelihood(breaches / periods) - log_likelihood(chance))
    return chdtrc(1, np.maximum(ratio, 0))


def _origins(
    history: CurveHistory, moves: Floats, start: date | str | None, horizon: int, window: int
) -> Ints:
    first = 0 if start is None else history.dates.searchsorted(plain_date(start, "`start`"))
    rows = np.arange(max(first, window + horizon - 1), len(history.dates) - horizon, horizon)
    known = ~np.isnan(moves[:, 0])
    counts = np.cumsum(known)
    rows = rows[known[rows + horizon] & (counts[rows] - counts[rows - window] > window / 2)]
    if len(rows) < _FEWEST_PERIODS:
        raise ShortHistoryError(
            f"A backtest needs {_FEWEST_PERIODS} periods after the first {HISTORICAL_YEARS} years "
            f"of yields, and has {len(rows)}. Give a longer history, an earlier "
            f"{option('start', flag='--from')} or a shorter "
            f"{option('horizon', flag='--risk-horizon')}."
        )
    return rows


def _valuations(
    book: Book | Callable[[MarketCurve], BookSource],
    rates: Rates,
    history: CurveHistory,
    horizon: int,
) -> tuple[Callable[[MarketCurve], Valuation], tuple[str, ...]]:
    """What is held on each date, and the warnings on it."""

    def valued(held: Book, known: CurveHistory) -> tuple[Valuation, tuple[str, ...]]:
        market, years = rates.market(held, known), horizon / history.frequency.per_year
        warnings = (*held.warnings, *held.check_dates_in(market))
        return Valuation.of(held.live_on(market), market, years), warnings

    def rebalanced(choose: Callable[[MarketCurve], BookSource], curve: MarketCurve) -> Valuation:
        known = replace(history, quotes=history.quotes[: curve.date])
        return valued(read_book(choose(curve)), known)[0]

    if callable(book):
        return partial(rebalanced, book), ()
    valuation, warnings = valued(book, history)
    return lambda _: valuation, warnings


def _by_book(records: Mapping[str, ShortfallRecord]) -> pd.DataFrame:
    tables = {method: record.table for method, record in records.items()}
    rows = pd.concat(tables, names=["method", "order"]).sort_index(level="order").reset_index()
    return rows[["book", "method", *rows.columns.drop(["book", "method", "order"])]]


def _scores(periods: pd.DataFrame) -> pd.DataFrame:
    excess, share = periods["loss"] - periods["var"], periods["level"] / 100
    rows = periods.assign(breach=excess > 0, score=np.maximum(share * excess, (share - 1) * excess))
    rows = rows.iloc[np.lexsort((rows["level"], pd.factorize(rows["book"])[0]))]
    table = rows.groupby(["book", "level", "method"], sort=False, as_index=False).agg(
        periods=("breach", "size"),
        breaches=("breach", "sum"),
        breach_rate=("breach", "mean"),
        quantile_loss=("score", "mean"),
    )
    breaches, counts, levels = table[["breaches", "periods", "level"]].to_numpy(float).T
    table.insert(6, "kupiec_p", kupiec_p_value(breaches, counts, 1 - levels / 100))
    return table
