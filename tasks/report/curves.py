"""The report's section on each yield curve, from a stored run's rows."""

from dataclasses import replace
from typing import Any

import pandas as pd

from schemas.records import Tables
from tasks.store.results import StoredRun
from vasicek.curves.calibration import describe_unidentified, other_notes
from vasicek.curves.market import market_curve
from vasicek.curves.three_factor.revisions import describe_revisions
from vasicek.forecasters.combined import Combined
from vasicek.plots import Chart
from vasicek.plots.curves import curve_charts, errors_by_model, forecast_by_maturity
from vasicek.plots.pricing import curves_chart, drawing_table
from vasicek.plots.three_factor import factor_history, term_premium_history

_MOST_CURVES = 12
_SNAPSHOTS = {"latest": "Latest", "month_ago": "A month before", "year_ago": "A year before"}
_ONE_FACTOR = {
    "curve_fits": "model DESC",
    "curve_points": "model DESC, maturity",
    "curve_errors": "model DESC, maturity",
}
_WHOLE_CURVE = {
    "market_curves": "date DESC",
    "market_curve_points": "maturity",
    "curve_forecasts": "months, maturity",
    "three_factor_fits": "curve",
    "three_factor_history": "date",
    "three_factor_errors": "maturity",
    "term_premia": "date, maturity",
}


def curve_sections(run: StoredRun) -> list[dict[str, Any]]:
    """The charts and notes of each curve that had enough maturities."""
    orders = _ONE_FACTOR | (_WHOLE_CURVE if run.has_whole_curves else {})
    orders |= {"term_premium_revisions": "date"} if run.has_steps_and_revisions else {}
    tables = {table: run.rows(table, order=order) for table, order in orders.items()}
    # A file in an older format has one curve, of par yields.
    tables = {t: r if "curve" in r else r.assign(curve="", kind="par") for t, r in tables.items()}
    names = sorted({name for rows in tables.values() for name in rows["curve"]})
    sections = [
        _section({table: rows[rows["curve"] == name] for table, rows in tables.items()})
        | {
            "name": name,
            "mark": run.marks.mark("curve", name),
            "warnings": run.marks.warnings("curve", name),
        }
        for name in names[:_MOST_CURVES]
    ]
    return [section for section in sections if section["charts"]]


def _section(tables: Tables) -> dict[str, Any]:
    fits, errors = tables["curve_fits"], tables["curve_errors"]
    factors = tables.get("three_factor_fits", fits.head(0))
    charts = [] if tables.get("market_curves", fits.head(0)).empty else _market_charts(tables)
    notes: list[str | None] = []
    premium = None
    if not factors.empty:
        fit = factors.iloc[0]
        own_errors = tables["three_factor_errors"].assign(model="three_factor")
        span = fit["compared_from"], fit["last_date"]
        by_model = errors_by_model(pd.concat([own_errors, errors]), *span)
        # Pruning leaves only the last date.
        has_history = len(history := tables["three_factor_history"]) > 1
        charts += [replace(factor_history(history), wide=False)] if has_history else []
        charts.append(by_model)
        notes += other_notes(factors["notes"])
        premium = _term_premium(tables, has_history=has_history)
    elif not fits.empty:
        charts += curve_charts(fits.iloc[0], tables["curve_points"], errors).values()
    notes += [describe_unidentified(fits), *other_notes(fits["notes"])]
    return {
        "charts": charts,
        "three_factor": factors.to_dict("records"),
        "one_factor": fits.to_dict("records"),
        "notes": list(filter(None, notes)),
        "term_premium": premium,
    }


def _term_premium(tables: Tables, *, has_history: bool) -> dict[str, Any]:
    notes = [tables["three_factor_fits"]["term_premium_note"].iloc[0]]
    revisions = tables.get("term_premium_revisions")
    # A run that was stored in an older format has none, however long its history.
    if revisions is not None and len(revisions):
        notes.append(describe_revisions(revisions))
    charts = (
        [term_premium_history(tables["term_premia"], revisions=revisions)] if has_history else []
    )
    return {"charts": charts, "notes": notes}


def _market_charts(tables: Tables) -> list[Chart]:
    drawn, curves = {}, []
    for one in tables["market_curves"].itertuples():
        points = tables["market_curve_points"].query("snapshot == @one.snapshot")
        quotes = points.set_index("maturity")["quote"].dropna()
        rebuilt = market_curve(quotes, kind=one.kind, interpolation=one.interpolation)
        curves.append(rebuilt)
        drawn[f"{_SNAPSHOTS[one.snapshot]}, {one.date:%Y-%m-%d}"] = drawing_table(rebuilt)
    latest = tables["market_curves"].iloc[0]
    charts = [replace(curves_chart(drawn, latest["kind"]), title="The curve, and how it has moved")]
    forecasts = tables["curve_forecasts"]
    # A maturity that is no longer quoted has a forecast from an earlier date.
    current = forecasts["origin_date"] >= latest["date"]
    current &= forecasts["forecaster"] == Combined.name
    if current.any():
        charts.append(forecast_by_maturity(curves[0], forecasts[current]))
    return charts
