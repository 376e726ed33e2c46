"""The interest flow: forecast a book's interest, and store and show it."""

from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from flows.runtime.lifecycle import conclude, pipeline_flow, start
from schemas.records import BOOK_STAGE, Tables
from schemas.settings import Settings
from tasks.ingest import ingest_all
from tasks.inputs.books import for_risk, read_what_if
from tasks.inputs.curves import curve_warnings
from tasks.interest import backtest_book, forecast_book, report_interest
from tasks.report.interest import BookInterest
from tasks.report.notify import warn_of_overturned_rates
from tasks.rows.interest import backtest_rows
from tasks.rows.series import with_rates_read
from tasks.store.runs import identify
from tasks.validate import validate
from vasicek.errors import DataError
from vasicek.plots.books.interest import of_backtest
from vasicek.risk.measures.interest.what_if import with_added


@dataclass(frozen=True, eq=False)
class InterestOutcome:
    tables: Tables
    page: Path
    sources: tuple[str, ...]
    warnings: tuple[str, ...]


@pipeline_flow("interest")
def interest(
    settings: Settings | None = None,
    what_if: list[str] | None = None,
    backtest: bool = False,
    first_origin: date | None = None,
    page: Path | None = None,
) -> InterestOutcome:
    """Forecast the interest of the `cashflows`, alone and with each file of `what_if` added.

    `backtest` also tests that forecast, from `first_origin`.
    """
    settings, book = for_risk(start(settings))
    cases = read_what_if(what_if or [], settings)
    whole = with_added(book, *cases.values())
    # The whole has every index that must be read, but it is the book that has a past to check.
    inputs = ingest_all(settings, to_fit_curves=True, book=whole)
    inputs = validate(
        replace(inputs, book=inputs.book and book),
        settings,
        needs_history=False,
        marks_figures=True,
    )
    if not inputs.book:
        raise DataError(inputs.failures[BOOK_STAGE])
    warn_of_overturned_rates(inputs, settings)
    asked: dict[str, Any] = {
        "what_if": list(cases),
        "backtest": backtest,
        "first_origin": first_origin,
    }
    run = identify("interest", settings, inputs.all_readings, book=whole, **asked)

    tables, charts = forecast_book(inputs, cases, settings, run)
    failures, warnings = dict(inputs.failures), curve_warnings(inputs) + inputs.warnings("identity")
    try:
        if tested := backtest and backtest_book(inputs, settings, first_origin):
            tables |= backtest_rows(tested)
            charts += of_backtest(tested).values()
            warnings += [w for w in tested.warnings if w not in BookInterest.of(tables).warnings]
    except DataError as error:
        failures["the backtest"] = str(error)
    page = page or settings.db.with_name("interest.html")
    report_interest(tables, charts, warnings, inputs.sources, page)
    outcome = InterestOutcome(tables, page, inputs.sources, tuple(warnings))
    return conclude(run, with_rates_read(tables, inputs, failures), settings, failures, outcome)
