"""The rows of a book's file that hold payments, apart from its titles, totals and remarks."""

import re
from dataclasses import dataclass

from vasicek.errors import SourceError
from vasicek.risk.books.columns import NoTableError, choose_columns, find_header, is_header
from vasicek.sources.files.cells.date_spellings import read_spelling
from vasicek.sources.files.cells.grid import Grid
from vasicek.sources.files.cells.numbers import is_number
from vasicek.sources.files.cells.vocabulary import plain_words
from vasicek.sources.wording import excerpt, list_some

_TOTAL = re.compile(
    r"(?:sub ?|grand |net )?(?:totals?|totale|sum|(?:gesamt|zwischen)?summe|(?:ins)?gesamt)(?: .*)?"
    r"|.* (?:sub)?total|合計"
)
_SPLIT_NUMBER = re.compile(r"[^\d.]*\d{1,3},\d{2,3}(?:\.\d+)?\)?")


@dataclass(frozen=True, eq=False)
class BookTable:
    """`cells` has each role's column. A bond's face is its "amount", and its maturity "when".

    `names` are the columns' own, and `notes` say which rows were left out.
    """

    grid: Grid
    rows: list[int]
    cells: dict[str, list[str]]
    names: dict[str, str]
    has_only_dates: bool
    notes: list[str]

    @property
    def is_bonds(self) -> bool:
        return "coupon" in self.cells

    def name_says(self, role: str, words: str) -> bool:
        """Whether a column's name has a word, such as the unit in "Term (months)"."""
        return bool(re.search(rf"\b(?:{words})\b", plain_words(self.names[role])))

    def fault(self, role: str, at: int, problem: str) -> SourceError:
        text, name = excerpt(self.cells[role][at], 40), self.names[role]
        what = f"{name} {text!r}" if text else f"{name} is blank. It"
        return SourceError(f"Row {self.rows[at]}: {what} {problem}")


def find_table(grid: Grid) -> BookTable:
    grid = grid.without_blank_end()
    rows: list[list[str]] = grid.cells.tolist()
    numbers: list[int] = grid.row_numbers.tolist()
    top = find_header(rows, grid)
    header = rows[top]
    columns, has_only_dates = choose_columns(header, numbers[top])
    kept: list[int] = []
    left_out: dict[str, list[str]] = {}
    for at, row in enumerate(rows[top + 1 :], start=top + 1):
        if row == header or not any(row):
            continue
        if not _has_digits(row[columns["amount"]]) and is_header(row):
            raise SourceError(
                f"Row {numbers[at]} begins a table with other columns. Give each table its own "
                "file or sheet."
            )
        if (reason := _why_no_payment(row, columns)) is None:
            kept.append(at)
        elif reason:
            left_out.setdefault(reason, []).append(str(numbers[at]))
    if not kept:
        raise NoTableError("It has no rows below its header. Export it again.")
    if grid.separator == ",":
        _refuse_split_numbers(grid, rows, top, kept, columns["amount"])
    return BookTable(
        grid,
        [numbers[at] for at in kept],
        {role: [rows[at][column] for at in kept] for role, column in columns.items()},
        {role: excerpt(header[column], 40) for role, column in columns.items()},
        has_only_dates,
        [f"Left out as {reason}: row {list_some(which)}." for reason, which in left_out.items()],
    )


def _why_no_payment(row: list[str], columns: dict[str, int]) -> str | None:
    """None for a payment, even a faulty one, and "" for a remark that needs no warning."""
    when, amount = row[columns["when"]], row[columns["amount"]]
    if _has_digits(when) and (read_spelling(when) or is_number(when)):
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
