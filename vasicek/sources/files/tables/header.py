"""Name the columns from the rows above the data."""

import re
from collections import Counter
from dataclasses import dataclass

from vasicek.sources.files.cells import vocabulary
from vasicek.sources.files.cells.date_spellings import read_spelling
from vasicek.sources.files.cells.grid import Cells
from vasicek.sources.files.cells.numbers import is_number, parse_number
from vasicek.sources.files.cells.vocabulary import plain_words
from vasicek.sources.files.tables.tenors import with_unit
from vasicek.sources.wording import fold, tidy

_MOST_ROWS = 40
# Units or a lone date label may stand between the names and the data.
_MOST_ROWS_BETWEEN = 3
_YEAR = re.compile(r"(?<!\d)(?:1[6-9]|2[01])\d\d(?!\d)")


@dataclass(frozen=True)
class Header:
    """A name is empty if the file gives none. `aliases` are a column's other header cells.

    `captions` are those that say what it holds, with "0.5" under "years:" written out. `title` is
    the text above the header.
    """

    row: int | None
    names: list[str]
    aliases: list[tuple[str, ...]]
    captions: list[tuple[str, ...]]
    title: str = ""

    def shifted(self) -> "Header":
        """For a header with no cell over the dates, as R writes it."""
        aliases, captions = [(), *self.aliases[:-1]], [(), *self.captions[:-1]]
        return Header(self.row, ["", *self.names[:-1]], aliases, captions, self.title)


def read_header(above: Cells, date_column: int, filled: list[int], *, titled: bool) -> Header:
    """`filled` are the columns of numbers. If `titled`, the table's title leads their names."""
    above = above[: _first_undated_data(above, date_column, filled)]
    width = above.shape[1]
    start = max(0, len(above) - _MOST_ROWS)
    rows = {
        start + offset: [tidy(text) for text in texts]
        for offset, texts in enumerate(above[start:].tolist())
        if any(texts)
    }
    block = _header_block(rows, date_column, filled)
    if not block:
        return Header(None, [""] * width, [()] * width, [()] * width)
    chosen = _naming_row({row: rows[row] for row in block}, date_column, filled)
    # Merged group titles fill few cells, so the row above the block may hold them.
    nearby = [row for row in rows if row >= block[0] - 1 and row != chosen]
    qualifiers = [
        _spread_right(rows[row], date_column)
        for row in reversed(nearby)
        if not _describes(rows[row], date_column, filled)
    ]
    names = _make_distinct(rows[chosen], qualifiers, date_column)
    aliases = [tuple(filter(None, (rows[row][i] for row in block))) for i in range(width)]
    titles = [text for row in rows if row < chosen for text in rows[row] if text]
    if titled and titles:
        names = [f"{titles[0]} {n}" if n and i in filled else n for i, n in enumerate(names)]
        aliases = [(*others, titles[0]) for others in aliases]
    title = " ".join(text for row in rows if row < block[0] for text in rows[row] if text)
    return Header(chosen, names, aliases, _captions(rows, block, date_column, filled), title)


def names_period(label: str) -> bool:
    """Such as "2023", "FY 2023", "2023 average" or "Mar-23", beside which numbers are data."""
    words = vocabulary.SUMMARY.sub("", vocabulary.YEAR.sub("", plain_words(label)))
    return bool(read_spelling(label) or (_YEAR.search(label) and sum(map(str.isalpha, words)) < 4))


def _first_undated_data(above: Cells, date_column: int, filled: list[int]) -> int:
    """Yearly figures, or rows that have lost their date, may come between header and table."""
    first = unlabelled = len(above)
    for row in reversed(range(len(above))):
        label = above[row, date_column]
        texts = [text for text in above[row, filled].tolist() if text]
        if not any(map(is_number, texts)):
            if any(parse_number(text) is None for text in texts):
                # Numbers with no label may name the columns, unless words already do.
                return min(first, unlabelled) if len(set(texts)) == len(filled) else first
        elif names_period(label):
            first = row
        elif not label and not all(map(_may_be_tenor, texts)):
            unlabelled = row
        elif label and not vocabulary.SUMMARY.search(plain_words(label)):
            break
    return first


