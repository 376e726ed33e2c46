"""The numbers in one date cell. What they mean is decided for the whole column, in `dates`."""

import re
import unicodedata
from datetime import date, timedelta
from typing import NamedTuple

from vasicek.sources.files.cells.vocabulary import WEEKDAY, month_number
from vasicek.sources.wording import tidy

_ERA_STARTS = {"m": 1868, "t": 1912, "s": 1926, "h": 1989, "r": 2019}
_ERA_LETTERS = {"明治": "m", "大正": "t", "昭和": "s", "平成": "h", "令和": "r", "元年": "1年"}
_ERA = re.compile(r"([mtshr])\.? ?(\d{1,2})[./年-](\d{1,2})(?:[./月-](\d{1,2})日?|月)")
_TIME = re.compile(
    r"(?:t|,? (?:at )?)(?:\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?|(?<=t)\d{6}) ?(?:[ap]\.?m\.?|uhr)?"
    r" ?(?:[a-z]{1,4})? ?(?:[-+]\d\d:?(?:\d\d)?)?(?= \d{4}$|$)|(?<=\d)(?:z|[-+]\d\d:\d\d)$"
)
_PLAIN = re.compile(r"(\d{1,4})([-/.])(\d{1,2})\2(\d{1,4})", re.ASCII)
_NUMBER = re.compile(r"(\d+)(?:[.,](\d+))?", re.ASCII)
_TOKEN = re.compile(r"[0-9]+|[^\W\d_]+|[^-/.,' _()*]")
_FILLERS = {"de", "del", "of", "st", "nd", "rd", "th", "er", "г", "m", *"年月日년월일"}
_QUARTER_WORDS = {"q", "t", "k", "qtr", "quarter", "quartal", "trim", "kv", "kw", "분기", "季度"}
_ROMAN_QUARTERS = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_EXCEL_EPOCH = date(1899, 12, 30)
# The Thai calendar runs 543 years ahead.
_BUDDHIST_YEARS = range(2480, 2650)
YEARS = range(1600, 2200)


class Spelling(NamedTuple):
    """A date's numbers, as year, month and day unless the `shape` leaves their order open.

    The open shapes keep them as written: "n-n-year", "n-n-n" and "n-month-n". A year below 100
    has its century still to be found.
    """

    shape: str
    first: int
    second: int = 1
    third: int = 1

    @property
    def is_bare_number(self) -> bool:
        """Whether the cell could as well be an amount."""
        return self.shape in ("year", "yearmonth", "year.month", "Excel serial", "Unix time")


def precision(shape: str) -> str:
    if shape in ("year", "quarter"):
        return shape
    return "month" if shape in ("year-month", "yearmonth", "year.month", "month name") else "day"


def strip_time(text: str) -> str:
    """Lower case, without the time and zone: a date is the publisher's local one, as written."""
    if not text.isascii():
        text = re.sub("[−‐‑‒–—]", "-", tidy(unicodedata.normalize("NFKC", text)))
    return _TIME.sub("", " ".join(text.lower().strip("='\" ").split()))


def read_spelling(text: str) -> Spelling | None:
    """None if the cell is not written like a date. Whether the date exists is not checked."""
    if plain := _PLAIN.fullmatch(text):
        return _from_numbers([plain[1], plain[3], plain[4]])
    if not 3 < len(text) < 70:
        return None
    text = strip_time(text)
    if number := _NUMBER.fullmatch(text):
        return _from_one_number(number[1], number[2])
    for name, letter in _ERA_LETTERS.items():
        text = text.replace(name, letter)
    if era := _ERA.fullmatch(text):
        year = _ERA_STARTS[era[1]] + int(era[2]) - 1
        return Spelling(
            "Japanese era" if era[4] else "year-month", year, int(era[3]), int(era[4] or 1)
        )
    tokens = [token for token in _TOKEN.findall(text) if token not in _FILLERS]
    numbers = [token for token in tokens if token.isascii() and token.isdecimal()]
    words = [token for token in tokens if token not in numbers]
    if not numbers or len(numbers) > 3:
        return None
    if len(words) == 2 or len(numbers) == 3:
        words = [word for word in words if not WEEKDAY.fullmatch(word)]
    if len(words) == 1:
        return _from_word(
            words[0], numbers, word_leads=tokens.index(words[0]) < tokens.index(numbers[0])
        )
    return None if words else _from_numbers(numbers)


