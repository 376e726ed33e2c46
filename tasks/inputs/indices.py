"""The indices that a book floats on: finding each, and keeping it out of the curve."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from schemas.records import Inputs
from schemas.settings import Settings
from tasks.inputs.sources import Request, service_request
from vasicek.curves.quotes import FEWEST_MATURITIES
from vasicek.errors import SourceError
from vasicek.risk import Book
from vasicek.risk.contracts.indices.names import apart_from_curve, official_id, series_named
from vasicek.sources import Reading
from vasicek.sources.providers.registry import feed_of


def read_indices(book: Book, inputs: Inputs, settings: Settings) -> tuple[Reading, ...]:
    """An index that nothing gives is left for the valuation to report, if it needs it."""
    found = (_find(name, inputs, settings) for name in book.indices)
    return tuple({reading.name: reading for reading in found if reading}.values())


def _find(name: str, inputs: Inputs, settings: Settings) -> Reading | None:
    """Among the run's series, or the columns that it left out, or else from its service."""
    lost = list(inputs.lost)
    own = _named(name, inputs.all_readings)
    if own and not settings.resample:
        return own
    # Fixings are needed day by day, and perhaps from before --start.
    whole = settings.model_copy(update={"start": None, "resample": None})
    for request in () if _named(name, lost) else _requests(name, settings):
        answer = request.read(whole)
        readings = [replace(r, name=settings.new_name(r.name)) for r in answer.readings]
        if found := _named(name, readings):
            return found
        lost += answer.lost
    has_basis = any(series_named(stated, [name]) for stated in settings.basis)
    if (missed := _named(name, lost)) and not (own or has_basis):
        raise SourceError(
            f"The book floats on {name}, which could not be read. {missed.warnings[0].message}"
        )
    return own


def _requests(name: str, settings: Settings) -> Iterator[Request]:
    if settings.csv and (settings.column or settings.resample):
        yield Request("csv", "files")
    if series := official_id(name):
        feed = feed_of(series)
        yield replace(service_request(feed.provider, feed.code), columns=(series,))


def _named(name: str, readings: Sequence[Reading]) -> Reading | None:
    by_name = {reading.name: reading for reading in readings}
    return by_name.get(series_named(name, by_name) or "")


def without_indices(inputs: Inputs, settings: Settings) -> Inputs:
    """For choosing the book's curve, of which a file of fixings such as Euribor's is no part."""
    if not (inputs.book and inputs.book.indices):
        return inputs
    yields = {r.name: r.terms.maturity or 0 for r in inputs.all_readings if r.terms.is_yield}
    apart = [] if settings.swap_curve else apart_from_curve(yields)
    sizes = {name: len(points) for name, points in inputs.curves.items()}
    if max(sizes.values(), default=0) >= FEWEST_MATURITIES:
        apart += [
            r.name for r in inputs.indices if sizes.get(str(r.terms.curve), 0) < FEWEST_MATURITIES
        ]
    readings, others = (
        tuple(r for r in some if r.name not in apart) for some in (inputs.readings, inputs.others)
    )
    return replace(inputs, readings=readings, others=others)


def index_frame(indices: Sequence[Reading]) -> pd.DataFrame | None:
    """As `measure_risk` takes them."""
    if not any(index.rates.count() for index in indices):
        return None
    frame = pd.concat({index.name: index.rates for index in indices}, axis=1, sort=True)
    frame.attrs["terms"] = {index.name: index.terms for index in indices}
    return frame
