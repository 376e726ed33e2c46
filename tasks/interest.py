"""Forecast the book's interest, score earlier forecasts, backtest, and show the results."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import pandas as pd
from prefect.artifacts import create_markdown_artifact
from prefect.futures import PrefectFuture

from schemas.records import BOOK_STAGE, INTEREST_STAGE, Inputs, Run, Tables
from schemas.settings import Settings
from tasks.execution import processes
from tasks.execution.declare import pipeline_task, succeeded
from tasks.execution.progress import tell_watchers
from tasks.inputs.curves import choose_curve
from tasks.report.interest import BookInterest
from tasks.report.page import write_page
from tasks.rows.flaws import flaw_rows
from tasks.rows.interest import daily_rows, forecast_of, interest_rows, score_rows
from tasks.store.interest import due_for_scoring
from vasicek.plots import Chart
from vasicek.plots.books.interest import of_forecast
from vasicek.risk import Book, InterestBacktest, backtest_interest
from vasicek.risk.measures.interest.what_if import with_added
from vasicek.sources.providers.registry import providers_of


def submit_interest(
    inputs: Inputs, settings: Settings, run: Run, risk: Mapping[str, PrefectFuture[Tables]]
) -> dict[str, PrefectFuture[Tables]]:
    """Once the book is valued. That stage reports any fault in the book, and marks its flaws."""
    if not risk or not succeeded(BOOK_STAGE, list(risk.values()), {}):
        return {}
    due = due_for_scoring(settings.db, run.as_of, run.run_id)
    return {
        INTEREST_STAGE: daily_interest.submit(
            inputs.of_whole_curves(),
            settings,
            due,
            return_state=False,
            wait_for=list(risk.values()),
        )
    }


@pipeline_task("interest of the book")
def daily_interest(inputs: Inputs, settings: Settings, due: pd.DataFrame) -> Tables:
    assert inputs.book is not None
    return processes.run(daily_rows, inputs.book, choose_curve(inputs, settings), settings, due)


@pipeline_task("interest of the book")
def forecast_book(
    inputs: Inputs, what_if: Mapping[str, Book], settings: Settings, run: Run
) -> tuple[Tables, list[Chart]]:
    assert inputs.book is not None
    book = inputs.book
    curve = choose_curve(replace(inputs, book=with_added(book, *what_if.values())), settings)
    found = forecast_of(book, curve, settings, what_if)
    due = due_for_scoring(settings.db, run.as_of, run.run_id)
    tables = interest_rows(found, book, curve.name, settings)
    tables |= flaw_rows("book", book.name, found.flaws) | score_rows(due, book, curve, settings)
    return tables, list(of_forecast(found).values())


@pipeline_task("backtest the interest")
def backtest_book(
    inputs: Inputs, settings: Settings, first_origin: date | None
) -> InterestBacktest:
    assert inputs.book is not None
    curve = choose_curve(inputs, settings)
    return backtest_interest(
        inputs.book,
        curve.history,
        start=first_origin,
        currency=curve.currency,
        indices=curve.indices,
        **settings.model_dump(include={"rollover", "seed", "basis", "swap_curve"}),
        progress=lambda done: tell_watchers(INTEREST_STAGE, done),
    )


@pipeline_task("report the interest")
def report_interest(
    tables: Tables,
    charts: Sequence[Chart],
    warnings: Sequence[str],
    sources: Sequence[str],
    page: Path,
) -> Path:
    """On a page of its own, and in the Prefect UI."""
    interest = BookInterest.of(tables)
    day = f"As of {interest.facts['date']:%Y-%m-%d}"
    create_markdown_artifact(interest.markdown(*warnings), key="interest", description=day)
    context = {"interest": interest, "drawn": charts, "warnings": warnings}
    return write_page(page, "interest_page.html", providers=providers_of(sources), **context)
