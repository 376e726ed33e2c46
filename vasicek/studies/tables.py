"""A study's figures arranged for reading, the same on a terminal and on a page."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class FigureTable:
    """Rows of text. A row's `verdict` is "agrees", blank, or cites one of `reasons` by number."""

    title: str
    basis: str
    rows: tuple[dict[str, str], ...]
    reasons: tuple[str, ...]


def arrange(figures: pd.DataFrame) -> list[FigureTable]:
    tables = []
    for (title, basis), section in figures.groupby(["section", "basis"], sort=False):
        reasons = tuple(section["reason"].dropna().unique())
        rows = tuple(_row(figure, reasons) for _, figure in section.iterrows())
        tables.append(FigureTable(title, basis, rows, reasons))
    return tables


def _row(figure: pd.Series, reasons: tuple[str, ...]) -> dict[str, str]:
    printed, recomputed, verdict = "", f"{figure['recomputed']:.6g}", ""
    if pd.notna(figure["printed"]):
        printed = figure["printed"]
        # Two digits more than the paper prints show how near the figures are.
        decimals = len(printed.partition(".")[2])
        recomputed = f"{figure['recomputed']:.{min(decimals + 2, 15) if decimals else 0}f}"
        verdict = "agrees"
        if not figure["agrees"]:
            verdict = f"off by {figure['difference']:+.2g} [{reasons.index(figure['reason']) + 1}]"
    return {
        "item": figure["item"],
        "quantity": figure["quantity"],
        "published": printed,
        "recomputed": recomputed,
        "verdict": verdict,
    }
