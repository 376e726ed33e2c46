"""Turning what a run read and found into rows of the results tables."""

from collections.abc import Iterable
from dataclasses import asdict, replace

import pandas as pd

from schemas.records import Inputs, Tables
from vasicek.sources import Reading
from vasicek.sources.flaws import DISCONTINUED_AFTER_DAYS
from vasicek.sources.lateness import deadline_of


def series_rows(
    reading: Reading, status: str, results: Tables | None = None, **facts: object
) -> Tables:
    """A series' observations, its row of `run_series`, its warnings, and its `results`."""
    tables, observed = dict(results or {}), reading.rates.dropna()
    facts |= {"status": status, "source": reading.source, "n": len(observed)}
    terms = reading.terms
    facts |= {
        name: getattr(terms, name) for name in ("label", "curve", "maturity", "currency", "kind")
    }
    facts["is_curve_point"] = terms.is_point
    if len(observed):
        first, last = observed.index[[0, -1]]
        facts |= {"first_date": first, "last_date": last, "last_rate": observed.iloc[-1]}
        if not reading.has_warning("sample"):
            facts.setdefault("due_date", pd.Timestamp(deadline_of(reading).due))
    tables["run_series"] = pd.DataFrame([facts])
    tables["observations"] = pd.DataFrame({"date": observed.index, "rate": observed.to_numpy()})

    warnings = [asdict(warning) for warning in reading.warnings if status != "curve"]
    warnings += tables["warnings"].to_dict("records") if "warnings" in tables else []
    tables["warnings"] = pd.DataFrame(warnings).assign(position=range(1, len(warnings) + 1))
    return {table: rows.assign(series=reading.name) for table, rows in tables.items()}


def usual_rows(name: str, **by_figure: float) -> Tables:
    """Of a series or a portfolio. A figure with too short a history has none."""
    rows = pd.Series(by_figure, name="usual").rename_axis("figure").dropna().reset_index()
    return {"usual_changes": rows.assign(name=name)}


def remaining_rows(inputs: Inputs, failures: dict[str, str]) -> list[Tables]:
    """Rows for the series that only served as an input, and for those that could not be used."""
    ended, unused = _discontinued(inputs.all_readings), failures | inputs.skipped
    indices = [index for index in inputs.indices_alone if index.name not in unused]
    parts = [
        series_rows(r, "curve", due_date=pd.NaT) if r.name in ended else series_rows(r, "curve")
        for r in (*inputs.others, *indices)
    ]
    for status, messages in (("failed", failures), ("skipped", inputs.skipped)):
        rows = pd.DataFrame({"series": list(messages), "message": list(messages.values())})
        parts.append({"run_series": rows.assign(status=status)})
    return parts


def with_rates_read(tables: Tables, inputs: Inputs, failures: dict[str, str]) -> Tables:
    """For a flow that forecasts no series, so that each only served as an input."""
    served = replace(inputs, others=(*inputs.readings, *inputs.others))
    return merge([tables, *remaining_rows(served, failures)])


def _discontinued(readings: Iterable[Reading]) -> list[str]:
    ends = pd.Series({r.name: r.rates.last_valid_index() for r in readings}, dtype="M8[us]")
    return list(ends.index[(ends.max() - ends).dt.days > DISCONTINUED_AFTER_DAYS])


def merge(parts: Iterable[Tables]) -> Tables:
    frames: dict[str, list[pd.DataFrame]] = {}
    for part in parts:
        for table, rows in part.items():
            if not rows.empty:
                frames.setdefault(table, []).append(rows)
    return {table: pd.concat(rows, ignore_index=True) for table, rows in frames.items()}
