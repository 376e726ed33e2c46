"""The first values of a page's table of chances, whose three questions the reader can change."""

import math
from typing import Any

import numpy as np
import pandas as pd

from vasicek.forecasters import PROBABILITIES
from vasicek.forecasting.levels import interval
from vasicek.forecasting.steps import chance_between, chances_of_moves
from vasicek.numerics.quantiles import probability_above, probability_below, quantiles_at

_LEVEL, _PERCENTILE = 50, 99


def chances(rows: pd.DataFrame, steps: pd.DataFrame, latest: float) -> dict[str, Any] | None:
    """`rows` have `horizon`, `ahead` and `quantiles`, and `steps` any chances on steps.

    The rate asked about is the next half point up.
    """
    if rows.empty:
        return None
    quantiles = np.stack(list(rows["quantiles"])).astype(float)
    rate = math.floor(2 * latest + 1) / 2
    lower, upper = interval(quantiles, _LEVEL)
    answers = rows.set_index("horizon")[["ahead"]].assign(
        quantiles=quantiles.round(6).tolist(),
        above=probability_above(quantiles, PROBABILITIES, rate),
        below=probability_below(quantiles, PROBABILITIES, rate),
        lower=lower,
        upper=upper,
        percentile=quantiles_at(quantiles, PROBABILITIES, _PERCENTILE / 100)[:, 0],
    )
    if len(steps):
        pairs = steps.set_index("horizon")[["rate", "probability"]].astype(float).round(6)
        answers = answers.join(chances_of_moves(steps, latest)).assign(
            steps=[pairs.loc[[horizon]].to_numpy().tolist() for horizon in answers.index],
            above=chance_between(steps, rate, None),
            below=chance_between(steps, None, rate),
        )
    return {
        **{"rate": rate, "level": _LEVEL, "percentile": _PERCENTILE},
        "probabilities": PROBABILITIES.tolist(),
        "has_steps": len(steps) > 0,
        "rows": answers.to_dict("records"),
    }
