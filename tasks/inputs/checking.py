"""The checks that every series passes before it is forecast, without Prefect or the database."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from schemas.frames import enforce, rates_schema
from schemas.records import Inputs
from schemas.settings import Settings
from tasks.inputs.preparing import check_latest_data, plausible_part, plausible_rates, with_warning
from vasicek.errors import DataError, ShortHistoryError
from vasicek.selection.windows import split
from vasicek.series import prepare
from vasicek.sources import Reading
from vasicek.sources.providers.registry import providers_of


def checked_rates(inputs: Inputs, settings: Settings, *, needs_history: bool) -> Inputs:
    """Set aside each series that fails, with every reason. Fail if none is left."""
    readings, errors = [], {}
    for reading in inputs.readings:
        try:
            readings.append(checked_reading(reading, settings, needs_history=needs_history))
        except DataError as error:
            errors[reading] = error
    kept = set_aside(replace(inputs, readings=tuple(readings)), errors, settings)
    failures = kept.failures

    others = []
    failed = [r for r in inputs.readings if r.name in failures and r.rates.count()]
    lost = [Reading.lost(r.name, r.source, r.terms, failures[r.name]) for r in failed]
    for other in inputs.others:
        try:
            others.append(other := checked_reading(other, settings, needs_history=False))
            doubts = [w.message for w in other.warnings if w.kind in ("units", "jump")]
            notes = [f"{doubt} As part of the curve it can move the forecast." for doubt in doubts]
            notes += [w.message for w in other.warnings if w.kind == "implausible"]
        except DataError as error:
            lost.append(Reading.lost(other.name, other.source, other.terms, str(error)))
            notes = [f"{other.name} is left out of the curve. {error}"]
        at = first_on_curve(readings, other)
        for note in notes:
            readings[at] = with_warning(readings[at], "curve", note)
    return replace(kept, readings=tuple(readings), others=tuple(others), lost=(*inputs.lost, *lost))


def set_aside(kept: Inputs, errors: Mapping[Reading, DataError], settings: Settings) -> Inputs:
    """Record why each of these series is not among those `kept`. Fail if none is."""
    failures, skipped = dict(kept.failures), dict(kept.skipped)
    for reading, error in errors.items():
        # A panel's newest column is often too short, and nobody asked for it by name.
        is_named = settings.column or any(p.setting for p in providers_of([reading.source]))
        is_skipped = isinstance(error, ShortHistoryError) and not is_named
        (skipped if is_skipped else failures)[reading.name] = str(error)
    if not kept.readings:
        raise DataError("\n".join(dict.fromkeys((failures | skipped).values())))
    return replace(kept, failures=failures, skipped=skipped)


def first_on_curve(readings: Sequence[Reading], other: Reading) -> int:
    """A series that only serves as a curve has no warnings of its own, so this one holds them."""
    return next((at for at, r in enumerate(readings) if r.terms.curve == other.terms.curve), 0)


def checked_reading(reading: Reading, settings: Settings, *, needs_history: bool) -> Reading:
    lowest, highest = plausible_rates(reading, settings)
    reading = plausible_part(reading, lowest, highest)
    if settings.unit == "percent" and "unit" in settings.model_fields_set:
        # The user vouches for rates that look like decimals or basis points.
        reading = replace(reading, warnings=tuple(w for w in reading.warnings if w.kind != "units"))
    observed = reading.rates.dropna()
    fewest = 0
    if needs_history:
        # Infinite rates are left for the schema to report, with everything else.
        finite = (
            reading.rates.replace([-np.inf, np.inf], 0)
            if np.isinf(observed).any()
            else reading.rates
        )
        series = prepare(finite.rename(reading.name), gaps=settings.gaps, dt=settings.dt)
        fewest = settings.selection.fewest_observations(series, settings.train_end)
    frame = pd.DataFrame({"date": observed.index, "rate": observed.to_numpy()})
    enforce(rates_schema(lowest, highest, fewest), frame, reading.name)
    check_latest_data(reading, settings)
    if needs_history:
        split(series, settings.selection, settings.train_end)
    return reading
