"""The indices that are known by name, and which series a book's name for one stands for."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from vasicek.errors import DataError
from vasicek.series.maturities import is_other_than_yield, maturity_years
from vasicek.sources.files.cells.vocabulary import plain_words
from vasicek.sources.providers.registry import official_terms
from vasicek.sources.wording import fold, list_some

CURVE = "curve"
"""As an index, the curve's own overnight rate, or with a tenor its own rate for that term."""


@dataclass(frozen=True)
class Family:
    """An index at any tenor. `words` match its name, and `ids` are its overnight series."""

    words: str
    currency: str | None = None
    days_a_year: int = 360
    calendar: str | None = None
    ids: tuple[str, ...] = ()
    compounding: str = "compounded"
    swap_day_count: str | None = None
    """Of a swap's fixed leg, where that is not the index's own."""
    is_term: bool = False


OWN_RATE = Family("curve|(?:treasury |t ?|government )?bills?", days_a_year=365)
FAMILIES = (
    Family("sofr|secured overnight financing", "USD", 360, "us_government", ("US_SOFR", "SOFR")),
    Family("fed(?:eral)? ?funds|effr", "USD", 360, "us", ("US_EFFR", "EFFR", "DFF", "FEDFUNDS")),
    Family("prime", ids=("DPRIME", "WPRIME", "MPRIME"), compounding="simple"),
    Family("e?str|ester|short term", "EUR", 360, "target", ("EURO_ESTR",)),
    Family("corra", "CAD", 365, "canada", ("CANADA_CORRA", "AVG.INTWO")),
    Family("sonia|.*iudsoia", "GBP", 365, "uk", ("IUDSOIA",)),
    Family("tonar?", "JPY", 365, "japan"),
    Family("saron", "CHF"),
    Family("euribor.*", "EUR", 360, "target", swap_day_count="30/360", is_term=True),
    Family("bbsw|bkbm|cdor|tibor|hibor|wibor|jibar|bank bills?", days_a_year=365, is_term=True),
    Family("[a-z]*ibor", is_term=True),
    OWN_RATE,
)
_TENOR = re.compile(r"\d+ ?(?:d|days?|w|wk|weeks?|m|mo|mths?|months?|y|yr|years?)\b")
# Such as the New York Fed's 30-day average of SOFR, which looks back where a yield looks ahead.
_AVERAGE = re.compile(r"^(?:avg|average) ?\d+ ?d|\d+ ?d(?:ays?)? ?(?:avg|average)")
_FILLER = re.compile(
    r"\b(?:usd?|eur|euro|gbp|cad|jpy|chf|aud|rate|effective|daily|compounded|cme|wsj|ois)\b"
    r"|^term |^overnight "
)


@lru_cache(maxsize=4096)
def family_of(name: str) -> Family | None:
    if found := next((family for family in FAMILIES if name.upper() in family.ids), None):
        return found
    words = " ".join(_FILLER.sub(" ", _TENOR.sub(" ", plain_words(name)).strip()).split())
    if is_other_than_yield(name):
        return None
    return next((family for family in FAMILIES if re.fullmatch(family.words, words)), None)


def tenor_of(name: str) -> float | None:
    """In years. It is 0 for an overnight rate, and None if the name does not tell."""
    official, family = official_terms(name.upper()).maturity, family_of(name)
    stated = maturity_years(name) if official is None else official
    return 0 if stated is None and family and not is_term_rate(name) else stated


def is_term_rate(name: str) -> bool:
    """Whether the name says so, even without its term."""
    family = family_of(name)
    return bool(re.search(r"(?<!short )\bterm\b", plain_words(name)) or (family and family.is_term))


def currency_of(name: str) -> str | None:
    family = family_of(name)
    return official_terms(name.upper()).currency or (family.currency if family else None)


def official_id(name: str) -> str | None:
    """The series of an official service that is read for this index, if there is one."""
    family = family_of(name)
    usual = family.ids[:1] if family and tenor_of(name) == 0 else ()
    is_usual_name = usual and name.upper() == "SOFR"
    ids = usual if is_usual_name else (name.upper(), *usual)
    return next((one for one in ids if official_terms(one).currency), None)


def series_named(name: str, series: Iterable[str]) -> str | None:
    """The series with this id, or else the one with the same family and tenor."""
    series = list(series)
    for spell in (str, fold, _letters_and_digits):
        if same := [one for one in series if spell(one) == spell(name)]:
            return same[0]
    if (family := family_of(name)) in (None, OWN_RATE):
        return None
    alike = [one for one in series if (family_of(one), tenor_of(one)) == (family, tenor_of(name))]
    # A family such as the IBORs has several members, which only their names tell apart.
    if family and not (family.currency or family.ids):
        alike = [one for one in alike if _words(name) <= _words(one) or _words(one) <= _words(name)]
    if official := [one for one in (family.ids if family else ()) if one in alike]:
        return official[0]
    if len(alike) > 1:
        raise DataError(
            f"The index {name} could be any of {list_some(alike)}. Write the one that is meant in "
            "the book's index column."
        )
    return next(iter(alike), None)


def apart_from_curve(maturities: Mapping[str, float], *, if_official: bool = False) -> list[str]:
    """The series that have a maturity, as Euribor has, but are no yields of a government's curve.

    A family that goes beyond a year, or that is all there is, is the curve itself. With
    `if_official`, there are none unless the names show that the curve is a government's.
    """
    families = {name: family_of(name) for name in maturities}
    long = [name for name, years in maturities.items() if years > 1]
    if if_official and not (long and all(official_terms(name).is_yield for name in long)):
        return []
    of_curve = {None, OWN_RATE, *map(families.get, long)}
    apart = [
        name
        for name, family in families.items()
        if family not in of_curve or (maturities[name] < 1 and _AVERAGE.search(plain_words(name)))
    ]
    return apart if len(maturities) - len(apart) > 1 else []


def _letters_and_digits(name: str) -> str:
    return plain_words(name).replace(" ", "")


def _words(name: str) -> set[str]:
    return set(_TENOR.sub(" ", plain_words(name)).split())
