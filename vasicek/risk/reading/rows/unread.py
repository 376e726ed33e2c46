"""Signs, in what is not read, that a table means other than its figures say."""

from vasicek.risk.reading.options import column_option
from vasicek.risk.reading.tables import headings
from vasicek.risk.reading.tables.table import BookTable, first_match, has_words, is_blank
from vasicek.sources.files.cells.numbers import parse_number
from vasicek.sources.wording import excerpt, list_some

_TOTAL = "(?:.+ |sub-?)?totals?"
_SCALE = "0{3}s?|k|m|mm|mn|mio|bn|thousands?|millions?|billions?|lakhs?|crores?"
_BALANCE = "^(?:(?:closing|ending|end|remaining) )?balance$"


def warn_of_what_is_not_read(table: BookTable) -> None:
    own = table.sheet_words[table.sheet_words.index.isin(table.rows)]
    if said := first_match(_TOTAL, own):
        row = (own == said).idxmax()
        table.notes.append(
            f"Row {row} says {excerpt(said)!r}, but is counted. Remove it if it sums other rows."
        )
    if table.name_says("amount", _SCALE):
        table.notes.append(
            f"{table.names['amount']} is read as written, so the results are in the same units."
        )
    _warn_of_columns(table)
    if not table.is_contracts:
        _warn_of_balance_left(table)


def _warn_of_columns(table: BookTable) -> None:
    changing, unread = "|".join(_words_that_matter(table)), []
    for name, texts in table.other_columns.items():
        distinct = set(texts)
        if has_words(name, changing) and any(map(_is_something, distinct)):
            unread.append(excerpt(name, 30))
        if has_words(name, headings.REPEATING) and len(distinct) > 1:
            table.notes.append(
                f"Rows of every {name} are added together. If that repeats the book, keep one."
            )
    if unread:
        table.notes.append(
            f"Not read: {list_some(unread)}. If such a column changes what a row is, say what it "
            f"holds, as in {column_option(ROLE='HEADER')}."
        )


def _words_that_matter(table: BookTable) -> list[str]:
    words = [headings.CHANGING_ANY_ROW]
    if table.is_contracts:
        words.append(headings.CHANGING_A_CONTRACT)
        if table.name_says("when", "^(?:term|tenor)"):
            # Any date may be the one that the term is counted from.
            words.append("date|issue")
    elif not any(has_words(name, "principal|notional|face|nominal$") for name in table.by_heading):
        # Beside a principal, interest is only part of the amount. Alone, it may come on top.
        words.append(headings.EARNING if table.sources.get("when") == "maturity" else "^interest")
    return words


def _is_something(text: str) -> bool:
    return not is_blank(text) and bool(text.strip("0.,"))


def _warn_of_balance_left(table: BookTable) -> None:
    """An opening balance ends as large as the last payment, and a closing one as nothing."""
    last_payment = abs(parse_number(table.cells["amount"][-1]) or 0)
    for name, texts in table.by_heading.items():
        if has_words(name, _BALANCE) and abs(parse_number(texts[-1]) or 0) > 1.01 * last_payment:
            table.notes.append(
                f"The last {name} is {excerpt(texts[-1])}, and is not valued. If it is still owed, "
                "add the rest of the schedule."
            )
