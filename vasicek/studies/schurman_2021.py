"""Schurman (2021): Vasicek by least squares on the federal funds rate."""

from datetime import date

import numpy as np
import pandas as pd

from vasicek.estimation.fitting import fit_series
from vasicek.models.simulation import simulate
from vasicek.plots import Chart, Trace
from vasicek.plots.elements import fan, observed, over_time
from vasicek.studies.entries import Section
from vasicek.studies.study import Findings, Study

PUBLISHED = {"a": "0.10728", "b": "4.545", "sigma": "1.703", "R²": "0.9816", "slope": "0.99106"}
VARIANCE_OF_CHANGES = "The paper takes σ from the variance of the changes, not of the residuals."


def recompute(data: pd.DataFrame, seed: int) -> Findings:
    rates = data["FEDFUNDS"].dropna()
    ols = fit_series(rates, "vasicek", "ols")
    slope = 1 - ols.a * ols.dt

    paper = Section("Least squares")
    paper.add("Vasicek ols", "a", ols.a, PUBLISHED["a"])
    paper.add("Vasicek ols", "b", ols.b, PUBLISHED["b"])
    paper.add("Vasicek ols", "sigma", ols.sigma, PUBLISHED["sigma"], VARIANCE_OF_CHANGES)
    paper.add("Vasicek ols", "R²", ols.r_squared, PUBLISHED["R²"])
    paper.add("Vasicek ols", "slope", slope, PUBLISHED["slope"])
    sigma_of_changes = rates.diff().std(ddof=0) / np.sqrt(ols.dt)
    paper.add("Variance of the changes", "sigma", sigma_of_changes, PUBLISHED["sigma"])

    others = Section("Other models and estimators")
    for model, estimator in (("vasicek", "mle"), ("cir", "ols"), ("cir", "mle")):
        other = fit_series(rates, model, estimator)
        for quantity in ("a", "b", "sigma", "log_likelihood"):
            others.add(f"{model} {estimator}", quantity, getattr(other, quantity))

    before, after = rates.to_numpy()[:-1], rates.to_numpy()[1:]
    ends = np.array([before.min(), before.max()])
    paths = simulate(ols.process, before[0], steps=len(after), dt=ols.dt, paths=2000, seed=seed)
    charts = [
        over_time(
            "The federal funds rate",
            "Monthly averages, with the fitted long-run level.",
            observed(rates),
            Trace("b", rates.index[[0, -1]], [ols.b, ols.b], "dashed"),
        ),
        Chart(
            "Each month against the one before",
            "R² is high because the rate persists, which says little about mean reversion.",
            "This month, percent",
            "Next month, percent",
            (
                Trace("Observed", before, after, "points"),
                Trace("Least squares", ends, ols.b + slope * (ends - ols.b)),
            ),
        ),
        over_time(
            "Simulated against actual rates",
            "Paths of the least-squares fit from the first observation.",
            *fan(paths, rates.index),
            observed(rates),
        ),
    ]
    return [paper, others], charts


STUDY = Study(
    name="schurman-2021",
    title="Least squares and goodness of fit",
    citation=(
        "Gary Schurman, The Vasicek Interest Rate Process, Part VI: Interest Rate Model "
        "Calibration, 2021"
    ),
    conclusion=(
        "Everything reproduces once σ is taken from the changes instead of the residuals. "
        "CIR has a far higher likelihood on the same data."
    ),
    data="Use FRED's FEDFUNDS, or the monthly federal funds rate of the Federal Reserve's H.15.",
    columns=("FEDFUNDS",),
    on_fred=True,
    start=date(1954, 7, 1),
    end=date(2021, 12, 31),
    n=810,
    recompute=recompute,
)
