"""What a run needs of the stored forecasts of interest: those to score, and their record."""

from datetime import date
from pathlib import Path

import pandas as pd

from tasks.store import database
from tasks.store.database import StoreBusyError, format_version
from tasks.store.results import StoredRun

FIRST_FORMAT = 12


def due_for_scoring(db: Path, as_of: date, run_id: str) -> pd.DataFrame:
    """The exposures of months that have ended, with their `curve` and any `actual` so far.

    A month is scored again for ten days, in case a fixing is corrected. If the database is held,
    the next run catches up.
    """
    if not database.exists(db):
        return pd.DataFrame()
    try:
        with database.read(db) as connection:
            if format_version(connection) < FIRST_FORMAT:
                return pd.DataFrame()
            return connection.execute(_DUE, [as_of, run_id]).df()
    except StoreBusyError:
        return pd.DataFrame()


def outcomes_so_far(run: StoredRun) -> pd.DataFrame:
    """Of the forecasts like this run's, with a blank `month` for a whole year."""
    return run.connection.execute(_OUTCOMES, [run.run_id]).df()


def budgets_newly_at_risk(run: StoredRun) -> pd.DataFrame:
    """The books whose chance of missing their budget is past the alert, and was not last time."""
    return run.connection.execute(_NEWLY_AT_RISK, [run.run_id]).df()


# A run that is made again replaces its own scores, so those do not count as done.
_DUE = """
WITH scored AS (
    SELECT forecast_run_id AS run_id, month, arg_max(actual, sequence) AS actual
    FROM interest_scores JOIN runs USING (run_id) WHERE run_id <> $2 GROUP BY ALL
)
SELECT run_id, i.curve, month, s.actual, coalesce(e.amount, 0) AS amount,
    e.* EXCLUDE (run_id, position, month, amount)
FROM interest_months m
JOIN interest_runs i USING (run_id)
LEFT JOIN scored s USING (run_id, month)
LEFT JOIN interest_exposures e USING (run_id, month)
WHERE m.book = 'total' AND m.end_date <= $1
    AND (s.actual IS NULL OR (m.end_date > $1 - 10 AND e.amount IS NOT NULL))
    -- Pruning drops the exposures of a month that is scored, and that run may then be forgotten.
    AND (e.amount IS NOT NULL OR m.mean = 0)
"""

_OUTCOMES = """
SELECT o.* FROM (FROM interest_outcomes UNION ALL BY NAME FROM interest_year_outcomes) o
JOIN interest_runs i USING (portfolio, curve, rollover)
WHERE i.run_id = ? AND o.end_date <= i.date
ORDER BY o.month NULLS LAST, o.date
"""

_NEWLY_AT_RISK = """
WITH budgeted AS (
    SELECT run_id, r.as_of, r.sequence, i.portfolio, i.curve, i.budget_alert, y.book, y.budget,
        y.mean, y.chance_worse, coalesce(y.chance_worse > i.budget_alert, false) AS is_past
    FROM interest_years y JOIN interest_runs i USING (run_id) JOIN runs r USING (run_id)
    WHERE y.budget IS NOT NULL AND r.flow = 'daily' AND r.mode <> 'backfilled'
), compared AS (
    SELECT *, lag(is_past) OVER earlier AND lag(budget) OVER earlier = budget AS was_past,
        lag(chance_worse) OVER earlier AS earlier_chance
    FROM budgeted WINDOW earlier AS (PARTITION BY portfolio, curve, book ORDER BY as_of, sequence)
)
FROM compared WHERE run_id = ? AND is_past AND was_past IS NOT true ORDER BY book <> 'total', book
"""
