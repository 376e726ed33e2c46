"""The maturity that a column's name stands for, and the Treasury curve around a FRED id."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

LONGEST_YEARS = 100
_LONGEST_NAME = 1000
_NEIGHBOURS_EACH_SIDE = 4

_UNITS = {
    1: "y yr yrs year years j jahr jahre jahren jährig jährige jähriger jährigen jaehrige jaar jr "
    "an ans année années annees año años ano anos anno anni år rok lata lat yıl yil tahun "
    "год года лет 年 년",
    12: "m mo mos mth mths mnth month months monat monate monaten monats monatsgeld mois mes meses "
    "mese mesi maand maanden mnd mån månad månader måneder bulan мес месяц месяца месяцев "
    "ヶ月 ケ月 か月 カ月 ヵ月 个月 個月 月 개월",
    52: "w wk wks week weeks woche wochen semaine semaines semana semanas settimana settimane "
    "weken vecka veckor uke uker неделя недели недель 週 周 주",
    # Money markets count 91, 182 and 364 days as 13, 26 and 52 weeks.
    364: "d day days tage tagen jour jours día días dias giorni dagen dagar dager дня дней 天 일",
}
_PER_YEAR = {unit: per_year for per_year, units in _UNITS.items() for unit in units.split()}
# A "j" is a German year, but from here on a French day.
_FEWEST_JOURS = 51
_SPELLED_NUMBERS = {
    **{"one": 1, "two": 2, "three": 3, "four": 4, "five": 5, "six": 6, "seven": 7, "nine": 9},
    **{"ten": 10, "twelve": 12, "fifteen": 15, "twenty": 20, "thirty": 30},
    **{"ein": 1, "zwei": 2, "drei": 3, "fünf": 5, "sechs": 6, "neun": 9, "zehn": 10, "zwölf": 12},
}
_SPELLED = re.compile(
    rf"(?<![^\W_])(?<!ty[ -])({'|'.join(_SPELLED_NUMBERS)})"
    r"(?=[ _-]?(?:year|month|week|j[aä]hr|monat))"
)
_UNIT = "|".join(sorted(_PER_YEAR, key=len, reverse=True))
_TERM = re.compile(rf"(?<!\d)(\d+(?:[.,]\d+)?)[\s_-]*({_UNIT})(?![a-zà-ÿа-я])")
# "1-3 year", "5 to 10 years" and "1/2 year" end in a term that is not their maturity.
_RANGE_START = re.compile(
    r"(?<![a-z\d.])\d{1,3}\s*(?:[-–/_x]|to|and|bis(?: einschl\S*| unter)?|à|a)\s*$"
)
_NOT_A_YIELD = re.compile(
    r"(?<![a-z])(?:minus|spreads?|break-?even|inflation|indexed|tips|real|forward|fwd|premium|"
    r"change|chg|return|volume|volatility|moving|lag|percentile|flags?|over|ago|über|"
    r"cpi|hicp|ppi|pce|gdp|"
    r"duration|convexity|discount[ _]factors?|terminzins\w*|if(?=_\d))(?![a-z])"
    r"|(?:day|week|month|year)[\s_-]*(?:average|avg|high|low)"
    r"|\d[ym]\d+y"  # 5Y5Y is a forward rate.
)
# Publishers' ids, and how many of the units that their digits count make a year.
_IDS = (
    (re.compile(r"(?:h15/h15/)?riflgfcm(\d\d)_n\.\w+"), 12),
    (re.compile(r"(?:h15/h15/)?riflgfcy(\d\d)_n\.\w+"), 1),
    (re.compile(r"d?gs(\d{1,2})"), 1),
    (re.compile(r"sven(?:y|py)(\d\d)"), 1),
    (re.compile(r"bc_(\d_\d)month"), 12),
    # The Reserve Bank of Australia's end in D if they are daily.
    (re.compile(r"fcmygb[a-z]{2}(\d{1,2})d?"), 1),
    (re.compile(r"firmm(?:ois|tn)(\d{1,2})d?"), 12),
    (re.compile(r"firmmbab(\d{2,3})d?"), 364),
    # The Bank of Canada's zero curve, and the Bundesbank's.
    (re.compile(r"zc(\d{3,4})yr"), 100),
    (re.compile(r"(?:bbsis\S*\.)?r(\d\d)xx(?:\.\S*)?"), 1),
    (re.compile(r"(?:bbsis\S*\.)?r(\d{3})x(?:\.\S*)?"), 10),
)

_TREASURY_CURVES = (
    ("DGS1MO", "DGS3MO", "DGS6MO", *(f"DGS{years}" for years in (1, 2, 3, 5, 7, 10, 20, 30))),
    ("WGS1MO", "WGS3MO", "WGS6MO", *(f"WGS{years}YR" for years in (1, 2, 3, 5, 7, 10, 20, 30))),
    ("GS1M", "GS3M", "GS6M", *(f"GS{years}" for years in (1, 2, 3, 5, 7, 10, 20, 30))),
)


def maturity_years(name: str) -> float | None:
    """The years to maturity that a name such as `DGS3MO`, `10 Yr` or `1年` states.

    None where it states no maturity or several, or names something other than a nominal
    yield: a spread, a forward rate, an inflation-indexed yield.
    """
    if is_other_than_yield(name):
        return None
    text = _folded(name)
    for pattern, per_year in _IDS:
        if found := pattern.fullmatch(text):
            return float(found[1].replace("_", ".")) / per_year or None
    text = _SPELLED.sub(lambda word: str(_SPELLED_NUMBERS[word[0]]), text)
    stated = set()
    for term in _TERM.finditer(text):
        # Digits that run on after the unit make it part of a code, as in PCETRIM12M159.
        is_in_code = term[2].isascii() and text[term.end() : term.end() + 1].isdecimal()
        if is_in_code or _RANGE_START.search(text[: term.start()]):
            return None
        count = float(term[1].replace(",", "."))
        unit = "jours" if term[2] == "j" and count >= _FEWEST_JOURS else term[2]
        stated.add(count / _PER_YEAR[unit])
    if len(stated) != 1:
        return None
    years = stated.pop()
    return years if 0 < years <= LONGEST_YEARS else None


def maturity_in_words(years: float) -> str:
    """As in "the 3-month rate"."""
    return f"{12 * years:.3g}-month" if years < 1 else f"{years:.4g}-year"


def is_other_than_yield(name: str) -> bool:
    """Whether a name says that it is a spread, a forward rate, a real yield or the like."""
    return bool(_NOT_A_YIELD.search(_folded(name)))


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", str(name)[:_LONGEST_NAME]).casefold().strip()


def stated_maturities(frame: object, given: Mapping[Any, float] | None) -> dict[Any, float]:
    """Those that `read_rates` found in a file and left in the frame, beneath the caller's own."""
    return {**getattr(frame, "attrs", {}).get("maturities", {}), **(given or {})}


def treasury_curve(fred_id: str) -> tuple[str, ...]:
    """Every constant-maturity FRED id of the same frequency as this one, shortest first.

    Empty for an id that is not a Treasury constant-maturity yield.
    """
    return next((curve for curve in _TREASURY_CURVES if fred_id.strip().upper() in curve), ())


def treasury_neighbours(fred_id: str) -> tuple[str, ...]:
    """The few ids of `treasury_curve` on each side of this one. Only users' programs call it."""
    curve = treasury_curve(fred_id)
    if not curve:
        return ()
    at = curve.index(fred_id.strip().upper())
    shorter = curve[max(0, at - _NEIGHBOURS_EACH_SIDE) : at]
    return shorter + curve[at + 1 : at + 1 + _NEIGHBOURS_EACH_SIDE]
