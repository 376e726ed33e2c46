"""The library's titled tables, worded alike for the terminal, a page and the Prefect UI."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from vasicek.results.display import Summary

_HEADINGS = {
    "kupiec_p": "Kupiec p-value",
    "p_value": "p-value",
    "standard_errors": "gap, standard errors",
}


def readable(summary: Summary) -> Summary:
    """With column names as words: `short_p5` becomes "short 5%"."""
    names = {name: _HEADINGS.get(name) or _in_words(name) for name in summary.table}
    formats = {names[name]: spec for name, spec in summary.formats.items() if name in names}
    return replace(summary, table=summary.table.rename(columns=names), formats=formats)


def _in_words(name: str) -> str:
    return re.sub(r"_p(\d+)$", r" \1%", name).replace("_bp", ", bp").replace("_", " ")


def money_format(amounts: pd.DataFrame) -> str:
    """Enough decimals to give the largest amount four digits, in whatever units it is."""
    largest = np.nanmax(np.abs(amounts.to_numpy(float)), initial=0)
    return f"z,.{int(np.clip(3 - np.floor(np.log10(largest or 1)), 0, 8))}f"
