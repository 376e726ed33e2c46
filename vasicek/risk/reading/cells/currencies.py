"""The signs and codes of currencies, as they stand beside an amount or in a column's name."""

import re

# Not any three capitals, which would take MIO and AMT for currencies.
CODES = (
    "USD|EUR|GBP|JPY|CAD|AUD|CHF|SEK|NOK|DKK|NZD|CNY|CNH|RMB|HKD|SGD|KRW|INR|MXN|SAR|ZAR|IDR|ARS|"
    "BRL|RUB|TRY|PLN|CZK|HUF|RON|ILS|AED|QAR|KWD|EGP|KES|NGN|THB|MYR|PHP|TWD|VND|PKR|CLP|COP|PEN"
)
MARK = re.compile(
    rf"(?:US|CA?|AU?|HK|NZ|S|R)?\$|[€£¥￥₹₩円]|(?<![A-Za-z])(?:{CODES}|Rs|S?Fr|kr|zł)(?![A-Za-z])\.?"
)
_SPELLINGS = {"€": "EUR", "EURO": "EUR", "£": "GBP", "₹": "INR", "₩": "KRW", "円": "JPY"}
_SPELLINGS |= {"US$": "USD", "C$": "CAD", "CA$": "CAD", "A$": "AUD", "AU$": "AUD", "RMB": "CNY"}


def code_of(mark: str) -> str:
    """A sign that several currencies share, such as $, stays as it is."""
    mark = mark.upper().rstrip(".")
    return _SPELLINGS.get(mark, mark)


def is_code(mark: str) -> bool:
    return bool(re.fullmatch("[A-Z]{3}", mark))


def marked_in(text: str) -> str:
    return code_of(found[0]) if (found := MARK.search(text)) else ""
