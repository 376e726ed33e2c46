"""Walk a book's forecast of interest through the past, beside no change and the forward curve."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from vasicek.errors import DataError, ShortHistoryError
from vasicek.numerics.arrays import Floats, Ints
from vasicek.options import check_seed, option
from vasicek.results.display import Result, Summary, period
from vasicek.risk.contracts.book import Book
from vasicek.risk.contracts.indices.index import Index
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.periods.dates import DAY, MONTHS_A_YEAR, Cycle, as_days
from vasicek.risk.contracts.terms import DATES, with_every_column
from vasicek.risk.curve_history import CurveHistory
from vasicek.risk.measures.interest.accruing.paths import DAYS_AHEAD, as_it_happened
from vasicek.risk.measures.interest.holdings import Holdings
from vasicek.risk.measures.interest.simulation import Simulator, check_path_count
from vasicek.risk.measures.interest.year import BOUNDS, Year
from vasicek.risk.measures.markets import Rates
from vasicek.risk.reading.reader import BookSource, read_book
from vasicek.series import plain_date
from vasicek.sources.terms import YieldKind

LEGEND = (
    "RMSE is the typical error of the year's expected interest. Each ratio divides it by a rival's "
    "error, so below 1 is better. Coverage is how often an interval held the outcome. The years "
    "overlap, so only about one origin in twelve is fresh evidence."
)
SCORE_FORMATS = {
    **dict.fromkeys(("no_change_ratio", "forward_ratio"), ".2f"),
    **dict.fromkeys(("coverage_50", "coverage_90", "below_90", "above_90"), ".0%"),
}
_WARM_UP_YEARS, _FEWEST_ORIGINS, _ENOUGH_YEARS = 5, 3, 10
_KEPT = ["book", "origin_date", "actual", "mean", *BOUNDS, "no_change", "forward"]


@dataclass(frozen=True, eq=False, repr=False)
class InterestBacktest(Result):
    """How past forecasts of a year's interest turned out. Its chart is "outcomes".

    Attributes:
        table: A row for each `book`, with its `origins`, the `rmse`, `no_change_rmse` and
            `forward_rmse`, their `no_change_ratio` and `forward_ratio`, `coverage_50` and
            `coverage_90`, and the shares `below_90` and `above_90`.
        periods: A row for each `book` and `origin_date`, with the year's `actual` interest, the
            forecast's `mean` and intervals, and `no_change` and `forward`.
        warnings: What was left out or assumed.
    """

    table: pd.DataFrame
    periods: pd.DataFrame
    warnings: tuple[str, ...] = ()

    def describe(self) -> str:
        origins = self.periods["origin_date"]
        return (
            f"A year's interest, forecast from {origins.nunique():,} monthly origins, "
            f"{period(origins.min(), origins.max())}"
        )

    def _overview(self) -> Summary:
        table = self.table[["book", "rmse", *SCORE_FORMATS]]
        formats = SCORE_FORMATS | {"rmse": "z,.2f"}
        return Summary(self.describe(), table, (*self.warnings, LEGEND), formats)


def backtest_interest(
    book: BookSource,
    rates: pd.DataFrame | CurveHistory,
    *,
    start: date | str | None = None,
    rollover: bool = False,
    paths: int = 1000,
    seed: int = 0,
    currency: str | None = None,
    kind: YieldKind | None = None,
    maturities: Mapping[Any, float] | None = None,
    interpolation: str = "monotone_convex",
    indices: pd.DataFrame | None = None,
    basis: Mapping[str, float] | None = None,
    swap_curve: bool = False,
    progress: Callable[[float], None] | None = None,
) -> InterestBacktest:
    """Repeat `forecast_interest` each month of the past, on the rates known then, and score it.

    At each origin the book is as old as it is today: all its dates move back by whole months. It
    keeps its coupons, margins and strikes, and takes its fixings from the history of then.

    Args:
        book: Anything that `read_book` takes or gives.
        rates: Rates in percent, indexed by date, with a column for each maturity and index.
        start: The first origin. By default five years into the rates, or halfway through fewer.
        rollover: As in `forecast_interest`.
        paths: The paths at each origin.
        seed: Their seed.
        currency: As in `measure_risk`, and so are those that follow.
        kind: How the yields are quoted.
        maturities: The years to maturity of any column whose name does not state them.
        interpolation: The market curve's rule between quotes.
        indices: The history of any index that is not a column of `rates`.
        basis: By index, the points by which it stands above the forward curve.
        swap_curve: Whether the yields are swap rates, and not a government's.
        progress: Called with the fraction done.

    Example:
        >>> tested = vasicek.backtest_interest("sample", yields, start="2015-09-01", paths=200)
        >>> tested.table["origins"].tolist()
        [7, 7, 7, 7]
    """
    check_path_count(paths)
    check_seed(seed)
    held = read_book(book, currency=currency)
    given = Rates(rates, kind, maturities, interpolation, indices, basis, None, swap_curve)
    latest = given.market(held, given.history(held.indices), currency).with_whole_past()
    warnings = [*held.warnings, *held.check_dates_in(latest)]
    today = Holdings.of(held, latest, rollover=rollover)
    origins, simulator = _origins(latest, today.indices, start), Simulator(latest)
    found, lost = [], []
    for done, (months_back, row) in enumerate(origins.items(), start=1):
        try:
            market = latest.as_of(row)
            holdings = Holdings.of(_moved_back(held, months_back), market, rollover=rollover)
            outlook = simulator.outlook(market, holdings.indices, paths, seed)
            actual = {"actual": partial(_what_happened, latest)}
            year = Year.of(holdings.year, market, outlook, actual)
            found.append(_checked(year.whole.rename(columns={"start_date": "origin_date"})))
        except DataError as error:
            lost.append(f"{latest.history.dates[row]:%Y-%m-%d}: {error}")
        if progress:
            progress(done / len(origins))
    if not found:
        raise DataError(f"No origin could be tested. On {lost[-1]}")
    periods = pd.concat(found, ignore_index=True)
    warnings += [f"{len(lost):,} origins are left out. The last is {lost[-1]}"] if lost else []
    if len(found) < _ENOUGH_YEARS * MONTHS_A_YEAR:
        warnings.append(
            f"{len(found)} origins span few separate years, so these scores are mostly luck."
        )
    return InterestBacktest(scores(periods), periods, (*warnings, *today.warnings))


def scores(periods: pd.DataFrame) -> pd.DataFrame:
    """By book. Where nothing was uncertain, there is no ratio and no coverage."""
    actual = periods["actual"]
    rounding = 1e-9 * periods[["actual", "mean"]].abs().max(axis=None)
    is_below, is_above = (
        {n: sign * (actual - periods[f"{side}_{n}"]) > rounding for n in (50, 90)}
        for side, sign in (("lower", -1), ("upper", 1))
    )
    errors = {"rmse": "mean", "no_change_rmse": "no_change", "forward_rmse": "forward"}
    rows = pd.DataFrame({name: (periods[own] - actual) ** 2 for name, own in errors.items()})
    shares = {f"coverage_{n}": ~(is_below[n] | is_above[n]) for n in (50, 90)}
    shares |= {"below_90": is_below[90], "above_90": is_above[90]}
    by_book = rows.assign(**shares).groupby(periods["book"], sort=False)
    table = by_book.mean()
    table[list(errors)] = np.sqrt(table[list(errors)]).where(lambda size: size > rounding, 0)
    table.loc[table[list(errors)].eq(0).all(axis=1), list(shares)] = np.nan
    for at, rival in enumerate(("no_change", "forward"), start=len(errors)):
        table.insert(
            at, f"{rival}_ratio", table["rmse"] / table[f"{rival}_rmse"].replace(0, np.nan)
        )
    table.insert(0, "origins", by_book.size())
    return table.reset_index()


def _origins(latest: Market, indices: list[str], start: date | str | None) -> dict[int, int]:
    """By months before today, the row of the curve's last date by then."""
    dates = as_days(latest.history.dates)
    own = [one for one in map(latest.index, indices) if one.series in latest.series]
    first = max([dates[0], *(index.fixings.first for index in own)])
    if start is None:
        first += min(_WARM_UP_YEARS * 365 * DAY, (latest.today - first) // 2)
    else:
        first = max(first, as_days(plain_date(start, option("start", flag="--from"))))
    months: Ints = np.arange(int((latest.today - first) / DAY / 28), MONTHS_A_YEAR - 1, -1)
    days = Cycle.through(latest.today, 1).date(-months) if len(months) else dates[:0]
    rows = np.searchsorted(dates, np.asarray(days), "right") - 1
    is_near = (days - dates[rows]) / DAY <= latest.history.frequency.longest_step_days
    kept = (rows >= 0) & (dates[rows] >= first) & is_near
    # With dates that are over a month apart, each is an origin only once.
    origins = dict(zip(rows[kept].tolist()[::-1], months[kept].tolist()[::-1], strict=True))
    if len(origins) < _FEWEST_ORIGINS:
        raise ShortHistoryError(
            f"A backtest of interest needs {_FEWEST_ORIGINS} monthly origins with a year of rates "
            f"after each, and has {len(origins)}. Give a longer history, or an earlier "
            f"{option('start', flag='--from')}."
        )
    return {months_back: row for row, months_back in sorted(origins.items())}


def _moved_back(book: Book, months: int) -> Book:
    """A rate that a row says it now pays is today's, and is kept only up to a stated reset."""
    table = with_every_column(book.table)
    table = table.assign(current_rate=table["current_rate"].where(table["next_reset"].notna()))
    for name in DATES:
        if (is_given := table[name].notna()).any():
            table.loc[is_given, name] = Cycle.through(as_days(table[name][is_given]), 1).date(
                -months
            )
    return replace(book, table=table)


def _what_happened(latest: Market, index: Index) -> Floats:
    days = index.fixings.today + np.arange(DAYS_AHEAD) * DAY
    return as_it_happened(latest.index(index.name)).on(days)


def _checked(year: pd.DataFrame) -> pd.DataFrame:
    rows = year.reindex(columns=_KEPT)
    if rows["actual"].isna().any():
        raise DataError("An index has no fixing for part of the year that followed.")
    if rows["lower_90"].isna().any():
        raise DataError("There were too few earlier dates for a forecast.")
    return rows
