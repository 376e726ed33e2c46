"""Read rate files as publishers export them and people save them."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any, get_args
from urllib.parse import unquote
from warnings import warn

import pandas as pd

from vasicek.errors import SettingError, SourceError
from vasicek.options import by_interface, option
from vasicek.sources.files.cells.dates import AmbiguousDatesError
from vasicek.sources.files.cells.grid import Grid
from vasicek.sources.files.cells.vocabulary import VALUE, plain_words
from vasicek.sources.files.formats.detection import load_grids
from vasicek.sources.files.tables.joining import NoValuesError, Piece, join_pieces
from vasicek.sources.files.tables.long_layout import NoMatchingRowsError
from vasicek.sources.files.tables.notes import without_notes, without_notes_sheets
from vasicek.sources.files.tables.one_day import with_curves_dated
from vasicek.sources.files.tables.pieces import cut_table
from vasicek.sources.files.tables.table import Table, find_tables
from vasicek.sources.reading import (
    DEFAULT_OPTIONS,
    Duplicates,
    Layout,
    Reading,
    ReadOptions,
    SourceData,
    Unit,
)
from vasicek.sources.secrets import redact, redact_location
from vasicek.sources.wording import excerpt, fold, list_some, tidy


def read_files(
    locations: Sequence[str | Path], options: ReadOptions = DEFAULT_OPTIONS
) -> SourceData:
    """Read paths and http(s) URLs. Columns of the same name are joined into one series.

    Args:
        locations: The files: text tables, workbooks, JSON, XML or Parquet.
        options: What to take from them.

    Returns:
        The series, with their warnings and how each table was understood.

    Example:
        >>> rates.to_csv("rates.csv")
        >>> vasicek.sources.read_files(["rates.csv"]).layouts[0].date_format
        'year-month-day'
    """
    _check_options(options)
    if isinstance(locations, str | Path):
        locations = [locations]
    if not locations:
        place = by_interface(python="", command=" with --file")
        raise SettingError(f"There is no file to read. Give a path or a URL{place}.")
    pieces, layouts = _cut_tables(_read_tables(list(map(str, locations)), options), options)
    series: dict[str, list[Piece]] = {}
    for piece in _kept_apart(pieces):
        series.setdefault(fold(piece.name), []).append(piece)
    rates = [key for key, parts in series.items() if any(piece.is_rate for piece in parts)]
    wanted = _select(series, rates, layouts, options.columns)

    readings: list[Reading] = []
    others: list[Reading] = []
    lost: list[Reading] = []
    errors: dict[str, SourceError] = {}
    for key in wanted | dict.fromkeys(rates):
        try:
            (readings if key in wanted else others).append(join_pieces(series[key], options))
        except SourceError as error:
            first = series[key][0]
            if key in wanted:
                errors[first.name] = error
            if not isinstance(error, NoValuesError):
                lost.append(
                    Reading.lost(first.name, first.source, first.terms, str(error), first.maturity)
                )
    # A maturity that was not issued in the period is no fault, unless it was asked for.
    failures = {
        name: str(error)
        for name, error in errors.items()
        if options.columns or not isinstance(error, NoValuesError)
    }
    if not readings:
        raise SourceError(_summarise(list(failures.values()) or [str(next(iter(errors.values())))]))
    return SourceData(tuple(readings), tuple(others), failures, tuple(layouts), lost=tuple(lost))


def read_rates(location: str | Path | Sequence[str | Path], **options: Any) -> pd.DataFrame:
    """Read rate files, as publishers export them, into a date-indexed frame in percent.

    A series that cannot be read is an error, and each data warning other than staleness is
    issued as a Python warning.

    Args:
        location: A path or an http(s) URL, or several to join: text tables, workbooks, JSON, XML
            or Parquet.
        **options: The fields of `vasicek.sources.ReadOptions`, such as `columns`, `start`,
            `unit` ("percent", "decimal" or "bp") and `sheet`. Dates may be text, and `columns`
            one name.

    Example:
        >>> yields.to_csv("yields.csv")
        >>> vasicek.read_rates("yields.csv", columns="DGS10", start="2017-01-01").shape
        (60, 1)
    """
    if unknown := options.keys() - ReadOptions.__dataclass_fields__.keys():
        known = ", ".join(ReadOptions.__dataclass_fields__)
        raise TypeError(f"read_rates has no argument `{min(unknown)}`. Choose from: {known}.")
    for bound in ("start", "as_of"):
        if options.get(bound) is not None:
            options[bound] = pd.Timestamp(options[bound]).date()
    # None is how a caller passes on an option that was not set.
    options = {name: value for name, value in options.items() if value is not None}
    columns = options.pop("columns", ())
    names = (columns,) if isinstance(columns, str) else tuple(columns)
    locations = [location] if isinstance(location, str | Path) else location
    data = read_files(locations, ReadOptions(columns=names, **options))
    if data.failures:
        raise SourceError(_summarise(list(data.failures.values())))
    for message in dict.fromkeys(
        w.message for reading in data.readings for w in reading.warnings if w.kind != "stale"
    ):
        warn(message, stacklevel=2)
    return data.to_frame()


def _check_options(options: ReadOptions) -> None:
    for name, choices in (
        ("unit", get_args(Unit)),
        ("duplicates", get_args(Duplicates)),
        ("decimal", (".", ",", None)),
    ):
        if (value := getattr(options, name)) not in choices:
            allowed = " or ".join(map(repr, filter(None, choices)))
            raise SettingError(f"{option(name)} must be {allowed}, not {value!r}.")


def _summarise(messages: list[str]) -> str:
    more = [f"{len(messages) - 3:,} more series failed too."] if len(messages) > 3 else []
    return "\n".join(messages[:3] + more)


@contextmanager
def blaming(location: str, sheet: str | None = None, hint: str = "") -> Iterator[None]:
    """Begin any error with the place it is about."""
    try:
        yield
    except SourceError as error:
        place = redact_location(location) + ("" if sheet is None else f", sheet {sheet}")
        error.args = (f"{place}: {redact(str(error))}{hint}",)
        raise


def _read_tables(locations: list[str], options: ReadOptions) -> list[tuple[str, Table]]:
    grids: list[tuple[str, Grid]] = []
    for location in dict.fromkeys(locations):
        with blaming(location):
            sheets = without_notes_sheets(load_grids(location, options))
            sheets = with_curves_dated(sheets, options)
        grids += [(location, grid) for grid in sheets]
    found: dict[Grid, list[Table]] = {}
    sheet_counts = Counter(location for location, _ in grids)
    for location, grid in grids:
        other_sheets = f" If the rates are on another sheet, give {option('sheet')}."
        hint = other_sheets if sheet_counts[location] > 1 else ""
        with suppress(AmbiguousDatesError), blaming(location, grid.sheet, hint):
            found[grid] = find_tables(grid, options)
    # In early January, this year's file is settled by last year's.
    orders = {table.dates.order for tables in found.values() for table in tables} - {None}
    settled = replace(options, date_format=orders.pop()) if len(orders) == 1 else options
    by_location: dict[str, list[Table]] = {}
    for location, grid in grids:
        with blaming(location, grid.sheet):
            tables = found[grid] if grid in found else find_tables(grid, settled)
        by_location.setdefault(location, []).extend(tables)
    for location, tables in by_location.items():
        if not tables:
            with blaming(location):
                raise _no_table([grid for place, grid in grids if place == location], options)
        by_location[location] = without_notes(tables)
    return [(location, table) for location, tables in by_location.items() for table in tables]


def _no_table(grids: list[Grid], options: ReadOptions) -> SourceError:
    rows = [row for grid in grids for row in grid.cells[:20, :10].tolist() if any(row)]
    start = " / ".join(" | ".join(filter(None, row)) for row in rows[:2])
    dates = f"a date like {options.date_format!r}" if options.date_format else "a date"
    return SourceError(
        f"No row has both {dates} and a number. It begins {excerpt(start, 100)!r}. Check that it "
        f"is the right file; if so, describe its dates with {option('date_format')}, such as "
        "%d/%m/%Y. One day's curve needs a header, and its maturities down a column."
    )


def _cut_tables(
    tables: list[tuple[str, Table]], options: ReadOptions
) -> tuple[list[Piece], list[Layout]]:
    pieces: list[Piece] = []
    layouts: list[Layout] = []
    misses: list[SourceError] = []
    for location, table in tables:
        try:
            with blaming(location, table.grid.sheet):
                source = redact_location(location)
                cut, layout = cut_table(table, source, _name_from(source), options)
        except NoMatchingRowsError as miss:
            misses.append(miss)
        else:
            pieces += cut
            layouts.append(layout)
    if not layouts:
        raise misses[0]
    return pieces, layouts


def _kept_apart(pieces: list[Piece]) -> Iterator[Piece]:
    """A service may give all its series one column name, and tell them apart only by a code."""
    codes: dict[str, set[str | None]] = {}
    for piece in pieces:
        codes.setdefault(fold(piece.name), set()).add(piece.series_id)
    for piece in pieces:
        if piece.series_id and len(codes[fold(piece.name)] - {None}) > 1:
            says_nothing = VALUE.fullmatch(plain_words(piece.name))
            name = piece.series_id if says_nothing else f"{piece.name} ({piece.series_id})"
            piece = replace(piece, name=name, aliases=(*piece.aliases, piece.series_id))
        yield piece


def _name_from(source: str) -> str:
    """The id in a URL, or the file's name without its year, so that yearly files join."""
    if series_id := re.search(r"[?&](?:series_)?id=([\w.-]+)", source):
        return series_id[1]
    stem = PurePosixPath(unquote(source.split("?")[0]).replace("\\", "/")).stem
    return tidy(re.sub(r"(?:^|[-_ ])(?:19|20)\d\d$", "", stem)) or "rate"


