"""A run's data quality, ranking and forecast, as pages in the Prefect UI."""

import re

import pandas as pd
from prefect import task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE

from schemas.records import Run
from schemas.settings import Settings
from tasks.report.page import show
from tasks.store.results import StoredRun
from tasks.store.runs import open_run

_MOST_ROWS = 200


@task(task_run_name="artifacts {run.as_of}", cache_policy=NO_CACHE)
def create_artifacts(run: Run, settings: Settings) -> None:
    with open_run(settings.db, run.run_id) as connection:
        pages = describe(StoredRun(connection, run.run_id))
    for key, markdown in pages.items():
        create_markdown_artifact(markdown, key=key, description=f"As of {run.as_of}")


def describe(run: StoredRun) -> dict[str, str]:
    series = run.rows("run_series", where="status <> 'curve'", order="rowid")
    quality = [
        "series",
        "status",
        "frequency",
        "n",
        "first_date",
        "last_date",
        "last_rate",
        "message",
    ]
    warnings = run.rows("warnings", where="kind <> 'forecast'").drop_duplicates("message")
    ranking = run.rows("ranked_fits", where="rank <= 3", order="series, rank")
    fits = ["series", "rank", "model", "method", "train_start", "train_end", "a", "b", "sigma"]
    forecast = ["series", "last_rate", "ahead", "target_date", "mean", "lower_90", "upper_90"]
    return {
        "data-quality": "\n\n".join(
            [
                "## Series",
                _table(series[quality]),
                "## Warnings",
                _table(warnings[["series", "kind", "message"]]),
            ]
        ),
        "ranking": "\n\n".join(
            [
                "The best fits on the test period. An `rmse_ratio` below 1 beats no change there.",
                _table(ranking[[*fits, "half_life", "rmse", "rmse_ratio"]]),
            ]
        ),
        "forecast": "\n\n".join(
            [
                "The `combined` forecast in percent, with its 90% prediction interval for the "
                "rate. `last_rate` is the random walk's forecast. `rmse_ratio` (below 1 beats no "
                "change) and `coverage_90` come from the walk-forward backtest.",
                _table(run.outlook[[*forecast, "best_window", "rmse_ratio", "coverage_90"]]),
            ]
        ),
    }


def _table(rows: pd.DataFrame) -> str:
    if rows.empty:
        return "None."
    lines = [[f"`{name}`" for name in rows.columns], ["---"] * rows.shape[1]]
    lines += [list(map(_cell, row)) for row in rows.head(_MOST_ROWS).itertuples(index=False)]
    table = "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
    left = len(rows) - _MOST_ROWS
    return table + (f"\n\n{left:,} more rows are in the database." if left > 0 else "")


def _cell(value: object) -> str:
    if not isinstance(value, str):
        return show(value, ".3f" if isinstance(value, float) else "")
    # As character references, no punctuation can start a tag, a link or a new cell.
    return re.sub(r"[^\w ,]|_", lambda found: f"&#{ord(found[0])};", " ".join(value.split()))
