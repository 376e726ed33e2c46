"""How a result shows itself: a short table in a terminal or in Jupyter, and a Plotly figure."""

from __future__ import annotations

import html
import re
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import TYPE_CHECKING, Any

from vasicek.imports import import_lock
from vasicek.results.text import Column, as_text, table_lines

# pandas loads only when something is shown, so that a module can define a result cheaply.
if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

_MOST_ROWS, _MOST_NOTES, _WIDTH = 20, 12, 100
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


@dataclass(frozen=True, eq=False, repr=False)
class Summary:
    """A titled table with notes, which prints as text and shows as HTML in Jupyter.

    `formats` has format specifications by column; other floats get three decimals.
    """

    title: str
    table: pd.DataFrame
    notes: tuple[str, ...] = ()
    formats: Mapping[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        table = [] if self.table.empty else self._lines()
        notes = (textwrap.fill(n, _WIDTH, subsequent_indent="  ") for n in self._shown_notes())
        return "\n".join([_printable(self.title), *table, *notes])

    def _repr_html_(self) -> str:
        table = "" if self.table.empty else self._cells().to_html(index=False, border=0)
        notes = "<br>".join(map(html.escape, self._shown_notes()))
        # The classes keep Jupyter from reading $...$ in a series' name as mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{html.escape(self.title)}</b></p>'
            f"{table}<p>{notes}</p></div>"
        )

    def _lines(self) -> list[str]:
        columns = zip(self._cells().items(), self.table.dtypes, strict=True)
        return table_lines(
            [Column(name, cells, kind.kind in "iuf") for (name, cells), kind in columns]
        )

    def _cells(self) -> pd.DataFrame:
        rows = self.table.head(_MOST_ROWS).astype(object)
        for name, column in rows.items():
            spec = self.formats.get(name, ".3f")
            rows[name] = [
                _printable(as_text(v, spec if isinstance(v, float) else "")) for v in column
            ]
        return rows.rename(columns=_printable)

    def _shown_notes(self) -> list[str]:
        notes = [_printable(note) for note in self.notes[:_MOST_NOTES]]
        if len(self.table) > _MOST_ROWS:
            notes.insert(0, f"... and {len(self.table) - _MOST_ROWS:,} more rows.")
        if len(self.notes) > _MOST_NOTES:
            notes.append(f"... and {len(self.notes) - _MOST_NOTES:,} more notes.")
        return notes


class Result:
    """A dataclass that inherits from this needs `repr=False`, or it prints every field."""

    def summary(self) -> Any:
        """The main figures, as a table that prints well in a terminal and in Jupyter."""
        return self._overview()

    def plot(self, chart: str | None = None) -> Figure:
        """A Plotly figure of the result's main chart, or of the one named."""
        with import_lock:
            from vasicek.plots import plot

        return plot(self, chart)

    def __repr__(self) -> str:
        return repr(self._overview())

    def _repr_html_(self) -> str:
        return self._overview()._repr_html_()

    def _overview(self) -> Summary:
        raise NotImplementedError

    def _panel_row(self) -> Summary:
        """The overview in a row or so, under a title that suits many series."""
        return replace(self._overview(), title=f"{type(self).__name__} of each series", notes=())


def period(first: date, last: date) -> str:
    return f"{first:%Y-%m-%d} to {last:%Y-%m-%d}"


def extent(rates: pd.Series) -> dict[str, Any]:
    """Where a series starts and ends, and its range, as a table's row."""
    rates = rates.dropna()
    dates = {"first_date": rates.index.min(), "last_date": rates.index.max()}
    latest = rates.iloc[-1] if len(rates) else None
    return dates | {"lowest": rates.min(), "highest": rates.max(), "latest": latest}


def _printable(text: object) -> str:
    """A name read from a file may hold a terminal's control codes."""
    return _CONTROL.sub("?", str(text))
