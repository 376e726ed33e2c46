"""`vasicek inspect`"""

import re
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import click
import pandas as pd

from flows.cli.help import command
from flows.cli.options import COMMON_SOURCES, SOURCE_OPTIONS, json_option, with_settings
from flows.cli.output import (
    close_reading,
    labels_read,
    print_json,
    print_series_table,
    print_table,
    say,
    warn,
)
from flows.cli.rates.inspect_book import book_record, print_book
from schemas.records import Inputs
from schemas.settings import BOOK_FILES, SOURCES, Settings
from tasks.inputs.books import read_settled, refuse_if_incomplete
from tasks.inputs.preparing import check_latest_data, prepare_reading
from tasks.inputs.sources import assemble, plan, read_each
from vasicek.errors import DataError
from vasicek.series.spacing import detect_frequency
from vasicek.sources import Layout, Reading
from vasicek.sources.quality import find_holes
from vasicek.sources.wording import list_some

_TABLE_COLUMNS = ["series", "frequency", "n", "first_date", "first", "last_date", "last", "mean"]
_TERMS = ["curve", "maturity", "currency", "kind"]
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_MOST_SKIPPED = 15
_ONE_DATE = "Yields of one date give a market curve, with `vasicek curve`, but no forecast."


@command(
    "--sample",
    "--file rates.xlsx --cashflows book.csv",
    common=(*COMMON_SOURCES, "cashflows", "as_json"),
)
@with_settings(*SOURCE_OPTIONS, *BOOK_FILES)
@json_option
def inspect(settings: Settings, as_json: bool) -> None:
    """Show how each source is read and the series that it gives, and how a book is read."""
    has_rates = any(getattr(settings, source) for source in SOURCES)
    # A book that is only in the settings stays out of a list of series that a program reads.
    is_asked_for = not (as_json and has_rates) or click.get_current_context().params["cashflows"]
    shows_book = bool(settings.cashflows and is_asked_for)
    inputs, records = (
        _inspect_rates(settings, as_json) if has_rates or not shows_book else (Inputs(), [])
    )
    book = read_settled(settings) if shows_book else None
    if as_json:
        print_json([*records, book_record(book)] if book else records)
    elif book:
        print_book(book)
    warn(record["problem"] for record in records if record["problem"])
    warn(book.warnings if book else ())
    close_reading(inputs)
    if book:
        refuse_if_incomplete(book, settings)


def _inspect_rates(settings: Settings, as_json: bool) -> tuple[Inputs, list[dict[str, Any]]]:
    """What was read and a record of each series, which are printed unless they are for JSON."""
    requests = plan(settings)
    answers = read_each(requests, settings)
    layouts = [layout for answer in answers for layout in answer.layouts]
    inputs = assemble(requests, answers, settings)
    records = [_summarise(reading, settings) for reading in inputs.readings]
    if as_json:
        return inputs, [record | {"layouts": _layouts_of(record, layouts)} for record in records]
    for layout in layouts:
        sheet = "" if layout.sheet is None else f", sheet {layout.sheet}"
        say(f"{layout.source}{sheet}", bold=True)
        for label, text in _describe(layout):
            say(f"  {label:<10}{text}")
        say()
    _print_series(pd.DataFrame(records), labels_read(inputs))
    if settings.cashflows:
        say()
    return inputs, records


def _print_series(series: pd.DataFrame, labels: dict[str, str]) -> None:
    """What each series is, if anything is known, and then its data. One table would be too wide."""
    if known := [name for name in _TERMS if series[name].notna().any()]:
        print_series_table(series[["series", *known]], labels)
        say()
    data = series[[*_TABLE_COLUMNS, "blanks"]].assign(holes=series["holes"].map(len))
    print_table(data, {"first": "g", "last": "g"})


def _summarise(reading: Reading, settings: Settings) -> dict[str, Any]:
    """A series that cannot be modelled is still shown, with its `problem`."""
    try:
        check_latest_data(reading, settings)
        rates, problem = prepare_reading(reading, settings).to_pandas(), None
    except DataError as error:
        rates, problem = reading.rates.dropna(), str(error)
        if len(rates) == 1 and reading.terms.is_point:
            problem = _ONE_DATE
    dates = rates.index
    frequency = detect_frequency(dates, allow_irregular=True) if len(dates) > 1 else None
    holes = find_holes(dates, frequency) if frequency else []
    return {
        "series": reading.name,
        "source": reading.source,
        **{name: getattr(reading.terms, name) for name in ("label", *_TERMS)},
        "frequency": frequency.name if frequency else None,
        "n": len(rates),
        "first_date": dates[0],
        "first": rates.iloc[0],
        "last_date": dates[-1],
        "last": rates.iloc[-1],
        "mean": rates.mean(),
        "min": rates.min(),
        "max": rates.max(),
        "blanks": int(reading.rates[dates[0] : dates[-1]].isna().sum()),
        "holes": [{"after": after, "before": before} for after, before in holes],
        "warnings": [{"kind": w.kind, "message": w.message} for w in reading.warnings],
        "problem": problem,
    }


def _layouts_of(record: dict[str, Any], layouts: list[Layout]) -> list[dict[str, Any]]:
    """Without the other rate columns, which a wide file would repeat for every series."""
    return [
        vars(layout)
        | {
            "columns": {
                name: role
                for name, role in layout.columns.items()
                if role != "rate" or name == record["series"] or layout.split_by
            },
            "skipped": [asdict(rows) for rows in layout.skipped],
        }
        for layout in layouts
        if re.search(rf"(?:^|, ){re.escape(layout.source)}(?:$|, | \()", record["source"])
    ]


def _describe(layout: Layout) -> Iterator[tuple[str, str]]:
    details = [layout.format]
    if layout.encoding:
        details.append(f"encoding {layout.encoding}")
    if layout.separator:
        details.append(f"separated by {_SEPARATORS.get(layout.separator, repr(layout.separator))}")
    details.append("decimal comma" if layout.decimal == "," else "decimal point")
    yield "Format", ", ".join(details)
    if layout.header_row is not None:
        yield "Header", f"row {layout.header_row}"
    yield "Dates", f"{layout.date_column}: {layout.date_format}, on {layout.rows:,} rows"
    by_role: dict[str, list[str]] = {}
    for name, role in layout.columns.items():
        by_role.setdefault(role, []).append(name)
    by_role.pop("date", None)
    yield "Rates", list_some(by_role.pop("rate", ["none"]), 20)
    for role, names in by_role.items():
        yield "Other", f"{list_some(names, 20)} ({role})"
    for rows in layout.skipped[:_MOST_SKIPPED]:
        span = f"row {rows.first}" if rows.first == rows.last else f"rows {rows.first}-{rows.last}"
        yield "Skipped", f"{span}: {rows.reason}" + (f" ({rows.text})" if rows.text else "")
    if len(layout.skipped) > _MOST_SKIPPED:
        yield "Skipped", f"and {len(layout.skipped) - _MOST_SKIPPED:,} more groups of rows"
