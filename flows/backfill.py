"""The backfill flow: the daily run for each of a range of past dates."""

from collections.abc import Generator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from itertools import pairwise

from prefect import get_run_logger

from flows.runtime.lifecycle import IncompleteRunError, child_processes, pipeline_flow, start
from schemas.records import Inputs, Run
from schemas.settings import Settings
from tasks.curves import submit_curves
from tasks.execution.declare import show_as_failed, submit
from tasks.execution.progress import tell_watchers
from tasks.forecast import rank_and_forecast
from tasks.ingest import ingest_all
from tasks.inputs.preparing import as_known_on
from tasks.interest import submit_interest
from tasks.publish import drafting, publish
from tasks.report.notify import send
from tasks.risk import submit_risk
from tasks.store.runs import completed_dates, identify, marked_dates
from tasks.store.spool import waiting
from tasks.validate import validate
from vasicek.errors import DataError, SettingError
from vasicek.sources.wording import list_some

# These bound the memory, and what an interruption can lose.
_MOST_DATES_AT_ONCE, _FORECASTS_AT_ONCE = 7, 80
# Publishing copies the database. Until then the dates are safe in the spool.
_DATES_PUBLISHED_AT_ONCE = 25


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
    missing = [pair for pair in zip(days, [None, *days], strict=False) if pair[0] not in stored]
    size = min(max(1, _FORECASTS_AT_ONCE // len(inputs.readings)), _MOST_DATES_AT_ONCE)
    with child_processes(len(missing) * len(inputs.readings), settings):
        # With a book, the last date goes alone, and scores the interest that the others forecast.
        last_alone = [len(missing) - 1] if inputs.book and missing else []
        cuts = sorted({*range(0, len(missing), size), *last_alone, len(missing)})
        for done, stop in pairwise(cuts):
            if done in last_alone:
                publish(settings)
            with closing(_run_dates(missing[done:stop], inputs, settings)) as runs:
                for number, (day, run) in enumerate(runs, start=done + 1):
                    problems[day] = str(run) if isinstance(run, DataError) else run.message
                    if isinstance(run, Run):
                        outcome.made.append(day)
                    get_run_logger().info("Date %d of %d: %s", number, len(missing), day)
                    tell_watchers(f"{number:,} of {len(missing):,} dates", number / len(missing))
            if len(waiting(settings.db)) >= _DATES_PUBLISHED_AT_ONCE:
                publish(settings)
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


def _run_dates(
    days: list[tuple[date, date | None]], read: Inputs, settings: Settings
) -> Generator[tuple[date, Run | DataError]]:
    """Each date's run once it is spooled, or what stopped it. Each comes with the one before.

    All are submitted before any is awaited, so that no core is idle between dates.
    """
    with ExitStack() as stack:
        drafts, interest = {}, {}
        for day, day_before in days:
            then = settings.model_copy(update={"as_of": day})
            try:
                inputs = validate(as_known_on(read, day), then, marks_figures=True)
            except DataError as error:
                yield day, error
                continue
            show_as_failed("validate", inputs.failures, known=read.failures)
            run = identify("daily", then, inputs.all_readings, mode="backfilled", book=inputs.book)
            draft = stack.enter_context(drafting(run, inputs, then))
            curves = submit_curves(inputs, then, draft.failures)
            risk = submit_risk(inputs, then, run, day_before)
            for reading in inputs.readings:
                curve = inputs.curve_of(reading)
                rows = submit(rank_and_forecast, reading, curve, then, after=inputs)
                draft.add_series(reading.name, rows)
            drafts[day] = draft, curves | risk
            # It waits for the valuation, so is put off until the other dates are under way.
            interest[day] = partial(submit_interest, inputs, then, run, risk)
        stages = {day: others | interest[day]() for day, (_, others) in drafts.items()}
        for day, (draft, _) in drafts.items():
            try:
                yield day, draft.close(stages[day])
            except DataError as error:
                yield day, error


def _observation_dates(inputs: Inputs, first: date) -> list[date]:
    days = {day for reading in inputs.readings for day in reading.rates.dropna().index.date}
    if not days or max(days) < first:
        raise DataError(f"There are no observations from {first} to fill. Check --from and --to.")
    return sorted(day for day in days if day >= first)
