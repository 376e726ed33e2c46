"""Tables and sentences for the Prefect UI, in which a user's text is never markup."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from tasks.report.page import show
from vasicek.results.display import Summary

MOST_ROWS = 200
_PLAIN = re.compile(r"[^\W_](?:[^\W_]|[ ,%'-]|[.:](?= |$)|(?<=[^\W_])_(?=[^\W_])|\.(?=\d))*")


@dataclass(frozen=True)
class Labelled:
    """A name and its label, which are escaped apart so that plain words stay plain."""

    name: str
    label: str | None


def table(rows: pd.DataFrame, formats: Mapping[str, str] | None = None) -> str:
    """`formats` has format specifications by column; other floats get two decimals."""
    if rows.empty:
        return "None."
    specs = [(formats or {}).get(name) for name in rows.columns]
    lines = [list(map(_cell, rows.columns)), ["---"] * rows.shape[1]]
    lines += [list(map(_cell, row, specs)) for row in rows.head(MOST_ROWS).itertuples(index=False)]
    left = len(rows) - MOST_ROWS
    more = f"\n\n{left:,} more rows are in the database." if left > 0 else ""
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines) + more


def document(warnings: Iterable[str], summaries: Iterable[Summary], *notes: str) -> str:
    """A summary's own notes, and `notes`, are the program's words and are not escaped."""
    paragraphs = [f"**Warning:** {text(warning)}" for warning in warnings]
    for one in summaries:
        paragraphs += [f"**{one.title}**", table(one.table, one.formats), *one.notes]
    return "\n\n".join([*paragraphs, *notes])


def text(value: str) -> str:
    """Anything but plain words goes in a code span, where nothing is markup."""
    value = " ".join(value.split())
    if not value or _PLAIN.fullmatch(value):
        return value
    fence = "`" * (1 + max(map(len, re.findall("`+", value)), default=0))
    return f"{fence} {value} {fence}"


def _cell(value: object, spec: str | None = None) -> str:
    if isinstance(value, Labelled):
        name = _cell(value.name)
        return f"{_cell(value.label)} ({name})" if value.label else name
    if not isinstance(value, str):
        return show(value, spec or (".2f" if isinstance(value, float) else ""))
    return text(value).replace("\\|", "\\ |").replace("|", "\\|")
