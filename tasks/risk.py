"""Value the user's book, backtest its value at risk, and show both."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from prefect.artifacts import create_markdown_artifact
from prefect.futures import PrefectFuture

from schemas.records import BOOK_STAGE, EarlierBook, Inputs, Run, Tables
from schemas.settings import Settings
from tasks.execution import processes
from tasks.execution.declare import pipeline_task, submit
from tasks.execution.progress import tell_watchers
from tasks.inputs.curves import choose_curve
from tasks.report.book import ValuedBook
from tasks.report.page import write_page
from tasks.rows.risk import book_rows, daily_rows, market_options
from tasks.store.previous import earlier_book
from vasicek.plots.books.risk import of_backtest
from vasicek.risk import VarBacktest, backtest_var
from vasicek.sources.providers.registry import providers_of


def submit_risk(
    inputs: Inputs, settings: Settings, run: Run, day_before: date | None = None
) -> dict[str, PrefectFuture[Tables]]:
    """A daily run values its book, if it has one, on the whole curve, whatever it forecasts.

    A backfill gives the `day_before`, whose run may not be stored yet.
    """
    if not inputs.book:
        return {}
    earlier = (
        EarlierBook(day_before, inputs.book.table)
        if day_before
        else earlier_book(settings.db, run, inputs.book)
    )
    curves = inputs.of_whole_curves()
    return {BOOK_STAGE: submit(daily_value, curves, settings, earlier, after=inputs)}


@pipeline_task("risk of the book")
def daily_value(inputs: Inputs, settings: Settings, earlier: EarlierBook | None) -> Tables:
    assert inputs.book is not None
    return processes.run(daily_rows, inputs.book, choose_curve(inputs, settings), settings, earlier)


@pipeline_task("risk of the book")
def value_book(inputs: Inputs, settings: Settings) -> Tables:
    assert inputs.book is not None
    return processes.run(book_rows, inputs.book, choose_curve(inputs, settings), settings)


@pipeline_task("backtest the value at risk")
def backtest_book(inputs: Inputs, settings: Settings, first_origin: date | None) -> VarBacktest:
    assert inputs.book is not None
    curve = choose_curve(inputs, settings)
    return backtest_var(
        inputs.book,
        curve.history,
        start=first_origin,
        horizon=settings.risk_horizon,
        seed=settings.seed,
        **market_options(curve, settings),
        progress=lambda done: tell_watchers(BOOK_STAGE, done),
    )


@pipeline_task("report the book")
def report_risk(
    tables: Tables,
    tested: VarBacktest | None,
    warnings: Sequence[str],
    sources: Sequence[str],
    page: Path,
) -> Path:
    """On a page of its own, and in the Prefect UI."""
    book = ValuedBook.of(tables)
    day = f"{book.valuation['date']:%Y-%m-%d}"
    create_markdown_artifact(book.markdown(*warnings), key="risk", description=f"As of {day}")
    return write_page(
        page,
        "risk.html",
        book=book,
        warnings=warnings,
        backtest=list(of_backtest(tested).values()) if tested else [],
        providers=providers_of(sources),
    )