def _year(digits: str) -> int | None:
    if len(digits) != 4:
        return None
    year = int(digits) - 543 * (int(digits) in _BUDDHIST_YEARS)
    return year if year in YEARS else None


def _from_one_number(whole: str, fraction: str | None) -> Spelling | None:
    if len(whole) == 5 and 10_000 <= int(whole) < 80_000:
        day = _EXCEL_EPOCH + timedelta(days=int(whole))
        return Spelling("Excel serial", day.year, day.month, day.day)
    year = _year(whole[:4])
    if fraction and fraction.strip("0"):
        if year and len(whole) == 4 and len(fraction) <= 2:
            # As a number, October's 1871.10 loses its zero; `dates` restores it.
            return Spelling("year.month", year, int(fraction), -len(fraction))
        return None
    if year and len(whole) == 4:
        return Spelling("year", year)
    if year and len(whole) == 6:
        return Spelling("yearmonth", year, int(whole[4:]))
    if year and len(whole) == 8 and 1 <= int(whole[4:6]) <= 12:
        return Spelling("year-month-day", year, int(whole[4:6]), int(whole[6:]))
    if len(whole) == 8 and whole[4:6] in ("19", "20") and int(whole[:2]) + int(whole[2:4]) < 44:
        return Spelling("n-n-year", int(whole[:2]), int(whole[2:4]), int(whole[4:]))
    if len(whole) in (9, 10, 12, 13):
        seconds = int(whole) // (1000 if len(whole) > 10 else 1)
        day = date(1970, 1, 1) + timedelta(seconds=seconds)
        return Spelling("Unix time", day.year, day.month, day.day)
    return None


def _from_numbers(numbers: list[str]) -> Spelling | None:
    values = [int(number) for number in numbers]
    long = [number for number in numbers if len(number) > 2]
    if not long:
        return Spelling("n-n-n", *values) if len(values) == 3 else None
    if len(long) > 1 or not (year := _year(long[0])):
        return None
    year_leads = numbers[0] == long[0]
    if len(values) == 1:
        return Spelling("year", year)
    if len(values) == 2:
        return Spelling("year-month", year, values[1 if year_leads else 0])
    if year_leads:
        return Spelling("year-month-day", year, values[1], values[2])
    return Spelling("n-n-year", values[0], values[1], year) if numbers[2] == long[0] else None


def _from_word(word: str, numbers: list[str], *, word_leads: bool) -> Spelling | None:
    years = [year for number in numbers if (year := _year(number))]
    short = [int(number) for number in numbers if len(number) <= 2]
    if len(years) > 1 or len(years) + len(short) != len(numbers) or len(numbers) > 2:
        return None
    if month := month_number(word):
        if len(numbers) == 1:
            return Spelling("month name", (years or short)[0], month)
        if years:
            return Spelling("day and month name", years[0], month, short[0])
        if word_leads:
            return Spelling("day and month name", short[1], month, short[0])
        return Spelling("n-month-n", short[0], month, short[1])
    if word in _ROMAN_QUARTERS and years and not short:
        return Spelling("quarter", years[0], 3 * _ROMAN_QUARTERS[word] - 2)
    if len(numbers) != 2:
        return None
    if word in _QUARTER_WORDS:
        if years:
            return Spelling("quarter", years[0], 3 * short[0] - 2)
        quarter, year = short if len(numbers[0]) == 1 else short[::-1]
        return Spelling("quarter", year, 3 * quarter - 2)
    if word == "w" and years and 1 <= short[0] <= 53:
        day = date.fromisocalendar(years[0], 1, 1) + timedelta(weeks=short[0] - 1)
        return Spelling("ISO week", day.year, day.month, day.day)
    return None
