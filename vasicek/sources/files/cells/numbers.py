"""A column of text to numbers, keeping account of every cell that is not one."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from vasicek.numerics.arrays import Bools, Floats, Ints
from vasicek.sources.files.cells.grid import TEXT, Cells, distinct
from vasicek.sources.reading import Unit
from vasicek.sources.wording import tidy

_MISSING = re.compile(
    r"""[-.:_*?/\\·\s]*|x|\#.*|n[./ ]?[adc]\.?|nan|<na>|nat|null|none|nil|missing|s/d|n/e
    |no\ (?:data|value|observation)s?|not\ available""",
    re.VERBOSE,
)
_NUMBER = re.compile(
    r"""(?P<open>\()?%?\ ?(?P<sign>[-+]?)\ ?%?
    (?P<digits>\d+(?:[.,]\d+|[ ']\d{3})*[.,]?|[.,]\d+)(?P<exponent>e[-+]?\d{1,3})?
    \ ?(?:%|bps?)?(?(open)\)%?)(?P<trailing_minus>-)?
    (?:\ ?(?:[*†‡]+|[pre]|\([a-z]\)|\[\w{1,2}\]))?  # a footnote, or a provisional or revised mark
    """,
    re.VERBOSE | re.ASCII,
)
_GROUPED = {
    mark: re.compile(rf"[1-9]\d{{0,2}}(?:\{mark}\d{{2,3}})*\{mark}\d{{3}}") for mark in ".,"
}
_OTHER_MARK = {".": ",", ",": "."}
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("−‐‑‒–—―▲△", "-")
    | {"’": "'", "٫": ".", "٪": "%"}
    | dict.fromkeys("¹²³⁴⁵⁶⁷⁸⁹", "*")
    # Dropping a control character could join the digits on either side of it.
    | dict.fromkeys(map(chr, [*range(9), *range(14, 32)]), "\ufffd")
)


@dataclass(frozen=True, eq=False)
class Numbers:
    """`values` is NaN where a cell is missing or unreadable; the unreadable keep their text."""

    values: Floats
    unreadable_at: Ints
    unreadable_text: Cells
    written_unit: Unit | None = None

    def take(self, rows: Ints) -> "Numbers":
        """The numbers at these ascending positions."""
        kept: Bools = np.isin(self.unreadable_at, rows)
        at = np.searchsorted(rows, self.unreadable_at[kept])
        return Numbers(self.values[rows], at, self.unreadable_text[kept], self.written_unit)


def parse_numbers(cells: Cells, decimal: str = ".") -> Numbers:
    """`decimal` settles only the cells that could be read either way, such as 1,234."""
    codes, texts = distinct(cells)
    if decimal == "." and (plain := _parse_plain(texts)) is not None:
        return Numbers(plain[codes], np.empty(0, dtype=np.int64), np.empty(0, dtype=TEXT))
    parsed = [parse_number(text, decimal) for text in texts]
    unreadable = np.flatnonzero(np.array([value is None for value in parsed], dtype=bool)[codes])
    values = np.array(parsed, dtype=float)[codes]
    written = " ".join(t for t, value in zip(texts, parsed, strict=True) if value is not None)
    if "bp" in written.lower():
        # Beside percent signs, the basis points are the odd ones out.
        if "%" not in written:
            return Numbers(values, unreadable, cells[unreadable], "bp")
        in_bp = np.array(["bp" in text.lower() for text in texts])[codes]
        values[in_bp], unreadable = np.nan, np.union1d(unreadable, np.flatnonzero(in_bp))
    return Numbers(values, unreadable, cells[unreadable], "percent" if "%" in written else None)


def _parse_plain(texts: list[str]) -> Floats | None:
    # Python would read 4_25 as 425.
    if "_" in "".join(texts):
        return None
    try:
        return np.array([float(text) if text else np.nan for text in texts], dtype=float)
    except ValueError:
        return None


def parse_number(text: str, decimal: str = ".") -> float | None:
    """The number in a cell, NaN for any usual spelling of "missing", or None for other text."""
    text = _normalise(text)
    if not (match := _NUMBER.fullmatch(text)):
        if text.lstrip("+-") in ("inf", "infinity", "∞"):
            return -np.inf if text.startswith("-") else np.inf
        return np.nan if _MISSING.fullmatch(text) else None
    digits = match["digits"].replace(" ", "").replace("'", "")
    mark = _mark_shown(digits) or decimal
    whole, _, fraction = digits.partition(mark)
    grouping = _OTHER_MARK[mark]
    if grouping in whole and not _GROUPED[grouping].fullmatch(whole):
        return None
    if fraction and not fraction.isdecimal():
        return None
    value = float(f"{whole.replace(grouping, '')}.{fraction}{match['exponent'] or ''}")
    return -value if match["sign"] == "-" or match["open"] or match["trailing_minus"] else value


def is_number(text: str) -> bool:
    value = parse_number(text)
    return value is not None and not np.isnan(value)


def detect_decimal(texts: Iterable[str]) -> str | None:
    """The decimal mark that most of these cells show, or None if none of them proves one."""
    matches = (_NUMBER.fullmatch(_normalise(text)) for text in texts)
    marks = [_mark_shown(match["digits"]) for match in matches if match]
    return max(".,", key=marks.count) if any(marks) else None


def _normalise(text: str) -> str:
    if not (text.isascii() and text.isprintable()):
        text = tidy(unicodedata.normalize("NFKC", text.translate(_TYPOGRAPHY)))
    # Spreadsheets protect text as '4.25 or ="4.25".
    return text.lower().strip("='\" ")


def _mark_shown(digits: str) -> str | None:
    """The decimal mark that these digits prove: 1,5 and 1.234,5 do, but 1,234 does not."""
    last = max(digits.rfind("."), digits.rfind(","))
    if last < 0:
        return None
    mark = digits[last]
    if digits.count(mark) > 1:
        return _OTHER_MARK[mark]
    return None if _GROUPED[mark].fullmatch(digits) else mark
