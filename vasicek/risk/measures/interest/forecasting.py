"""What a book's interest will be over the next twelve months."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from vasicek.numerics.arrays import Floats
from vasicek.options import check_seed
from vasicek.risk.contracts.book import Book
from vasicek.risk.contracts.indices.index import Index
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.curve_history import CurveHistory
from vasicek.risk.measures import remarks, shocks
from vasicek.risk.measures.interest.accruing.paths import DAYS_AHEAD, forward_rates
from vasicek.risk.measures.interest.budgets import (
    Budget,
    budgets_by_book,
    implausible_budgets,
    with_budgets,
)
from vasicek.risk.measures.interest.holdings import Holdings
from vasicek.risk.measures.interest.later_years import later_years
from vasicek.risk.measures.interest.result import InterestForecast
from vasicek.risk.measures.interest.revisions import usual_revision
from vasicek.risk.measures.interest.simulation import Outlook, Simulator, check_path_count
from vasicek.risk.measures.interest.what_if import Comparer, WhatIf, read_cases, with_added
from vasicek.risk.measures.interest.year import FIGURES, SHOCKS, Year
from vasicek.risk.measures.markets import Rates
from vasicek.risk.reading.reader import BookSource, read_book
from vasicek.sources.flaws import describe_flaws
from vasicek.sources.terms import YieldKind

_FEWER_STRIKES = (
    "There are many different caps and floors, so along the simulated paths each is shared between "
    "the two nearest of a few strikes. That moves the mean and the intervals very little."
)


def forecast_interest(
    book: BookSource,
    rates: pd.DataFrame | CurveHistory,
    *,
    budget: Budget = None,
    what_if: WhatIf = None,
    rollover: bool = False,
    paths: int = 10_000,
    seed: int = 0,
    horizon: int | None = None,
    aged: bool = False,
    currency: str | None = None,
    shock_table: int | str = 2026,
    shock_sizes: Sequence[float] | None = None,
    eu_floor: bool = False,
    kind: YieldKind | None = None,
    maturities: Mapping[Any, float] | None = None,
    interpolation: str = "monotone_convex",
    indices: pd.DataFrame | None = None,
    basis: Mapping[str, float] | None = None,
    volatility: float | None = None,
    swap_curve: bool = False,
) -> InterestForecast:
    """The interest that a book accrues in each of the twelve months from the last date of `rates`.

    Each index follows its `combined` forecast, jointly with the others, and the contracts are run
    along each daily path. Income is positive, and cost negative.

    Args:
        book: Anything that `read_book` takes or gives.
        rates: Rates in percent, indexed by date, with a column for each maturity and index.
        budget: The total's interest for the year, or a mapping from books to theirs.
        what_if: Contracts to add, as a book is given. A list or mapping of them gives alternatives.
        rollover: Whether what is repaid is replaced by its like. By default contracts run off.
        paths: How many paths.
        seed: Their seed.
        horizon: Of the value at risk in a `what_if`, as in `measure_risk`.
        aged: Whether that value at risk is of the aged book.
        currency: As in `measure_risk`, and so are the rest.
        shock_table: Basel's sizes of 2016, or those in force from 2026.
        shock_sizes: Your own parallel, short and long sizes, in basis points. The first is used.
        eu_floor: Whether shocked rates stop at the floor of EU Regulation 2024/856.
        kind: How the yields are quoted.
        maturities: The years to maturity of any column whose name does not state them.
        interpolation: The market curve's rule between quotes.
        indices: The history of any index that is not a column of `rates`.
        basis: By index, the points by which it stands above the forward curve.
        volatility: The normal volatility at which the options of a `what_if` are priced.
        swap_curve: Whether the yields are swap rates, and not a government's.

    Example:
        >>> income = vasicek.forecast_interest("sample", yields, paths=1000)
        >>> income.total[["lower_90", "mean", "upper_90"]].round(-3).tolist()
        [340000.0, 358000.0, 378000.0]
    """
    check_path_count(paths)
    check_seed(seed)
    held, added = read_book(book, currency=currency), read_cases(what_if, currency)
    everything = with_added(held, *added.values())
    given = Rates(rates, kind, maturities, interpolation, indices, basis, volatility, swap_curve)
    market = given.market(everything, given.history(everything.indices), currency)
    sizes = shocks.shock_sizes(market.currency, shock_table, shock_sizes)

    books = [held, *(with_added(held, one) for one in added.values())]
    holdings = [Holdings.of(one, market, rollover=rollover) for one in books]
    budgets, on_budgets = budgets_by_book(budget, holdings[0].rows)
    # All the cases share their paths, so that they differ only by their contracts.
    names = list(dict.fromkeys(name for own in holdings for name in own.indices))
    outlook = Simulator(market).outlook(market, names, paths, seed)
    warnings = (*on_budgets, *remarks.shock_warnings(market.currency, sizes), *outlook.warnings)
    terms = _Terms(market, outlook, budgets, sizes, eu_floor, rollover, warnings)
    before, *after = map(terms.forecast, books, holdings)
    if not added:
        return before
    comparer = Comparer(market, horizon, paths, seed, aged, swap_curve)
    return comparer.with_cases(before, held, added, dict(zip(added, after, strict=True)))


@dataclass(frozen=True, eq=False)
class _Terms:
    """What is the same before and after adding contracts."""

    market: Market
    outlook: Outlook
    budgets: dict[str, float]
    sizes: tuple[float, ...] | None
    eu_floor: bool
    rollover: bool
    warnings: tuple[str, ...]

    def forecast(self, book: Book, holdings: Holdings) -> InterestForecast:
        market, history = self.market, self.market.history
        shocked = {name: partial(self._shocked, name) for name in SHOCKS} if self.sizes else {}
        year = Year.of(holdings.year, market, self.outlook, shocked)
        outcomes = pd.DataFrame(year.outcomes.T, columns=year.books).rename_axis("path")
        whole = with_budgets(_figures(year.whole), outcomes, self.budgets)
        used = market.indices_of(holdings.rows)
        flaws = (*history.flaws, *remarks.index_flaws(used, market))
        return InterestForecast(
            table=_figures(year.months),
            year=whole,
            later_years=later_years(holdings.rows, market),
            outcomes=outcomes,
            date=history.dates[-1],
            currency=market.currency,
            rollover=self.rollover,
            shock_size=self.sizes[0] if self.sizes else None,
            eu_floor=self.eu_floor,
            pool=year.pool.assign(month=year.pool["slot"] + 1).drop(columns="slot"),
            indices=remarks.index_table(used, market),
            left_out=book.left_out,
            left_out_share=book.left_out_share,
            warnings=(
                *describe_flaws({"the book": flaws}),
                *book.warnings,
                *book.check_dates_in(market),
                *self.warnings,
                *implausible_budgets(whole),
                *holdings.warnings,
                *([_FEWER_STRIKES] if year.is_on_fewer_strikes else []),
                *remarks.index_warnings(used, market),
            ),
            flaws=(*flaws, *book.flaws),
            usual_change=usual_revision(year.pool, self.outlook, history),
        )

    def _shocked(self, shock: str, index: Index) -> Floats:
        assert self.sizes
        curves = partial(shocks.shocked_rates, self.market.history.today, self.sizes, self.eu_floor)
        rates = forward_rates(index, self.market, curves, DAYS_AHEAD)
        return rates[:, [list(shocks.SHOCKS).index(shock)]]


def _figures(rows: pd.DataFrame) -> pd.DataFrame:
    """In their usual order, with each shock as a change. Those that there are none of are blank."""
    table = rows.reindex(columns=[*rows.columns.difference(FIGURES, sort=False), *FIGURES])
    return table.assign(**{name: table[name] - table["forward"] for name in SHOCKS})
