"""Check the rates and the book as they come in."""

from dataclasses import replace

import pandas as pd

from schemas.frames import BOOK, enforce
from schemas.records import BOOK_STAGE, Inputs
from schemas.settings import Settings
from tasks.execution.declare import pipeline_task
from tasks.inputs.checking import checked_rates, checked_reading, first_on_curve
from tasks.inputs.preparing import with_warning
from tasks.store.runs import earlier_size, is_live, unlike_stored, withdrawn_dates
from vasicek.errors import DataError
from vasicek.risk import Book
from vasicek.sources import Reading
from vasicek.sources.flaws import Flaw, describe_flaws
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
    inputs = checked_rates(_checked_book(inputs, settings), settings, needs_history=needs_history)
    return replace(inputs, readings=_compared_with_store(inputs, settings))


def _checked_book(inputs: Inputs, settings: Settings) -> Inputs:
    if not inputs.book:
        return inputs
    try:
        enforce(BOOK, inputs.book.table, inputs.book.name)
        book = _compared_with_last_run(inputs.book, inputs, settings)
        indices = [checked_reading(one, settings, needs_history=False) for one in inputs.indices]
    except DataError as error:
        failures = inputs.failures | {BOOK_STAGE: str(error)}
        return replace(inputs, book=None, indices=(), failures=failures)
    return replace(inputs, book=book, indices=tuple(indices))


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
            "again when it is written. If it is whole, end it with a line break."
        )
    flaw = Flaw(book.name, "missing", None, problem)
    return replace(
        book,
        flaws=(*book.flaws, flaw),
        warnings=(*describe_flaws({"the book": [flaw]}), *book.warnings),
    )


def _compared_with_store(inputs: Inputs, settings: Settings) -> tuple[Reading, ...]:
    """Warn of what this run will change in the stored rates, beyond ordinary revisions."""
    readings, others = inputs.readings, inputs.others
    by_name = {reading.name: reading for reading in readings}
    holders = {other.name: readings[first_on_curve(readings, other)].name for other in others}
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
    return tuple(by_name.values())
