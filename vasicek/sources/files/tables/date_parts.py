"""Join a date whose year, month and day stand in columns of their own."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from vasicek.sources.files.cells import vocabulary
from vasicek.sources.files.cells.date_spellings import precision, read_spelling
from vasicek.sources.files.cells.grid import TEXT, Cells, Grid, spread
from vasicek.sources.files.cells.numbers import is_number
from vasicek.sources.files.cells.vocabulary import month_number, plain_words
from vasicek.sources.files.tables.date_columns import TOP_ROWS, count_dates
from vasicek.sources.wording import excerpt

# Each part's column. A "period" is a month or a quarter that the file does not name as either.
Parts: TypeAlias = dict[str, int]
Test: TypeAlias = Callable[[str], object]

_MOST_COLUMNS = 60
_FOOTER_ROWS = 8
_MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_NAMES = {
    "year": vocabulary.YEAR,
    "month": vocabulary.MONTH,
    "quarter": vocabulary.QUARTER,
    "week": vocabulary.WEEK,
    "day": vocabulary.DAY,
}
_INITIALS = {"y": "year", "yy": "year", "m": "month", "mo": "month", "q": "quarter", "d": "day"}
_QUALIFIER = re.compile(r"\b(?:obs|observation|ref|reference|calendar|effective|of|no|num\w*)\b")
_PERIODS = ("month", "quarter", "week", "period", "day and month")
# A number as a part is written: 3, 3.0, 3rd, 3月, or 2024 with a footnote.
_DECORATED = re.compile(r"(\d{1,4})(?:\.0*|st|nd|rd|th|er|[年月日년월일]| ?\*+| ?\(?[pre]\)?)?")
_QUARTER = re.compile(r"(?:[qtk]|qtr|quarter) ?([1-4])|([1-4])\.? ?(?:[qt]|qtr|quart\w+|trim\w*)")
_WEEKDAY_IN_BRACKETS = re.compile(r"[(（]\D{1,3}[)）]$")
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}


def join_date_parts(grid: Grid) -> Grid | None:
    """The grid with one column of dates in place of their parts, or None if it has no such."""
    grid = _with_years_apart(grid)
    sampled = np.union1d(np.arange(min(len(grid.cells), TOP_ROWS)), spread(len(grid.cells), 100))
    sample = grid.cells[sampled, :_MOST_COLUMNS]
    first = next((i for i, row in enumerate(sample.tolist()) if _begins_data(row)), None)
    if first is None:
        return None
    labels = [_label(texts) for texts in sample[max(0, first - 4) : first].T.tolist()]
    while first and any(map(_is_year, sample[first - 1, :3].tolist())):
        first -= 1
    body = sample[first:]
    parts = _find_parts(labels, body)
    if not parts or _has_whole_dates(labels, body, parts):
        return None
    cells = grid.cells.copy()
    place, *others = sorted(parts.values())
    cells[:, place] = np.array(_join(grid.cells, parts, int(sampled[first]), labels), dtype=TEXT)
    return grid.with_cells(np.delete(cells, others, axis=1))


def note_unused_parts(labels: list[str], body: Cells, date_column: int) -> tuple[str, ...]:
    """For a table dated by years alone: a column that seems to hold the rest of each date."""
    for index, column in enumerate(body[:TOP_ROWS, :_MOST_COLUMNS].T.tolist()):
        texts, label = list(filter(None, column)), labels[index]
        is_headed = vocabulary.DAY_AND_MONTH.search(plain_words(label))
        is_spelled = _mostly(texts, lambda text: _is_day_and_month(text) or _named_month(text))
        if index != date_column and len(set(texts)) > 1 and (is_headed or is_spelled):
            note = (
                f"Each row is dated 1 January, though {label or f'column {index + 1}'} has "
                f"{excerpt(texts[0])!r}. If that is part of the date, save it in one column with "
                "the year."
            )
            return (note,)
    return ()


def is_row_of_periods(years: list[str], periods: list[str]) -> bool:
    """Whether one row has years, perhaps merged, and the next their months or quarters."""
    start = next((i for i, text in enumerate(years) if _is_year(text)), None)
    if start is None or _part_named(periods[0]) == "day":
        return False
    if not all(map(_is_year, filter(None, years[start:]))):
        return False
    return sum(bool(_named_month(text) or _named_quarter(text)) for text in periods[start:]) > 2


def _with_years_apart(grid: Grid) -> Grid:
    """The first column may run "2023", "Nov", "Dec", or "2023 Nov", "Dec", "2024 Jan"."""
    top = [text for text in grid.cells[:TOP_ROWS, 0].tolist() if text]
    after_years = [text[4:].strip(" :.-") for text in top if _is_year(text[:4])]
    if not any(map(_named_month, top)) or not after_years:
        return grid
    if not all(_named_month(text) for text in after_years if text):
        return grid
    split = [
        [text[:4], text[4:].strip(" :.-")] if _is_year(text[:4]) else ["", text]
        for text in grid.cells[:, 0].tolist()
    ]
    return grid.with_cells(np.hstack([np.array(split, dtype=TEXT), grid.cells[:, 1:]]))


@lru_cache(maxsize=4096)
def _bare(text: str) -> str:
    text = unicodedata.normalize("NFKC", text[:40]).strip().lower()
    return number[1] if (number := _DECORATED.fullmatch(text)) else text


def _is_between(text: str, low: int, high: int) -> bool:
    digits = _bare(text)
    return digits.isascii() and digits.isdecimal() and low <= int(digits) <= high


def _is_year(text: str) -> bool:
    return _is_between(text, 1600, 2199) or _is_between(text, 2480, 2649)


def _is_month_of_year(text: str) -> bool:
    spelling = read_spelling(text)
    return spelling is not None and precision(spelling.shape) == "month" and spelling.first > 99


def _named_month(text: str) -> int | None:
    if marked := re.fullmatch(r"m(0?[1-9]|1[0-2])|(0?[1-9]|1[0-2])[月월]", text.lower()):
        return int(marked[1] or marked[2])
    return month_number(text)


def _named_quarter(text: str) -> str | None:
    found = _QUARTER.fullmatch(_bare(text))
    return found[1] or found[2] if found else _ROMAN.get(_bare(text))


def _is_day_and_month(text: str) -> bool:
    """Such as "28 Dec" or "28.12.", but not 3.10, which is a rate."""
    text = _WEEKDAY_IN_BRACKETS.sub("", text)
    spelling = None if is_number(text) else read_spelling(f"{text} 2000")
    return spelling is not None and spelling.shape in ("day and month name", "n-n-year")


def _begins_data(row: list[str]) -> bool:
    """A part of a date beside another number, which no title or row of years has."""
    numbers = [text for text in row if text and (is_number(text) or _bare(text).isdecimal())]
    if any(map(_is_year, numbers)):
        return not all(map(_is_year, numbers)) or any(map(_named_month, row))
    has_month = any(map(_named_month, row))
    small = sum(_is_between(text, 0, 99) for text in numbers)
    return len(numbers) + has_month > 1 and (
        has_month or small > 1 or any(map(_is_month_of_year, row))
    )


def _label(above: list[str]) -> str:
    """The nearest heading. A year on a row of its own is not one."""
    return next((text for text in reversed(above) if text and not _is_year(text)), "")


def _part_named(label: str) -> str | None:
    """By a heading such as "Month", "obs_month" or "Jahr / Year"."""
    words = _QUALIFIER.sub("", plain_words(label)).split()
    kinds = {
        next((kind for kind, names in _NAMES.items() if names.fullmatch(word)), _INITIALS.get(word))
        for word in words
    }
    return kinds.pop() if len(kinds) == 1 else None


class _Columns:
    """A sample of a table's columns, and the parts of the date that have been found in them."""

    def __init__(self, labels: list[str], body: Cells) -> None:
        self.labels = labels
        self.texts = [[text for text in texts if text] for texts in body.T.tolist()]
        self.named = [_part_named(label) for label in labels]
        self.parts: Parts = {}

    def holds(self, index: int, test: Test) -> bool:
        """A footer's words may stand below the parts, but hardly any other numbers may."""
        misfits = [text for text in self.texts[index] if not test(text)]
        fits = len(self.texts[index]) - len(misfits)
        most_strays = fits / (2 if self.named[index] else 10)
        is_mostly_words = len(misfits) > fits + _FOOTER_ROWS
        return fits > 0 and not is_mostly_words and sum(map(is_number, misfits)) <= most_strays

    def take(self, part: str, test: Test, among: Iterable[int] = ()) -> bool:
        """The column headed as this part, or else the first of `among` that is headed as none."""
        headed = [i for i, name in enumerate(self.named) if name == part]
        for index in (*headed, *(i for i in among if self.named[i] is None)):
            if index not in self.parts.values() and self.holds(index, test):
                self.parts[part] = index
                return True
        return False

    def neutral(self, among: Iterable[int]) -> list[int]:
        return [i for i in among if 0 <= i < len(self.labels) and _is_neutral(self.labels[i])]

    def beside_parts(self) -> list[int]:
        """Small numbers that stand apart, or under a heading of their own, are something else."""
        first, last = min(self.parts.values()), max(self.parts.values())
        return self.neutral([*range(first + 1, last + 2), first - 1])


