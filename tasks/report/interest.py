"""A forecast of interest's rows as tables and charts for a reader."""

from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from schemas.records import Tables
from tasks.report import markdown
from tasks.report.summaries import money_format
from tasks.store.database import format_version
from tasks.store.interest import FIRST_FORMAT, outcomes_so_far
from tasks.store.marks import Marks
from tasks.store.results import StoredRun
from vasicek.plots import Chart
from vasicek.plots.books.interest import AS_IT_IS, interest_charts
from vasicek.results.display import Summary, period
from vasicek.risk.contracts.left_out import left_out_mark
from vasicek.risk.contracts.terms import TOTAL
from vasicek.risk.measures import by_book
from vasicek.risk.measures.interest import backtesting
from vasicek.risk.measures.interest.result import (
    LEGEND,
    SIGNS,
    chance_in_words,
    describe_budget,
    describe_renewal,
)
from vasicek.risk.measures.interest.what_if import INDICATION
from vasicek.sources.flaws import marked

_TABLES = ("interest_runs", "interest_months", "interest_years")
_MOST_ROWS, _MOST_COLUMNS = 30, 6
_FIGURES = ["fixed", "mean", "lower_90", "lower_50", "upper_50", "upper_90", "no_change", "forward"]
_BRIEF = ["mean", "lower_90", "upper_90", "no_change", "forward"]
_HEADINGS = {
    **{f"{side}_{n}": f"{side} {n}%" for side in ("lower", "upper") for n in (50, 90)},
    **{f"coverage_{n}": f"{n}% coverage" for n in (50, 90)},
    **{"end_date": "up to", "safe_budget": "safe to budget", "chance_worse": "chance of worse"},
    **{"dv01": "DV01", "var_95": "95% VaR", "var_99": "99% VaR", "rmse": "RMSE"},
    **{"no_change_ratio": "ratio to no change", "forward_ratio": "ratio to forward"},
    **{"what_if": "what if", "present_value": "price"},
}
_SCORES = ["origins", "rmse", "no_change_ratio", "forward_ratio", "coverage_50", "coverage_90"]


