"""`combined` against the Survey of Professional Forecasters, on quarterly averages."""

import numpy as np
import pandas as pd

from vasicek.forecasters import FORECASTERS, History

QUARTERS_AHEAD = (1, 2, 4)
_SURVEYS = slice("1995-01-01", "2023-01-01")
# Answers are due in the second week of the quarter's middle month.
_DEADLINE = pd.DateOffset(months=1, days=6)
_LONGEST_PATH = 400


def discount_rate(bond_equivalent: np.ndarray) -> np.ndarray:
    return bond_equivalent * (360 / 365) / (1 + bond_equivalent / 100 * 91 / 365)


def survey_ratios(survey: pd.DataFrame, yields: pd.DataFrame) -> pd.DataFrame:
    """RMSE over no change's, with a row per rate and forecaster and a column per quarter ahead."""
    answers, ratios = survey[_SURVEYS], {}
    for code, column, basis in (("TBILL", "DGS3MO", discount_rate), ("TBOND", "DGS10", np.asarray)):
        history = History.of(yields[column], yields)
        dates, rates = history.series.dates, basis(history.series.values)
        origins = dates.searchsorted(answers.index + _DEADLINE, side="right") - 1
        horizons = np.arange(1, _LONGEST_PATH)
        paths = basis(FORECASTERS["combined"].forecast_many(history, origins, horizons).mean)
        quarters = dates.to_period("Q")
        for ahead in QUARTERS_AHEAD:
            days = [np.flatnonzero(quarters == q) for q in answers.index.to_period("Q") + ahead]
            actual = np.array([rates[at].mean() for at in days])
            ours = [paths[row, at - origins[row] - 1].mean() for row, at in enumerate(days)]
            for name, mean in (("survey", answers[f"{code}{ahead + 2}"]), ("combined", ours)):
                errors = np.array([mean, rates[origins]]) - actual
                own, no_change = np.sqrt((errors**2).mean(axis=1))
                ratios[column, name, ahead] = own / no_change
    return pd.Series(ratios).unstack(sort=False)
