"""Check the rates and the book as they come in."""

from dataclasses import replace

import numpy as np
import pandas as pd

from schemas.frames import BOOK, enforce, rates_schema
from schemas.records import BOOK_STAGE, Inputs
from schemas.settings import Settings
from tasks.execution.declare import pipeline_task
from tasks.inputs.preparing import check_latest_data, plausible_part, plausible_rates, with_warning
from tasks.store.runs import earlier_size, is_live, unlike_stored, withdrawn_dates
from vasicek.errors import DataError, ShortHistoryError
from vasicek.risk import Book
from vasicek.selection.windows import split
from vasicek.series import prepare
from vasicek.sources import Reading
from vasicek.sources.flaws import Flaw, describe_flaws
from vasicek.sources.providers.registry import providers_of
from vasicek.sources.wording import list_some

_NOTABLE_LOSS = 0.2
_OTHER_SERIES = (
    "{} differs on most recent dates from the series of that name in the database, and is "
    "stored as its revision. If it is another series, rename it with --name OLD=NEW or give it a "
    "--db of its own, and remove this run with `vasicek forget`."
)
_WITHDRAWN = (
    "{} no longer has the values of {}, which its source gave before. They are stored as "
    "withdrawn, and the forecasts made from them are superseded."
)


@pipeline_task("validate")
def validate(
    inputs: Inputs, settings: Settings, *, needs_history: bool = True, marks_figures: bool = False
) -> Inputs:
    """Set aside each series that fails, with every reason. Fail if none is left.

    A flow that `marks_figures` applies --strict to those, so it keeps its doubtful series.
    """
    if marks_figures:
        settings = settings.model_copy(update={"strict": False})
    readings, failures, skipped = [], dict(inputs.failures), dict(inputs.skipped)
    for reading in inputs.readings:
        try:
            readings.append(_checked(reading, settings, needs_history))
        except ShortHistoryError as error:
            # A panel's newest column is often too short, and nobody asked for it by name.
            named = settings.column or any(p.setting for p in providers_of([reading.source]))
            (failures if named else skipped)[reading.name] = str(error)
        except DataError as error:
            failures[reading.name] = str(error)
    book, indices = inputs.book, inputs.indices
    try:
        if book:
            enforce(BOOK, book.table, book.name)
            book = _compared_with_last_run(book, inputs, settings)
            indices = tuple(_checked(one, settings, needs_history=False) for one in indices)
    except DataError as error:
        book, indices, failures[BOOK_STAGE] = None, (), str(error)
    if not readings:
        raise DataError("\n".join(dict.fromkeys((failures | skipped).values())))

    others = []
    failed = [r for r in inputs.readings if r.name in failures and r.rates.count()]
    lost = [Reading.lost(r.name, r.source, r.terms, failures[r.name]) for r in failed]
    for other in inputs.others:
        try:
            others.append(other := _checked(other, settings, needs_history=False))
            doubts = [w.message for w in other.warnings if w.kind in ("units", "jump")]
            notes = [f"{doubt} As part of the curve it can move the forecast." for doubt in doubts]
            notes += [w.message for w in other.warnings if w.kind == "implausible"]
        except DataError as error:
            lost.append(Reading.lost(other.name, other.source, other.terms, str(error)))
            notes = [f"{other.name} is left out of the curve. {error}"]
        at = _first_on_curve(readings, other)
        for note in notes:
            readings[at] = with_warning(readings[at], "curve", note)
    readings = _compare_with_store(readings, others, settings)
    return replace(
        inputs,
        readings=tuple(readings),
        others=tuple(others),
        failures=failures,
        skipped=skipped,
        book=book,
        indices=indices,
        lost=(*inputs.lost, *lost),
    )


def _compared_with_last_run(book: Book, inputs: Inputs, settings: Settings) -> Book:
    """A file that was cut short at the end of a row shows nothing else."""
    ends = (reading.rates.last_valid_index() for reading in inputs.all_readings)
    today = max(filter(None, ends), default=pd.Timestamp.today()).date()
    earlier = earlier_size(settings.db, book.name, book.size, today)
    if not earlier or book.size > (1 - _NOTABLE_LOSS) * earlier:
        return book
    problem = (
        f"has lost {1 - book.size / earlier:.0%} of its size since its last run, and may be "
        "incomplete"
    )
    if book.flaws:
        raise DataError(
            f"{book.name} {problem}: its last row looks cut off too, so it is not valued. Run "
            "again "
            "when it is written. If it is whole, end it with a line break."
        )
    flaw = Flaw(book.name, "missing", None, problem)
    return replace(
        book,
        flaws=(*book.flaws, flaw),
        warnings=(*describe_flaws({"the book": [flaw]}), *book.warnings),
    )


def _first_on_curve(readings: list[Reading], other: Reading) -> int:
    """A series that only serves as a curve has no warnings of its own, so this one holds them."""
    return next((at for at, r in enumerate(readings) if r.terms.curve == other.terms.curve), 0)


def _compare_with_store(
    readings: list[Reading], others: list[Reading], settings: Settings
) -> list[Reading]:
    """Warn of what this run will change in the stored rates, beyond ordinary revisions."""
    by_name = {reading.name: reading for reading in readings}
    holders = {other.name: readings[_first_on_curve(readings, other)].name for other in others}
    unlike = unlike_stored(settings.db, readings + others)
    withdrawn = withdrawn_dates(settings.db, readings + others) if is_live(settings) else {}
    findings = [(name, "identity", _OTHER_SERIES.format(name)) for name in sorted(unlike)]
    for name, days in sorted(withdrawn.items()):
        findings.append(
            (name, "withdrawn", _WITHDRAWN.format(name, list_some(list(map(str, days)), 3)))
        )
    for name, kind, message in findings:
        holder = holders.get(name, name)
        by_name[holder] = with_warning(by_name[holder], kind, message)
    return list(by_name.values())


def _checked(reading: Reading, settings: Settings, needs_history: bool) -> Reading:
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
