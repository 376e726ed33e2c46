"""Cut a table into named series, and record how it was understood."""

import re

from vasicek.numerics.arrays import Ints
from vasicek.series.maturities import is_other_than_yield, maturity_years
from vasicek.sources.files.cells import vocabulary
from vasicek.sources.files.cells.grid import distinct
from vasicek.sources.files.cells.numbers import is_number, parse_number
from vasicek.sources.files.cells.vocabulary import plain_words
from vasicek.sources.files.tables.columns import (
    RATE,
    Column,
    names_derived_figure,
    promote_best_guess,
    read_columns,
)
from vasicek.sources.files.tables.joining import Piece
from vasicek.sources.files.tables.long_layout import (
    filter_rows,
    mark_tenors,
    split_rows,
    suggest_where,
)
from vasicek.sources.files.tables.one_day import doubt_units
from vasicek.sources.files.tables.table import Table
from vasicek.sources.files.tables.tenors import is_tenor_heading, maturity_beside_name, with_unit
from vasicek.sources.kinds import find_kind
from vasicek.sources.reading import Layout, ReadOptions
from vasicek.sources.terms import Terms, YieldKind
from vasicek.sources.wording import fold

_FEWEST_BARE_TENORS = 3
_ID_HEADING = re.compile(r"type|key|series(?: id| key| code)?")


def cut_table(
    table: Table, source: str, fallback_name: str, options: ReadOptions
) -> tuple[list[Piece], Layout]:
    """`fallback_name` names a lone series that the file leaves unnamed."""
    columns, decimal = read_columns(table, options)
    mark_tenors(table, columns)
    keys, groups = split_rows(table, columns, filter_rows(table, columns, options.where))
    for key in keys:
        key.role = "names the series"
    promote_best_guess(columns)
    rates = [column for column in columns if column.role == RATE]
    if len(rates) == 1 and not keys and _is_anonymous(rates[0], table):
        rates[0].aliases, rates[0].name = (*rates[0].aliases, rates[0].name), fallback_name

    grid = table.grid
    chosen = ", ".join(f"{name}={value}" for name, value in options.where.items())
    wanted = {fold(name) for name in options.columns}
    describing = _describing_columns(table, columns, keys, options)
    holds_forwards, description = _holds_forwards(table), table.description
    derived = {labels for labels in groups if any(map(names_derived_figure, labels))}
    series_id = None if keys else _series_id(table, columns)
    tenors = _bare_tenors(rates)
    has_curve_columns = table.is_one_day and len(keys) == 1
    of_units = doubt_units(table, rates, options)
    pieces = []
    for labels, rows in groups.items():
        days, row_numbers = table.days[rows], grid.row_numbers[table.rows[rows]]
        label = " ".join(map(_label, keys, labels))
        suggested_where = None if keys else suggest_where(table, columns, rows)
        captions = [
            texts[codes[rows[0]]]
            for codes, texts in describing
            if (codes[rows] == codes[rows[0]]).all()
        ]
        is_derived = labels in derived and len(derived) < len(groups)
        for column in columns:
            if column.role != RATE and wanted.isdisjoint(map(fold, (column.name, *column.aliases))):
                continue
            is_whole_column = len(rows) == len(table.rows)
            name = _series_name(column, label, is_only_rate=rates == [column])
            if holds_forwards and has_curve_columns and not is_other_than_yield(name):
                name = f"Forward {name}"
            # The 6M of a curve called "Euribor 6M" is no row's maturity.
            headings = () if has_curve_columns else column.captions
            maturity = maturity_beside_name(name, [*headings, *captions, tenors.get(name, "")])
            maturity = None if holds_forwards else maturity
            is_yield = bool(maturity or maturity_years(name))
            own_labels = [*labels, *captions, name, *column.aliases, *column.captions]
            kind, doubts = _quoting(own_labels, description, is_yield=is_yield)
            is_one_of_curves = has_curve_columns and len(rates) > 1 and is_yield
            pieces.append(
                Piece(
                    name=name,
                    source=f"{source} ({chosen})" if chosen else source,
                    days=days,
                    row_numbers=row_numbers,
                    numbers=column.numbers if is_whole_column else column.numbers.take(rows),
                    is_rate=column.role == RATE and not is_derived,
                    aliases=(column.name, *column.aliases, label, *labels),
                    notes=table.notes,
                    sheet=grid.sheet,
                    suggested_where=suggested_where,
                    maturity=maturity,
                    series_id=series_id,
                    terms=Terms(curve=column.name if is_one_of_curves else None, kind=kind),
                    doubts=doubts | ({"units": of_units} if of_units else {}),
                )
            )

    date_name = table.header.names[table.date_column] or f"column {table.date_column + 1}"
    has_header_row = table.header.row is not None and grid.format not in ("JSON", "XML", "Parquet")
    return pieces, Layout(
        source=source,
        format=grid.format,
        encoding=grid.encoding,
        separator=grid.separator,
        sheet=grid.sheet,
        header_row=int(grid.row_numbers[table.header.row]) if has_header_row else None,
        date_column=date_name,
        date_format=table.dates.description,
        decimal=decimal,
        rows=len(table.rows),
        columns={date_name: "date"} | {column.name: column.role for column in columns},
        split_by=tuple(key.name for key in keys),
        skipped=table.skipped,
    )


