"""The library's titled tables, worded alike for the terminal, a page and the Prefect UI."""

import re
from dataclasses import replace

from vasicek.results.display import Summary

_HEADINGS = {"kupiec_p": "Kupiec p-value", "standard_errors": "gap, standard errors"}


def readable(summary: Summary) -> Summary:
    """With column names as words: `short_p5` becomes "short 5%"."""
    names = {name: _HEADINGS.get(name) or _in_words(name) for name in summary.table}
    formats = {names[name]: spec for name, spec in summary.formats.items() if name in names}
    return replace(summary, table=summary.table.rename(columns=names), formats=formats)


def _in_words(name: str) -> str:
    return re.sub(r"_p(\d+)$", r" \1%", name).replace("_bp", ", bp").replace("_", " ")
