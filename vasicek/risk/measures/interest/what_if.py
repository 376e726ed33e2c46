"""The total before and after adding some contracts, such as a swap or a cap."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import pandas as pd

from vasicek.errors import DataError
from vasicek.risk.contracts.book import Book
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.kinds import option_kinds, swap_kinds
from vasicek.risk.contracts.periods.dates import DAYS_A_YEAR
from vasicek.risk.contracts.terms import TOTAL, with_every_column
from vasicek.risk.measures.interest.result import InterestForecast
from vasicek.risk.measures.losses import (
    choose_horizon,
    horizon_warnings,
    loss_measures,
    scenario_changes,
)
from vasicek.risk.measures.remarks import contract_table, contract_warnings, swap_curve_warnings
from vasicek.risk.measures.valuation import Valuation
from vasicek.risk.reading.reader import BookSource, read_book

WhatIf: TypeAlias = BookSource | Sequence[BookSource] | Mapping[str, BookSource] | None

INDICATION = (
    "The premium is paid today for the whole life of the added caps and floors, and is in none of "
    "the interest. Upfront is the same for any swap that is not at par. Prices and par rates are "
    "indications, not quotes."
)
_ADDED = "what-if"
_OF_RISK = ["dv01", "var_95", "var_99"]
_CONTRACTS = ["id", "type", "face", "fixed_rate", "present_value"]


def read_cases(what_if: WhatIf, currency: str | None) -> dict[str, Book]:
    """Each is an alternative to the others."""
    if isinstance(what_if, Mapping):
        return {str(name): read_book(one, currency=currency) for name, one in what_if.items()}
    sources = what_if if isinstance(what_if, list | tuple) else [] if what_if is None else [what_if]
    cases: dict[str, Book] = {}
    for number, source in enumerate(sources, start=1):
        added = read_book(source, currency=currency)
        cases[f"{added.name} ({number})" if added.name in cases else added.name] = added
    return cases


def with_added(book: Book, *added: Book) -> Book:
    """Their contracts go after its own. Those that name no book have one to themselves."""
    if not added:
        return book
    if len(currencies := sorted({one.currency for one in (book, *added) if one.currency})) > 1:
        raise DataError(
            f"The book and the contracts to add are in {' and '.join(currencies)}. Give contracts "
            "in the book's currency."
        )
    tables = [with_every_column(one.table).replace({"book": {TOTAL: _ADDED}}) for one in added]
    return replace(
        book,
        table=pd.concat([with_every_column(book.table), *tables], ignore_index=True),
        currency=next(iter(currencies), None),
        left_out=pd.concat([one.left_out for one in (book, *added)], ignore_index=True),
        warnings=tuple(warning for one in (book, *added) for warning in one.warnings),
        flaws=tuple(flaw for one in (book, *added) for flaw in one.flaws),
    )


@dataclass(frozen=True, eq=False)
class Comparer:
    """The value at risk is as `measure_risk` gives it, with these of its arguments."""

    market: Market
    horizon: int | None
    paths: int
    seed: int
    aged: bool
    swap_curve: bool

    def with_cases(
        self,
        before: InterestForecast,
        book: Book,
        added: Mapping[str, Book],
        after: Mapping[str, InterestForecast],
    ) -> InterestForecast:
        now, tables, listed, warnings = self._measures(before, book), [], [], list(before.warnings)
        for name, own in added.items():
            contracts, on_prices = self._priced(own)
            table = pd.DataFrame(
                {"before": now, "after": self._measures(after[name], with_added(book, own))}
            ).dropna()
            table = pd.concat([table, pd.DataFrame({"before": 0.0, "after": _costs(contracts)})])
            table["change"] = table["after"] - table["before"]
            tables.append(table.reset_index(names="measure").assign(case=name))
            listed.append(contracts.assign(case=name)[["case", *_CONTRACTS]])
            warnings += [*after[name].warnings, *on_prices]
        warnings += horizon_warnings(self._steps_and_years[1])
        return replace(
            before,
            what_if=pd.concat(tables, ignore_index=True)[
                ["case", "measure", "before", "after", "change"]
            ],
            what_if_contracts=pd.concat(listed, ignore_index=True),
            cases=dict(after),
            warnings=tuple(dict.fromkeys(warnings)),
            flaws=tuple(dict.fromkeys(f for one in (before, *after.values()) for f in one.flaws)),
        )

    @property
    def _steps_and_years(self) -> tuple[int, float]:
        horizon = choose_horizon(self.market.history, self.horizon)
        return horizon, horizon / self.market.history.frequency.per_year

    def _measures(self, interest: InterestForecast, book: Book) -> pd.Series:
        horizon, years = self._steps_and_years
        valuation = Valuation.of(book.live_on(self.market), self.market, years)
        changes, _ = scenario_changes(valuation, horizon, self.paths, self.seed, aged=self.aged)
        risk = valuation.sensitivities | (loss_measures(changes) if len(changes) else {})
        of_total = pd.Series({name: risk[name][-1] for name in _OF_RISK if name in risk})
        return pd.concat([interest.total.drop("budget"), of_total])

    def _priced(self, added: Book) -> tuple[pd.DataFrame, list[str]]:
        """Each contract's value, and the `years` from its start to its maturity."""
        added.check_dates_in(self.market)
        rows = added.live_on(self.market)
        valuation = Valuation.of(rows, self.market, 0)
        start = rows["start"].clip(lower=self.market.today).fillna(self.market.today)
        years = ((rows["date"] - start).dt.days / DAYS_A_YEAR).fillna(rows["years"])
        contracts = contract_table(rows, valuation).assign(years=years.to_numpy())
        on_curve = swap_curve_warnings(rows, self.market, is_swap_curve=self.swap_curve)
        return contracts, [*on_curve, *contract_warnings(rows, valuation)]


def _costs(contracts: pd.DataFrame) -> pd.Series:
    """What is paid today for these contracts, apart from any principal."""
    options, swaps = (contracts[contracts["type"].isin(t)] for t in (option_kinds(), swap_kinds()))
    # A swap at par is worth nothing, but for rounding.
    is_off_par = swaps["present_value"].abs() > 1e-9 * swaps["face"].abs()
    costs = {
        "premium": options["present_value"].sum(),
        "premium_a_year": (options["present_value"] / options["years"].clip(lower=1)).sum(),
        "upfront": swaps.loc[is_off_par, "present_value"].sum(),
    }
    return pd.Series(costs)
