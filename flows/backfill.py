"""The backfill flow: the daily run for each of a range of past dates."""

from dataclasses import dataclass, field
from datetime import date

from prefect import get_run_logger

from flows.runtime.lifecycle import IncompleteRunError, child_processes, pipeline_flow, start
from schemas.records import Inputs, Run
from schemas.settings import Settings
from tasks.calibrate import calibrate
from tasks.curves import submit_curves
from tasks.execution.declare import show_as_failed, submit
from tasks.execution.progress import tell_watchers
from tasks.forecast import forecast
from tasks.ingest import ingest_all
from tasks.inputs.preparing import as_known_on
from tasks.publish import drafting, publish
from tasks.rank import rank
from tasks.report.notify import send
from tasks.risk import submit_risk
from tasks.split import split
from tasks.store.runs import completed_dates, identify, marked_dates
from tasks.validate import validate
from vasicek.errors import DataError, SettingError
from vasicek.sources.wording import list_some

# Publishing copies the database, so it waits for some dates. Until then they are safe in the spool.
_MOST_DATES_AT_ONCE, _FORECASTS_AT_ONCE = 25, 2500


@dataclass(frozen=True)
class BackfillOutcome:
    made: list[date] = field(default_factory=list)
    already_stored: list[date] = field(default_factory=list)
    sources: tuple[str, ...] = field(default=(), compare=False)
    warnings: list[str] = field(default_factory=list, compare=False)


@pipeline_flow("backfill")
def backfill(
    settings: Settings | None = None,
    *,
    first: date,
    last: date | None = None,
    every: int = 1,
) -> BackfillOutcome:
    """Run as of each observation date from `first` to `last`, skipping those already stored."""
    if last and last < first:
        raise SettingError(f"--from {first} is after --to {last}. Swap them.")
    settings = start(settings)
    inputs = ingest_all(
        settings.model_copy(update={"as_of": last or settings.as_of}), reads_book=True
    )
    show_as_failed("ingest", inputs.failures)
    days = _observation_dates(inputs, first)[::every]
    publish(settings)
    stored = completed_dates(settings)

    outcome = BackfillOutcome([], [day for day in days if day in stored], inputs.sources)
    problems = {}
    missing = [day for day in days if day not in stored]
    size = min(max(1, _FORECASTS_AT_ONCE // len(inputs.readings)), _MOST_DATES_AT_ONCE)
    with child_processes(len(missing) * len(inputs.readings), settings):
        for number, day in enumerate(missing, start=1):
            try:
                problems[day] = _run_as_of(day, inputs, settings).message
                outcome.made.append(day)
            except DataError as error:
                problems[day] = str(error)
            get_run_logger().info("Date %d of %d: %s", number, len(missing), day)
            tell_watchers(f"{number:,} of {len(missing):,} dates", number / len(missing))
            if number % size == 0 or number == len(missing):
                publish(settings)

    if outcome.made and (flawed := sorted(marked_dates(settings) & set(outcome.made))):
        outcome.warnings.append(
            f"Some figures of {list_some(list(map(str, flawed)))} rest on doubtful, missing or "
            "stale data. The table input_flaws says which."
        )
        send(settings.notify, "vasicek: flawed data in a backfill", outcome.warnings[-1])
    failed = [f"{day}: {problem}" for day, problem in sorted(problems.items()) if problem]
    if failed:
        heading = f"{len(failed)} of {len(missing)} dates failed in whole or in part."
        raise IncompleteRunError("\n".join([heading, *failed[:5]]), outcome)
    return outcome


def _run_as_of(day: date, read: Inputs, settings: Settings) -> Run:
    """The daily flow's stages from validating to spooling, on what was known that day."""
    settings = settings.model_copy(update={"as_of": day})
    inputs = validate(as_known_on(read, day), settings, marks_figures=True)
    show_as_failed("validate", inputs.failures, known=read.failures)
    run = identify("daily", settings, inputs.all_readings, mode="backfilled", book=inputs.book)
    with drafting(run, inputs, settings) as draft:
        # The curves take longest, so they go first, and the cores finish each date together.
        others = submit_curves(inputs, settings, draft.failures) | submit_risk(inputs, settings)
        for reading in inputs.readings:
            data = submit(split, reading, settings, after=inputs)
            fits = submit(calibrate, data, settings.model, settings.method, settings)
            ranking = submit(rank, data, fits)
            rows = submit(forecast, ranking, inputs.curve_of(reading), settings, reading)
            draft.add_series(reading.name, data, fits, ranking, rows)
        return draft.close(others)


def _observation_dates(inputs: Inputs, first: date) -> list[date]:
    days = {day for reading in inputs.readings for day in reading.rates.dropna().index.date}
    if not days or max(days) < first:
        raise DataError(f"There are no observations from {first} to fill. Check --from and --to.")
    return sorted(day for day in days if day >= first)
