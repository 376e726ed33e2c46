"""Which column holds the dates."""

import re
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from vasicek.errors import SourceError
from vasicek.options import option
from vasicek.sources.files.cells import vocabulary
from vasicek.sources.files.cells.dates import spell
from vasicek.sources.files.cells.grid import Cells, spread
from vasicek.sources.files.cells.numbers import is_number
from vasicek.sources.files.cells.vocabulary import plain_words
from vasicek.sources.reading import ReadOptions
from vasicek.sources.wording import fold, list_some, tidy

TOP_ROWS = 100
_PLAIN_RATE = re.compile(r"-?\d{0,3}(?:[.,]\d*)?")


def find_date_columns(cells: Cells, options: ReadOptions) -> list[int]:
    """The date column, or one for each table where tables stand side by side."""
    # The top rows show a short table that stands beside a long one.
    sampled = np.union1d(spread(len(cells), 50), np.arange(min(len(cells), 15)))
    sample = cells[sampled].T.tolist()
    rows = cells[sampled].tolist()
    # Dates in a preamble have no rate beside them, but nor may those of a sparse series.
    with_numbers = [row for row in rows if any(map(is_number, row))]
    found = _count_by_column(with_numbers, options) or _count_by_column(rows, options)
    written = {index: count for index, (count, _) in found.items()}
    bare = {index: count for index, (_, count) in found.items()}
    candidates = list(found)
    labels = {index: _label(cells[:TOP_ROWS, index], options.date_format) for index in candidates}
    if options.date_column is not None:
        return _named(options.date_column, labels)

    def is_called_date(index: int) -> bool:
        return bool(vocabulary.DATE.search(plain_words(labels[index])))

    # A column of bare numbers holds dates only if it comes first or says so.
    first = next((index for index, texts in enumerate(sample) if any(texts)), 0)
    counts = {i: written[i] + bare[i] * (i == first or is_called_date(i)) for i in candidates}
    secondary = {i for i in counts if vocabulary.SECONDARY_DATE.search(plain_words(labels[i]))}
    has_primary = any(counts[i] > 1 and is_called_date(i) for i in counts.keys() - secondary)
    pool = {i: count for i, count in counts.items() if not (has_primary and i in secondary)}
    most = max(pool.values(), default=0)
    if not most:
        return []
    best = min(
        (index for index in pool if pool[index] >= most / 2),
        key=lambda i: (i in secondary, written[i] < pool[i] / 2, pool[i] < 0.9 * most, i),
    )
    twins = [
        index
        for index in counts
        if index == best or (counts[index] > 1 and _heads_own_table(cells, index, labels, best))
    ]
    has_own_numbers = all(
        any(is_number(text) for texts in sample[left + 1 : right] for text in texts)
        for left, right in pairwise([*twins, len(sample)])
    )
    return twins if len(twins) > 1 and has_own_numbers else [best]


def has_history(cells: Cells, options: ReadOptions) -> bool:
    """Whether a column has several dates beside numbers, and they are not when bonds mature."""
    rows = [row for row in cells[spread(len(cells), 50)].tolist() if any(map(is_number, row))]
    for index, (written, bare) in _count_by_column(rows, options).items():
        label = plain_words(_label(cells[:TOP_ROWS, index], options.date_format))
        is_due = vocabulary.SECONDARY_DATE.search(label) or vocabulary.MATURITY.search(label)
        if not is_due and written + bare * (index == 0 or bool(vocabulary.DATE.search(label))) > 1:
            return True
    return False


def _count_by_column(rows: list[list[str]], options: ReadOptions) -> dict[int, tuple[int, int]]:
    found = {}
    for index, texts in enumerate(zip(*rows, strict=True)):
        written, bare = count_dates(texts, options.date_format)
        # A row counter passes through years and serials on its way.
        if bare and bare < 0.7 * sum(map(is_number, set(texts))):
            bare = 0
        if written or bare:
            found[index] = written, bare
    return found


def _heads_own_table(cells: Cells, index: int, labels: dict[int, str], best: int) -> bool:
    """Whether more dates are named like the first, follow a gap, or are named for a neighbour."""
    if _stem(labels[index]) == _stem(labels[best]):
        return True
    words = plain_words(labels[index])
    if not vocabulary.DATE.search(words) or index + 1 == cells.shape[1]:
        return False
    series = vocabulary.DATE.sub("", words).strip()
    neighbour = plain_words(_label(cells[:TOP_ROWS, index + 1], None))
    follows_gap = index > 0 and not any(cells[:TOP_ROWS, index - 1].tolist())
    names = (neighbour, vocabulary.VALUE.sub("", neighbour).strip())
    return follows_gap or (series != "" and series in names)


def count_dates(texts: Iterable[str], date_format: str | None) -> tuple[int, int]:
    """How many distinct cells are written as dates, and how many are numbers that may be dates."""
    spellings = [spell(text, date_format) for text in set(texts) if not _PLAIN_RATE.fullmatch(text)]
    bare = [spelling.is_bare_number for spelling in spellings if spelling]
    return len(bare) - sum(bare), sum(bare)


def _label(top: Cells, date_format: str | None) -> str:
    """The last text above a column's first run of dates."""
    label, dates_seen = "", 0
    for text in filter(None, top.tolist()):
        if spell(text, date_format):
            dates_seen += 1
            if dates_seen == 2:
                break
        elif any(map(str.isalpha, text)):
            label, dates_seen = text, 0
    return tidy(label)


def _stem(label: str) -> str:
    """Date, Date.1 and Date 2 are one name."""
    return re.sub(r"[\W_]*\d*$", "", fold(label[:100]))


def _named(wanted: str, labels: dict[int, str]) -> list[int]:
    matches = [index for index, label in labels.items() if fold(label) == fold(wanted)]
    if not matches and wanted.isdecimal() and int(wanted) - 1 in labels:
        matches = [int(wanted) - 1]
    if labels and not matches:
        choices = [label or str(index + 1) for index, label in labels.items()]
        raise SourceError(
            f"It has no column of dates called {wanted!r}. "
            f"Give {option('date_column')} one of: {list_some(choices)}."
        )
    return matches[:1]
