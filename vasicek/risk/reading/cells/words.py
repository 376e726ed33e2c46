"""The words in which people write a contract's type and conventions."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import TypeVar

from vasicek.risk.contracts.indices.index import COMPOUNDED, IN_ADVANCE, SIMPLE
from vasicek.risk.contracts.kinds import KINDS
from vasicek.risk.contracts.kinds.swap import PAY_FIXED, RECEIVE_FIXED
from vasicek.risk.contracts.periods.calendars import WEEKENDS
from vasicek.risk.contracts.periods.day_counts import ACT_ACT, ICMA, ISDA
from vasicek.risk.reading.cells.currencies import CODES
from vasicek.sources.files.cells.vocabulary import plain_words

T = TypeVar("T")

OWED_SECTION = "liabilities|borrowings|debt issued|customer deposits|payables"
SECTION_KINDS = (
    "bills?|notes?|bonds?|gilts?|conventional|nominal|fixed|floating|frns?|linked|inflation|tips|"
    "mortgages?|backed|equit(?:y|ies)|shares|stocks?|funds|cash|loans|swaps|derivatives|futures|"
    f"options|assets|{OWED_SECTION}|{CODES.lower()}"
)
FLOATING = "frns?|floaters?|float(?:ing)?|flt|variable|var rt|adjustable"
FLOATING_TYPE = f"{FLOATING}|arm|adj|var|v|tracker|svr|prime|sofr|sonia|[a-z]*ibor"
FIXED_TYPE = "fix(?:ed)?|fxd|frm|f|zero(?: coupon)?|discount|none"
NO_COUPON = "(?:t ?|bu)?bills?|zero|zcb|strips?|commercial paper|discount notes?"
_ACTUAL = "(?:actual|act|a) ?"
# For each column, its meanings and the words for each. None is the same as a blank.
CHOICES: dict[str, Mapping[str | None, str]] = {
    "day_count": {
        "act/360": f"{_ACTUAL}360",
        "act/365": f"{_ACTUAL}365(?: ?f| fixed)?",
        ACT_ACT: f"{_ACTUAL}{_ACTUAL}",
        "30/360": "30 ?360(?: bond(?: basis)?| isda)?|bond basis",
        "30e/360": "30 ?e ?360|eurobond basis|30 360 (?:e|european|icma|isma)",
        ISDA: f"{_ACTUAL}{_ACTUAL}isda",
        ICMA: f"{_ACTUAL}{_ACTUAL}(?:icma|isma|bond)",
    },
    "business_day": {
        "following": "following|f",
        "modified_following": "mod(?:ified)? ?foll(?:owing)?|mf",
        "preceding": "preceding|p",
        "modified_preceding": "mod(?:ified)? ?prec(?:eding)?|mp",
        None: "unadjusted|no adjustment|no",
    },
    "calendar": {
        "us": "usd?|usny|new york|nyc?|fed(?:eral reserve)?",
        "us_government": "us government|usgs|sifma",
        "target": "target ?2?|t2|euta|euro?",
        "uk": "uk|gbp?|gblo|lon(?:don)?",
        "canada": "canada|cad?|cato|toronto",
        "japan": "japan|jpy?|jpto|tokyo",
        WEEKENDS: "weekends?(?: only)?",
    },
    "compounding": {
        COMPOUNDED: "(?:daily )?compound(?:ed|ing)?(?: in arrears)?",
        SIMPLE: "(?:daily )?simple(?: average)?|averaged?",
        IN_ADVANCE: "(?:in )?advance|term",
    },
    "repayment": {
        "bullet": "bullet|interest only|at maturity|endfallig",
        "linear": "linear|straight line|(?:equal|constant|level) principal",
        "annuity": "annuity|annuitat|french|frm|arm|"
        "(?:level|equal|constant) (?:payments?|instal?lments?)",
    },
    "direction": {
        PAY_FIXED: "pay ?fix(?:ed)?|payer(?: swap)?|pay|pf|rec(?:eive)? ?float(?:ing)?",
        RECEIVE_FIXED: "rec(?:eive)?(?: ?fix(?:ed)?)?|receiver(?: swap)?|rf|pay ?float(?:ing)?",
    },
}
CHOICES["floating_day_count"] = CHOICES["day_count"]
YES_OR_NO = {1.0: "1(?: 0)?|y|yes|true", 0.0: "0(?: 0)?|n|no|false"}
FREQUENCIES = {
    0.0: "0|zero(?: coupon)?|z|none|(?:at )?maturity",
    1.0: "1|1 ?y|12 ?m|a|annual(?:ly)?|yearly|jahrlich",
    2.0: "2|6 ?m|s|s ?a|semi(?: ?annual(?:ly)?)?|half ?yearly|halbjahrlich",
    4.0: "4|3 ?m|q|quarterly|vierteljahrlich",
    12.0: "12|1 ?m|m|monthly|monatlich",
}


def meaning(text: str, choices: Mapping[T, str]) -> T:
    """Or a ValueError, if the text is none of their words."""
    words = plain_words(text)
    for choice, pattern in choices.items():
        if re.fullmatch(pattern, words):
            return choice
    raise ValueError(text)


@lru_cache(maxsize=4096)
def kind_named(text: str) -> str | None:
    words = plain_words(text)
    return next((name for name, kind in KINDS.items() if re.fullmatch(kind.words, words)), None)
