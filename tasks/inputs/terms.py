"""Each series' terms: what its source says, what its name shows, and what the settings state."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import PurePath
from typing import TypeVar

from schemas.settings import ALL_FILES, Settings
from tasks.inputs.preparing import with_warning
from vasicek.errors import SettingError
from vasicek.series.maturities import maturity_years
from vasicek.sources import Reading, SourceData
from vasicek.sources.grouping import group_into_curves
from vasicek.sources.providers.registry import CURVES, PROVIDERS, official_terms
from vasicek.sources.terms import Terms
from vasicek.sources.wording import fold, list_some

T = TypeVar("T")

FILES, SAMPLE, NO_CURVE = "files", "sample", "none"


def with_terms(answer: SourceData, source: str, settings: Settings) -> SourceData:
    """`source` is a provider's name, or the name for the curve that the answer's yields form."""
    every = (*answer.readings, *answer.others, *answer.lost)
    terms = {reading.name: _stated_terms(reading, source, settings) for reading in every}
    named = {r.name: _stated(settings.curve, r.name, source, settings) for r in every}
    for reading in every:
        if curve := named[reading.name] or _own_file_if_named(reading, settings):
            terms[reading.name] = _on_curve(reading, terms[reading.name], curve, settings)
    unplaced: dict[str, str] = {}
    if source not in PROVIDERS:
        rest = [r for r in every if not (named[r.name] or terms[r.name].curve)]
        files, own = {r.name: _file_names(r) for r in rest}, {r.name: terms[r.name] for r in rest}
        found = group_into_curves(source, own, files, by_file=_files_disagree(answer))
        terms |= {name: replace(terms[name], curve=curve) for name, curve in found.items()}
        unplaced = _explain_missing_curves(own, found)

    def described(reading: Reading) -> Reading:
        note, reading = unplaced.get(reading.name), replace(reading, terms=terms[reading.name])
        if _stated(settings.kind, reading.name, source, settings):
            unsettled = tuple(w for w in reading.warnings if w.kind != "quoting")
            reading = replace(reading, warnings=unsettled)
        return with_warning(reading, "curve", note) if note else reading

    groups = answer.readings, answer.others, answer.lost
    readings, others, lost = (tuple(map(described, some)) for some in groups)
    return replace(answer, readings=readings, others=others, lost=lost)


def _explain_missing_curves(terms: Mapping[str, Terms], found: Mapping[str, str]) -> dict[str, str]:
    """For each series that got none of the files' curves, unless its currency rules them out."""
    curves = list_some(list(dict.fromkeys(found.values())), 3)
    have_currencies = all(terms[name].currency for name in found)
    return {
        name: f"{name} has no curve, as nothing shows its market. To give it one, use "
        f"--curve {name}=NAME. The files' curves are: {curves}."
        for name, own in terms.items()
        if found and name not in found and not (own.currency and have_currencies)
    }


def _files_disagree(answer: SourceData) -> bool:
    """Files whose columns of one name mostly cannot be joined are those of different markets."""
    columns = {
        (one.source, n)
        for one in answer.layouts
        for n, role in one.columns.items()
        if role == "rate" and not one.split_by
    }
    shared = {name for name, count in Counter(name for _, name in columns).items() if count > 1}
    return len(shared - {r.name for r in (*answer.readings, *answer.others)}) > len(shared) / 2


def check_stated_terms(
    readings: Sequence[Reading], known: Sequence[str], settings: Settings
) -> None:
    """Refuse a mistyped name, which would otherwise be ignored, and a curve of another currency."""
    for flag in ("curve", "currency", "kind"):
        for pattern in getattr(settings, flag):
            if pattern != ALL_FILES and not any(_matches(pattern, n, settings) for n in known):
                raise SettingError(
                    f"--{flag} {pattern}=... matches no series. Before the =, give one of: "
                    f"{list_some(list(dict.fromkeys(known)), 40)}."
                )
    points = [reading.terms for reading in readings if reading.terms.is_point]
    points += [t for feeds in CURVES.values() for t in feeds[0].series.values() if t.is_point]
    currencies = {terms.curve: terms.currency for terms in points if terms.currency}
    formed = {SAMPLE, *(terms.curve for terms in points)}
    for reading in readings:
        curve, currency = reading.terms.curve, reading.terms.currency
        if curve in settings.curve.values() and curve not in formed:
            raise SettingError(
                f"--curve {curve} has no yields. Name one of {', '.join(CURVES)}, {SAMPLE} or "
                f"{NO_CURVE}, a file given with --file, or columns that have maturities."
            )
        if currency and currencies.get(curve, currency) != currency:
            raise SettingError(
                f"{reading.name} is in {currency}, and the curve {curve} in {currencies[curve]}. "
                "A rate is forecast with its own market's curve: correct --curve or --currency."
            )


def _stated_terms(reading: Reading, source: str, settings: Settings) -> Terms:
    name, new_name = reading.name, settings.new_name(reading.name)
    known = reading.terms
    if source not in PROVIDERS:
        official, own_curve = official_terms(name), known.curve and f"{source} {known.curve}"
        known = replace(official, curve=own_curve, kind=official.kind or known.kind)
    kind = _stated(settings.kind, name, source, settings) or known.kind
    maturities = (
        settings.maturity.get(new_name),
        next((years for key, years in settings.maturity.items() if fold(key) == fold(name)), None),
        reading.maturity,
        known.maturity,
        maturity_years(name),
        maturity_years(new_name),
        0 if kind in ("overnight", "policy") else None,
    )
    terms = replace(
        known,
        maturity=next((years for years in maturities if years is not None), None),
        currency=_stated(settings.currency, name, source, settings) or known.currency,
        kind=kind,
    )
    return replace(terms, kind="par") if terms.is_yield and not kind else terms


def _stated(values: Mapping[str, T], name: str, source: str, settings: Settings) -> T | None:
    """The most particular of the settings' entries for this series."""
    patterns = [p for p in values if p != ALL_FILES and _matches(p, name, settings)]
    if patterns:
        return values[max(patterns, key=lambda pattern: ("*" not in pattern, len(pattern)))]
    return values.get(ALL_FILES) if source == FILES else None


def _matches(pattern: str, name: str, settings: Settings) -> bool:
    only_stars = fold(pattern).replace("[", "[[]").replace("?", "[?]")
    return any(fnmatchcase(fold(one), only_stars) for one in (name, settings.new_name(name)))


def _on_curve(reading: Reading, terms: Terms, wanted: str, settings: Settings) -> Terms:
    """Another source's curve is only borrowed. Any other name makes a curve of its series."""
    if wanted.lower() == NO_CURVE:
        return replace(terms, curve=None)
    official = official_terms(wanted.upper()).curve or wanted.lower()
    if official in (*CURVES, SAMPLE):
        is_own = official == reading.terms.curve
        return replace(terms, curve=official, borrows_curve=not is_own)
    if (file := PurePath(wanted).name) in (PurePath(place).name for place in settings.csv):
        return replace(terms, curve=file, borrows_curve=file not in _file_names(reading))
    return replace(terms, curve=wanted)


def _own_file_if_named(reading: Reading, settings: Settings) -> str | None:
    named = {PurePath(curve).name for curve in settings.curve.values()}
    return next((file for file in _file_names(reading) if file in named), None)


def _file_names(reading: Reading) -> list[str]:
    return [PurePath(place).name for place in reading.source.split(", ")]
