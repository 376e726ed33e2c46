"""Reading the book that the settings name, without Prefect."""

import re
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from stat import S_ISREG
from typing import Any

from schemas.records import BOOK_STAGE, Inputs
from schemas.settings import ALL_FILES, Settings
from tasks.inputs.indices import read_indices
from tasks.inputs.sources import with_official_curve
from tasks.rows.flaws import refuse_if_strict
from vasicek.errors import DataError, SettingError, SourceError, VasicekError
from vasicek.risk import Book, read_book
from vasicek.risk.contracts.left_out import describe_left_out
from vasicek.risk.measures.interest.what_if import read_cases
from vasicek.sources.reading import SAMPLE_BOOK

_QUIET_SECONDS, _MOST_WAITS = 2, 15


def with_book(inputs: Inputs, settings: Settings, book: Book | None = None) -> Inputs:
    """And with its indices. A book that cannot be read fails its own stage, and no other."""
    if not settings.cashflows:
        return inputs
    try:
        book = book or read_settled(settings)
        return replace(inputs, book=book, indices=read_indices(book, inputs, settings))
    except VasicekError as error:
        return replace(inputs, failures=inputs.failures | {BOOK_STAGE: str(error)})


def for_risk(settings: Settings) -> tuple[Settings, Book]:
    """The sample's yields imply the sample book, and a book's currency its official market."""
    if not settings.cashflows and not settings.sample:
        raise SettingError(
            "There is no book to value. Give --cashflows FILE, or try the made-up one with "
            "--sample."
        )
    settings = settings.model_copy(update={"cashflows": settings.cashflows or [SAMPLE_BOOK]})
    book = read_settled(settings)
    return with_official_curve(settings, book.currency or book.index_currency), book


def read_what_if(paths: Sequence[str], settings: Settings) -> dict[str, Book]:
    """Each file by its name. Of the options for the book's files, only those of a locale apply."""
    currency = settings.currency.get(ALL_FILES)
    locale: dict[str, Any] = {
        "decimal": settings.book_decimal,
        "date_format": settings.book_date_format,
    }
    try:
        books = [read_book(path, currency=currency, **locale) for path in paths]
    except (DataError, SourceError) as error:
        raise SourceError(_for_what_if(str(error))) from None
    return read_cases(
        [replace(one, warnings=tuple(map(_for_what_if, one.warnings))) for one in books], currency
    )


def _for_what_if(message: str) -> str:
    if not re.search("--book-(unit|column|default|owed|sheet)", message):
        return message
    return f"{message} That option does not apply to a --what-if file, so change the file instead."


def read_settled(settings: Settings) -> Book:
    """Only once its files have stopped changing, since an export may be writing one now."""
    for _ in range(_MOST_WAITS):
        before = _states(settings.cashflows)
        quiet_for = min(
            (abs(time.time() - changed) for changed, _ in before), default=_QUIET_SECONDS
        )
        time.sleep(max(_QUIET_SECONDS - quiet_for, 0))
        if _states(settings.cashflows) != before:
            continue
        try:
            book = _read(settings)
        except SourceError:
            if _states(settings.cashflows) == before:
                raise
        else:
            if _states(settings.cashflows) == before:
                return book
    raise SourceError(
        "The book's file keeps changing, so it may be incomplete. Run again when it is written. An "
        "export that writes to another name and then renames it is never caught half done."
    )


def _states(paths: list[str]) -> list[tuple[float, int]]:
    """When each was last changed, and its size. Reading one that is absent gives the error."""
    states = []
    for path in paths:
        with suppress(OSError, ValueError, RuntimeError):
            found = Path(path).expanduser().stat()
            states += [(found.st_mtime, found.st_size)] if S_ISREG(found.st_mode) else []
    return states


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
        columns=settings.book_column,
        defaults=settings.book_default,
        unit=settings.book_unit,
        owed=settings.book_owed,
        currency=settings.currency.get(ALL_FILES),
    )


def refuse_if_incomplete(book: Book, settings: Settings) -> None:
    if settings.strict and len(book.left_out):
        reasons = "\n".join(describe_left_out(book.table, book.left_out))
        raise DataError(
            f"{reasons}\n--strict refuses a book with rows left out. Remove or correct them."
        )
    refuse_if_strict("the book", book.flaws, settings)
