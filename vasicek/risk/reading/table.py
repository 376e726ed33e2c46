"""The rows of a book's file that hold payments, apart from its titles, totals and remarks."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from vasicek.errors import SourceError
from vasicek.numerics.arrays import Ints
from vasicek.risk.reading.columns import (
    HEADER_WITHIN,
    Layout,
    NoTableError,
    choose_layouts,
    find_header,
    is_header,
)
from vasicek.risk.reading.words import kind_named
from vasicek.sources.files.cells.date_spellings import read_spelling
from vasicek.sources.files.cells.grid import Grid
from vasicek.sources.files.cells.numbers import is_number
from vasicek.sources.files.cells.vocabulary import plain_words
from vasicek.sources.wording import excerpt, list_some

MOST_CONTRACTS = 1_000_000
"""Apart from lone cash flows, which only the size of a file limits."""

_TOTAL = re.compile(
    r"(?:sub ?|grand |net )?(?:totals?|totale|sum|(?:gesamt|zwischen)?summe|(?:ins)?gesamt)(?: .*)?"
    r"|.* (?:sub)?total|合計"
)
_SPLIT_NUMBER = re.compile(r"[^\d.]*\d{1,3},\d{2,3}(?:\.\d+)?\)?")


@dataclass(frozen=True, eq=False)
class BookTable:
    """`cells` has each role's column. A contract's face is its "amount", and its maturity "when".

    `names` are the columns' own, and `notes` say which rows were left out.
    """

    grid: Grid
    rows: list[int]
    cells: dict[str, list[str]]
    names: dict[str, str]
    has_only_dates: bool
    notes: list[str]
    is_contracts: bool

    def of_rows(self, positions: Ints) -> "BookTable":
        cells = {role: [texts[at] for at in positions] for role, texts in self.cells.items()}
        return replace(self, rows=[self.rows[at] for at in positions], cells=cells)

    def name_says(self, role: str, words: str) -> bool:
        """Whether a column's name has a word, such as the unit in "Term (months)"."""
        return bool(re.search(rf"\b(?:{words})\b", plain_words(self.names[role])))

    def which(self, is_meant: Any) -> str:
        """Such as "Row 4, 7"."""
        return f"Row {list_some([str(self.rows[at]) for at in np.flatnonzero(is_meant)], 5)}"

    def fault(self, role: str, at: int, problem: str) -> SourceError:
        text, name = excerpt(self.cells[role][at], 40), self.names[role]
        what = f"{name} {text!r}" if text else f"{name} is blank. It"
        return SourceError(f"Row {self.rows[at]}: {what} {problem}")


def find_tables(grid: Grid) -> list[BookTable]:
    """One, or two if it has cash flows and contracts in columns of their own."""
    grid = grid.without_blank_end()
    top = find_header(grid.cells[:HEADER_WITHIN].tolist(), grid)
    numbers: list[int] = grid.row_numbers.tolist()
    header = grid.cells[top].tolist()
    layouts = choose_layouts(header, numbers[top])
    if layouts[0].is_contracts:
        # Some rows may be titles and totals, so the exact count is checked later.
        check_contract_count(len(numbers) - top - 1, allowance=HEADER_WITHIN)
    rows: list[list[str]] = grid.cells.tolist()
    kept: list[list[int]] = [[] for _ in layouts]
    left_out: dict[str, list[str]] = {}
    for at, row in enumerate(rows[top + 1 :], start=top + 1):
        if row == header or not any(row):
            continue
        which = len(layouts) > 1 and _is_of_second_layout(row, *layouts)
        columns = layouts[which].columns
        if not _has_digits(row[columns["amount"]]) and is_header(row):
            raise SourceError(
                f"Row {numbers[at]} begins a table with other columns. Give each table its own "
                "file or sheet."
            )
        if (reason := _why_no_payment(row, columns)) is None:
            kept[which].append(at)
        elif reason:
            left_out.setdefault(reason, []).append(str(numbers[at]))
    if not any(kept):
        raise NoTableError("It has no rows below its header. Export it again.")
    notes = [f"Left out as {reason}: row {list_some(which)}." for reason, which in left_out.items()]
    return [
        _table(grid, rows, top, own, layout, notes)
        for own, layout in zip(kept, layouts, strict=True)
        if own
    ]


