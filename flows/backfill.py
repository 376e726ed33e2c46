"""The backfill flow: the daily run for each of a range of past dates."""

from dataclasses import dataclass, field
from datetime import date

from prefect import get_run_logger

from flows.declare import IncompleteRunError, pipeline_flow, start
from flows.pipeline import compute
from schemas.records import Inputs
from schemas.settings import Settings
from tasks.ingest import ingest_all
from tasks.preparing import as_known_on
from tasks.progress import tell_watchers
from tasks.store.runs import completed_dates, identify
from tasks.store.task import publish
from tasks.validate import validate
from vasicek.errors import DataError, SettingError

# Publishing copies the database. Dates that are only spooled still survive an interruption.
_DATES_PER_PUBLISHING = 20


@dataclass(frozen=True)
class BackfillOutcome:
    made: list[date] = field(default_factory=list)
    already_stored: list[date] = field(default_factory=list)
    sources: tuple[str, ...] = field(default=(), compare=False)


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
    inputs = ingest_all(settings.model_copy(update={"as_of": last or settings.as_of}))
    days = _observation_dates(inputs, first)[::every]
    publish(settings)
    stored = completed_dates(settings)

    sources = tuple(dict.fromkeys(r.source for r in (*inputs.readings, *inputs.others)))
    outcome, problems = BackfillOutcome([], [day for day in days if day in stored], sources), {}
    missing = [day for day in days if day not in stored]
    for number, day in enumerate(missing, start=1):
        then = settings.model_copy(update={"as_of": day})
        try:
            known = validate(as_known_on(inputs, day), then)
            run = identify("daily", then, (*known.readings, *known.others), mode="backfilled")
            problems[day] = compute(run, known, then).message
            outcome.made.append(day)
        except DataError as error:
            problems[day] = str(error)
        get_run_logger().info("Date %d of %d: %s", number, len(missing), day)
        tell_watchers("backfill", number / len(missing))
        if number % _DATES_PER_PUBLISHING == 0 or day == missing[-1]:
            publish(settings)

    failed = [f"{day}: {problem}" for day, problem in problems.items() if problem]
    if failed:
        heading = f"{len(failed)} of {len(missing)} dates failed in whole or in part."
        raise IncompleteRunError("\n".join([heading, *failed[:5]]), outcome)
    return outcome


def _observation_dates(inputs: Inputs, first: date) -> list[date]:
    days = {day for reading in inputs.readings for day in reading.rates.dropna().index.date}
    if not days or max(days) < first:
        raise DataError(f"There are no observations from {first} to fill. Check --from and --to.")
    return sorted(day for day in days if day >= first)
