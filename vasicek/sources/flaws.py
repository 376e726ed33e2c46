"""What can be wrong with an input of a figure: it is doubtful, missing or stale."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Literal, TypeAlias, get_args

from vasicek.options import option
from vasicek.series.strays import Doubt, describe_doubts
from vasicek.sources.lateness import deadline_of
from vasicek.sources.reading import Reading
from vasicek.sources.wording import list_some, tidy

FlawKind: TypeAlias = Literal["doubtful", "missing", "stale"]

DISCONTINUED_AFTER_DAYS = 365
"""A maturity that has had no value for longer is no longer missed."""

_MOST_NAMED = 3


@dataclass(frozen=True)
class Flaw:
    """An input that a figure should not be trusted on.

    `date` is that of a doubtful value, of a missing one, or of a stale series' last one.
    `problem` completes a sentence that starts with the series' name.
    """

    series: str
    kind: FlawKind
    date: date | None
    problem: str


def doubtful(doubts: Iterable[Doubt]) -> list[Flaw]:
    """A flaw for each series that has doubts."""
    by_series: dict[str, list[Doubt]] = {}
    for doubt in doubts:
        by_series.setdefault(doubt.series, []).append(doubt)
    return [
        Flaw(name, "doubtful", own[0].date, describe_doubts(tuple(own)).removeprefix(f"{name} "))
        for name, own in by_series.items()
    ]


def source_flaws(readings: Iterable[Reading]) -> list[Flaw]:
    """Of each reading that is stale, or seems to be in another unit.

    The words of a stale one stay true for as long as it is.
    """
    flaws = []
    for reading in readings:
        if reading.has_warning("stale"):
            last, due = deadline_of(reading)
            problem = f"ends on {last}, and a later value was due by {due}"
            flaws.append(Flaw(reading.name, "stale", last, problem))
        if reading.has_warning("units"):
            problem = f"may not be in percent (state its unit with {option('unit')})"
            flaws.append(Flaw(reading.name, "doubtful", None, problem))
    return flaws


def lost(readings: Iterable[Reading]) -> list[Flaw]:
    """A flaw for each of these series that could not be used."""
    reasons = ((reading.name, tidy(reading.warnings[0].message)) for reading in readings)
    return [Flaw(name, "missing", None, f"could not be used ({why})") for name, why in reasons]


def mark_of(flaws: Iterable[Flaw]) -> str:
    """Such as "doubtful, stale", with the gravest first. It is empty if there are no flaws."""
    kinds = {flaw.kind for flaw in flaws}
    return ", ".join(kind for kind in get_args(FlawKind) if kind in kinds)


def marked(title: str, flaws: Iterable[Flaw]) -> str:
    return f"{title} ({mark} data)" if (mark := mark_of(flaws)) else title


def describe_flaws(by_figure: Mapping[str, Iterable[Flaw]], remedy: str = "") -> list[str]:
    """A warning for each problem, gravest first, that names the figures that rest on it.

    A figure's name is such as "the book". Series with the same problem share a warning.
    """
    alike: dict[tuple[FlawKind, str], list[tuple[str, str]]] = {}
    for figure, flaws in by_figure.items():
        for flaw in flaws:
            alike.setdefault((flaw.kind, flaw.problem), []).append((figure, flaw.series))
    warnings = []
    for kind, problem in sorted(alike, key=lambda key: get_args(FlawKind).index(key[0])):
        pairs = zip(*alike[kind, problem], strict=True)
        figures, (first, *others) = (list(dict.fromkeys(names)) for names in pairs)
        subject = list_some(figures, _MOST_NAMED)
        if 1 < len(figures) <= _MOST_NAMED:
            subject = f"{', '.join(figures[:-1])} and {figures[-1]}"
        verb, them = ("rests", "it") if len(figures) == 1 else ("rest", "them")
        likewise = f" Likewise {list_some(others, _MOST_NAMED)}." if others else ""
        warnings.append(
            f"{subject[0].upper()}{subject[1:]} {verb} on {kind} data: {first} {problem}."
            f"{likewise} {remedy or f'Check the source before you act on {them}.'}"
        )
    return warnings
