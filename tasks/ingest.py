"""Read every source."""

from prefect import unmapped

from schemas.records import Inputs
from schemas.settings import Settings
from tasks.declare import pipeline_task
from tasks.sources import Request, assemble, plan, plan_curves
from vasicek.sources import SourceData


@pipeline_task("ingest {request.name}")
def ingest(request: Request, settings: Settings) -> SourceData:
    return request.read(settings)


def ingest_all(settings: Settings, *, with_curves: bool = True) -> Inputs:
    requests = plan(settings)
    answers = _read(requests, settings)
    extra = plan_curves(requests, answers) if with_curves else []
    return assemble(requests + extra, answers + _read(extra, settings), settings)


def _read(requests: list[Request], settings: Settings) -> list[SourceData]:
    # Dask's workers have neither the user's files nor the FRED key, so they are not asked.
    if settings.dask or len(requests) < 2:
        return [ingest(request, settings) for request in requests]
    return ingest.map(requests, unmapped(settings)).result()
