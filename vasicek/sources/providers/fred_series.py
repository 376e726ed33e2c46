"""The FRED series whose terms are known: the Treasury curves, and the rates forecast with them."""

from vasicek.series.maturities import maturity_years, treasury_curve
from vasicek.sources.terms import Terms

_DAILY, _WEEKLY, _MONTHLY = "fred", "fred_weekly", "fred_monthly"
_OVERNIGHT = {
    "SOFR": (_DAILY, "Secured overnight financing rate"),
    "EFFR": (_DAILY, "Effective federal funds rate"),
    "DFF": (_DAILY, "Effective federal funds rate"),
    "OBFR": (_DAILY, "Overnight bank funding rate"),
    "TGCRRATE": (_DAILY, "Tri-party general collateral rate"),
    "AMERIBOR": (_DAILY, "Overnight AMERIBOR"),
    # Its weeks end on Wednesday, and the weekly curve's on Friday.
    "FF": (_DAILY, "Effective federal funds rate, weekly average"),
    "FEDFUNDS": (_MONTHLY, "Effective federal funds rate, monthly average"),
}
_POLICY = {
    "DFEDTARU": (_DAILY, "Federal funds target, upper end"),
    "DFEDTARL": (_DAILY, "Federal funds target, lower end"),
    "DFEDTAR": (_DAILY, "Federal funds target, to 2008"),
    "IORB": (_DAILY, "Interest on reserve balances"),
    "IOER": (_DAILY, "Interest on excess reserves, to 2021"),
    "RRPONTSYAWARD": (_DAILY, "Overnight reverse repo rate"),
    "DPCREDIT": (_DAILY, "Discount window primary credit rate"),
    "DPRIME": (_DAILY, "Bank prime loan rate"),
    "WPRIME": (_DAILY, "Bank prime loan rate, weekly"),
    "MPRIME": (_MONTHLY, "Bank prime loan rate, monthly average"),
}
_BILL_YEARS = (4 / 52, 0.25, 0.5, 1)
_BILLS = {
    _DAILY: ("DTB4WK", "DTB3", "DTB6", "DTB1YR"),
    _WEEKLY: ("WTB4WK", "WTB3MS", "WTB6MS", "WTB1YR"),
    _MONTHLY: ("TB4WK", "TB3MS", "TB6MS", "TB1YR"),
}


def _in_words(years: float) -> str:
    return f"{round(12 * years)}-month" if years < 1 else f"{years:g}-year"


def known_series() -> dict[str, Terms]:
    found = {}
    for curve, member in ((_DAILY, "DGS1"), (_WEEKLY, "WGS1YR"), (_MONTHLY, "GS1")):
        for name in treasury_curve(member):
            years = maturity_years(name) or 0
            found[name] = Terms(curve, years, "USD", "par", f"{_in_words(years)} US Treasury yield")
        for name, years in zip(_BILLS[curve], _BILL_YEARS, strict=True):
            label = f"{_in_words(years)} US Treasury bill, discount basis"
            found[name] = Terms(curve, years, "USD", "discount", label)
    for name, (curve, label) in _OVERNIGHT.items():
        found[name] = Terms(curve, 0, "USD", "overnight", label)
    for name, (curve, label) in _POLICY.items():
        found[name] = Terms(curve, 0, "USD", "policy", label)
    return found
