"""A run's data quality, ranking, forecast, risk and interest, as pages in the Prefect UI."""

import pandas as pd
from prefect.artifacts import create_markdown_artifact

from schemas.records import Run
from schemas.settings import Settings
from tasks.execution.declare import pipeline_task
from tasks.report.book import ValuedBook
from tasks.report.interest import BookInterest
from tasks.report.markdown import MOST_ROWS, Labelled, table, text
from tasks.store.results import StoredRun
from tasks.store.runs import open_run
from vasicek.models import parameter_columns
from vasicek.selection.ranking import window_years

_RANKING = ["series", "rank", "model", "method", "window"]
_FORECAST = {
    "series": "series",
    "ahead": "ahead",
    "last_rate": "latest",
    "mean": "forecast",
    "lower_90": "lower",
    "upper_90": "upper",
    "rmse_ratio": "backtest_ratio",
    "coverage_90": "coverage",
}


@pipeline_task("artifacts {run.as_of}")
def create_artifacts(run: Run, settings: Settings) -> None:
    with open_run(settings.db, run.run_id) as connection:
        pages = describe(StoredRun(connection, run.run_id))
    for key, markdown in pages.items():
        create_markdown_artifact(markdown, key=key, description=f"As of {run.as_of}")


def describe(run: StoredRun) -> dict[str, str]:
    """Markdown by artifact key. The tables are narrow enough for the UI's column."""
    series = run.rows("run_series", where="status <> 'curve'", order="rowid")
    problems = [*run.left_out["message"], *run.alerts, *run.data_warnings]
    messages = list(dict.fromkeys(problems))[:MOST_ROWS]
    quality = [
        _table(
            series[["series", "status", "n", "first_date", "last_date", "last_rate"]], run.labels
        ),
        *([f"- {text(message)}" for message in messages] or ["No warnings."]),
    ]
    fits = run.rows("ranked_fits", where="rank <= 3", order="series, rank")
    fits = fits.assign(window=window_years(fits, " to "), test_ratio=fits["rmse_ratio"])
    ranking = [
        "The fits that best forecast the test period, which was held out of their training data. "
        "The test ratio is a fit's error (RMSE) in that period divided by the error of assuming no "
        "change. Below 1 is better, but winning one short test is partly luck, so the published "
        "forecast does not use these fits.",
        _table(fits[[*_RANKING, *parameter_columns(fits["model"]), "test_ratio"]], run.labels),
    ]
    by_horizon = run.by_horizon[list(_FORECAST)].rename(columns=_FORECAST)
    if flawed := run.marks.warnings("forecast")[:MOST_ROWS]:
        by_horizon.insert(2, "data", run.by_horizon["flaws"])
    forecast = [
        *(f"**Warning:** {text(warning)}" for warning in flawed),
        "The main forecast, `combined`, in percent. Lower and upper are the ends of its 90% "
        "prediction interval. The backtest ratio is its error (RMSE) in past forecasts divided by "
        "the error of assuming no change, so below 1 is better. Coverage is the share of past "
        "outcomes that fell inside the 90% interval.",
        _table(by_horizon, run.labels),
    ]
    pages = {"data-quality": quality, "ranking": ranking, "forecast": forecast}
    if book := ValuedBook.stored_in(run):
        pages["risk"] = [book.markdown()]
    if interest := BookInterest.stored_in(run):
        pages["interest"] = [interest.markdown()]
    return {key: "\n\n".join(paragraphs) for key, paragraphs in pages.items()}


def _table(rows: pd.DataFrame, labels: dict[str, str]) -> str:
    # In one cell, since the UI's column has no room for another.
    rows = rows.assign(series=[Labelled(name, labels.get(name)) for name in rows["series"]])
    return table(rows.rename(columns=lambda name: name.replace("_", " ")))
