"""Jepchumba (2023): Vasicek against CIR on Kenya's 91-day Treasury bill, in weekly steps of 1."""

from datetime import date

import pandas as pd

from vasicek.estimation.fitting import fit_series
from vasicek.models import MODELS, Diffusion
from vasicek.models.simulation import Simulation, simulate
from vasicek.plots.elements import fan, observed, over_time
from vasicek.selection.comparison import path_statistics
from vasicek.studies.entries import PAPER_PARAMETERS, Section
from vasicek.studies.study import Findings, Study

COLUMN = "the 91-day rate"
PATHS = 1000

PUBLISHED_DATA = {
    "count": "215",
    "mean": "8.124",
    "median": "7.57",
    "max": "14.787",
    "min": "6.121",
}
PUBLISHED_FITS = {
    "vasicek": {"a": "0.185", "b": "8.172", "sigma": "1.644"},
    "cir": {"a": "0.175", "b": "8.0", "sigma": "5.792"},
}
# Mean, median, maximum, minimum and RMSE of one path.
PUBLISHED_PATHS = {
    "vasicek": ("8.432", "7.715", "17.578", "5.532", "0.995"),
    "cir": ("10.653", "9.567", "19.654", "5.243", "1.325"),
}

OTHER_SAMPLE = "The study's 215 observations are not those of the central bank's table."
NO_REVERSION = "In the central bank's table the rate climbs without reverting, so a is negative."
ONE_PATH = (
    f"The study describes one random path. This is the median over {PATHS:,}, which swing far "
    "more widely than that path."
)


def recompute(data: pd.DataFrame, seed: int) -> Findings:
    rates = data[COLUMN].dropna()
    described = Section("The data")
    for statistic, printed in PUBLISHED_DATA.items():
        described.add("91-day rate", statistic, rates.agg(statistic), printed, OTHER_SAMPLE)

    def euler_paths(process: Diffusion) -> Simulation:
        start, steps = rates.iloc[0], len(rates) - 1
        return simulate(process, start, steps=steps, dt=1, paths=PATHS, scheme="euler", seed=seed)

    fitted = Section("Least squares")
    paper_paths = Section("Paths of the published fits", PAPER_PARAMETERS)
    own_paths = Section("Paths of the recomputed fits, which explode")
    charts = [over_time("Kenya's 91-day Treasury bill rate", "Weekly auctions.", observed(rates))]
    for model, published in PUBLISHED_FITS.items():
        own = fit_series(rates, model, "ols", dt=1)
        for name, printed in published.items():
            fitted.add(model, name, getattr(own, name), printed, NO_REVERSION)

        simulation = euler_paths(MODELS[model](*map(float, published.values())))
        statistics = path_statistics(simulation, rates.to_numpy()).set_index("statistic")
        for name, printed in zip(statistics.index, PUBLISHED_PATHS[model], strict=True):
            paper_paths.add(model, name, statistics.loc[name, "p50"], printed, ONE_PATH)
        for percentile in ("p5", "p95"):
            paper_paths.add(model, f"rmse, {percentile}", statistics.loc["rmse", percentile])
        for row in path_statistics(euler_paths(own.process), rates.to_numpy()).itertuples():
            own_paths.add(model, row.statistic, row.p50)
        charts.append(
            over_time(
                f"Simulated against actual rates: {model}",
                "Euler paths of the published parameters from the first observation.",
                *fan(simulation, rates.index),
                observed(rates),
            )
        )
    return [described, fitted, paper_paths, own_paths], charts


STUDY = Study(
    name="jepchumba-2023",
    title="Vasicek against CIR",
    citation=(
        "Mercy Jepchumba, A Comparative Study of Cox-Ingersoll-Ross and Vasicek Models: A Case "
        "Study of the 91-Day Treasury Bill Rate in Kenya, Maseno University, 2023"
    ),
    conclusion=(
        "The estimates do not reproduce: on the central bank's table both models find a negative "
        "a. The study judges each model on one random path, and its RMSEs lie far below what its "
        "own parameters give."
    ),
    data=(
        "Export the Central Bank of Kenya's table of Treasury bill average rates from "
        "centralbank.go.ke."
    ),
    columns=(COLUMN,),
    on_fred=False,
    start=date(2019, 7, 1),
    end=date(2023, 9, 30),
    n=220,
    recompute=recompute,
    where={"Tenor": "91"},
)