def _up_to(most: int) -> Test:
    return lambda text: _is_between(text, 1, most)


def _find_parts(labels: list[str], body: Cells) -> Parts:
    """By their headings, and where those say nothing, by what stands next to the year."""
    columns = _Columns(labels, body)
    parts, everywhere = columns.parts, range(len(labels))
    dated = (i for i in everywhere if columns.named[i] or _is_neutral(labels[i]))
    months = [i for i in dated if _mostly(columns.texts[i], _is_month_of_year)]
    if months and columns.take("day", _up_to(31)):
        return {"month of year": months[0], **parts}
    has_year = columns.take("year", lambda text: _is_year(text) or _is_between(text, 0, 99))
    if not has_year and not columns.take("year", _is_year, [0, *columns.neutral(everywhere)]):
        return {}
    if not _take_period(columns, body):
        return {}
    if "month" in parts or "period" in parts:
        columns.take("day", _up_to(31), columns.beside_parts())
    rest = (texts for i, texts in enumerate(columns.texts) if i not in parts.values())
    if not any(is_number(text) for texts in rest for text in texts):
        return {}
    if "period" in parts and not columns.holds(parts["period"], _up_to(12)):
        if "day" not in parts:
            return {}
        parts["month"], parts["day"] = parts["day"], parts.pop("period")
    return parts


