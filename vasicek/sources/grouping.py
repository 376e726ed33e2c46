"""Which of a source's series form one yield curve."""

import re
from collections.abc import Callable, Mapping

from vasicek.series.maturities import maturity_years
from vasicek.sources.terms import Terms

_NUMBER_AND_UNIT = re.compile(r"\d+(?:[.,]\d+)?[\s_-]*[^\W\d_]*")


def group_into_curves(
    source: str, terms: Mapping[str, Terms], files: Mapping[str, str]
) -> dict[str, str]:
    """The name of each series' curve. A series that has none, or could have several, is left out.

    The yields are one curve, named `source`, unless they differ in currency or repeat a maturity.
    Then they are told apart by currency, by the rest of their names, and by their `files`.
    """
    curves = {source: [name for name, own in terms.items() if own.is_yield]}
    marks: list[Callable[[str], str]] = [
        lambda name: terms[name].currency or "",
        _without_maturity,
        files.__getitem__,
    ]
    currencies = {own.currency for own in terms.values()} - {None}
    for mark in marks:
        parted: dict[str, list[str]] = {}
        for curve, points in curves.items():
            repeats = len({terms[name].maturity for name in points}) < len(points)
            must_part = len(currencies) > 1 if mark is marks[0] else repeats
            differs = must_part and len(set(map(mark, points))) > 1
            for name in points:
                parted.setdefault(f"{curve} {mark(name)}".strip() if differs else curve, []).append(
                    name
                )
        curves = parted
    found = {name: curve for curve, points in curves.items() for name in points}

    def home_of(name: str) -> str | None:
        homes = list(curves)
        if len(currencies) > 1 and (currency := terms[name].currency):
            homes = [home for home in homes if terms[curves[home][0]].currency == currency]
        by_file = [home for home in homes if files[curves[home][0]] == files[name]]
        by_name = [h for h in homes if name.startswith(_without_maturity(curves[h][0]) or "\0")]
        return next((some[0] for some in (homes, by_file, by_name) if len(some) == 1), None)

    return found | {name: home for name in terms if name not in found and (home := home_of(name))}


def _without_maturity(name: str) -> str:
    """UK of "UK 10Y", and DGS of DGS10 and DGS3MO alike."""
    for term in _NUMBER_AND_UNIT.finditer(name):
        rest = name[: term.start()] + name[term.end() :]
        if not maturity_years(rest):
            return " ".join(rest.replace("_", " ").split())
    return name
