"""The forecast of a year's interest: its record on five indices, and its speed on a large book."""

import multiprocessing
import resource
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import vasicek
from benchmarks.cases import geometric_mean
from benchmarks.markets import read_dated
from benchmarks.measure import time_call
from benchmarks.world import show

# By index: its file, the file of its curve, how that is quoted, and the first origin.
CASES = {
    "US federal funds": ("DFF", "us_overnight.csv", "../treasury_cmt_daily.csv", "par", "1995"),
    "US 3-month bill": ("DGS3MO", None, "../treasury_cmt_daily.csv", "par", "1995"),
    "SONIA": ("SONIA", "uk_sonia.csv", "uk.csv", "zero", "2004"),
    "Euro 3-month yield": ("3M", None, "euro.csv", "zero", "2008-09"),
    "Canada 3-month yield": ("3M", None, "canada.csv", "zero", "2000"),
}
LOANS = 10_000


@dataclass(frozen=True, eq=False)
class Case:
    index: str
    rates: pd.DataFrame
    curve: pd.DataFrame
    kind: str
    start: str

    @classmethod
    def read(cls, name: str, folder: Path) -> "Case":
        index, own, of_curve, kind, start = CASES[name]
        curve = read_dated(folder / of_curve).dropna(how="all")
        rates = curve
        if own:
            fixings = read_dated(folder / own)[index].dropna()
            rates = curve.join(fixings[fixings.index.day_of_week < 5], how="outer")
        return cls(index, rates, curve, kind, start)

    def backtest(self) -> vasicek.InterestBacktest:
        """Of a loan of 100 that accrues its index daily, so that amounts read as points."""
        loan = {"type": "loan", "face": 100, "index": self.index, "compounding": "simple"}
        loan |= {"maturity": 5, "payments_a_year": 12, "day_count": "act/365"}
        return vasicek.backtest_interest(
            pd.DataFrame([loan]), self.rates, start=self.start, kind=self.kind
        )

    def one_year_yield_error(self, periods: pd.DataFrame) -> float:
        """Of a simpler rival: the 1-year yield, plus the index's usual gap to the 3-month yield."""
        by_years = {
            years: name for name, years in vasicek.curves.curve_maturities(self.curve).items()
        }
        rival = self.curve[by_years[1]].ffill()
        if 0.25 in by_years:
            gaps = self.rates[self.index] - self.curve[by_years[0.25]]
            rival = rival + gaps.dropna().rolling("91D").median().reindex(rival.index).ffill()
        errors = rival[periods["origin_date"]].to_numpy() - periods["actual"]
        return float(np.sqrt(np.mean(errors**2)))


def score(name: str, folder: Path) -> pd.Series:
    case = Case.read(name, folder)
    tested = case.backtest()
    row = tested.table.set_index("book").loc["total"].rename(name)
    row["one_year_yield_ratio"] = row["rmse"] / case.one_year_yield_error(tested.periods)
    return row


def loans(count: int, terms: str) -> pd.DataFrame:
    """Each has its own size, margin and dates. Half are on an overnight rate, in arrears."""
    rng = np.random.default_rng(0)
    book = {
        "type": "loan",
        "face": rng.uniform(1e5, 1e6, count).round(),
        "index": np.resize(["curve", "3-month bill"], count),
        "margin": rng.uniform(0.5, 3, count).round(2),
        "maturity": pd.Timestamp("2017-06-01") + pd.to_timedelta(rng.integers(0, 3650, count), "D"),
        "payments_a_year": rng.choice([4, 12], count),
    }
    if "annuities" in terms:
        book["repayment"] = "annuity"
    if "floors" in terms:
        book["floor"] = rng.uniform(0, 2, count).round(3)
    return pd.DataFrame(book)


def cost(terms: str) -> dict[str, float]:
    """The best of three for each size, and the peak memory of this process."""
    yields, seconds = vasicek.load_sample(), {}
    for count in (1, LOANS):
        book = vasicek.read_book(loans(count, terms))
        seconds[count] = time_call(partial(vasicek.forecast_interest, book, yields)).seconds
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    ratio = seconds[LOANS] / seconds[1]
    return {"one loan, s": seconds[1], "all, s": seconds[LOANS], "ratio": ratio, "peak MB": peak}


def main(panel: Path, scratch: Path) -> None:
    books = ("bullets", "annuities", "bullets with floors", "annuities with floors")
    fresh = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, fresh, max_tasks_per_child=1) as each_alone:
        costs = pd.DataFrame(each_alone.map(cost, books), books)
    show(f"{LOANS:,} floating loans against one, under 10,000 paths", costs)
    if not (folder := panel.parent / "world").is_dir():
        print(f"{folder} is absent, so the backtest is skipped.")
        return
    table = pd.DataFrame([score(name, folder) for name in CASES])
    table.loc["Average"] = [
        geometric_mean(column) if name.endswith(("rmse", "ratio")) else column.mean()
        for name, column in table.items()
    ]
    show("A year's interest on 100. The origins are a month apart, and overlap", table.T)
