"""Read every source, and the book."""

from prefect import unmapped

from schemas.records import Inputs
from schemas.settings import Settings
from tasks.execution.declare import pipeline_task
from tasks.inputs.books import with_book
from tasks.inputs.sources import Request, read_with_curves
from vasicek.risk import Book
from vasicek.sources import SourceData


@pipeline_task("ingest")
def ingest_all(
    settings: Settings,
    *,
    to_fit_curves: bool = False,
    reads_book: bool = False,
    book: Book | None = None,
) -> Inputs:
    """A series that cannot be read is among the `failures`. Fail if none can.

    The book, if it `reads_book` or is given one, comes with the indices that it floats on.
    """
    inputs = read_with_curves(settings, _read, to_fit=to_fit_curves)
    return with_book(inputs, settings, book) if reads_book or book else inputs


@pipeline_task("request {request.title}")
def ingest(request: Request, settings: Settings) -> SourceData:
    return request.read(settings)


def _read(requests: list[Request], settings: Settings) -> list[SourceData]:
    # Dask's workers have neither the user's files nor their keys, so they are not asked.
    if settings.dask or len(requests) < 2:
        return [ingest(request, settings) for request in requests]
    return ingest.map(requests, unmapped(settings)).result()