def _select(
    series: dict[str, list[Piece]],
    rates: list[str],
    layouts: list[Layout],
    columns: tuple[str, ...],
) -> dict[str, None]:
    """The keys of the series asked for, in the order asked, or by default those of `rates`."""
    sources = list_some(list(dict.fromkeys(layout.source for layout in layouts)), 3)
    roles = {name: role for layout in layouts for name, role in layout.columns.items()}
    rest = [f"{name} ({role})" for name, role in roles.items() if role not in ("date", "rate")]
    if not columns and not rates:
        raise SourceError(
            f"{sources}: No column looks like a rate. Name one with "
            f"{option('columns', flag='--column')}: {list_some(rest, 30)}."
        )
    wanted = [] if columns else rates
    for column in columns:
        name = fold(column)
        matches = [name] if name in series else _match_aliases(series, name)
        if not matches:
            choices = [series[key][0].name for key in rates] + rest
            raise SourceError(
                f"{sources}: There is no column {column!r}. "
                f"Give {option('columns', flag='--column')} one of: {list_some(choices, 40)}."
            )
        wanted += matches
    return dict.fromkeys(wanted)


def _match_aliases(series: dict[str, list[Piece]], name: str) -> list[str]:
    """By another header row or a long table's label, or else by a code in a long name."""
    if matches := [
        key
        for key, parts in series.items()
        if any(fold(alias) == name for piece in parts for alias in piece.aliases if alias)
    ]:
        return matches
    matches = [
        key
        for key, parts in series.items()
        if (code := re.search(r"[ (]([A-Z][A-Z\d_.]{4,})\)?$", parts[0].name))
        and fold(code[1]) == name
    ]
    return matches if len(matches) == 1 else []
