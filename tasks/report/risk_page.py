"""Show a book's risk on a page of its own, and in the Prefect UI."""

from collections.abc import Sequence
from pathlib import Path

from prefect.artifacts import create_markdown_artifact

from schemas.records import Tables
from tasks.execution.declare import pipeline_task
from tasks.report.book import ValuedBook
from tasks.report.page import write_page
from vasicek.plots.risk import of_backtest
from vasicek.risk import VarBacktest
from vasicek.sources.providers.registry import providers_of


@pipeline_task("report the book")
def report_risk(
    tables: Tables,
    tested: VarBacktest | None,
    warnings: Sequence[str],
    sources: Sequence[str],
    page: Path,
) -> Path:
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
