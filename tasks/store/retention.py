"""Dropping the bulky detail of old runs. The track record and each series' latest run stay."""

from datetime import date
from pathlib import Path

from tasks.store import database, publishing

_OTHER_HORIZONS = """horizon > 1 AND (run_id, series, horizon) NOT IN (
    SELECT (run_id, series, horizon) FROM standard_horizons
)"""
_EARLIER_DATES = """(run_id, curve, date) NOT IN (
    SELECT (run_id, curve, last_date) FROM three_factor_fits
) AND run_id NOT IN (SELECT run_id FROM latest_curve_runs)"""
_EARLIER_BOOKS = "run_id NOT IN (SELECT run_id FROM latest_risk_runs)"
_EARLIER_INTEREST = "run_id NOT IN (SELECT run_id FROM latest_interest_runs)"
_SCORED = "(run_id, month) IN (SELECT (forecast_run_id, month) FROM interest_scores)"
# Of each table, the rows to drop from an old run.
_DETAIL = {
    "bootstrap_draws": "true",
    "backtest_scores": "period <> 'all'",
    "backtest_calibration": "true",
    "forecast_quantiles": _OTHER_HORIZONS,
    "forecast_steps": _OTHER_HORIZONS,
    "forecasts": _OTHER_HORIZONS,
    "three_factor_history": _EARLIER_DATES,
    "term_premia": _EARLIER_DATES,
    "contract_values": _EARLIER_BOOKS,
    "contract_terms": _EARLIER_BOOKS,
    "left_out_contracts": _EARLIER_BOOKS,
    "interest_months": f"book <> 'total' AND {_EARLIER_INTEREST}",
    "interest_exposures": _SCORED,
}
_OLD = """run_id IN (
    SELECT run_id FROM runs WHERE flow = 'daily' AND as_of < ? EXCEPT SELECT run_id FROM latest_runs
)"""


def prune(db: Path, before: date, timeout: float = 30) -> dict[str, int]:
    """Thin the daily runs as of dates before `before`, and give the rows dropped by table."""
    dropped: dict[str, int] = {}

    def thin(copy: Path) -> None:
        with database.write(copy) as connection:
            for table, detail in _DETAIL.items():
                statement = f"DELETE FROM {table} WHERE {_OLD} AND {detail}"
                [(dropped[table],)] = connection.execute(statement, [before]).fetchall()
        database.compact(copy)

    db = db.resolve()
    database.require(db)
    with publishing.exclusive(db):
        publishing.rewrite(db, thin, timeout)
    return dropped
