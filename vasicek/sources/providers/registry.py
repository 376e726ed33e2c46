"""Every data service, and what is known of the series, curves and markets that they offer."""

from collections.abc import Iterable

from vasicek.sources.feeds.provider import Feed, Provider
from vasicek.sources.providers.bank_of_canada import BankOfCanada
from vasicek.sources.providers.bis import BankForInternationalSettlements
from vasicek.sources.providers.ecb import EuropeanCentralBank
from vasicek.sources.providers.fred import Fred
from vasicek.sources.providers.japan_mof import JapanMinistryOfFinance
from vasicek.sources.providers.new_york_fed import NewYorkFed
from vasicek.sources.providers.treasury import Treasury
from vasicek.sources.terms import Terms

PROVIDERS: dict[str, Provider] = {
    provider.name: provider
    for provider in (
        Treasury(),
        NewYorkFed(),
        EuropeanCentralBank(),
        BankOfCanada(),
        JapanMinistryOfFinance(),
        BankForInternationalSettlements(),
        Fred(),
    )
}

_FEEDS = [feed for provider in PROVIDERS.values() for feed in provider.feeds]
_TERMS = {name: terms for feed in _FEEDS for name, terms in feed.series.items()}

MARKETS: dict[str, list[Feed]] = {}
CURVES: dict[str, list[Feed]] = {}
"""The feeds that hold each official curve's yields."""
for _feed in _FEEDS:
    if _feed.market:
        MARKETS.setdefault(_feed.market, []).append(_feed)
    for _curve in {terms.curve for terms in _feed.series.values() if terms.is_yield}:
        CURVES.setdefault(str(_curve), []).append(_feed)


def official_terms(name: object) -> Terms:
    """The terms of the official series of this name. For any other name, nothing is known."""
    return _TERMS.get(str(name), Terms())


def feed_of(name: str) -> Feed:
    """The one that holds this official series."""
    return next(feed for feed in _FEEDS if name in feed.series)


def providers_of(sources: Iterable[str]) -> list[Provider]:
    """The services behind these stored sources, each of which must be credited."""
    named = [f"{source} " for source in sources]
    return [p for p in PROVIDERS.values() if any(s.startswith(f"{p.title} ") for s in named)]