def _take_period(columns: _Columns, body: Cells) -> bool:
    """Find what divides the year: a month, a quarter, a week, or a day with its month."""
    year, texts, beside = columns.parts["year"], columns.texts, columns.beside_parts()
    # The day may stand between the year and its month. One "MAR" may be Morocco.
    spelled = [
        i
        for i in (year + 1, year - 1, year + 2, year - 2)
        if 0 <= i < len(texts)
        and _mostly(texts[i], _named_month)
        and (columns.neutral([i]) or len(set(map(_named_month, texts[i])) - {None}) > 2)
    ]
    if (
        columns.take("month", lambda text: _named_month(text) or _is_between(text, 1, 12), spelled)
        or columns.take("quarter", lambda text: _named_quarter(text) or _is_between(text, 1, 4))
        or columns.take("quarter", _named_quarter, beside)
        or columns.take("week", _up_to(53))
    ):
        return True
    for index in sorted(range(len(texts)), key=lambda i: abs(i - year)):
        words = plain_words(columns.labels[index])
        is_headed = index in beside or vocabulary.DAY_AND_MONTH.search(words)
        # "14 March" needs no heading, but "1-3" may be a range of maturities.
        is_spelled = abs(index - year) == 1 and any(map(str.isalpha, "".join(texts[index][:1])))
        if (
            (is_headed or (is_spelled and not vocabulary.SECONDARY_DATE.search(words)))
            and _mostly(texts[index], _is_day_and_month)
            and not _repeats_year(body, year, index)
        ):
            columns.parts["day and month"] = index
            return True
    years = len(set(filter(_is_year, texts[year])))
    return columns.take("period", _up_to(31), [i for i in beside if len(texts[i]) > years])


def _mostly(texts: list[str], test: Test) -> bool:
    return bool(texts) and 2 * sum(bool(test(text)) for text in texts) >= len(texts)


def _is_neutral(label: str) -> bool:
    """No heading, or one for the date as a whole."""
    words = plain_words(label)
    is_filler = re.fullmatch(r"(?:unnamed|column) \d+|", words)
    return bool(is_filler or (vocabulary.DATE.search(words) and not vocabulary.RATE.search(words)))


