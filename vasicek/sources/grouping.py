"""Which of a source's series form one yield curve."""

import re
from collections.abc import Callable, Mapping, Sequence

from vasicek.series.maturities import maturity_years
from vasicek.sources.terms import Terms

_NUMBER_AND_UNIT = re.compile(r"\d+(?:[.,]\d+)?[\s_-]*[^\W\d_]*")


def group_into_curves(
    source: str, terms: Mapping[str, Terms], files: Mapping[str, Sequence[str]], *, by_file: bool
) -> dict[str, str]:
    """The name of each series' curve. A series that has none, or could have several, is left out.

    The yields are one curve, named `source`, unless they differ in currency or repeat a maturity.
    Then they are told apart by currency, by the rest of their names, and by their `files`, which
    `by_file` asks for in any case.
    """
    has_currencies = len({own.currency for own in terms.values()} - {None}) > 1

    def repeats(points: list[str]) -> bool:
        return len({terms[name].maturity for name in points}) < len(points)

    curves = {source: [name for name, own in terms.items() if own.is_yield]}
    curves = _part(curves, lambda name: terms[name].currency or "", lambda _: has_currencies)
    curves = _part(curves, _without_maturity, repeats)
    curves = _part(curves, lambda name: files[name][-1], lambda points: by_file or repeats(points))
    found = {name: curve for curve, points in curves.items() for name in points}
    curve_files = {
        c: {file for name in points for file in files[name]} for c, points in curves.items()
    }

    def home_of(name: str) -> str | None:
        """A rate of another file may be another market's, unless its currency says otherwise."""
        currency = terms[name].currency
        alike = [c for c in curves if currency and terms[curves[c][0]].currency == currency]
        homes = alike if currency and has_currencies else list(curves)
        beside = [home for home in homes if curve_files[home] & set(files[name])]
        named = [h for h in beside if name.startswith(_without_maturity(curves[h][0]) or "\0")]
        return next((some[0] for some in (beside, named, alike) if len(some) == 1), None)

    return found | {name: home for name in terms if name not in found and (home := home_of(name))}


def _part(
    curves: dict[str, list[str]], mark: Callable[[str], str], must: Callable[[list[str]], bool]
) -> dict[str, list[str]]:
    """Part by their `mark` the yields of each curve that `must` be parted."""
    parted: dict[str, list[str]] = {}
    for curve, points in curves.items():
        differs = must(points) and len(set(map(mark, points))) > 1
        for name in points:
            parted.setdefault(f"{curve} {mark(name)}".strip() if differs else curve, []).append(
                name
            )
    return parted


def _without_maturity(name: str) -> str:
    """UK of "UK 10Y", and DGS of DGS10 and DGS3MO alike."""
    for term in _NUMBER_AND_UNIT.finditer(name):
        rest = name[: term.start()] + name[term.end() :]
        if not maturity_years(rest):
            return " ".join(rest.replace("_", " ").split())
    return name
