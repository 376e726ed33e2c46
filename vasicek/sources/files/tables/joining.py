"""From the pieces of one series, in file order, to one reading."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from vasicek.errors import SourceError
from vasicek.numerics.arrays import Bools, Floats, Ints
from vasicek.options import option, where_option
from vasicek.sources.files.cells.grid import Days
from vasicek.sources.files.cells.numbers import Numbers
from vasicek.sources.quality import check_quality
from vasicek.sources.reading import DataWarning, Reading, ReadOptions
from vasicek.sources.terms import Terms
from vasicek.sources.wording import excerpt, list_some

TO_PERCENT = {"percent": 1.0, "decimal": 100.0, "bp": 0.01}


class NoValuesError(SourceError):
    """A series is blank throughout the period asked for."""


@dataclass(frozen=True, eq=False)
class Piece:
    """One table's share of a series, as written. `aliases` also select it in `--column`."""

    name: str
    source: str
    days: Days
    row_numbers: Ints
    numbers: Numbers
    is_rate: bool = True
    aliases: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    sheet: str | None = None
    suggested_where: str | None = None
    maturity: float | None = None
    series_id: str | None = None
    terms: Terms = field(default_factory=Terms)
    # The text of each kind of warning.
    doubts: Mapping[str, str] = field(default_factory=dict)

    @property
    def place(self) -> str:
        return self.source if self.sheet is None else f"{self.source}, sheet {self.sheet}"


def join_pieces(pieces: Sequence[Piece], options: ReadOptions) -> Reading:
    """Cut to the period first, so that faults outside it stop nothing."""
    name = pieces[0].name
    source = ", ".join(dict.fromkeys(piece.source for piece in pieces))
    inside = [_in_period(piece.days, options) for piece in pieces]
    warnings = [
        warning
        for piece, kept in zip(pieces, inside, strict=True)
        for warning in _check_cells(piece, kept, options)
    ]
    days = np.concatenate([p.days[kept] for p, kept in zip(pieces, inside, strict=True)])
    values = np.concatenate([p.numbers.values[k] for p, k in zip(pieces, inside, strict=True)])
    if np.isnan(values).all():
        raise NoValuesError(_explain_no_values(pieces, source))
    if (days[1:] <= days[:-1]).any():
        days, values, conflicts = _collapse_duplicates(days, values, options)
        if conflicts:
            warnings.append(_judge_conflicts(pieces, source, conflicts, options))
    if options.unit != "percent":
        # Rounding keeps 0.0425 from becoming 4.250000000000001.
        with np.errstate(over="ignore"):
            values = (values * TO_PERCENT[options.unit]).round(12)
    index = pd.DatetimeIndex(days.astype("datetime64[us]"), name="date")
    rates = pd.Series(values, index=index, name=name, copy=False)
    warnings += check_quality(rates, options.as_of)
    maturities = {piece.maturity for piece in pieces} - {None}
    maturity = maturities.pop() if len(maturities) == 1 else None
    return Reading(name, rates, source, tuple(warnings), maturity, terms=_common_terms(pieces))


def _common_terms(pieces: Sequence[Piece]) -> Terms:
    stated = {piece.terms.kind: piece for piece in pieces if piece.terms.kind}
    if len(stated) > 1:
        kinds = " and ".join(f"{kind} yields in {piece.place}" for kind, piece in stated.items())
        raise SourceError(
            f"{pieces[0].name} has {kinds}, which are not one series. Read them separately, or "
            f"pick one with {option('sheet')}."
        )
    return next(iter(stated.values()), pieces[0]).terms


def _in_period(days: Days, options: ReadOptions) -> Bools:
    kept = np.ones(len(days), dtype=bool)
    if options.start is not None:
        kept &= days >= np.datetime64(options.start, "D")
    if options.as_of is not None:
        kept &= days <= np.datetime64(options.as_of, "D")
    return kept