def check_contract_count(count: int, allowance: int = 0) -> None:
    if count > MOST_CONTRACTS + allowance:
        raise SourceError(
            f"It has {count:,} contracts, and the limit is {MOST_CONTRACTS:,}. Value it in parts, "
            "or add up the contracts that have the same terms."
        )


def _table(
    grid: Grid, rows: list[list[str]], top: int, kept: list[int], layout: Layout, notes: list[str]
) -> BookTable:
    if grid.separator == ",":
        _refuse_split_numbers(grid, rows, top, kept, layout.columns["amount"])
    cells = {role: [rows[at][column] for at in kept] for role, column in layout.columns.items()}
    names = {role: excerpt(rows[top][column], 40) for role, column in layout.columns.items()}
    if any(cells.get("maturity", ())):
        raise SourceError(
            f"Row {grid.row_numbers[top]}, the header, has both {names['when']} and "
            f"{names['maturity']}. If each amount is paid on its {names['when']}, rename that to "
            "Payment date. If not, remove it."
        )
    numbers, notes = grid.row_numbers[kept].tolist(), [*notes, *layout.notes]
    return BookTable(grid, numbers, cells, names, layout.has_only_dates, notes, layout.is_contracts)


def _is_of_second_layout(row: list[str], first: Layout, second: Layout) -> bool:
    """It is if it leaves the first one's amount or time blank, and fills the second one's."""
    if row[first.columns["amount"]] and row[first.columns["when"]]:
        return False
    kind = kind_named(row[first.columns["type"]]) if "type" in first.columns else None
    if not (row[second.columns["amount"]] and (row[second.columns["when"]] or kind == "cash")):
        return False
    # A bond whose maturity is missing is an error, and no cash flow.
    is_bare = not any(
        row[first.columns[role]] for role in ("amount", "coupon") if role in first.columns
    )
    return second.is_contracts or kind in ("cash", "cash_flow") or (kind is None and is_bare)


@lru_cache(maxsize=50_000)
def _is_time(text: str) -> bool:
    return _has_digits(text) and bool(read_spelling(text) or is_number(text))


def _why_no_payment(row: list[str], columns: dict[str, int]) -> str | None:
    """None for a payment, even a faulty one, and "" for a remark that needs no warning."""
    when, amount = row[columns["when"]], row[columns["amount"]]
    if _is_time(when):
        return None
    if len(amount.split()) > 3 and not when and amount[0].isalpha():
        return ""
    if not any(_has_digits(row[columns[role]]) for role in ("amount", "coupon") if role in columns):
        if re.fullmatch(r"[\d.,]+ ?[^\W\d]{1,6}", when):
            return None
        return "having no date or amount" if amount and when else ""
    # "Sum assured" is no total if it has a term.
    labels = [when] if _has_digits(when) else row
    return "totals" if any(_TOTAL.fullmatch(plain_words(text)) for text in labels) else None


def _refuse_split_numbers(
    grid: Grid, rows: list[list[str]], top: int, kept: list[int], amount: int
) -> None:
    """Without quotes, 1,250 is two cells, and the amount would be read as 1."""
    named, width = max(at for at, text in enumerate(rows[top]) if text) + 1, grid.widths[top]
    for at in kept:
        row = rows[at]
        is_long = grid.widths[at] > width or any(row[named:])
        if is_long and (
            any(row[width:]) or _SPLIT_NUMBER.fullmatch(",".join(row[amount : amount + 2]))
        ):
            raise SourceError(
                f"Row {grid.row_numbers[at]} has more cells than the header. If a number has "
                'commas in it, put it in quotes, as "1,000.00", or remove them.'
            )


def _has_digits(text: str) -> bool:
    return any(map(str.isdigit, text))