def _may_be_tenor(text: str) -> bool:
    """A whole number of months, if it is in years."""
    months = 12 * (parse_number(text) or 0)
    return min(months % 1, -months % 1) < 0.05


def _captions(
    rows: dict[int, list[str]], block: list[int], date_column: int, filled: list[int]
) -> list[tuple[str, ...]]:
    order = list(rows)
    written = []
    for row in block:
        if not _describes(rows[row], date_column, filled):
            # The label of a row of numbers stands at its left, or else just above or below it.
            at = order.index(row)
            around = [r for r in order[max(0, at - 2) : at + 2] if r not in block]
            labels = [*rows[row][: min(filled, default=0)], *(t for r in around for t in rows[r])]
            written.append(with_unit(rows[row], filter(None, labels)))
    # A preamble may list each id with its description.
    listed = {texts[0]: texts[1:] for row, texts in rows.items() if row < block[0] and texts[0]}
    return [
        tuple(filter(None, [*(texts[i] for texts in written), *listed.get(name, ())]))
        if i != date_column
        else ()
        for i, name in enumerate(rows[block[-1]])
    ]


def _header_block(rows: dict[int, list[str]], date_column: int, filled: list[int]) -> list[int]:
    """The nearest run of rows that have text over most columns of numbers, from the top."""
    block: list[int] = []
    for passed, row in enumerate(reversed(rows)):
        texts = rows[row]
        named = sum(bool(texts[i]) for i in filled)
        labels_dates = vocabulary.DATE.fullmatch(plain_words(texts[date_column]))
        if 2 * named >= len(filled) or (named and labels_dates):
            block.insert(0, row)
        elif block and vocabulary.DESCRIPTOR.search(plain_words(texts[date_column])):
            continue
        elif block or passed >= _MOST_ROWS_BETWEEN:
            break
    return block


def _describes(texts: list[str], date_column: int, filled: list[int]) -> bool:
    """Whether a row gives the columns' units, source or last update, and not their names."""
    corner = plain_words(texts[date_column])
    cells = [texts[i] for i in filled if texts[i]]
    if vocabulary.DESCRIPTOR.search(corner) and not vocabulary.DATE.match(corner):
        return True
    return all(
        vocabulary.UNIT.fullmatch(plain_words(text)) or (len(text) > 7 and read_spelling(text))
        for text in cells
    )


def _naming_row(block: dict[int, list[str]], date_column: int, filled: list[int]) -> int:
    naming = [row for row, texts in block.items() if not _describes(texts, date_column, filled)]
    complete = [row for row in naming if len({block[row][i] for i in filled} - {""}) == len(filled)]
    pool = complete or naming or list(block)
    corners = {row: plain_words(block[row][date_column]) for row in pool}
    if not complete:
        return pool[-1]
    # "End of the time series" mentions time, but heads no column of dates.
    short = [row for row in pool if len(corners[row].split()) <= 3]
    if labelled := [row for row in short if vocabulary.DATE.search(corners[row])]:
        return labelled[-1]
    if identifying := [row for row in pool if vocabulary.IDENTIFIER.search(corners[row])]:
        return identifying[-1]
    # In a block of "attribute, value" rows, the one with no attribute holds the names.
    unlabelled = [row for row in pool if not corners[row]]
    return unlabelled[0] if unlabelled and len(naming) < len(block) else pool[-1]


def _spread_right(texts: list[str], date_column: int) -> list[str]:
    """A merged cell keeps its text in its first column only."""
    spread, current = [], ""
    for index, text in enumerate(texts):
        current = "" if index == date_column else text or current
        spread.append(current)
    return spread


def _make_distinct(names: list[str], qualifiers: list[list[str]], date_column: int) -> list[str]:
    names = list(names)
    for texts in qualifiers:
        groups: dict[str, list[int]] = {}
        for index, name in enumerate(names):
            if index != date_column:
                groups.setdefault(fold(name), []).append(index)
        for name, members in groups.items():
            if not name or len({texts[index] for index in members}) > 1:
                for index in members:
                    names[index] = f"{texts[index]} {names[index]}".strip()
    seen: Counter[str] = Counter()
    for index, name in enumerate(names):
        seen[fold(name)] += 1
        if name and seen[fold(name)] > 1:
            names[index] = f"{name} ({seen[fold(name)]})"
    return names