def _check_cells(piece: Piece, kept: Bools, options: ReadOptions) -> list[DataWarning]:
    """A word such as "Holiday" is a blank worth a warning; a garbled number is an error."""
    name, numbers = piece.name, piece.numbers
    if numbers.written_unit not in (None, options.unit):
        marks = "percent signs" if numbers.written_unit == "percent" else '"bp"'
        raise SourceError(
            f"{piece.place}: {name} is written with {marks}. "
            f"Use {option('unit', numbers.written_unit)}."
        )
    warnings = [DataWarning(name, "skipped", f"{piece.place}: {note}") for note in piece.notes]
    warnings += [
        DataWarning(name, kind, f"{piece.place}: {text}") for kind, text in piece.doubts.items()
    ]
    inside = kept[numbers.unreadable_at]
    rows = piece.row_numbers[numbers.unreadable_at[inside]].tolist()
    cells = list(zip(rows, numbers.unreadable_text[inside].tolist(), strict=True))

    def quote(cells: list[tuple[int, str]]) -> str:
        return list_some([f"{excerpt(text, 30)!r} in row {row}" for row, text in cells], 5)

    if garbled := [(row, text) for row, text in cells if any(map(str.isdigit, text))]:
        raise SourceError(
            f"{piece.place}: {name} has cells that are not numbers: {quote(garbled)}. "
            f"Correct or empty them, or leave them out with {option('start')} or {option('as_of')}."
        )
    if cells:
        message = f"{piece.place}: {name} has text that was taken as blank: {quote(cells)}."
        warnings.append(DataWarning(name, "unreadable", message))
    return warnings


def _explain_no_values(pieces: Sequence[Piece], source: str) -> str:
    name = pieces[0].name
    observed = np.concatenate([piece.days[~np.isnan(piece.numbers.values)] for piece in pieces])
    if not len(observed):
        return f"{source}: {name} holds no numbers. Choose another series."
    return (
        f"{source}: {name} has no values in the period asked for. It runs from {observed.min()} "
        f"to {observed.max()}: widen {option('start')} and {option('as_of')}."
    )


def _collapse_duplicates(
    days: Days, values: Floats, options: ReadOptions
) -> tuple[Days, Floats, list[str]]:
    """One value for each date, ascending, and the dates that had several. A value beats a blank."""
    unique_days, position = np.unique(days, return_inverse=True)
    observed = ~np.isnan(values)
    position, values = position[observed], values[observed]
    if options.duplicates == "last":
        position, values = position[::-1], values[::-1]
    filled, first = np.unique(position, return_index=True)
    kept = np.full(len(unique_days), np.nan)
    kept[filled] = values[first]
    differs = ~np.isclose(values, kept[position], rtol=1e-12, atol=0)
    rivals = dict(zip(position[differs].tolist(), values[differs].tolist(), strict=True))
    conflicts = [f"{unique_days[i]} ({kept[i]:.10g} and {rivals[i]:.10g})" for i in sorted(rivals)]
    return unique_days, kept, conflicts


def _judge_conflicts(
    pieces: Sequence[Piece], source: str, conflicts: list[str], options: ReadOptions
) -> DataWarning:
    name = pieces[0].name
    found = f"{name} has conflicting values on {list_some(conflicts, 5)}."
    if options.duplicates != "error":
        return DataWarning(name, "duplicates", f"{found} The {options.duplicates} was kept.")
    raise SourceError(f"{source}: {found} {_remedy_for_conflicts(pieces, options)}")


def _remedy_for_conflicts(pieces: Sequence[Piece], options: ReadOptions) -> str:
    """Tables that disagree may hold different rates, which keeping one value a date would mix."""
    narrow = f"narrow the period with {option('start')}"
    resolved: list[tuple[Days, Floats]] = []
    repeating = []
    for piece in pieces:
        kept = _in_period(piece.days, options)
        days, values, conflicts = _collapse_duplicates(
            piece.days[kept], piece.numbers.values[kept], options
        )
        resolved.append((days, values))
        if conflicts:
            repeating.append(piece)
    days, values = (np.concatenate(arrays) for arrays in zip(*resolved, strict=True))
    if not _collapse_duplicates(days, values, options)[2] and repeating:
        where = repeating[0].suggested_where or where_option("COLUMN")
        return (
            f"Keep one with {option('duplicates', 'first')} or {option('duplicates', 'last')}, "
            f"{narrow}, or pick one series with {where} if the rows mix several."
        )
    sheets: dict[str, dict[str | None, None]] = {}
    for piece in pieces:
        sheets.setdefault(piece.source, {})[piece.sheet] = None
    if rivals := next((list(map(str, names)) for names in sheets.values() if len(names) > 1), None):
        return f"Its sheets disagree: pick one of {list_some(rivals)} with {option('sheet')}."
    if len(sheets) > 1:
        return f"The files disagree: read them separately, leave out the older, or {narrow}."
    return f"Its tables disagree: give their columns different names, or {narrow}."
