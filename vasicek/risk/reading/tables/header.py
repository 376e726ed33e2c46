"""Which rows name a book's columns, and which role each name has."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from vasicek.risk.reading.cells.currencies import CODES, MARK
from vasicek.risk.reading.tables.headings import ALIASES, ROLES, SIZES, TIMES
from vasicek.sources.files.cells.date_spellings import read_spelling
from vasicek.sources.files.cells.numbers import is_number
from vasicek.sources.files.cells.vocabulary import plain_words
from vasicek.sources.wording import fold

HEADER_WITHIN = 50
_MOST_COLUMNS, _MOST_ROWS = 200, 4
_UNIT = re.compile(
    r"\s*[(\[][^)\]]*[)\]]|%|\*|(?i:(?:[ _]in)?[ _](?:percent|pct|bps?|millions|thousands|"
    r"mio\b.*))$"
)
_CODE = re.compile(rf"(?:[ _]in)?[ _](?:{CODES})$", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """The data begin at position `end`. `row` is the header's own number, if there is one.

    `found` has the columns with each role's most preferred name, and `faces` every column that may
    be a face value, best first. `stated` has the words for each role that the user gave.
    """

    texts: list[str]
    end: int
    row: int | None
    found: dict[str, list[int]]
    faces: list[int] = field(default_factory=list)
    stated: dict[str, str] = field(default_factory=dict)

    @property
    def has_size(self) -> bool:
        return not self.found.keys().isdisjoint(SIZES)

    @property
    def clear_columns(self) -> int:
        """How many are the only one with some role."""
        return len({some[0] for some in self.found.values() if len(some) == 1})

    @property
    def is_whole(self) -> bool:
        """Whether it names a size, and a time or a security whose name may hold one."""
        return self.has_size and not self.found.keys().isdisjoint([*TIMES, "name"])


def find_header(
    rows: list[list[str]], numbers: Sequence[int], columns: Mapping[str, str], has_names: bool
) -> Header | None:
    """The first whole one, or else the closest, or else the text above the data, if there is any.

    In a format that `has_names` for its columns, they are the first row whatever they look like.
    """
    if has_names and not all(map(str.isdecimal, rows[0])):
        return _header(rows[:1], 1, numbers[0], columns)
    near = []
    for at in range(min(len(rows), HEADER_WITHIN)):
        if header := header_at(rows, at, numbers, columns):
            if header.is_whole:
                return header
            near.append(header)
    is_data = (
        _has_values(row) and sum(map(bool, row)) > 1 for row in rows[has_names:HEADER_WITHIN]
    )
    first = next((at for at, one in enumerate(is_data, start=has_names) if one), None)
    above = [one for one in near if one.end == first and sum(map(bool, one.texts)) > 1]
    named = [one for one in near if one.has_size or one.found.keys() & {*TIMES, "coupon"}]
    if named or above:
        return max(named or above[-1:], key=lambda one: len(one.found))
    if first is None:
        return None
    return _header([[str(number + 1) for number in range(len(rows[0]))]], first, None, columns)


def header_at(
    rows: list[list[str]], at: int, numbers: Sequence[int], columns: Mapping[str, str]
) -> Header | None:
    """The one that begins here. It takes in further rows of text, if that names more columns."""
    if not any(rows[at]) or _has_values(rows[at]):
        return None
    end = at + 1
    while end < min(at + _MOST_ROWS, len(rows)) and _may_go_on(rows[end]) and _may_go_on(rows[at]):
        end += 1
    spans = (
        (first, last) for last in range(at + 1, end + 1) for first in range(last - 1, at - 1, -1)
    )
    headers = [_header(rows[first:last], last, numbers[first], columns) for first, last in spans]
    # Of two that name as many, the taller is right if its names, read whole, are as good.
    return max(
        reversed(headers),
        key=lambda one: (
            one.is_whole,
            one.clear_columns,
            sum(bool(_ranks(text)) for text in one.texts),
        ),
    )


def _may_go_on(row: list[str]) -> bool:
    """A title or a section's name stands alone in the first column."""
    return any(row[1:]) and not _has_values(row)


def _has_values(row: list[str]) -> bool:
    """As a title such as "Cash flows | Date | 2030-06-15" has."""
    return any(is_number(text) or read_spelling(text) for text in row[:_MOST_COLUMNS] if text)


def _header(
    rows: list[list[str]], end: int, number: int | None, columns: Mapping[str, str]
) -> Header:
    rows = [row[:_MOST_COLUMNS] for row in rows]
    texts = [" ".join(filter(None, cells)) for cells in zip(*rows, strict=True)]
    # A merged cell names the columns to its right too.
    spread = [
        *(_spread_right(row) for row in rows[:-1]),
        rows[-1],
    ]
    merged = [" ".join(filter(None, cells)) for cells in zip(*spread, strict=True)]
    names = list(zip(texts, merged, rows[-1], strict=True))
    ranks = [
        _ranks(merged) or _ranks(text) or _ranks(last) if text else {}
        for text, merged, last in names
    ]

    stated, words = {}, {}
    for name, heading in columns.items():
        role, said = ALIASES.get(name, (name, heading))
        matches = [
            at for at, own in enumerate(names) if heading and fold(heading) in map(fold, own)
        ]
        if heading.isdecimal() and not matches and 0 < int(heading) <= len(texts):
            matches = [int(heading) - 1]
        if matches or not heading:
            stated[role], words[role] = matches[:1], said
    taken = {at for some in stated.values() for at in some}
    by_role: dict[str, list[tuple[int, int]]] = {}
    for at, own in enumerate(ranks):
        for role, rank in own.items():
            if role not in stated and (at not in taken or role == "book"):
                by_role.setdefault(role, []).append((rank, at))
    found = {
        role: [at for rank, at in some if rank == min(some)[0]] for role, some in by_role.items()
    }
    found |= {role: some for role, some in stated.items() if some}
    faces = stated.get("face") or [at for _, at in sorted(by_role.get("face", []))]
    return Header(texts, end, number, found, faces, {r: w for r, w in words.items() if stated[r]})


def _spread_right(row: list[str]) -> list[str]:
    filled = list(row)
    for at in range(1, len(filled)):
        filled[at] = filled[at] or filled[at - 1]
    return filled


@lru_cache(maxsize=4096)
def _ranks(text: str) -> dict[str, int]:
    """The roles that this name may have, with how far down each one's preferences it is."""
    spellings = {plain_words(text), plain_words(MARK.sub("", _CODE.sub("", _UNIT.sub("", text))))}
    ranks = {}
    for role, patterns in ROLES.items():
        matches = (any(re.fullmatch(one, name) for name in spellings) for one in patterns)
        if (
            rank := next((at for at, is_match in enumerate(matches) if is_match), None)
        ) is not None:
            ranks[role] = rank
    return ranks
