"""A valued book's rows as tables and charts for a reader."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from schemas.records import Tables
from tasks.report import markdown
from tasks.report.contracts import contract_summaries
from tasks.report.summaries import money_format, readable
from tasks.store.database import format_version
from tasks.store.marks import Marks
from tasks.store.results import StoredRun
from vasicek.plots import Chart
from vasicek.plots.books.risk import risk_charts
from vasicek.results.display import Summary, period
from vasicek.risk.contracts.left_out import left_out_mark
from vasicek.risk.contracts.terms import TOTAL
from vasicek.risk.measures import SCOPE, by_book, describe_horizon, describe_method
from vasicek.risk.measures.backtests.shortfall import SHORTFALL_FORMATS, SHORTFALL_LEGEND
from vasicek.risk.measures.backtests.value_at_risk import LEGEND, SCORE_FORMATS
from vasicek.risk.measures.shocks import SHOCKS
from vasicek.series.maturities import maturity_in_words
from vasicek.sources.flaws import marked

_TABLES = ("book_valuations", "risk_measures", "key_rate_dv01s", "value_changes", "var_backtests")
_FIRST_FORMAT, _FIRST_WITH_CONTRACTS = 9, 11
_MOST_ROWS, _MOST_COLUMNS = 30, 6
_VALUE = {"present_value": "present value", "duration": "duration", "convexity": "convexity"}
_VALUE |= {"dv01": "DV01"}
_RISK = {"carry": "carry", "mean_change": "mean change", "var_95": "95% VaR", "var_99": "99% VaR"}
_RISK |= {"es_975": "97.5% ES"}
_BRIEF = ("present_value", "duration", "dv01", "var_95", "var_99", "es_975")


@dataclass(frozen=True, eq=False)
class ValuedBook:
    tables: Tables
    marks: Marks

    @classmethod
    def stored_in(cls, run: StoredRun) -> "ValuedBook | None":
        if format_version(run.connection) < _FIRST_FORMAT:
            return None
        tables = {table: run.rows(table, order="rowid") for table in _TABLES}
        if format_version(run.connection) >= _FIRST_WITH_CONTRACTS:
            tables["book_indices"] = run.rows("book_indices", order="rowid")
            tables["contract_values"] = run.rows("contract_values", order="contract")
            tables["left_out_contracts"] = run.rows("left_out_contracts", order="position")
        return None if tables["book_valuations"].empty else cls(tables, run.marks)

    @classmethod
    def of(cls, tables: Tables) -> "ValuedBook":
        return cls(tables, Marks.of(tables))

    @cached_property
    def valuation(self) -> pd.Series:
        return self.tables["book_valuations"].iloc[0]

    @property
    def title(self) -> str:
        """The heading, with any mark in words."""
        return marked(self.heading, self.marks.flaws_of("book", self.valuation["portfolio"]))

    @property
    def mark(self) -> str:
        return self.marks.mark("book", self.valuation["portfolio"])

    @property
    def heading(self) -> str:
        facts = self.valuation
        currency = "" if pd.isna(facts["currency"]) else f", in {facts['currency']}"
        day = f"{facts['date']:%Y-%m-%d}"
        return f"Value and risk of {facts['portfolio']} on {day}{currency}{self._left_out_mark}"

    @property
    def warnings(self) -> list[str]:
        return [] if pd.isna(notes := self.valuation["notes"]) else notes.split("\n")

    @property
    def flaw_warnings(self) -> list[str]:
        return self.marks.warnings("book")

    @property
    def other_warnings(self) -> list[str]:
        return [warning for warning in self.warnings if warning not in self.flaw_warnings]

    @property
    def scope(self) -> str:
        return SCOPE

    @property
    def headline(self) -> dict[str, str]:
        """The total's main figures, written out, by what to call them."""
        rows = self.tables["risk_measures"].query(f"book == '{TOTAL}'")
        total = rows.set_index("measure")["value"]
        names = {
            "present_value": "present value",
            "dv01": "gain if rates fall 0.01 points",
            "var_99": f"99% value at risk over {self._horizon}",
        }
        return {
            name: f"{total[measure]:{money_format(total[[measure]].to_frame())}}"
            for measure, name in names.items()
            if measure in total
        }

    @property
    def brief(self) -> Summary:
        """The main measures in one table."""
        note = "DV01 is the gain if rates fall by 0.01 points."
        if self.valuation["paths"]:
            note += (
                f" Value at risk (VaR) and expected shortfall (ES) are losses over {self._horizon}"
                f"{', with the book aged' if self._is_aged else ''}."
            )
        names = {name: (_VALUE | _RISK)[name] for name in _BRIEF}
        return self._measures(self.title, names, note)

    @property
    def summaries(self) -> list[Summary]:
        facts = self.valuation
        sizes = facts[["parallel_shock", "short_shock", "long_shock"]].dropna().tolist()
        how = describe_method(
            facts["kind"],
            facts["paths"],
            facts["horizon_years"],
            sizes,
            bool(facts["eu_floor"]),
            self._is_aged,
        )
        shocks = {name: name.replace("_", " ") for name in SHOCKS}
        subject = "Risk" if facts["paths"] else "Carry"
        found = [
            self._measures("Value and sensitivity", _VALUE, how["value"]),
            self._measures(f"{subject} over {self._horizon}", _RISK, how["risk"]),
            *([self._measures("Basel's six shocks", shocks, how["shocks"])] if sizes else []),
            self._key_rates(),
        ]
        return [*found, *contract_summaries(self.tables), *self._backtest()]

    @property
    def charts(self) -> list[Chart]:
        measures, key_rates, histogram = (self.tables[name] for name in _TABLES[1:4])
        years = self.valuation["horizon_years"]
        return list(risk_charts(measures, key_rates, histogram, years).values())

    def markdown(self, *warnings: str) -> str:
        tables = markdown.document([*self.warnings, *warnings], self.summaries, SCOPE)
        return f"{markdown.text(self.title)}\n\n{tables}"

    @property
    def _horizon(self) -> str:
        return describe_horizon(self.valuation["horizon_years"])

    @property
    def _left_out_mark(self) -> str:
        count = len(self.tables.get("left_out_contracts", ()))
        return left_out_mark(count, self.valuation["left_out_share"]) if count else ""

    @property
    def _is_aged(self) -> bool:
        return bool(self.valuation.fillna(False).get("aged", False))

    def _measures(self, title: str, names: dict[str, str], note: str) -> Summary:
        rows = self.tables["risk_measures"]
        table = by_book(rows, "measure", "value", _MOST_ROWS).T
        table = table.filter(items=list(names)).rename(columns=names)
        formats = dict.fromkeys(table, money_format(table.drop(columns="DV01", errors="ignore")))
        formats |= {"duration": "z.2f", "convexity": "z,.1f"}
        formats |= {"DV01": money_format(table[["DV01"]])} if "DV01" in table else {}
        notes = (note, *self._not_shown(_MOST_ROWS, "latest_risk"))
        if title != self.title:
            title += self._left_out_mark
        return Summary(
            title, table.rename_axis(columns=None).reset_index(names="book"), notes, formats
        )

    def _key_rates(self) -> Summary:
        table = by_book(self.tables["key_rate_dv01s"], "maturity", "dv01", _MOST_COLUMNS)
        formats = dict.fromkeys(table, money_format(table))
        note = (
            "The gain if rates around each maturity fall by one basis point. "
            "They add up to the DV01."
        )
        notes = (note, *self._not_shown(_MOST_COLUMNS, "latest_key_rates"))
        return Summary(
            f"Key-rate DV01{self._left_out_mark}",
            table.rename(index=maturity_in_words).reset_index(),
            notes,
            formats,
        )

    def _backtest(self) -> list[Summary]:
        rows = self.tables.get("var_backtests")
        if rows is None or rows.empty:
            return []
        span = period(*rows[["first_origin", "last_origin"]].iloc[0])
        rows = rows[rows["book"].isin([*rows["book"].unique()[:_MOST_COLUMNS], TOTAL])]
        title = f"Backtest of the value at risk, on periods that start from {span}"
        table = rows.drop(columns=["run_id", "first_origin", "last_origin"], errors="ignore")
        formats = SCORE_FORMATS | {"quantile_loss": money_format(table[["quantile_loss"]])}
        notes = (LEGEND, *self._not_shown(_MOST_COLUMNS, "latest_var_backtest"))
        found = [Summary(title, table, notes, formats)]
        if len(tails := self.tables.get("shortfall_backtests", table.head(0))):
            shown, title = tails[tails["book"].isin(table["book"])], "Backtest of the 97.5% ES"
            found.append(Summary(title, shown, (SHORTFALL_LEGEND,), SHORTFALL_FORMATS))
        return list(map(readable, found))

    def _not_shown(self, shown: int, view: str) -> list[str]:
        more = self.tables["risk_measures"]["book"].nunique() - 1 - shown
        return [f"The total includes {more:,} more books, which are in {view}."] * (more > 0)
