"""Value the user's book, backtest its value at risk, and show both."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from prefect.artifacts import create_markdown_artifact
from prefect.futures import PrefectFuture

from schemas.records import BOOK_STAGE, Inputs, Tables
from schemas.settings import Settings
from tasks.execution import processes
from tasks.execution.declare import pipeline_task, submit
from tasks.execution.progress import tell_watchers
from tasks.inputs.curves import choose_curve
from tasks.report.book import ValuedBook
from tasks.report.page import write_page
from tasks.rows.risk import book_rows, market_options
from vasicek.plots.books.risk import of_backtest
from vasicek.risk import VarBacktest, backtest_var
from vasicek.sources.providers.registry import providers_of


def submit_risk(inputs: Inputs, settings: Settings) -> dict[str, PrefectFuture[Tables]]:
    """A daily run values its book, if it has one, on the whole curve, whatever it forecasts."""
    if not inputs.book:
        return {}
    return {BOOK_STAGE: submit(value_book, inputs.of_whole_curves(), settings, after=inputs)}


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
