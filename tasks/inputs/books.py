"""Reading the book that the settings name, without Prefect."""

from dataclasses import replace

from schemas.records import BOOK_STAGE, Inputs
from schemas.settings import Settings
from tasks.inputs.indices import read_indices
from tasks.inputs.sources import with_official_curve
from vasicek.errors import SettingError, VasicekError
from vasicek.risk import Book, read_book
from vasicek.sources.reading import SAMPLE_BOOK


def with_book(inputs: Inputs, settings: Settings, book: Book | None = None) -> Inputs:
    """And with its indices. A book that cannot be read fails its own stage, and no other."""
    if not settings.cashflows:
        return inputs
    try:
        book = book or _read(settings)
        return replace(inputs, book=book, indices=read_indices(book, inputs, settings))
    except VasicekError as error:
        return replace(inputs, failures=inputs.failures | {BOOK_STAGE: str(error)})


def for_risk(settings: Settings) -> tuple[Settings, Book]:
    """The sample's yields imply the sample book, and a book's currency its official market."""
    if not settings.cashflows and not settings.sample:
        raise SettingError(
            "There is no book to value. Give --cashflows FILE, or try `vasicek risk --sample`."
        )
    settings = settings.model_copy(update={"cashflows": settings.cashflows or [SAMPLE_BOOK]})
    book = _read(settings)
    return with_official_curve(settings, book.currency or book.index_currency), book


def _read(settings: Settings) -> Book:
    """The options for files describe the book too, unless there is a file of rates."""

    def chosen(name: str) -> str | None:
        own: str | None = getattr(settings, f"book_{name}")
        return own or (None if settings.csv else getattr(settings, name))

    return read_book(
        settings.cashflows,
        decimal=chosen("decimal"),
        date_format=chosen("date_format"),
        sheet=chosen("sheet"),
        encoding=settings.encoding,
    )
