"""Tables that hold several series in the same column, told apart by a tenor or an id."""

from collections.abc import Mapping

import numpy as np

from vasicek.errors import SourceError
from vasicek.numerics.arrays import Floats, Ints
from vasicek.options import option, where_option
from vasicek.series.maturities import maturity_years
from vasicek.sources import limits
from vasicek.sources.files.cells import vocabulary
from vasicek.sources.files.cells.date_spellings import read_spelling
from vasicek.sources.files.cells.grid import distinct
from vasicek.sources.files.cells.numbers import is_number, parse_number
from vasicek.sources.files.cells.vocabulary import plain_words
from vasicek.sources.files.tables.columns import BY_NAME, EMPTY, RATE, TENOR_ROLE, Column
from vasicek.sources.files.tables.table import Table
from vasicek.sources.files.tables.tenors import is_tenor_heading
from vasicek.sources.wording import excerpt, fold, list_some, tidy

_REPEATED_SHARE = 0.1
_MOST_SUGGESTED = 50
_FEW_SERIES = 12
# The least average length of the series from a split. A row's own id would give one.
_SHORTEST = 1.5


class NoMatchingRowsError(SourceError):
    """`--where` leaves nothing of a table. Another table of the source may still match."""


def filter_rows(table: Table, columns: list[Column], where: Mapping[str, str]) -> Ints:
    """The positions, among the table's rows, that meet every `--where`."""
    kept = np.ones(len(table.rows), dtype=bool)
    for name, wanted in where.items():
        column = next((c for c in columns if fold(c.name) == fold(name)), None)
        if column is None:
            # One sheet of a workbook may lack the column, but a file that does is a mistake.
            error = SourceError if table.grid.sheet is None else NoMatchingRowsError
            raise error(
                f"It has no column {name!r} for {option('where')}. "
                f"Its columns are: {list_some([c.name for c in columns], 30)}."
            )
        codes, texts = distinct(table.column(column.index))
        matches = np.array([_is_same(text, str(wanted)) for text in texts])[codes]
        if not (kept & matches).any():
            present = [excerpt(texts[code]) for code in np.unique(codes[kept])]
            raise NoMatchingRowsError(
                f"No row has {column.name} = {wanted!r}. Give {option('where')} one of: "
                f"{list_some(present, 30)}."
            )
        kept &= matches
        column.role = f"chosen by {option('where')}"
    return np.flatnonzero(kept)


def _is_same(text: str, wanted: str) -> bool:
    return fold(text) == fold(wanted) or (
        is_number(wanted) and parse_number(text) == parse_number(wanted)
    )


def mark_tenors(table: Table, columns: list[Column]) -> None:
    """Find the maturities among the supposed rates, where no heading gives them away."""
    rates = [column for column in columns if column.role == RATE]
    days = table.days.view(np.int64)
    if len(rates) < 2 or not _count_repeats(np.zeros_like(days), days):
        return
    everything = np.arange(len(days))
    labels = [_labels(table, c, everything) for c in columns if c.role not in (RATE, EMPTY)]
    is_parted = any(
        len(texts) <= len(days) / 2 and not _count_repeats(codes, days) for codes, texts in labels
    )
    for column in rates:
        values = column.numbers.values
        if column.says_rate or not (np.isfinite(values) & (values > 0)).all():
            continue
        tenors, codes = np.unique(values, return_inverse=True)
        if 1 < len(tenors) <= len(days) / 2 and (
            any(_restates(values, *found) for found in labels)
            or (not is_parted and _forms_grid(codes, days))
        ):
            column.role = TENOR_ROLE
            return


def _restates(values: Floats, codes: Ints, texts: list[str]) -> bool:
    """Whether these are the years that labels such as "3m" state."""
    if len(texts) > len(values) / 2:
        return False
    years = np.array([maturity_years(text) for text in texts], dtype=float)[codes]
    known = ~np.isnan(years)
    return bool(known.mean() > 0.5 and np.allclose(values[known], years[known], 0.05, 0.005))


def _forms_grid(codes: Ints, days: Ints) -> bool:
    """The same few values, each once on a date."""
    return not _count_repeats(codes, days) and codes.max() < np.bincount(days - days.min()).max()


