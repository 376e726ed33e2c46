"""How yields are quoted, as far as a file's own words and ids say."""

import re
from collections.abc import Iterable
from functools import lru_cache

from vasicek.options import by_interface, option
from vasicek.sources.terms import YieldKind

_IDS: dict[YieldKind, re.Pattern[str]] = {
    # The Federal Reserve Board's, the Bank of Canada's and the ECB's.
    "zero": re.compile(r"\b(?:sveny\d\d|zc\d{3,4}yr|sv c ym sr)\b"),
    "par": re.compile(r"\b(?:svenpy\d\d|sv c ym py)\b"),
}
_OF_RATES = r"(?:coupons?|rates?|yields?|curves?|interest|swaps?|zins\w*)"
_ZERO = re.compile(
    rf"\b(?:(?:zero|spot|zc) ?{_OF_RATES}|(?:null|zero) ?kupon\w*|coupon zero|cup[oó]n cero"
    r"|zéro coupon|coupon zéro|kassazins\w*|bbsis \w i zst)\b|ゼロクーポン|スポットレート|即期|零息"
)
_PAR = re.compile(rf"\bpar {_OF_RATES}\b|\byields? to maturity\b")
# In a sentence these words mean other things, as in "zero if no trade" or "publié par".
_BARE_ZERO = re.compile(r"\b(?:zeros?|spot|zc)(?![a-z])(?! (?:lower|bound|next|week|start|if))")
_BARE_PAR = re.compile(r"\bpar(?=$| ?\d)")
_MOST_WORDS_IN_A_LABEL = 4
_CONTINUOUS = re.compile(r"\bcontinuous(?:ly)? comp|\bcompound\w* continuous|\bstetig|連続複利")
_ANNUAL = re.compile(
    r"(?<!semi )\bannual(?:ly)? (?:comp|coupon|fixed|pay)|\b(?:compound|coupon)\w* annual"
    r"|\bjährl\w* (?:kupon|verzins)|\beiopa\b"
)
_SEMI_ANNUAL = re.compile(r"\bsemi ?annual")
_SWAP = re.compile(r"\b(?:swaps?|swap(?:satz|sätze)|irs)\b")


def find_kind(labels: Iterable[object], title: str = "") -> tuple[YieldKind | None, str | None]:
    """The kind that a series' own `labels` state, or else its table's title; and any doubt."""
    own, around = tuple(_words(str(label)) for label in labels), _words(title)
    for kind, ids in _IDS.items():
        if any(map(ids.search, own)):
            return kind, None
    said = _families(own) or _families((around,))
    is_continuous, is_annual = _compounding(" | ".join(own)) or _compounding(around) or (None, None)
    if not said and (is_continuous or is_annual):
        said = ["zero" if is_continuous else "par"]
    if not said:
        is_swap = any(map(_SWAP.search, [*own, around])) and is_annual is None
        doubt = "Its swap rates are taken to pay twice a year, though many pay once."
        return None, _with_remedy(doubt, "annual_par", "par") if is_swap else None
    if said[0] == "par":
        kind = "annual_par" if is_annual else "par"
    else:
        kind = "annual_zero" if is_annual and not is_continuous else "zero"
    if len(said) > 1:
        doubt = f"It mentions both zero and par yields, and its yields are taken as {kind}."
        return kind, _with_remedy(doubt, said[1], kind)
    if said == ["zero"] and is_continuous == is_annual:
        doubt = (
            "Its yields are read as zero yields, and taken as continuously compounded, which it "
            "does not clearly say."
        )
        return kind, _with_remedy(doubt, "annual_zero", "zero")
    return kind, None


@lru_cache(maxsize=1024)
def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


@lru_cache(maxsize=1024)
def _families(texts: tuple[str, ...]) -> list[str]:
    """Which of "zero" and "par" the texts mention, in the order that they do."""
    places: dict[str, tuple[int, int]] = {}
    for number, text in enumerate(texts):
        is_label = len(text.split()) <= _MOST_WORDS_IN_A_LABEL
        for family, phrase, word in (("zero", _ZERO, _BARE_ZERO), ("par", _PAR, _BARE_PAR)):
            if found := phrase.search(text) or (word.search(text) if is_label else None):
                places.setdefault(family, (number, found.start()))
    return sorted(places, key=places.__getitem__)


@lru_cache(maxsize=1024)
def _compounding(text: str) -> tuple[bool, bool] | None:
    """Whether it says continuous, and whether annual. None if it names no frequency at all."""
    found = bool(_CONTINUOUS.search(text)), bool(_ANNUAL.search(text))
    return found if any(found) or _SEMI_ANNUAL.search(text) else None


def _with_remedy(doubt: str, other: str, taken: str) -> str:
    where = by_interface(python=" where the curve is built", command="")
    return f"{doubt} Give {option('kind', other)} or {option('kind', taken)}{where}."