@dataclass(frozen=True, eq=False)
class BookInterest:
    """`outcomes` are those of the earlier forecasts like it."""

    tables: Tables
    marks: Marks
    outcomes: pd.DataFrame = field(default_factory=pd.DataFrame)

    @classmethod
    def stored_in(cls, run: StoredRun) -> "BookInterest | None":
        if format_version(run.connection) < FIRST_FORMAT:
            return None
        tables = {table: run.rows(table, order="rowid") for table in _TABLES}
        return (
            None if tables["interest_runs"].empty else cls(tables, run.marks, outcomes_so_far(run))
        )

    @classmethod
    def of(cls, tables: Tables) -> "BookInterest":
        return cls(tables, Marks.of(tables))

    @cached_property
    def facts(self) -> pd.Series:
        return self.tables["interest_runs"].iloc[0]

    @cached_property
    def total(self) -> pd.Series:
        """Over the year."""
        return self._year[self._year["book"] == TOTAL].iloc[0]

    @cached_property
    def money(self) -> str:
        """The format of its amounts."""
        return money_format(self.tables["interest_months"][["mean", "forward"]])

    @property
    def heading(self) -> str:
        facts = self.facts
        currency = "" if pd.isna(facts["currency"]) else f", in {facts['currency']}"
        part = left_out_mark(facts["left_out_rows"], facts["left_out_share"])
        return (
            f"Interest of {facts['portfolio']} in the year from "
            f"{facts['date']:%Y-%m-%d}{currency}{part}"
        )

    @property
    def title(self) -> str:
        """The heading, with any mark in words."""
        return marked(self.heading, self.marks.flaws_of("book", self.facts["portfolio"]))

    @property
    def mark(self) -> str:
        return self.marks.mark("book", self.facts["portfolio"])

    @property
    def warnings(self) -> list[str]:
        return [] if pd.isna(notes := self.facts["notes"]) else notes.split("\n")

    @property
    def flaw_warnings(self) -> list[str]:
        return self.marks.warnings("book")

    @property
    def interval(self) -> str:
        """The total's 90% interval, unless it has none or the interest is certain."""
        ends = [f"{end:{self.money}}" for end in self.total[["lower_90", "upper_90"]].dropna()]
        return " to ".join(ends) if self.facts["paths"] > 1 and len(set(ends)) > 1 else ""

    @property
    def chance(self) -> str:
        """Of doing worse than the total's budget."""
        return "" if pd.isna(chance := self.total["chance_worse"]) else chance_in_words(chance)

    @property
    def basis(self) -> str:
        return f"{SIGNS} {describe_renewal(self.facts['rollover'])}"

    @property
    def brief(self) -> Summary:
        """The main figures in one table."""
        notes = (*describe_budget(self.total, self.money), self.basis)
        return self._summary(self.title, self._by_book(_BRIEF), *notes)

    @property
    def summaries(self) -> list[Summary]:
        months = self.tables["interest_months"].query(f"book == '{TOTAL}'")
        found = [
            self._summary("The next twelve months", self._by_book(_FIGURES), self.basis, LEGEND),
            self._budget_and_shocks(),
            *self._what_if(),
            self._summary("The total, month by month", months[["end_date", *_FIGURES]]),
        ]
        return [*found, *self._later_years(), *self._backtest()]

    @property
    def charts(self) -> list[Chart]:
        quantiles = self.total.get("quantiles")
        percentiles = {AS_IT_IS: quantiles} if self.facts["paths"] else {}
        months = self.tables["interest_months"]
        return list(interest_charts(months, self._year, self._later, percentiles).values())

    @property
    def record(self) -> list[Summary]:
        if self.outcomes.empty:
            return []
        ahead = self.outcomes["month"].map("month {:.0f}".format, na_action="ignore")
        table = backtesting.scores(self.outcomes.assign(book=ahead.fillna("the year")))
        table = table[["book", *_SCORES]].rename(columns={"book": "ahead", "origins": "forecasts"})
        note = (
            "Each stored forecast of the total is set against what its contracts went on to "
            "accrue. A ratio below 1 beats that rival. Forecasts of nearby days overlap, so a year "
            "of them is little evidence. The view interest_outcomes has them all."
        )
        title = "The stored forecasts of interest"
        return [self._summary(title, table, note, **backtesting.SCORE_FORMATS)]

    def markdown(self, *warnings: str) -> str:
        tables = markdown.document([*self.warnings, *warnings], [*self.summaries, *self.record])
        return f"{markdown.text(self.title)}\n\n{tables}"

    @property
    def _year(self) -> pd.DataFrame:
        return self.tables["interest_years"].query("year == 1")

    @property
    def _later(self) -> pd.DataFrame:
        return self.tables["interest_years"].query("year > 1")

    def _by_book(self, columns: list[str]) -> pd.DataFrame:
        return _first_books(self._year, _MOST_ROWS)[["book", *columns]]

    def _summary(self, title: str, table: pd.DataFrame, *notes: str, **formats: str) -> Summary:
        """Without its blank columns. Any that has no format is money."""
        table = table.dropna(axis=1, how="all")
        formats = dict.fromkeys(table.select_dtypes(float), self.money) | formats
        if "book" in table and (more := len(self._year) - 1 - _MOST_ROWS) > 0:
            notes += (
                f"The total includes {more:,} more books, which are in latest_interest_years.",
            )
        specs = {_in_words(name): spec for name, spec in formats.items()}
        return Summary(title, table.rename(columns=_in_words), notes, specs)

    def _budget_and_shocks(self) -> Summary:
        table = self._by_book(
            ["safe_budget", "budget", "chance_worse", "parallel_up", "parallel_down"]
        )
        notes = describe_budget(self.total, self.money)
        if has_shocks := pd.notna(size := self.facts["parallel_shock"]):
            floor = ", down to the EU's floor" if self.facts["eu_floor"] else ""
            notes.append(
                "A shock gives the change from the interest along the forward curve, if that curve "
                f"moves at once by {size:g} basis points{floor}."
            )
        title = "Budget and shocks" if has_shocks else "Budget"
        return self._summary(title, table, *notes, chance_worse=".0%")

    def _what_if(self) -> list[Summary]:
        if (rows := self.tables.get("interest_what_ifs", pd.DataFrame())).empty:
            return []
        found, is_chance = [], rows["measure"] == "chance_worse"
        # The worse end of the 90% interval is there as the amount that is safe to budget.
        is_shown = (
            ~is_chance & (rows["measure"] != "lower_90") & rows[["before", "after"]].any(axis=1)
        )
        for name, own in rows[is_shown].groupby("what_if", sort=False):
            # A file's name goes in a heading, where it is never markup, and not in the title.
            table = own[["before", "after", "change"]].set_axis(own["measure"].map(_in_words))
            notes = [
                "The chance of doing worse than the budget goes from "
                f"{chance_in_words(row.before)} to {chance_in_words(row.after)}."
                for row in rows[is_chance & (rows["what_if"] == name)].itertuples()
            ]
            formats = dict.fromkeys(table, self.money)
            table = table.reset_index(names=f"with {name}")
            found.append(Summary("The total, before and after", table, (*notes,), formats))
        columns = ["what_if", "id", "type", "face", "fixed_rate", "present_value"]
        added = self.tables["what_if_contracts"].head(_MOST_ROWS)[columns]
        return [*found, self._summary("The added contracts", added, INDICATION, fixed_rate=".3f")]

    def _later_years(self) -> list[Summary]:
        if (rows := self._later).empty:
            return []
        table = by_book(rows.rename(columns=_in_words), "up to", "forward", _MOST_COLUMNS)
        title = "Later years, along the forward curve only"
        note = "These are not forecasts, and have no intervals. Today's contracts run off."
        return [Summary(title, table.reset_index(), (note,), dict.fromkeys(table, self.money))]

    def _backtest(self) -> list[Summary]:
        if (rows := self.tables.get("interest_backtests")) is None:
            return []
        first, last = rows[["first_origin", "last_origin"]].iloc[0]
        title = f"Backtest, from monthly origins {period(first, last)}"
        table = _first_books(rows, _MOST_ROWS)[["book", *_SCORES]]
        return [self._summary(title, table, backtesting.LEGEND, **backtesting.SCORE_FORMATS)]


def _first_books(rows: pd.DataFrame, most: int) -> pd.DataFrame:
    return rows[rows["book"].isin([*rows["book"].unique()[:most], TOTAL])]


def _in_words(name: str) -> str:
    return _HEADINGS.get(name) or name.replace("_", " ")
