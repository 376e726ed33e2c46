"""Read every source."""

from prefect import unmapped

from schemas.records import Inputs
from schemas.settings import Settings
from tasks.allocator import release_freed_memory
from tasks.execution.declare import pipeline_task
from tasks.inputs.sources import Request, assemble, plan, plan_curves
from vasicek.sources import SourceData


@pipeline_task("ingest {request.title}")
def ingest(request: Request, settings: Settings) -> SourceData:
    found = request.read(settings)
    release_freed_memory()
    return found


def ingest_all(settings: Settings, *, to_fit_curves: bool = False) -> Inputs:
    requests = plan(settings)
    answers = _read(requests, settings)
    extra = plan_curves(requests, answers, to_fit=to_fit_curves)
    return assemble(requests + extra, answers + _read(extra, settings), settings)


def _read(requests: list[Request], settings: Settings) -> list[SourceData]:
    # Dask's workers have neither the user's files nor their keys, so they are not asked.
    if settings.dask or len(requests) < 2:
        return [ingest(request, settings) for request in requests]
    return ingest.map(requests, unmapped(settings)).result()
