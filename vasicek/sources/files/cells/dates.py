"""Decide one reading for a whole column of dates."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from vasicek.errors import SourceError
from vasicek.numerics.arrays import Bools, Ints
from vasicek.options import option
from vasicek.sources.files.cells.date_spellings import (
    YEARS,
    Spelling,
    precision,
    read_spelling,
    strip_time,
)
from vasicek.sources.files.cells.grid import Cells, Days

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_OPEN_SHAPES = {
    "n-n-year": {"dmy": (2, 1, 0), "mdy": (2, 0, 1)},
    "n-n-n": {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)},
    "n-month-n": {"dmy": (2, 1, 0), "mdy": (2, 1, 0), "ymd": (0, 1, 2)},
}
_PICTURE_CODES = {"yyyy": "%Y", "yy": "%y", "mmmm": "%B", "mmm": "%b", "mm": "%m", "dd": "%d"}
_PICTURE_CODES |= {"m": "%m", "d": "%d"}
_NO_DATE = Spelling("", 0, 0, 0)
_NAT = np.datetime64("NaT", "D")


class AmbiguousDatesError(SourceError):
    """The column reads equally well in more than one order."""


@dataclass(frozen=True, eq=False)
class DateColumn:
    """`days` is NaT where a cell is not a date. `order` is set if the cells left it open."""

    days: Days
    description: str
    order: str | None = None
    precision: str = "day"


def parse_dates(cells: Cells, date_format: str | None = None) -> DateColumn:
    """`date_format` is a key of `ORDERS`, a `strptime` pattern or a picture like DD/MM/YYYY."""
    if date_format is None or date_format.lower() in ORDERS:
        days = parse_iso_dates(cells)
        rest = cells[np.isnat(days)]
        if len(rest) < len(cells) and not any(map(read_spelling, rest.tolist())):
            return DateColumn(days, "year-month-day")
    texts = cells.tolist()
    known = {text: spell(text, date_format) or _NO_DATE for text in set(texts)}
    spellings = [known[text] for text in texts]
    shapes = _keep_commonest_precision([spelling.shape for spelling in spellings])
    if not any(shapes):
        return DateColumn(np.full(len(cells), _NAT), "none")
    fields = np.array([spelling[1:] for spelling in spellings], dtype=np.int64)
    row_shapes = np.array(shapes, dtype=object)
    _settle_months(row_shapes, fields)
    _refuse_days_without_years(row_shapes, fields, texts)
    by_order = {order: _to_days(row_shapes, fields, order) for order in ORDERS}
    used = Counter(filter(None, shapes))

    order = None
    if not used.keys().isdisjoint(_OPEN_SHAPES):
        given = (date_format or "").lower()
        order = given if given in ORDERS else _choose_order(by_order, texts, "n-month-n" in used)
    days = by_order[order or "dmy"]
    if date_format is None and order and len(used) > 1:
        _refuse_half_converted(days, shapes, texts)
    description = ", ".join(
        dict.fromkeys(ORDERS[order] if order and s in _OPEN_SHAPES else s for s in used)
    )
    return DateColumn(days, description, order, precision(next(iter(used))))


def parse_iso_dates(cells: Cells) -> Days:
    """The cells that are exactly YYYY-MM-DD, without a Python call for each."""
    points = cells.astype("U11").view(np.uint32).reshape(len(cells), 11)
    digits = points[:, [0, 1, 2, 3, 5, 6, 8, 9]].astype(np.int32) - ord("0")
    is_iso = ((digits >= 0) & (digits <= 9)).all(axis=1) & (points[:, 10] == 0)
    is_iso &= (points[:, 4] == ord("-")) & (points[:, 7] == ord("-"))
    year, month, day = (
        np.where(is_iso, part @ 10 ** np.arange(part.shape[1])[::-1], 0)
        for part in np.split(digits, [4, 6], axis=1)
    )
    return _assemble(year, month, day)


def spell(text: str, date_format: str | None) -> Spelling | None:
    """Read one cell by the user's format, if there is one."""
    if date_format is None or date_format.lower() in ORDERS:
        return read_spelling(text)
    pattern = date_format
    if "%" not in pattern:
        pattern = re.sub("y+|m+|d+", lambda m: _PICTURE_CODES.get(m[0], m[0]), pattern.lower())
    for attempt in (text, strip_time(text)):
        try:
            day = datetime.strptime(attempt, pattern)
        except (ValueError, re.error):
            continue
        year = day.year % 100 if "%y" in pattern else day.year
        return Spelling(date_format, year, day.month, day.day)
    # A workbook's true dates, and other files given with this one, need no format.
    spelling = read_spelling(text)
    return spelling if spelling and spelling.shape == "year-month-day" else None


def _keep_commonest_precision(shapes: list[str]) -> list[str]:
    """Among daily rows, "2020" is a heading or an average, not 1 January."""
    counts: Counter[str] = Counter()
    for shape, count in Counter(filter(None, shapes)).items():
        counts[precision(shape)] += count
    commonest = max(counts, key=counts.__getitem__, default="")
    kept = {shape for shape in set(shapes) if precision(shape) == commonest}
    for amounts in ("Excel serial", "Unix time"):
        if shapes.count(amounts) < counts[commonest] / 2:
            kept.discard(amounts)
    return [shape if shape in kept else "" for shape in shapes]


