"""The FRED series whose terms are known: the Treasury curves, and the rates forecast with them."""

from vasicek.series.maturities import maturity_in_words, maturity_years, treasury_curve
from vasicek.sources.terms import Terms

_DAILY, _WEEKLY, _MONTHLY = "fred", "fred_weekly", "fred_monthly"
_OVERNIGHT = {
    "SOFR": (_DAILY, "Secured overnight rate"),
    "EFFR": (_DAILY, "Effective fed funds"),
    "DFF": (_DAILY, "Effective fed funds"),
    "OBFR": (_DAILY, "Overnight bank funding"),
    "TGCRRATE": (_DAILY, "Tri-party repo rate"),
    "AMERIBOR": (_DAILY, "Overnight AMERIBOR"),
    # Its weeks end on Wednesday, and the weekly curve's on Friday.
    "FF": (_DAILY, "Fed funds, weekly average"),
    "FEDFUNDS": (_MONTHLY, "Fed funds, monthly average"),
}
_POLICY = {
    "DFEDTARU": (_DAILY, "Fed funds target, upper"),
    "DFEDTARL": (_DAILY, "Fed funds target, lower"),
    "DFEDTAR": (_DAILY, "Fed funds target, to 2008"),
    "IORB": (_DAILY, "Interest on reserves"),
    "IOER": (_DAILY, "Interest on excess reserves"),
    "RRPONTSYAWARD": (_DAILY, "Overnight reverse repo"),
    "DPCREDIT": (_DAILY, "Fed primary credit rate"),
    "DPRIME": (_DAILY, "US prime rate"),
    "WPRIME": (_DAILY, "US prime rate, weekly"),
    "MPRIME": (_MONTHLY, "US prime, monthly average"),
}
_SUFFIXES = {_DAILY: "", _WEEKLY: ", weekly", _MONTHLY: ", monthly"}
_BILL_YEARS = (4 / 52, 0.25, 0.5, 1)
_BILLS = {
    _DAILY: ("DTB4WK", "DTB3", "DTB6", "DTB1YR"),
    _WEEKLY: ("WTB4WK", "WTB3MS", "WTB6MS", "WTB1YR"),
    _MONTHLY: ("TB4WK", "TB3MS", "TB6MS", "TB1YR"),
}


def known_series() -> dict[str, Terms]:
    found = {}
    for curve, member in ((_DAILY, "DGS1"), (_WEEKLY, "WGS1YR"), (_MONTHLY, "GS1")):
        for name in treasury_curve(member):
            years = maturity_years(name) or 0
            label = f"{maturity_in_words(years)} Treasury{_SUFFIXES[curve]}"
            found[name] = Terms(curve, years, "USD", "par", label)
        for name, years in zip(_BILLS[curve], _BILL_YEARS, strict=True):
            label = f"{maturity_in_words(years)} T-bill{_SUFFIXES[curve]}"
            found[name] = Terms(curve, years, "USD", "discount", label)
    for name, (curve, label) in _OVERNIGHT.items():
        found[name] = Terms(curve, 0, "USD", "overnight", label)
    for name, (curve, label) in _POLICY.items():
        found[name] = Terms(curve, 0, "USD", "policy", label)
    return found
