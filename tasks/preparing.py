"""From a reading to a series that can be modelled, without Prefect."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

import pandas as pd

from schemas.records import Inputs
from schemas.settings import Settings
from vasicek.errors import DataError
from vasicek.series import RateSeries, prepare
from vasicek.series.resampling import resample
from vasicek.series.strays import current_doubts, describe_doubts
from vasicek.sources import DataWarning, Reading, SourceData
from vasicek.sources.lateness import due_of
from vasicek.sources.quality import rechecked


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


def resampled(answer: SourceData, settings: Settings) -> SourceData:
    """On the dates that `--resample` asks for, from `--start` on."""
    if not (period := settings.resample):
        return answer
    start, failures = settings.start and pd.Timestamp(settings.start), dict(answer.failures)

    def on_period_ends(readings: Iterable[Reading]) -> tuple[Reading, ...]:
        found = ((r, resample(r.rates, period, as_of=settings.as_of)[start:]) for r in readings)
        return tuple(_resampled(r, rates, settings.as_of) for r, rates in found if rates.count())

    readings = on_period_ends(answer.readings)
    for name in {r.name for r in answer.readings} - {r.name for r in readings}:
        failures[name] = (
            f"{name} has no {period} period that ends between --start and --as-of. Widen them; "
            "--as-of also carries the last change forward."
        )
    return replace(
        answer, readings=readings, others=on_period_ends(answer.others), failures=failures
    )


def _resampled(reading: Reading, rates: pd.Series, as_of: date | None) -> Reading:
    """A file may list only a rate's changes. A service is late by its own dates, not the new."""
    is_file = reading.delay is None and not reading.has_warning("sample")
    return rechecked(reading, rates, as_of) if is_file else as_timely(reading, rates)


def as_timely(reading: Reading, rates: pd.Series) -> Reading:
    """The reading with other rates and their warnings, but no more or less stale than it was."""
    found = rechecked(reading, rates, rates.last_valid_index().date())
    stale = (warning for warning in reading.warnings if warning.kind == "stale")
    return replace(found, warnings=(*found.warnings, *stale), due=due_of(reading))


def as_known_on(inputs: Inputs, day: date) -> Inputs:
    """The inputs without anything later than `day`, and with the warnings of that day."""

    def cut(readings: Iterable[Reading]) -> tuple[Reading, ...]:
        return tuple(rechecked(r, r.rates[: pd.Timestamp(day)], day) for r in readings)

    return replace(inputs, readings=cut(inputs.readings), others=cut(inputs.others))
