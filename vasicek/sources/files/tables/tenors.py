"""Headings that stand for a maturity, and the maturity that a file states beside a name."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import isclose

from vasicek.series.maturities import is_other_than_yield, maturity_years
from vasicek.sources.files.cells import vocabulary
from vasicek.sources.files.cells.numbers import is_number, parse_number
from vasicek.sources.files.cells.vocabulary import plain_words

_FILLERS = {"in", "to", "of", "en", "em", "a", "s", "e", "n", "time", "no", "number", "code"}
_FILLERS |= {"remaining", "residual", "original", "average", "avg", "residuelle", "residua"}
_CALENDAR = (vocabulary.YEAR, vocabulary.MONTH, vocabulary.WEEK, vocabulary.DAY)
_BILL_DAYS = {91, 182, 273, 364}
# In an id, a last letter may be the frequency.
_ID = re.compile(r"\S*[A-Za-z]{3}\d+[DWM]")
_HEADED_NUMBER = re.compile(r"(\D{3,60})(\d+(?:[.,]\d+)?)")
# One month is written 0.08 years.
_ROUNDING = 0.05


def _unit_in(heading: str) -> str | None:
    return next((w for w in plain_words(heading).split() if maturity_years(f"1 {w}")), None)


@lru_cache(maxsize=1024)
def is_tenor_heading(heading: str) -> bool:
    """Such as "Maturity (years)", "Laufzeit" or "days", but not "Year" or "Yield to maturity"."""
    words = plain_words(heading)
    if vocabulary.RATE.search(words) or re.search(r"\d", words):
        return False
    unit = _unit_in(heading)
    rest = [word for word in words.split() if word != unit and word not in _FILLERS]
    if rest:
        return all(map(vocabulary.MATURITY.search, rest))
    is_calendar = unit and any(part.fullmatch(unit) for part in _CALENDAR) and ":" not in heading
    return unit is not None and len(unit) > 2 and not is_calendar


def is_tenor(text: str) -> bool:
    """A maturity and nothing more, such as "3M" or "10 years"."""
    found = re.fullmatch(r"\d+(?:[.,]\d+)?[ -]?([^\W\d_]+)", text)
    return bool(found and _unit_in(found[1]))


def with_unit(texts: Sequence[str], headings: Iterable[str]) -> list[str]:
    """Bare numbers under "years:", or written "years 0.5", as "0.5 years". Others are unchanged."""
    tenor_headings = list(filter(is_tenor_heading, headings))
    numbers = {text: text for text in texts if tenor_headings and is_number(text)}
    for text in texts:
        if (headed := _HEADED_NUMBER.fullmatch(text)) and is_tenor_heading(headed[1]):
            numbers[text] = headed[2]
            tenor_headings.append(headed[1])
    tenors = {text: parse_number(number) or 0 for text, number in numbers.items()}
    unit = next(filter(None, map(_unit_in, tenor_headings)), None) or _evident_unit(tenors.values())
    return [f"{tenors[text]:.10g} {unit}" if unit and text in tenors else text for text in texts]


def _evident_unit(numbers: Iterable[float]) -> str | None:
    """1, 3, 6, 12 could be months or years, but only years come in quarters."""
    tenors = set(numbers)
    if tenors & {0.25, 0.5} and max(tenors) <= 100:
        return "years"
    return "days" if tenors & _BILL_DAYS else None


def maturity_beside_name(name: str, captions: Sequence[str]) -> float | None:
    """The years on which a series' other labels agree, unless its name already states them."""
    named = maturity_years(name)
    if (named and not _ID.fullmatch(name)) or any(map(is_other_than_yield, [name, *captions])):
        return None
    stated = [years for c in captions if not _ID.fullmatch(c) and (years := maturity_years(c))]
    if not stated or not isclose(min(stated), max(stated), rel_tol=_ROUNDING):
        return None
    return None if stated[0] == named else stated[0]
