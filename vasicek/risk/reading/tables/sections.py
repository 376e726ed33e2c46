"""The rows of a grid that hold positions, apart from its titles, subtotals and remarks."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

from vasicek.errors import SourceError
from vasicek.risk.reading.cells.words import SECTION_KINDS, kind_named
from vasicek.risk.reading.options import BookOptions
from vasicek.risk.reading.tables.building import build_table
from vasicek.risk.reading.tables.columns import Layout, NoTableError, choose_layouts
from vasicek.risk.reading.tables.header import HEADER_WITHIN, Header, find_header, header_at
from vasicek.risk.reading.tables.table import BookTable, has_words, is_blank
from vasicek.sources.files.cells.date_spellings import read_spelling
from vasicek.sources.files.cells.grid import Grid
from vasicek.sources.files.cells.numbers import is_number, parse_number
from vasicek.sources.files.cells.vocabulary import plain_words
from vasicek.sources.wording import list_some

MOST_CONTRACTS = 1_000_000
"""Apart from lone cash flows, which only the size of a file limits."""

_TOTAL = re.compile(
    r"(?:sub ?|grand |net )?(?:totals?|totale|sum|(?:gesamt|zwischen)?summe|(?:ins)?gesamt)(?: .*)?"
    r"|.* (?:sub ?)?total|合計"
)
_ROWS_JUDGED = 30


@dataclass
class _Part:
    """The rows under one header, by layout, each with the title of the section that it is in."""

    header: Header
    layouts: list[Layout]
    title: str
    kept: list[dict[int, str]] = field(default_factory=lambda: [{}, {}])


def find_tables(grid: Grid, options: BookOptions) -> list[BookTable]:
    """One for each header, or two if it has cash flows and contracts in columns of their own."""
    grid = grid.as_shown().without_blank_end()
    numbers: list[int] = grid.row_numbers.tolist()
    top = grid.cells[: HEADER_WITHIN + _ROWS_JUDGED].tolist()
    has_names = grid.format in ("frame", "Parquet")
    if not top or not (header := find_header(top, numbers, options.columns, has_names)):
        raise NoTableError("It has no rows of figures. Export it again.")
    parts = [_part(header, top, options, _title_above(header, top, numbers))]
    if parts[0].layouts[0].is_contracts:
        # Some rows may be titles and totals, so the exact count is checked later.
        check_contract_count(len(numbers) - header.end, allowance=HEADER_WITHIN)
    rows: list[list[str]] = grid.cells.tolist()
    skipped: dict[str, list[str]] = {}
    for at, reason in _sort_rows(rows, numbers, parts, options):
        skipped.setdefault(reason, []).append(str(numbers[at]))
    tables = [
        build_table(grid, rows, part.header, layout, kept, options)
        for part in parts
        for layout, kept in zip(part.layouts, part.kept, strict=False)
        if kept
    ]
    if not tables:
        raise NoTableError("It has no rows below its header. Export it again.")
    tables[0].notes.extend(
        f"Left out as {why}: row {list_some(which)}." for why, which in skipped.items()
    )
    return tables


def check_contract_count(count: int, allowance: int = 0) -> None:
    if count > MOST_CONTRACTS + allowance:
        raise SourceError(
            f"It has {count:,} contracts, and the limit is {MOST_CONTRACTS:,}. Value it in parts, "
            "or add up the contracts that have the same terms."
        )


def _part(header: Header, rows: list[list[str]], options: BookOptions, title: str = "") -> _Part:
    body = rows[header.end : header.end + _ROWS_JUDGED]
    layouts = choose_layouts(header, body, options.defaults.keys())
    # A debt office names each section in its first column's heading.
    is_title = not any(0 in some for some in header.found.values())
    return _Part(header, layouts, _next_title(title, header.texts[0] if is_title else ""))


def _sort_rows(
    rows: list[list[str]], numbers: list[int], parts: list[_Part], options: BookOptions
) -> Iterator[tuple[int, str]]:
    """Put each position in its part, adding parts as headers come. Yield the rows to warn of."""
    part, since_total = parts[0], list[int]()
    for at in range(part.header.end, len(rows)):
        row = rows[at]
        if at < part.header.end or not any(row):
            continue
        which = len(part.layouts) > 1 and _is_of_second_layout(row, *part.layouts)
        columns = part.layouts[which].columns
        if "when" in columns and _is_time(row[columns["when"]]):
            reason = None
        elif (header := header_at(rows, at, numbers, options.columns)) and header.is_whole:
            if header.texts != part.header.texts:
                parts.append(part := _part(header, rows, options, part.title))
                _check_alike(parts[0], part)
            part.header = replace(part.header, end=header.end)
            continue
        else:
            reason = _why_no_position(row, columns)
            if reason is None and _is_bare_total(
                row, columns, rows, [since_total, part.kept[which]]
            ):
                reason = "totals"
        if reason is None:
            part.kept[which][at] = part.title
            since_total.append(at)
            continue
        since_total = []
        if reason:
            yield at, reason
        else:
            part.title = _next_title(part.title, next(filter(None, row)))


def _title_above(header: Header, rows: list[list[str]], numbers: list[int]) -> str:
    above = [
        row
        for row, number in zip(rows, numbers, strict=False)
        if number < (header.row or 0) and any(row)
    ]
    return _next_title("", above[-1][0]) if above and not any(above[-1][1:]) else ""


def _next_title(title: str, text: str) -> str:
    """A title such as Short, which names no kind of contract, is within the one before."""
    if not has_words(text, SECTION_KINDS) or len(text.split()) >= 10:
        return title
    return "" if has_words(text, r"excl\w*|incl\w*|non|ex|and|or") else text


def _check_alike(first: _Part, later: _Part) -> None:
    if first.layouts[0].is_contracts != later.layouts[0].is_contracts:
        raise SourceError(
            f"Row {later.header.row} begins a table with other columns. Give each table its own "
            "file or sheet."
        )


def _is_of_second_layout(row: list[str], first: Layout, second: Layout) -> bool:
    """It is if it leaves the first one's amount or time blank, and fills the second one's."""

    def cell(layout: Layout, role: str) -> str:
        return row[layout.columns[role]] if role in layout.columns else ""

    if cell(first, "amount") and (cell(first, "when") or "when" not in first.columns):
        return False
    kind = kind_named(cell(first, "type"))
    if not (cell(second, "amount") and (cell(second, "when") or kind == "cash")):
        return False
    # A bond whose maturity is missing is an error, and no cash flow.
    is_bare = not (cell(first, "amount") or cell(first, "coupon") or cell(first, "type"))
    return second.is_contracts or kind in ("cash", "cash_flow") or is_bare


@lru_cache(maxsize=50_000)
def _is_time(text: str) -> bool:
    return _has_digits(text) and bool(read_spelling(text) or is_number(text))


def _why_no_position(row: list[str], columns: dict[str, int]) -> str | None:
    """Of a row with no plain time: None for a position, even a faulty one, and "" for a remark."""
    when, amount = row[columns["when"]] if "when" in columns else "", row[columns["amount"]]
    filled = [text for text in row if text]
    if len(filled) == 1 and len(filled[0].split()) > 3:
        return ""
    if len(amount.split()) > 3 and not when and amount[0].isalpha():
        return ""
    sizes = ("amount", "coupon", "outflow", "interest", "units", "stated_value")
    if not any(_has_digits(row[columns[role]]) for role in sizes if role in columns):
        if re.fullmatch(r"[\d.,]+ ?[^\W\d]{1,6}", when) or sum(map(_has_digits, filled)) > 2:
            return None
        has_figure = len(filled) > 1 and any(is_number(text.replace("$", "")) for text in filled)
        return "having no date or amount" if (amount and when) or has_figure else ""
    # "Sum assured" is no total if it has a term, nor is a share in Total SA.
    labels = [when] if _has_digits(when) else row
    if "type" in columns and "stated_value" in columns and not is_blank(row[columns["type"]]):
        labels = [row[columns["type"]]]
    return "totals" if any(_TOTAL.fullmatch(plain_words(text)) for text in labels) else None


def _is_bare_total(
    row: list[str], columns: dict[str, int], rows: list[list[str]], groups: list[Collection[int]]
) -> bool:
    """Whether it has only numbers and no coupon, and is the sum of one of these groups."""
    at = columns["amount"]
    if "coupon" in columns and row[columns["coupon"]]:
        return False
    if not (total := parse_number(row[at])) or not all(is_number(text) for text in row if text):
        return False
    # A lone payment that is repeated without its date is no subtotal.
    fewest = 1 if "coupon" in columns else 2
    sums = (
        sum(parse_number(rows[one][at]) or 0 for one in some)
        for some in groups
        if fewest <= len(some) < 100_000
    )
    return any(abs(one - total) <= 1e-6 * abs(total) for one in sums)


def _has_digits(text: str) -> bool:
    return any(map(str.isdigit, text))
