"""Reading the sources that the settings name, without Prefect."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from schemas.records import Inputs
from schemas.settings import Settings
from tasks.renaming import renamed
from vasicek import sources
from vasicek.errors import DataError, SettingError, SourceError
from vasicek.series import RateSeries, prepare
from vasicek.series.maturities import maturity_years, treasury_curve, treasury_neighbours
from vasicek.series.strays import current_doubts, describe_doubts
from vasicek.sources import DataWarning, Reading, SourceData

READERS: dict[str, Callable[[str, Settings], SourceData]] = {
    "sample": lambda _, settings: sources.read_sample(settings.read_options),
    "csv": lambda _, settings: sources.read_files(settings.csv, settings.read_options),
    "fred": lambda name, settings: sources.read_fred(name, settings.read_options),
}


@dataclass(frozen=True)
class Request:
    """One thing to read. A request `for_curve` was not asked for, and may fail quietly."""

    kind: str
    name: str
    for_curve: bool = False

    def read(self, settings: Settings) -> SourceData:
        """What was read, or why not: one failed source does not stop the others."""
        try:
            return READERS[self.kind](self.name, settings)
        except SourceError as error:
            return SourceData((), failures={self.name: str(error)})


def plan(settings: Settings) -> list[Request]:
    requests = [Request("fred", name) for name in dict.fromkeys(map(str.upper, settings.fred))]
    if settings.sample:
        requests.append(Request("sample", "sample"))
    if settings.csv:
        requests.append(Request("csv", "files"))
    if not requests:
        raise SettingError(
            "No source of rates is set. Give --sample, --fred ID or --csv PATH, or set one of "
            "them in vasicek.toml."
        )
    return requests


def plan_curves(requests: list[Request], answers: list[SourceData]) -> list[Request]:
    """The neighbouring maturities of each Treasury series that FRED did deliver."""
    fred = {r.name: a for r, a in zip(requests, answers, strict=True) if r.kind == "fred"}
    wanted = (
        n for name, answer in fred.items() if answer.readings for n in treasury_neighbours(name)
    )
    return [
        Request("fred", name, for_curve=True) for name in dict.fromkeys(wanted) if name not in fred
    ]


def read_all(settings: Settings) -> Inputs:
    """The series asked for, one source after another."""
    requests = plan(settings)
    return assemble(requests, [request.read(settings) for request in requests], settings)


def assemble(requests: list[Request], answers: list[SourceData], settings: Settings) -> Inputs:
    """Join the answers, and give each series the maturities of its own source as its curve."""
    readings: dict[str, Reading] = {}
    others: dict[str, Reading] = {}
    curves: dict[str, tuple[str, ...]] = {}
    failures: dict[str, str] = {}
    missing: dict[str, str] = {}
    for request, answer in zip(requests, answers, strict=True):
        (missing if request.for_curve else failures).update(answer.failures)
        curve = [
            reading
            for reading in (*answer.readings, *answer.others)
            if _has_maturity(reading.name, settings)
        ]
        others |= {reading.name: reading for reading in curve}
        for reading in () if request.for_curve else answer.readings:
            if reading.name in readings:
                raise SettingError(
                    f"Both {readings[reading.name].source} and {reading.source} have a series "
                    f"named {reading.name}. Give only one of them, or rename the column."
                )
            readings[reading.name] = reading
            neighbours = treasury_neighbours(reading.name) if request.kind == "fred" else ()
            curves[reading.name] = (*(member.name for member in curve), *neighbours)
    if not readings:
        raise SourceError("\n".join(dict.fromkeys(failures.values())))

    for name, curve_names in curves.items():
        if absent := [other for other in curve_names if other in missing]:
            note = f"{name} is forecast without {', '.join(absent)}. {missing[absent[0]]}"
            readings[name] = with_warning(readings[name], "curve", note)
    spare = tuple(reading for name, reading in others.items() if name not in readings)
    unread = [
        *(name for answer in answers for layout in answer.layouts for name in layout.columns),
        *(other.name for answer in answers for other in answer.others),
        *(name for fred_id in settings.fred for name in treasury_curve(fred_id)),
    ]
    return renamed(Inputs(tuple(readings.values()), spare, curves, failures), settings, unread)


def _has_maturity(name: str, settings: Settings) -> bool:
    return any(n in settings.maturity or maturity_years(n) for n in (name, settings.new_name(name)))


def prepare_reading(reading: Reading, settings: Settings) -> RateSeries:
    return prepare(reading.rates.rename(reading.name), gaps=settings.gaps, dt=settings.dt)


def check_latest_data(reading: Reading, settings: Settings) -> None:
    if settings.strict and (doubts := current_doubts(reading.rates.rename(reading.name))):
        raise DataError(
            f"{reading.name} has doubtful data, which --strict refuses: "
            f"{describe_doubts(doubts)}. Correct the source, or leave out --strict if it is right."
        )


def prepare_all(inputs: Inputs, settings: Settings) -> tuple[Inputs, list[RateSeries]]:
    """The series that can be modelled, and the inputs with the others among their failures."""
    prepared, failures = [], dict(inputs.failures)
    for reading in inputs.readings:
        try:
            check_latest_data(reading, settings)
            prepared.append(prepare_reading(reading, settings))
        except DataError as error:
            failures[reading.name] = str(error)
    return replace(inputs, failures=failures), prepared


def with_warning(reading: Reading, kind: str, message: str) -> Reading:
    return replace(reading, warnings=(*reading.warnings, DataWarning(reading.name, kind, message)))


def as_known_on(inputs: Inputs, day: date) -> Inputs:
    """The inputs without anything later than `day`, and with the warnings of that day."""

    def cut(readings: Iterable[Reading]) -> tuple[Reading, ...]:
        kept = []
        for reading in readings:
            rates = reading.rates[: pd.Timestamp(day)]
            lasting = (
                w for w in reading.warnings if w.kind not in ("units", "jump", "hole", "stale")
            )
            warnings = (*sources.check_quality(rates, day), *lasting)
            kept.append(replace(reading, rates=rates, warnings=warnings))
        return tuple(kept)

    return replace(inputs, readings=cut(inputs.readings), others=cut(inputs.others))
