"""The maturity that a column's name stands for, and the Treasury curve around a FRED id."""

import re
import unicodedata

_LONGEST_YEARS = 100
_NEIGHBOURS_EACH_SIDE = 4

_PER_YEAR = {
    **dict.fromkeys(("y", "yr", "yrs", "year", "years", "jahr", "jahre", "an", "ans", "年"), 1),
    **dict.fromkeys(("año", "años", "ano", "anos", "anno", "anni"), 1),
    **dict.fromkeys(("m", "mo", "mos", "mth", "mths", "month", "months", "monat", "monate"), 12),
    **dict.fromkeys(("mois", "mes", "meses", "mesi", "ヶ月", "か月", "カ月", "个月"), 12),
    **dict.fromkeys(("w", "wk", "wks", "week", "weeks", "woche", "wochen"), 52),
    # Money markets count 91, 182 and 364 days as 13, 26 and 52 weeks.
    **dict.fromkeys(("d", "day", "days", "tage", "jours"), 364),
}
_UNIT = "|".join(sorted(_PER_YEAR, key=len, reverse=True))
_TERM = re.compile(rf"(\d+(?:[.,]\d+)?)[\s_-]*({_UNIT})(?![a-z])")
# "1-3 year", "5 to 10 years" and "1/2 year" end in a term that is not their maturity.
_RANGE_START = re.compile(r"(?<![a-z\d.])\d{1,3}\s*(?:[-–/_x]|to|and)\s*$")
_NOT_A_YIELD = re.compile(
    r"(?<![a-z])(?:minus|spreads?|break-?even|inflation|indexed|tips|real|forward|fwd|premium|"
    r"change|chg|return|volume|volatility|moving|lag|percentile|flags?|over|ago)(?![a-z])"
    r"|(?:day|week|month|year)[\s_-]*(?:average|avg|high|low)"
)
# Publishers' ids, whose digits count months (12) or years (1).
_IDS = (
    (re.compile(r"(?:h15/h15/)?riflgfcm(\d\d)_n\.\w+"), 12),
    (re.compile(r"(?:h15/h15/)?riflgfcy(\d\d)_n\.\w+"), 1),
    (re.compile(r"d?gs(\d{1,2})"), 1),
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
    text = unicodedata.normalize("NFKC", str(name)).casefold().strip()
    if _NOT_A_YIELD.search(text):
        return None
    for pattern, per_year in _IDS:
        if found := pattern.fullmatch(text):
            return int(found[1]) / per_year or None
    stated = set()
    for term in _TERM.finditer(text):
        if _RANGE_START.search(text[: term.start()]):
            return None
        stated.add(float(term[1].replace(",", ".")) / _PER_YEAR[term[2]])
    if len(stated) != 1:
        return None
    years = stated.pop()
    return years if 0 < years <= _LONGEST_YEARS else None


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
