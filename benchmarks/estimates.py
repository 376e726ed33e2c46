"""How biased `a` is, and how often the intervals hold, on data simulated from the model."""

from pathlib import Path

import numpy as np
import pandas as pd

import vasicek
from vasicek.estimation.bootstrapping import model_interval
from vasicek.estimation.estimators import estimate
from vasicek.series.batch import Batch

DT = 1 / 12
TRUTHS = (vasicek.Vasicek(0.5, 4, 0.6), vasicek.CIR(0.5, 4, 0.6))


def coverage(truth: vasicek.ShortRateModel, paths: np.ndarray) -> np.ndarray:
    """At 1 and 12 months: the rate's interval, that with known parameters, and the mean's."""
    held = []
    for seed, path in enumerate(paths):
        rates = pd.Series(path, pd.date_range("1950", periods=len(path), freq="MS"))
        fit = vasicek.fit(rates, truth.name)
        if fit.valid:
            futures = truth.sample_paths(path[-1], DT, 200, 12, np.random.default_rng(seed))[:, 1:]
            refits = vasicek.bootstrap(rates, fit, paths=300, seed=seed)
            ours = refits.prediction_interval(path[-1], 12)
            for bounds in (ours, model_interval(fit.process, path[-1], 12, DT)):
                inside = (futures > bounds.lower_95.to_numpy()) & (
                    futures < bounds.upper_95.to_numpy()
                )
                held.append(inside.mean(axis=0)[[0, -1]])
            ends = refits.expected_rate_interval(path[-1], 12).iloc[[0, -1]]
            true_mean = truth.mean(path[-1], ends["horizon"] * DT)
            held.append(true_mean.between(ends["expected_lower_95"], ends["expected_upper_95"]))
    return np.mean(np.reshape(held, (-1, 6)), axis=0)


def main(panel: Path, scratch: Path) -> None:
    print("true a = 0.5    mean a (RMSE)                 95% coverage at 1 and 12 months")
    print("model   years   mle           corrected       bootstrap       without         mean")
    for truth in TRUTHS:
        for years in (3, 10, 30):
            paths = truth.sample_paths(4, DT, 4000, 12 * years, np.random.default_rng(years))
            cells = []
            for estimator in ("mle", "mle_corrected"):
                a = estimate(Batch.from_paths(paths, DT), truth.name, estimator).a
                cells.append(f"{np.nanmean(a):.2f} ({np.sqrt(np.nanmean((a - truth.a) ** 2)):.2f})")
            shares = "   ".join(f"{share:.1%}" for share in coverage(truth, paths[:300]))
            print(f"{truth.name:<8}{years:>5}   {'   '.join(cells)}     {shares}", flush=True)
