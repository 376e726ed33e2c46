"""Polanitzer (2023): numerical MLE and Monte Carlo on the Bank of Israel's rate.

The fit is in decimals, with one month as the unit of time.
"""

from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from vasicek.estimation.fitting import euler_log_likelihood, fit_series
from vasicek.models import Vasicek
from vasicek.models.base import PERCENT
from vasicek.models.simulation import simulate
from vasicek.plots.elements import distribution, fan, observed, over_time
from vasicek.series import prepare
from vasicek.studies.entries import PAPER_PARAMETERS, Section
from vasicek.studies.study import Findings, Study

COLUMN = "the policy rate"
MONTHS, PATHS = 12, 50_000
AS_PUBLISHED, AS_FITTED = "Steps of 1/12, as published", "Steps of 1, as fitted"

PUBLISHED_FIT = {"a": "-0.13714712", "b": "-0.00179030", "sigma": "0.00186605"}
PUBLISHED_LOG_LIKELIHOOD = "170.26611"
PUBLISHED_MEAN, PUBLISHED_ERROR, PUBLISHED_INTERVAL = "4.325", "0.0009", ("4.323", "4.327")

SEARCH_STOPPED = "The paper's numerical search stops just short of the maximum."
SAMPLING_NOISE = "Sampling noise: other random numbers move the mean by about its standard error."


def recompute(data: pd.DataFrame, seed: int) -> Findings:
    rates = data[COLUMN].dropna()
    series = prepare(rates, dt=1)
    own = fit_series(series, "vasicek", "euler")
    fitted = Section("Euler likelihood, in decimals and months")
    for name, value in (("a", own.a), ("b", own.b / PERCENT), ("sigma", own.sigma / PERCENT)):
        fitted.add("Vasicek", name, value, PUBLISHED_FIT[name], SEARCH_STOPPED)
    # A density per unit of a decimal rate is 100 times that per percentage point.
    in_decimals = euler_log_likelihood(series, own.process) + (own.n - 1) * np.log(PERCENT)
    fitted.add("Vasicek", "log_likelihood", in_decimals, PUBLISHED_LOG_LIKELIHOOD)

    a, b, sigma = map(float, PUBLISHED_FIT.values())
    process, start = Vasicek(a, PERCENT * b, PERCENT * sigma), rates.iloc[-1]
    euler = partial(
        simulate, steps=MONTHS, paths=PATHS, scheme="euler", antithetic=False, seed=seed
    )
    yearly, monthly = euler(process, start, dt=1 / MONTHS), euler(process, start, dt=1)

    year_on = Section("The rate a year on, in percent", PAPER_PARAMETERS)
    mean, error = yearly.summary().iloc[-1][["mean", "mc_error"]]
    lower, upper = PUBLISHED_INTERVAL
    year_on.add(AS_PUBLISHED, "mean", mean, PUBLISHED_MEAN, SAMPLING_NOISE)
    year_on.add(AS_PUBLISHED, "standard error", error, PUBLISHED_ERROR)
    year_on.add(AS_PUBLISHED, "mean, lower 95%", mean - 1.96 * error, lower, SAMPLING_NOISE)
    year_on.add(AS_PUBLISHED, "mean, upper 95%", mean + 1.96 * error, upper, SAMPLING_NOISE)

    dates = rates.index[-1:].append(series.future_dates(MONTHS))
    landing = "Where the rate lands. The published interval covers only the mean of these."
    charts = [
        over_time("The Bank of Israel rate", "At the start of each month.", observed(rates)),
        distribution("The rate a year on", landing, "Percent", yearly.to_array()[:, -1]),
    ]
    for item, paths in ((AS_PUBLISHED, yearly), (AS_FITTED, monthly)):
        remembered = (1 - a * paths.dt) ** MONTHS
        low, high = np.percentile(paths.to_array()[:, -1], [2.5, 97.5])
        year_on.add(item, "exact mean", process.b + (start - process.b) * remembered)
        year_on.add(item, "rate, lower 95%", low)
        year_on.add(item, "rate, upper 95%", high)
        caption = f"{PATHS:,} Euler paths of the published monthly parameters."
        charts.append(over_time(item, caption, *fan(paths, dates), observed(rates)))
    return [fitted, year_on], charts


STUDY = Study(
    name="polanitzer-2023",
    title="Numerical MLE and Monte Carlo",
    citation="Roi Polanitzer, Vasicek (1977) Model in Python, 2023",
    conclusion=(
        "The fit and the simulation reproduce. But a is negative, and the monthly parameters are "
        "simulated as yearly ones: in consistent units the rate explodes. The published interval "
        "measures only Monte Carlo error."
    ),
    data=(
        "Make a file of the Bank of Israel rate in force on the first of each month, from "
        "boi.org.il or the BIS policy rates at data.bis.org."
    ),
    columns=(COLUMN,),
    on_fred=False,
    start=date(2020, 3, 1),
    end=date(2023, 2, 28),
    n=36,
    recompute=recompute,
)
