"""A one-factor model's fit to a curve."""

import pandas as pd

from schemas.records import Curve, Tables
from vasicek.curves import CurveFit, calibrate_curve, has_curve

# Successive daily runs fit nearly the same days; each keeping them all would swamp the database.
DAYS_KEPT_DAILY = 5
# Differences of two stored columns, which are returned but not stored.
_DERIVED = {"curve_quotes": ["error"], "curve_interpolations": ["error", "error_percent"]}
RISK_NEUTRAL_NAMES = {name: f"risk_neutral_{name}" for name in ("a", "b", "sigma")}


def recent_fit_rows(curve: Curve, model: str) -> Tables:
    recent = curve.yields
    if not has_curve(recent, maturities=curve.maturities):
        return {}
    fit = calibrate_curve(recent, model, maturities=curve.maturities, kind=curve.kind)
    tables = without_derived_columns(curve_rows(fit))
    kept = tables["curve_short_rates"]["date"].tail(DAYS_KEPT_DAILY)
    return {
        name: (rows[rows["date"].isin(kept)] if "date" in rows else rows).assign(curve=curve.name)
        for name, rows in tables.items()
    }


def curve_rows(fit: CurveFit) -> Tables:
    summary = pd.DataFrame([fit.summary()]).rename(columns=RISK_NEUTRAL_NAMES)
    tables = {
        "curve_fits": summary.assign(notes=pd.array(["\n".join(fit.warnings) or None], "str")),
        "curve_short_rates": fit.short_rates,
        "curve_quotes": fit.fitted,
        "curve_errors": fit.errors,
        "curve_points": fit.latest_curve(),
    }
    return {name: rows.assign(model=fit.model) for name, rows in tables.items()}


def without_derived_columns(tables: Tables) -> Tables:
    return {name: rows.drop(columns=_DERIVED.get(name, [])) for name, rows in tables.items()}