def _settle_months(shapes: Cells, fields: Ints) -> None:
    """Mend 1871.1 beside 1871.09, and see that periods which run 1 to 4 each year are quarters."""
    dotted = shapes == "year.month"
    if (dotted & (fields[:, 1] < 10) & (fields[:, 2] == -2)).any():
        fields[dotted & (fields[:, 2] == -1), 1] *= 10
    fields[dotted, 2] = 1
    numbered = dotted | (shapes == "year-month") | (shapes == "yearmonth")
    if numbered.sum() > 4 and set(fields[numbered, 1].tolist()) == {1, 2, 3, 4}:
        fields[numbered, 1] = 3 * fields[numbered, 1] - 2


def _refuse_days_without_years(shapes: Cells, fields: Ints, texts: list[str]) -> None:
    """13-Mar, 14-Mar, ... are days that have lost their year, not March 2013 and March 2014."""
    rows = np.flatnonzero(shapes == "month name")
    number, month = fields[rows, 0], fields[rows, 1]
    if len(rows) < 2 or number.max() > 31:
        return
    number_moves_faster = np.count_nonzero(np.diff(number)) > 2 * np.count_nonzero(np.diff(month))
    example = texts[rows[0]]
    if number_moves_faster and (len(set(month)) > 1 or example[0].isdigit()):
        raise SourceError(
            f"Its dates, such as {example!r}, seem to have no year. Save them with one, or if "
            f"the number is the year, say so with {option('date_format')}, such as %y-%b."
        )


def _to_days(shapes: Cells, fields: Ints, order: str) -> Days:
    fields = fields.copy()
    usable: Bools = shapes != ""
    for shape, positions in _OPEN_SHAPES.items():
        rows = shapes == shape
        if order in positions:
            fields[rows] = fields[rows][:, positions[order]]
        else:
            usable &= ~rows
    year, month, day = fields.T
    short = usable & (year < 100)
    if short.any():
        year[short] = _add_centuries(year[short])
    return _assemble(np.where(usable, year, 0), month, day)


def _add_centuries(years: Ints) -> Ints:
    """The latest century that is not in the future, counting back through a long ordered series."""
    next_year = date.today().year + 1
    steps = (np.diff(years) + 50) % 100 - 50
    if np.isin(steps, (0, 1)).all() or np.isin(steps, (0, -1)).all():
        elapsed = np.concatenate([[0], np.cumsum(steps)])
        latest = next_year - (next_year - years[elapsed.argmax()]) % 100
        return latest - (elapsed.max() - elapsed)
    return next_year - (next_year - years) % 100


def _assemble(year: Ints, month: Ints, day: Ints) -> Days:
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    exists = (year >= YEARS.start) & (year < YEARS.stop) & (month >= 1) & (month <= 12)
    return np.where(exists & (days.astype("datetime64[M]") == months), days, _NAT)


def _choose_order(by_order: dict[str, Days], texts: list[str], month_is_named: bool) -> str:
    valid = {order: int((~np.isnat(days)).sum()) for order, days in by_order.items()}
    rivals = [order for order in ORDERS if valid[order] == max(valid.values())]
    # One impossible day, such as 31/04/20, must not turn a whole column year first.
    runner_up = max(("dmy", "mdy"), key=valid.__getitem__)
    is_close = rivals == ["ymd"] and valid[runner_up] > valid["ymd"] / 2
    if is_close and _travel(by_order[runner_up]) < _travel(by_order["ymd"]) / 4:
        return runner_up
    if "ymd" in rivals and len(rivals) > 1:
        # The year is the field that changes slowest, and it usually comes last.
        year_last = min((by_order[order] for order in rivals[:-1]), key=_travel)
        if _travel(by_order["ymd"]) >= _travel(year_last):
            rivals.remove("ymd")
        elif not _is_ordered(year_last) and _is_ordered(by_order["ymd"]):
            return "ymd"
        elif month_is_named:
            rivals.remove("ymd")
    # 01/02, 01/03, ... over several years is monthly, not twelve days of each January.
    best = max(rivals, key=lambda order: _coverage(by_order[order]))
    for rival in rivals:
        differs = by_order[rival].view(np.int64) != by_order[best].view(np.int64)
        if differs.any() and _coverage(by_order[best]) < max(0.6, 5 * _coverage(by_order[rival])):
            at = int(differs.argmax())
            raise AmbiguousDatesError(
                f"Its dates can be read in two ways: {texts[at]!r} is {by_order[best][at]} or "
                f"{by_order[rival][at]}. Say which with {option('date_format', best)} "
                f"({ORDERS[best]}) or {option('date_format', rival)} ({ORDERS[rival]})."
            )
    return best


def _steps(days: Days) -> Ints:
    return np.diff(days[~np.isnat(days)]).astype(np.int64)


def _travel(days: Days) -> int:
    return int(np.abs(_steps(days)).sum())


def _is_ordered(days: Days) -> bool:
    steps = _steps(days)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _coverage(days: Days) -> float:
    """The share of the span that the dates fill at their typical spacing."""
    steps = _steps(np.unique(days))
    return min(1.0, float(np.median(steps) / steps.mean())) if len(steps) else 1.0


def _refuse_half_converted(days: Days, shapes: list[str], texts: list[str]) -> None:
    """A spreadsheet in the wrong locale swaps day and month where it can, and leaves the rest."""
    is_open = np.isin(shapes, list(_OPEN_SHAPES))
    converted = ~is_open & ~np.isnat(days)
    day_of_month = (days - days.astype("datetime64[M]")).view(np.int64) + 1
    if converted.any() and (day_of_month[converted] <= 12).all() and not _is_ordered(days):
        raise SourceError(
            f"Its dates mix two formats, {texts[converted.argmax()]!r} and "
            f"{texts[is_open.argmax()]!r}, and are out of order: a spreadsheet may have swapped "
            "some days and months. Use the original download, or if the dates are right, give "
            f"{option('date_format')} dmy or mdy."
        )
