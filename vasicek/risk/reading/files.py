"""From what a caller gives as a book, to grids of cells."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path, PurePath

import pandas as pd

from vasicek.errors import SettingError
from vasicek.risk.contracts.terms import COLUMNS, TOTAL
from vasicek.risk.reading.options import BookOptions
from vasicek.risk.reading.tables.sections import MOST_CONTRACTS, check_contract_count, find_tables
from vasicek.sources.files.cells.grid import Grid, build_grid
from vasicek.sources.files.formats.detection import load_grids
from vasicek.sources.files.reader import blaming
from vasicek.sources.providers.sample import bundled_file
from vasicek.sources.reading import SAMPLE_BOOK, ReadOptions
from vasicek.sources.secrets import redact_location
from vasicek.sources.wording import tidy

_FRAME = "the frame"


def load_files(
    source: object, reading: ReadOptions, options: BookOptions
) -> Iterator[tuple[str, list[Grid]]]:
    """Each file's name and sheets."""
    if isinstance(source, pd.DataFrame):
        frame = _as_in_a_file(source) if list(source.columns) == COLUMNS else source
        # Turning so many cells into text would take a while.
        with blaming(_FRAME):
            if (
                len(frame) > MOST_CONTRACTS
                and find_tables(_as_grid(frame.head()), options)[0].is_contracts
            ):
                check_contract_count(len(frame))
        yield _FRAME, [_as_grid(frame)]
        return
    locations = [source] if isinstance(source, str | Path) else source
    if not isinstance(locations, Sequence) or not locations:
        raise SettingError(
            "A book is a path, a list of paths or a pandas DataFrame, such as "
            "pd.DataFrame({'years': [1, 5], 'amount': [100, -80]})."
        )
    # One file by two paths would be counted twice.
    for location in {Path(one).absolute(): one for one in map(str, locations)}.values():
        path = str(bundled_file("sample_book.csv")) if location == SAMPLE_BOOK else location
        with blaming(location):
            grids = load_grids(path, reading)
        yield tidy(PurePath(redact_location(location)).name), grids


def _as_grid(frame: pd.DataFrame) -> Grid:
    """Its rows are numbered from 0, as `iloc` counts them."""
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.reset_index(names="date", allow_duplicates=True)
    texts = frame.astype(object).where(frame.notna(), "").map(_to_text).to_numpy().tolist()
    return build_grid(enumerate([list(map(str, frame.columns)), *texts], start=-1), "frame")


def _as_in_a_file(table: pd.DataFrame) -> pd.DataFrame:
    """A `Book`'s own table, perhaps edited, whose dated amounts are not all payments."""
    maturity = table["date"].astype(object).where(table["date"].notna(), table["years"])
    rows = table.assign(face=table["amount"], maturity=maturity.mask(table["type"] == "cash"))
    return rows.drop(columns=["place", "date", "years", "amount"]).replace({"book": {TOTAL: ""}})


def _to_text(cell: object) -> str:
    if isinstance(cell, pd.Timedelta):
        return f"{cell.days} days"
    return str(float(cell) if isinstance(cell, Decimal) else cell)
