"""The risk flow: value a book, measure its risk, and store and show both."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

from flows.runtime.lifecycle import conclude, pipeline_flow, start
from schemas.records import BOOK_STAGE, Tables
from schemas.settings import Settings
from tasks.ingest import ingest_all
from tasks.inputs.books import for_risk
from tasks.inputs.curves import curve_warnings
from tasks.report.book import ValuedBook
from tasks.report.notify import warn_of_overturned_rates
from tasks.risk import backtest_book, report_risk, value_book
from tasks.rows.risk import backtest_rows
from tasks.rows.series import with_rates_read
from tasks.store.runs import identify
from tasks.validate import validate
from vasicek.errors import DataError


@dataclass(frozen=True, eq=False)
class RiskOutcome:
    tables: Tables
    page: Path
    sources: tuple[str, ...]
    warnings: tuple[str, ...]


@pipeline_flow("risk")
def risk(
    settings: Settings | None = None,
    backtest: bool = False,
    first_origin: date | None = None,
    page: Path | None = None,
) -> RiskOutcome:
    """Value the `cashflows`. `backtest` also tests their value at risk, from `first_origin`."""
    settings, book = for_risk(start(settings))
    inputs = ingest_all(settings, to_fit_curves=True, book=book)
    inputs = validate(inputs, settings, needs_history=False, marks_figures=True)
    if not inputs.book:
        raise DataError(inputs.failures[BOOK_STAGE])
    warn_of_overturned_rates(inputs, settings)
    read = inputs.all_readings
    run = identify("risk", settings, read, book=book, backtest=backtest, first_origin=first_origin)

    tables = value_book(inputs, settings)
    failures, tested = dict(inputs.failures), None
    try:
        tested = backtest_book(inputs, settings, first_origin) if backtest else None
    except DataError as error:
        failures["the backtest"] = str(error)
    warnings = curve_warnings(inputs) + inputs.warnings("identity")
    if tested:
        tables |= backtest_rows(tested)
        stated = ValuedBook.of(tables).warnings
        if settings.aged:
            warnings.append("The backtest is of the value at risk without --aged.")
        warnings += [note for note in tested.warnings if note not in stated]
    page = page or settings.db.with_name("risk.html")
    report_risk(tables, tested, warnings, inputs.sources, page)
    outcome = RiskOutcome(tables, page, inputs.sources, tuple(warnings))
    return conclude(run, with_rates_read(tables, inputs, failures), settings, failures, outcome)
