"""How the forecasts of rates that were really stored have done, as far as was known at a run."""

from typing import Any

from tasks.store.results import StoredRun

# A date that was both replayed and backfilled counts once.
_RECORD = """
WITH outcomes AS (
    SELECT DISTINCT ON (series, horizon, origin_date, mode = 'live') *, mode = 'live' AS is_live
    FROM forecast_outcomes
    WHERE forecaster = 'combined' AND series IN $series AND horizon IN $horizons
        AND observed_date <= $as_of
    ORDER BY mode
)
SELECT is_live, series, horizon, count(*) AS n,
    sqrt(sum((mean - actual) ** 2) / nullif(sum((last_rate - actual) ** 2), 0)) AS rmse_ratio,
    avg((actual BETWEEN lower_90 AND upper_90)::INTEGER) AS coverage_90
FROM outcomes GROUP BY ALL
"""


def stored_record(run: StoredRun, series: list[str]) -> list[dict[str, Any]]:
    """A table for the live forecasts, and one for those made after their date, if there are any.

    Each has its columns, which say how far `ahead`, and by series a cell for each that is scored.
    """
    reported = run.by_horizon.loc[run.by_horizon["series"].isin(series)]
    asked = {"series": series, "horizons": reported["horizon"].unique().tolist()}
    scores = run.connection.execute(_RECORD, asked | {"as_of": run.record["as_of"]}).df()
    scores = reported[["series", "horizon", "months", "ahead"]].merge(scores)
    return [
        {
            "is_live": is_live,
            "ahead": rows.sort_values("months")["ahead"].unique().tolist(),
            "cells": {
                name: own.set_index("ahead").to_dict("index")
                for name, own in rows.groupby("series", sort=False)
            },
        }
        for is_live, rows in reversed(list(scores.groupby("is_live")))
    ]
