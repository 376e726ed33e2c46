"""How far the term premium of past year ends has been revised since."""

import numpy as np
import pandas as pd

from vasicek.curves.three_factor.panel import FEWEST_DATES, YieldPanel
from vasicek.curves.three_factor.search import refit
from vasicek.curves.three_factor.term_premium import benchmark_maturity

# The first refit has this many years of yields, or half of a history under twice as long.
_FIRST_YEARS = 10
_COLUMNS = ["date", "maturity", "first_estimate", "term_premium"]


def revisions(panel: YieldPanel, split: pd.DataFrame, every: int) -> pd.DataFrame:
    """Each year end's premium from a refit to the yields known then, beside today's in `split`.

    No refit spans more years than `split` does. One whose search does not converge is left out.
    """
    dates, maturity = panel.dates, benchmark_maturity(split)
    latest = split[split["maturity"] == maturity].set_index("date")["term_premium"]
    first = min(dates[0] + pd.DateOffset(years=_FIRST_YEARS), dates[len(dates) // 2])
    length = latest.index[-1] - latest.index[0]
    ends = np.flatnonzero(np.diff(dates.year))
    ends = ends[(dates[ends] >= first) & (ends >= FEWEST_DATES) & dates[ends].isin(latest.index)]
    rows = []
    for end in ends[::every]:
        known = slice(dates.searchsorted(dates[end] - length), end + 1)
        if fit := refit(panel, known):
            model, noise = fit
            factors = panel.zero_yields(known).filter(model, noise)[-1]
            premium = model.zero(factors, maturity) - model.expected_short_rate(factors, maturity)
            rows.append((dates[end], maturity, premium.item(), latest[dates[end]]))
    table = pd.DataFrame(rows, columns=_COLUMNS)
    return table.assign(revision=table["term_premium"] - table["first_estimate"])


def describe_revisions(table: pd.DataFrame) -> str:
    sizes = table["revision"].abs()
    return (
        f"Expect it to be revised. At {len(table)} of the year ends since "
        f"{table['date'].iloc[0]:%Y}, the premium was estimated from the yields known then. Those "
        f"estimates have since moved by {sizes.mean():.2f} points on average, and by up to "
        f"{sizes.max():.2f}. Other models give very different figures."
    )
