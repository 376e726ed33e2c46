"""Printing: results to standard output, everything else to standard error. Text is never markup."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time
from decimal import Decimal
from textwrap import fill
from typing import Any

import click
import numpy as np
import pandas as pd

from schemas.records import Inputs
from vasicek.errors import SourceError
from vasicek.results.display import Summary
from vasicek.results.text import Column, as_text, table_lines
from vasicek.sources.providers.registry import providers_of
from vasicek.sources.terms import labelled, labels_of

WIDTH = 100
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(line: str = "", *, bold: bool = False) -> None:
    click.secho(_CONTROL.sub("?", line), bold=bold or None)


def print_result(result: object) -> None:
    """A library result as it prints itself, with its title in bold."""
    title, *lines = str(result).split("\n")
    say(title, bold=True)
    for line in lines:
        say(line)


def print_series_result(result: object, name: str, labels: Mapping[str, str]) -> None:
    """As `print_result`, for a result whose title starts with the name of its series."""
    text = str(result)
    if name in labels and text.startswith(name):
        text = _one_line(labelled(name, labels)) + text.removeprefix(name)
    print_result(text)


def labels_read(inputs: Inputs) -> dict[str, str]:
    return labels_of((reading.name, reading.terms.label) for reading in inputs.readings)


def explain(*paragraphs: str) -> None:
    """The notes under a table, wrapped to the width of a terminal."""
    for paragraph in paragraphs:
        say(fill(paragraph, WIDTH, subsequent_indent="  ", break_on_hyphens=False))


def note(line: str) -> None:
    click.echo(_CONTROL.sub("?", line), err=True)


def warn(messages: Iterable[str]) -> None:
    for message in dict.fromkeys(messages):
        note(f"Warning: {message}")


def print_warnings(rows: pd.DataFrame) -> None:
    """Rows of the `warnings` table. Those on the forecast are remarks, not faults in the data."""
    show_alike_once(rows.itertuples())


def show_alike_once(warnings: Iterable[Any]) -> None:
    """Each has a `series`, `kind` and `message`. Those that differ only in series share a line."""
    alike: dict[str, list[Any]] = {}
    for one in {warning.message: warning for warning in warnings}.values():
        alike.setdefault(one.message.removeprefix(one.series), []).append(one)
    for first, *rest in alike.values():
        names = ", ".join(one.series for one in rest[:12]) + (" and more" if rest[12:] else "")
        also = f" Likewise {names}." if rest else ""
        note(f"{'Note' if first.kind == 'forecast' else 'Warning'}: {first.message}{also}")


def show_credits(sources: Iterable[str]) -> None:
    for provider in providers_of(sources):
        note(f"{provider.credit} Terms: {provider.terms_url}")


def close_reading(inputs: Inputs) -> None:
    """After a command's results: the warnings, the credits, and failure if a series was lost."""
    show_alike_once(warning for reading in inputs.readings for warning in reading.warnings)
    warn(inputs.skipped.values())
    show_credits(reading.source for reading in inputs.readings)
    if inputs.failures:
        raise SourceError("\n".join(dict.fromkeys(inputs.failures.values())))


def mark_fields(mark: str) -> dict[str, object]:
    """A figure's mark for JSON, under the names that the views give it."""
    return {"doubtful": "doubtful" in mark, "flaws": mark or None}


def print_json(rows: pd.DataFrame | Iterable[Mapping[str, Any]]) -> None:
    """Strict JSON: dates as ISO text, and null for anything missing or infinite."""
    records = rows.to_dict("records") if isinstance(rows, pd.DataFrame) else list(rows)
    click.echo(json.dumps(plain(records), indent=2, default=str))


def print_table(frame: pd.DataFrame, formats: Mapping[str, str] | None = None) -> None:
    """`formats` gives format specifications by column, such as ".2f"; other floats get ".4g"."""
    click.echo("\n".join(_table_lines(frame, formats)))


def print_summaries(summaries: Iterable[Summary]) -> None:
    for summary in summaries:
        say(summary.title)
        lines = _table_lines(summary.table, summary.formats)
        if max(map(len, lines)) > WIDTH:
            lines = _table_lines(summary.table, summary.formats, fold_headings=True)
        click.echo("\n".join(lines))
        explain(*summary.notes)
        say()


def print_series_table(
    frame: pd.DataFrame,
    labels: Mapping[str, str],
    formats: Mapping[str, str] | None = None,
    *,
    only_if_room: bool = False,
) -> None:
    """As `print_table`, with each label beside the first column, `series`.

    If that is too wide, headings take two lines. If it still is, `only_if_room` leaves the labels
    out, which suits a table of series that another has just introduced.
    """
    shown = [_one_line(labels.get(name, "")) for name in frame["series"]]
    if not any(shown):
        return print_table(frame, formats)
    wider = frame.copy()
    wider.insert(1, "label", shown)
    for fold_headings in (False, True):
        lines = _table_lines(wider, formats, fold_headings=fold_headings)
        if max(map(len, lines)) <= WIDTH or (fold_headings and not only_if_room):
            return click.echo("\n".join(lines))
    return print_table(frame, formats)


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _table_lines(
    frame: pd.DataFrame, formats: Mapping[str, str] | None, *, fold_headings: bool = False
) -> list[str]:
    columns = []
    for name, values in frame.items():
        heading = re.sub(" |(?<=[_-])", "\n", cell(name), count=1) if fold_headings else cell(name)
        cells = [cell(value, (formats or {}).get(name, ".4g")) for value in values]
        columns.append(Column(heading, cells, values.dtype.kind in "iuf"))
    return table_lines(columns, one_rule=True)


def cell(value: Any, spec: str = ".4g") -> str:
    """As JSON would have it, so that a time of day or a list is shown whole."""
    value = plain(value)
    return _CONTROL.sub("?", as_text(value, spec if isinstance(value, float) else "")).expandtabs()


def plain(value: Any) -> Any:
    """The nearest value that JSON has."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, float | np.floating | Decimal):
        return float(value) if math.isfinite(value) else None
    return value.item() if isinstance(value, np.generic) else value