def split_rows(
    table: Table, columns: list[Column], rows: Ints
) -> tuple[list[Column], dict[tuple[str, ...], Ints]]:
    """The columns that say which series a row belongs to, and the rows of each series."""
    days = table.days[rows].view(np.int64)
    labels = {
        column: _labels(table, column, rows)
        for column in columns
        if column.role not in (RATE, EMPTY) and _may_be_key(column, columns)
    }
    labels = {column: found for column, found in labels.items() if _are_labels(found[1])}
    rates = [column.numbers.values[rows] for column in columns if column.role == RATE and labels]
    most_on_a_date = np.bincount(days - days.min()).max()
    # One day's curve has a single row for each series.
    tenors = [c for c, (_, texts) in labels.items() if _are_tenors(c, texts)]
    shortest = 1 if tenors and table.is_one_day else _SHORTEST
    keys: list[Column] = []
    groups: Ints = np.zeros(len(rows), dtype=np.int64)
    while labels:
        repeats = _count_repeats(groups, days)
        refined = {column: _combine(groups, codes) for column, (codes, _) in labels.items()}
        remaining = {column: _count_repeats(refined[column], days) for column in labels}
        useful = []
        for column, members in refined.items():
            count = int(members.max()) + 1
            if count == groups.max() + 1 or len(rows) - remaining[column] < shortest * count:
                continue
            separates = repeats - remaining[column] >= max(2, _REPEATED_SHARE * len(rows))
            # An issue number separates rows too, but into far more series than share any date.
            is_few = count <= max(_FEW_SERIES, 3 * most_on_a_date)
            # A tenor splits the rows even when each tenor is auctioned on days of its own.
            if _names_series(column, labels[column][1]) or (
                is_few
                and (separates or (len(rates) == 1 and _untangles(rates[0], days, groups, members)))
            ):
                useful.append(column)
        if not useful:
            break
        key = min(
            useful,
            key=lambda c: (
                shortest == 1 and c not in tenors,
                not _names_series(c, labels[c][1]),
                remaining[c],
                len(labels[c][1]),
            ),
        )
        keys.append(key)
        groups = refined[key]
    if not keys:
        return [], {(): rows}
    limits.check_series_count((int(groups.max()) + 1) * sum(c.role == RATE for c in columns))
    order = np.argsort(groups, kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(groups[order])) + 1)
    return keys, {
        tuple(labels[key][1][labels[key][0][member[0]]] for key in keys): rows[member]
        for member in parts
    }


def suggest_where(table: Table, columns: list[Column], rows: Ints) -> str | None:
    """For rows left unsplit, a `--where` that would separate some of their repeated dates."""
    days = table.days[rows].view(np.int64)
    if repeats := _count_repeats(np.zeros_like(days), days):
        for column in columns:
            if column.role != RATE:
                codes, texts = _labels(table, column, rows)
                if len(texts) <= _MOST_SUGGESTED and _count_repeats(codes, days) < repeats:
                    values = list_some(list(map(repr, texts)))
                    return f"{where_option(column.name)}, one of {values},"
    return None


def _may_be_key(column: Column, columns: list[Column]) -> bool:
    """Not a flag, and not the only column that could hold the rates."""
    words = plain_words(column.name)
    if {"flag", "flags", "status", "volume"} & set(words.split()):
        return False
    has_numbers = not np.isnan(column.numbers.values).all()
    others = (c for c in columns if c is not column and not np.isnan(c.numbers.values).all())
    return not has_numbers or column.role == BY_NAME or any(c.role == RATE for c in others)


def _labels(table: Table, column: Column, rows: Ints) -> tuple[Ints, list[str]]:
    """Spellings that differ only in case or spacing are one label."""
    codes, texts = distinct(table.column(column.index)[rows])
    first: dict[str, tuple[int, str]] = {}
    merged = [first.setdefault(fold(text), (len(first), tidy(text)))[0] for text in texts]
    return np.array(merged)[codes], [text for _, text in first.values()]


def _are_labels(texts: list[str]) -> bool:
    spellings = map(read_spelling, texts[:20])
    return len(texts) > 1 and not any(found and not found.is_bare_number for found in spellings)


def _untangles(values: Floats, days: Ints, groups: Ints, refined: Ints) -> bool:
    """Interleaved series zigzag, and calm down when parted. One series parted moves more."""

    def typical_move(members: Ints) -> float:
        order = np.lexsort((days, members))
        order = order[np.isfinite(values[order])]
        moves = np.abs(np.diff(values[order].clip(-1e9, 1e9)))[np.diff(members[order]) == 0]
        return float(np.median(moves)) if len(moves) else 0.0

    interleaved = (
        np.count_nonzero(np.diff(refined[np.argsort(days, kind="stable")])) > len(days) / 2
    )
    return bool(interleaved) and typical_move(refined) < typical_move(groups) / 3


def _names_series(column: Column, texts: list[str]) -> bool:
    if vocabulary.SERIES_KEY.fullmatch(plain_words(column.name)):
        return True
    return all(vocabulary.TENOR.fullmatch(plain_words(text)) for text in texts)


def _are_tenors(column: Column, texts: list[str]) -> bool:
    return is_tenor_heading(column.name) or all(map(maturity_years, texts))


def _combine(groups: Ints, codes: Ints) -> Ints:
    return np.unique(groups * (codes.max() + 1) + codes, return_inverse=True)[1]


def _count_repeats(groups: Ints, days: Ints) -> int:
    offsets = days - days.min()
    return len(days) - len(np.unique(groups * (offsets.max() + 1) + offsets))
