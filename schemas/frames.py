"""What must be true of the data when it comes in, and of the results before they are stored."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.errors import SchemaErrors

from vasicek.errors import DataError, ShortHistoryError

_ROWS_SHOWN = 10
_HISTORY = "too little history"


def rates_schema(lowest: float, highest: float, fewest: int) -> pa.DataFrameSchema:
    """One series' observations. Zero and negative rates are ordinary."""
    too_short = (
        f"{_HISTORY}: {fewest} observations are needed (give more, or lower --test-months and "
        "--min-observations)"
    )
    dates, rates = (
        [pa.Check(rule, error=error) for error, rule in rules.items()]
        for rules in _rate_rules(lowest, highest).values()
    )
    return pa.DataFrameSchema(
        {"date": pa.Column(checks=dates), "rate": pa.Column(float, rates)},
        checks=pa.Check(lambda frame: len(frame) >= fewest, error=too_short),
    )


def enforce_rates(
    frame: pd.DataFrame, lowest: float, highest: float, fewest: int, subject: str
) -> None:
    """Enforce `rates_schema`. Its rules are tried bare first, which is far quicker."""
    is_whole = len(frame) >= fewest and frame["rate"].dtype == float and not frame["date"].hasnans
    rules = _rate_rules(lowest, highest)
    if not is_whole or not all(rule(frame[c]).all() for c in rules for rule in rules[c].values()):
        enforce(rates_schema(lowest, highest, fewest), frame, subject)


def _rate_rules(lowest: float, highest: float) -> dict[str, dict[str, Callable[..., pd.Series]]]:
    """By column, and then by the error that breaking it gives."""
    implausible = (
        f"implausible rates, outside {lowest:g}% to {highest:g}% (correct them, or set --unit or "
        "--max-rate)"
    )
    return {
        "date": {
            "repeated dates (keep one row for each)": lambda d: ~d.duplicated(keep=False),
            "dates out of order (sort them)": lambda d: ~(d.diff() < pd.Timedelta(0)),
            "a leap to a future date (correct it, or set --as-of)": _is_no_leap_ahead,
        },
        "rate": {
            "rates that are not finite (blank or correct them)": np.isfinite,
            implausible: lambda r: r.between(lowest, highest) | np.isinf(r),
        },
    }


def _is_no_leap_ahead(dates: pd.Series) -> pd.Series:
    """A mistyped year would otherwise stay the latest run until that year came."""
    spacing = dates.diff()
    leaps = spacing > max(4 * spacing.median(), pd.Timedelta(days=15))
    return ~(leaps & (dates > pd.Timestamp.today()))


def _finite(**options: Any) -> pa.Column:
    return pa.Column(float, pa.Check(np.isfinite, error="not finite"), **options)


def _holds(rule: Any, error: str) -> pa.Check:
    return pa.Check(rule, error=error, ignore_na=False)


def _ascend(lists: pd.Series) -> pd.Series:
    quantiles = np.stack(list(lists))
    in_order = np.isfinite(quantiles).all(axis=1) & (np.diff(quantiles) >= 0).all(axis=1)
    return pd.Series(in_order, lists.index)


RESULTS = {
    "observations": pa.DataFrameSchema(
        {"date": pa.Column(), "rate": _finite()}, unique=["series", "date"]
    ),
    "calibrations": pa.DataFrameSchema(
        {name: _finite(nullable=True) for name in ("a", "b", "sigma", "log_likelihood")},
        checks=[
            _holds(lambda f: f["valid"] == f["reason"].isna(), "only invalid fits have a reason"),
            _holds(
                lambda f: ~f["valid"] | ((f["a"] > 0) & (f["sigma"] > 0) & f["b"].notna()),
                "a valid fit has positive a and sigma",
            ),
            _holds(lambda f: f["train_start"] <= f["train_end"], "a window runs forward"),
        ],
    ),
    "rankings": pa.DataFrameSchema(
        {
            "rmse": _finite(),
            "random_walk_rmse": _finite(),
            "rank": pa.Column(checks=pa.Check.ge(1)),
        },
        unique=["series", "rank"],
    ),
    "forecasts": pa.DataFrameSchema(
        {name: _finite() for name in ("mean", "lower_90", "upper_90", "lower_95", "upper_95")},
        checks=[
            _holds(
                lambda f: (
                    (f["lower_95"] <= f["lower_90"])
                    & (f["lower_90"] <= f["upper_90"])
                    & (f["upper_90"] <= f["upper_95"])
                ),
                "the 95% interval contains the 90% interval",
            ),
            _holds(lambda f: f["target_date"] > f["origin_date"], "a target follows its origin"),
        ],
    ),
    "market_curve_points": pa.DataFrameSchema(
        {name: _finite() for name in ("discount_factor", "zero_rate", "forward_rate", "par_rate")},
        checks=_holds(lambda f: f["discount_factor"] > 0, "a discount factor is positive"),
    ),
    "three_factor_history": pa.DataFrameSchema(
        {name: _finite() for name in ("level", "slope", "curvature")}
    ),
    "forecast_quantiles": pa.DataFrameSchema(
        {"quantiles": pa.Column(checks=_holds(_ascend, "quantiles are finite and ascend"))}
    ),
}


def enforce(schema: pa.DataFrameSchema, frame: pd.DataFrame, subject: str) -> None:
    """Raise one error that lists every failed check, each with its rows."""
    try:
        schema.validate(frame, lazy=True)
    except SchemaErrors as error:
        failures = error.failure_cases.groupby(error.failure_cases["check"].astype(str), sort=False)
        problems = [f"{check}{_rows(frame, cases['index'])}" for check, cases in failures]
        only_short = len(problems) == 1 and problems[0].startswith(_HISTORY)
        listed = problems[0] if len(problems) == 1 else "".join(f"\n  - {p}" for p in problems)
        message = f"{subject} ({len(frame):,} rows) failed validation: {listed}"
        raise (ShortHistoryError if only_short else DataError)(message) from None


def _rows(frame: pd.DataFrame, labels: pd.Series) -> str:
    rows = frame.loc[labels.dropna().unique().astype(int)].sort_index()
    if rows.empty:
        return "."
    shown = rows.head(_ROWS_SHOWN)
    if {"date", "rate"} <= set(rows):
        names = [f"{row.date:%Y-%m-%d} = {row.rate:g}" for row in shown.itertuples()]
    else:
        names = [f"row {label}" for label in shown.index]
    more = f" and {len(rows) - _ROWS_SHOWN:,} more" if len(rows) > _ROWS_SHOWN else ""
    return f": {', '.join(names)}{more}."
