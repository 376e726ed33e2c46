"""Show a book's risk on a page of its own, and in the Prefect UI."""

from collections.abc import Sequence
from pathlib import Path

from schemas.records import Tables
from tasks.declare import pipeline_task
from tasks.report.book import ValuedBook
from tasks.report.page import write_page
from tasks.report.summaries import publish_artifact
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
    book = ValuedBook(tables)
    publish_artifact("risk", book.title, [*book.warnings, *warnings, book.scope], book.summaries)
    return write_page(
        page,
        "risk.html",
        book=book,
        warnings=warnings,
        backtest=list(of_backtest(tested).values()) if tested else [],
        providers=providers_of(sources),
    )