def _repeats_year(body: Cells, year: int, other: int) -> bool:
    """Beside 2024, "Mar-24" is a month, and not its 24th day."""
    pairs = [(y, text) for y, text in body[:, [year, other]].tolist() if _is_year(y) and text]
    return all(text.endswith(_bare(y)[2:]) or text.startswith(_bare(y)[2:]) for y, text in pairs)


def _has_whole_dates(labels: list[str], body: Cells, parts: Parts) -> bool:
    """Beside a column of dates, a year and a month are only there to sort or filter by."""
    for index, texts in enumerate(body.T.tolist()):
        words = plain_words(labels[index])
        if index not in parts.values() and not vocabulary.SECONDARY_DATE.search(words):
            written, bare = count_dates([text for text in texts if not _is_year(text)], None)
            if written > 1 or (bare > 1 and vocabulary.DATE.search(words)):
                return True
    return False


def _join(cells: Cells, parts: Parts, first: int, labels: list[str]) -> list[str]:
    """Each row's date. A year or a month is often written only where it changes."""
    is_year_last = parts.get("year", -1) == max(parts.values())
    is_order_open = is_year_last and "period" in parts and "day" in parts
    is_order_open = is_order_open and not _part_named(labels[parts["day"]])
    smallest = "day" if "day" in parts else next(part for part in parts if part in _PERIODS)
    current = dict.fromkeys(parts, "")
    dates = []
    for number, row in enumerate(cells[:, list(parts.values())].tolist()):
        written = dict(zip(parts, row, strict=True))
        is_heading = any(text and not _is_part(text) for text in row)
        if not is_heading:
            if written.get("year") not in ("", None, current.get("year")):
                current = dict.fromkeys(parts, "")
            current |= {part: text for part, text in written.items() if text}
        else:
            year = next(filter(_is_year, [written.get("year", "")]), current.get("year", ""))
            current = {part: year if part == "year" else "" for part in parts}
        if is_heading or number < first:
            names_parts = any(map(_part_named, row))
            dates.append("date" if names_parts else " ".join(filter(None, row)))
        elif not (written[smallest] and all(current.values())):
            # In words, so that a year's own figure is neither a date nor a header.
            is_year_alone = written.get("year") and sum(map(bool, row)) == 1
            dates.append(f"year {written['year']}" if is_year_alone else "")
        elif is_order_open:
            # As with 01/02/2024, the whole column says whether the day or the month is first.
            dates.append("/".join(_bare(current[p]) for p in sorted(parts, key=parts.__getitem__)))
        else:
            dates.append(_write(current))
    return dates


@lru_cache(maxsize=4096)
def _is_part(text: str) -> bool:
    """A wrong number counts, so that its row is reported. "M13" is a year's average."""
    if _named_month(text) or _named_quarter(text) or _is_day_and_month(text):
        return True
    return _bare(text).isdecimal() or _is_month_of_year(text)


def _write(date: dict[str, str]) -> str:
    day = f"-{_bare(date['day']):0>2}" if "day" in date else ""
    if "month of year" in date:
        spelling = read_spelling(date["month of year"])
        return f"{spelling.first}-{spelling.second:02}{day}" if spelling else ""
    year = _bare(date["year"]).zfill(2)
    if "day and month" in date:
        text = _WEEKDAY_IN_BRACKETS.sub("", date["day and month"])
        return f"{year}年{text}" if re.search("[月월]", text) else f"{text} {year}"
    if "quarter" in date:
        return f"{year}-Q{_named_quarter(date['quarter']) or _bare(date['quarter'])}"
    if "week" in date:
        return f"{year}-W{_bare(date['week'])}"
    text = date.get("month") or date["period"]
    month = _named_month(text) or (int(_bare(text)) if _is_between(text, 1, 12) else None)
    # By its name, a month cannot be mistaken for a quarter, nor a short year for a day.
    if month and len(year) == 2:
        return f"{_MONTH_NAMES[month - 1]}{day}-{year}"
    if month and "month" in date and not day:
        return f"{year}-{_MONTH_NAMES[month - 1]}"
    return f"{year}-{month or _bare(text):0>2}{day}"