def _quoting(
    labels: list[str], description: str, *, is_yield: bool
) -> tuple[YieldKind | None, dict[str, str]]:
    kind, doubt = find_kind(labels, description)
    # "Spot" also describes an exchange rate, which has no maturity.
    if doubt and not (is_yield or "zero" in description.lower()):
        return None, {}
    return kind, {"quoting": doubt} if doubt else {}


def _describing_columns(
    table: Table, columns: list[Column], keys: list[Column], options: ReadOptions
) -> list[tuple[Ints, list[str]]]:
    """The columns that may state a series' maturity: each row's position among their texts."""
    chosen = set(map(fold, options.where))
    found = []
    for column in columns:
        is_label = column in keys or fold(column.name) in chosen or is_tenor_heading(column.name)
        if column.role != RATE and (
            is_label or vocabulary.CAPTION.search(plain_words(column.name))
        ):
            codes, texts = distinct(table.column(column.index))
            found.append((codes, with_unit(texts, [column.name])))
    return found


def _series_id(table: Table, columns: list[Column]) -> str | None:
    """The one code, such as SOFR, by which every row says what it is."""
    for column in columns:
        if column.role != RATE and _ID_HEADING.fullmatch(plain_words(column.name)):
            _, texts = distinct(table.column(column.index))
            if len(texts) == 1 and texts[0].isupper():
                return texts[0]
    return None


def _bare_tenors(rates: list[Column]) -> dict[str, str]:
    """Columns that are all headed by numbers are maturities, if the numbers show their unit."""
    names = [column.name for column in rates]
    numbers = [parse_number(name) or 0 for name in names]
    # Numbers up to 1 could be quantiles.
    if len(names) < _FEWEST_BARE_TENORS or min(numbers) <= 0 or max(numbers) <= 1:
        return {}
    return dict(zip(names, with_unit(names, ["maturity"]), strict=True))


def _holds_forwards(table: Table) -> bool:
    """A forward curve is laid out just as a yield curve is, and only its title tells."""
    words = plain_words(f"{table.grid.sheet or ''} {table.grid.title} {table.header.title}")
    says_forward = re.search(r"\b(?:forward|fwd)s?\b(?! looking)", words)
    return bool(says_forward) and not re.search(r"\b(?:spot|zero|par)\b", words)


def _is_anonymous(column: Column, table: Table) -> bool:
    """FRED's JSON and XML call every series "value"."""
    is_nested = table.grid.format in ("JSON", "XML")
    return not column.is_named or (is_nested and fold(column.name) == "value")


def _label(key: Column, value: str) -> str:
    return value if value and not is_number(value) else f"{key.name} {value or 'blank'}"


def _series_name(column: Column, label: str, *, is_only_rate: bool) -> str:
    if not label:
        return column.name
    says_nothing = not column.is_named or vocabulary.VALUE.fullmatch(plain_words(column.name))
    return label if is_only_rate and says_nothing else f"{column.name} ({label})"
