"""From a reading to a series that can be modelled, without Prefect."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

import pandas as pd

from schemas.records import Inputs
from schemas.settings import Settings
from vasicek.errors import DataError
from vasicek.series import RateSeries, plausible_range, prepare
from vasicek.series.extremes import without_distant_extremes
from vasicek.series.resampling import Period, resample
from vasicek.series.spacing import BUSINESS_DAILY, CALENDAR_DAILY, IRREGULAR, detect_frequency
from vasicek.series.strays import current_doubts, describe_doubts
from vasicek.sources import DataWarning, Reading, SourceData
from vasicek.sources.quality import as_timely, rechecked

_LONG_WEEKEND = pd.Timedelta(days=4)


def prepare_reading(reading: Reading, settings: Settings) -> RateSeries:
    return prepare(reading.rates.rename(reading.name), gaps=settings.gaps, dt=settings.dt)


def plausible_rates(reading: Reading, settings: Settings) -> tuple[float, float]:
    limit = settings.max_rate
    return (-limit, limit) if limit else plausible_range(reading.rates.to_numpy())


def plausible_part(reading: Reading, lowest: float, highest: float) -> Reading:
    rates, warning = without_distant_extremes(reading.rates.rename(reading.name), lowest, highest)
    return with_warning(as_timely(reading, rates), "implausible", warning) if warning else reading


def check_latest_data(reading: Reading, settings: Settings) -> None:
    if settings.strict and (doubts := current_doubts(reading.rates.rename(reading.name))):
        raise DataError(
            f"{reading.name} has doubtful data, which --strict refuses: "
            f"{describe_doubts(doubts)}. Correct the source, or leave out --strict if it is right."
        )


def prepare_all(inputs: Inputs, settings: Settings) -> tuple[Inputs, list[RateSeries]]:
    """The series that can be modelled, and the inputs with the others among their failures."""
    readings, prepared, failures = [], [], dict(inputs.failures)
    for reading in inputs.readings:
        # A user's own file is fitted as it is given.
        if reading.delay is not None:
            reading = plausible_part(reading, *plausible_rates(reading, settings))
        readings.append(reading)
        try:
            check_latest_data(reading, settings)
            prepared.append(prepare_reading(reading, settings))
        except DataError as error:
            failures[reading.name] = str(error)
    return replace(inputs, readings=tuple(readings), failures=failures), prepared


def with_warning(reading: Reading, kind: str, message: str) -> Reading:
    return replace(reading, warnings=(*reading.warnings, DataWarning(reading.name, kind, message)))


def resampled(answer: SourceData, settings: Settings) -> SourceData:
    """On the dates that `--resample` asks for, from `--start` on."""
    if not (period := settings.resample):
        return answer
    failures = dict(answer.failures)

    def on_period_ends(readings: Iterable[Reading]) -> tuple[Reading, ...]:
        return tuple(filter(None, (_resampled(r, period, settings) for r in readings)))

    readings = on_period_ends(answer.readings)
    for name in {r.name for r in answer.readings} - {r.name for r in readings}:
        failures[name] = (
            f"{name} has no {period} period that ends between --start and --as-of. Widen them; "
            "--as-of also carries the last change forward."
        )
    return replace(
        answer, readings=readings, others=on_period_ends(answer.others), failures=failures
    )


def _resampled(reading: Reading, period: Period, settings: Settings) -> Reading | None:
    """None if no period is left. Only a list of changes takes its age from the new dates."""
    observed = reading.rates.dropna()
    start = settings.start and pd.Timestamp(settings.start)
    rates = resample(reading.rates, period, as_of=settings.as_of)[start:]
    spacing = IRREGULAR
    if len(observed) > 1:
        values = observed.to_numpy()
        spacing = detect_frequency(observed.index, allow_irregular=True, values=values).name
    if reading.terms.is_yield and spacing in (BUSINESS_DAILY.name, CALENDAR_DAILY.name):
        # A yield that stopped early in a period says nothing of its end.
        rates = rates[: observed.index[-1] + _LONG_WEEKEND]
    if not rates.count():
        return None
    if spacing == IRREGULAR:
        return rechecked(reading, rates, settings.as_of)
    return as_timely(reading, rates)


def as_known_on(inputs: Inputs, day: date) -> Inputs:
    """The inputs without anything later than `day`, and with the warnings of that day."""

    def cut(readings: Iterable[Reading]) -> tuple[Reading, ...]:
        return tuple(rechecked(r, r.rates[: pd.Timestamp(day)], day) for r in readings)

    return replace(
        inputs,
        readings=cut(inputs.readings),
        others=cut(inputs.others),
        indices=cut(inputs.indices),
    )
