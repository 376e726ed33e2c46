"""The page of a daily run, built from the database alone."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from schemas.records import Tables
from schemas.settings import Settings
from tasks.report import charts
from tasks.report.book import ValuedBook
from tasks.report.chances import chances
from tasks.report.curves import curve_sections
from tasks.report.interest import BookInterest
from tasks.report.opening.changes import Changes
from tasks.report.opening.lines import NOTHING_WRONG, book_remarks
from tasks.report.opening.record import stored_record
from tasks.report.page import write_page
from tasks.store.database import read
from tasks.store.results import StoredRun
from tasks.store.runs import find_run
from vasicek.errors import DataError, SettingError, SourceError, VasicekError
from vasicek.forecasters.combined import Combined
from vasicek.models import parameter_columns
from vasicek.selection.ranking import distinct
from vasicek.sources import redact
from vasicek.sources.providers.registry import providers_of
from vasicek.sources.terms import labelled

MOST_DETAILED = 24
_SERIES_TABLES = {
    "run_observations": "date",
    "forecasts": "forecaster, horizon",
    "ranked_fits": "rank",
    "calibrations": "train_start, train_end",
    "bootstrap_draws": "draw",
    "expected_rates": "horizon",
    "backtest_scores": "horizon",
    "diagnostics": "test DESC",
    "model_comparisons": "model DESC",
}
_DISTRIBUTION_TABLES = ("forecast_quantiles", "backtest_calibration")


def write_report(run: StoredRun, path: Path, detailed: Sequence[str] = ()) -> Path:
    """Every series is in the opening table. Those in `detailed`, or the first ones, get charts."""
    names = list(run.series["series"])
    if unknown := [name for name in detailed if name not in names]:
        raise SettingError(f"This run has no series {unknown[0]!r}. It has: {', '.join(names)}.")
    shown = list(detailed) or names[:MOST_DETAILED]
    tables = {table: run.rows(table, shown, order=order) for table, order in _SERIES_TABLES.items()}
    for table in _DISTRIBUTION_TABLES:
        tables[table] = _combined_rows(run, table, shown)
    tables["forecast_steps"] = _step_rows(run, shown)
    book, interest = ValuedBook.stored_in(run), BookInterest.stored_in(run)
    return write_page(
        path,
        "daily.html",
        run=run.record.to_dict(),
        labels=run.labels,
        answers=run.answers.to_dict("records"),
        alerts=run.alerts,
        notices=run.notices,
        nothing_wrong=NOTHING_WRONG,
        changes=Changes.of(run),
        record=stored_record(run, shown),
        sections=[_section(run, name, tables) for name in shown],
        anchors={name: f"series-{number}" for number, name in enumerate(shown, start=1)},
        curves=curve_sections(run),
        book=book,
        interest=interest,
        remarks=book_remarks(book, interest) if book else [],
        providers=providers_of(run.sources),
    )


def replace_report_of(run_id: str, db: Path, path: Path) -> bool:
    """If the page shows this run, show the latest one instead, or remove it if there is none."""
    if not _shows(path, run_id):
        return False
    with read(db) as connection:
        if connection.execute("FROM runs WHERE flow = 'daily'").fetchone():
            write_report(StoredRun(connection, find_run(connection)), path)
        else:
            path.unlink()
    return True


@contextmanager
def showing_lateness_on_failure(settings: Settings) -> Iterator[None]:
    """A run with nothing to publish names the last one's late series, in its error and on the page.

    That page would otherwise go on looking current.
    """
    try:
        yield
    except (SourceError, DataError) as error:
        # The run's own error matters more than any here.
        with suppress(VasicekError, OSError), read(settings.db) as connection:
            run = StoredRun(connection, find_run(connection))
            error.args = ("\n".join([str(error), *run.late]),)
            if run.late and _shows(settings.report_path, run.run_id):
                write_report(run, settings.report_path)
        raise


def _shows(path: Path, run_id: str) -> bool:
    return path.is_file() and f"<footer>Run {run_id},".encode() in path.read_bytes()


def _combined_rows(run: StoredRun, table: str, series: list[str]) -> pd.DataFrame:
    """`combined`'s rows at the reported horizons, with their labels."""
    reported = run.by_horizon[["series", "horizon", "ahead", "tested"]]
    if not run.has_distributions:
        return reported.head(0)
    return reported.merge(run.rows(table, series, where=f"forecaster = '{Combined.name}'"))


def _step_rows(run: StoredRun, series: list[str]) -> pd.DataFrame:
    reported = run.by_horizon[["series", "horizon"]]
    if not run.has_steps_and_revisions:
        return reported.head(0)
    return reported.merge(run.rows("forecast_steps", series))


def _section(run: StoredRun, name: str, of_all: Tables) -> dict[str, Any]:
    def own(rows: pd.DataFrame) -> pd.DataFrame:
        return rows[rows["series"] == name]

    tables = {table: own(rows) for table, rows in of_all.items()}
    facts, by_horizon = own(run.series).iloc[0], own(run.by_horizon)
    expected = by_horizon.merge(
        tables["expected_rates"], on="horizon", how="left", suffixes=("", "_")
    )
    fits, best = tables["calibrations"], distinct(tables["ranked_fits"]).head(5)
    drawn = charts.of_series(facts, by_horizon, tables)
    if name in run.labels:
        # A half-width chart has no room for the id, which the section's heading gives.
        names = {True: labelled(name, run.labels), False: run.labels[name]}
        drawn = [replace(chart, title=f"{chart.title} – {names[chart.wide]}") for chart in drawn]
    return {
        "facts": facts,
        # A file that is still in format 3 may hold a credential here.
        "source": redact(facts["source"]),
        "answer": own(run.answers).iloc[0],
        "by_horizon": expected.to_dict("records"),
        "has_forward": by_horizon["forward"].notna().any(),
        "chances": chances(
            tables["forecast_quantiles"], tables["forecast_steps"], facts["last_rate"]
        ),
        "charts": drawn,
        "parameters": parameter_columns([*best["model"], *tables["model_comparisons"]["model"]]),
        "best": best.to_dict("records"),
        "windows": len(fits),
        "invalid": fits["reason"].value_counts().to_dict(),
        "warnings": [*run.marks.warnings("forecast", name), *own(run.warnings)["message"]],
        **{t: tables[t].to_dict("records") for t in ("diagnostics", "model_comparisons")},
    }
