"""Validating a frame with pandera, and wording its failures for a user."""

import pandas as pd
import pandera.pandas as pa
from pandera.errors import SchemaErrors

from vasicek.errors import DataError, ShortHistoryError

SHORT_HISTORY = "too little history"
_ROWS_SHOWN = 10


def enforce(schema: pa.DataFrameSchema, frame: pd.DataFrame, subject: str) -> pd.DataFrame:
    """The frame in the schema's types, or one error that lists every failed check and its rows."""
    frame = frame.reset_index(drop=True)
    try:
        return schema.validate(frame, lazy=True)
    except SchemaErrors as error:
        failures = error.failure_cases.groupby(error.failure_cases["check"].astype(str), sort=False)
        problems = [f"{check}{_rows(frame, cases['index'])}" for check, cases in failures]
        only_short = len(problems) == 1 and problems[0].startswith(SHORT_HISTORY)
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
