"""A daily run's time and memory as the number of series grows."""

from pathlib import Path

import numpy as np
import pandas as pd

import vasicek
from benchmarks.measure import EMPTY_FLOW, VASICEK, measure_process, warm_up


def main(panel: Path, scratch: Path) -> None:
    sample, rng = vasicek.load_sample(), np.random.default_rng(0)
    warm_up(scratch)
    measure_process(*EMPTY_FLOW, folder=scratch)
    for copies in (1, 10, 100):
        # Rescaled copies of the sample's 11 yields, named so that they form no curve.
        rates = pd.concat([sample * rng.uniform(0.8, 1.5) for _ in range(copies)], axis=1)
        rates.columns = [f"rate {number}" for number in range(rates.shape[1])]
        rates.round(3).to_csv(scratch / "rates.csv")
        before = measure_process(*EMPTY_FLOW, folder=scratch)
        run = measure_process(
            VASICEK, "run", "--file", "rates.csv", "--db", f"{copies}.duckdb", folder=scratch
        )
        assert run.result.startswith(f"{11 * copies:,} series")
        empty = (before.seconds + measure_process(*EMPTY_FLOW, folder=scratch).seconds) / 2
        print(
            f"{11 * copies:>5,} series {run.seconds:>7.1f} s (CPU {run.cpu_seconds:>6.1f} s)"
            f"{run.megabytes:>7,.0f} MB   empty flow {empty:.1f} s"
            f"{run.seconds / empty:>6.2f}x its time",
            flush=True,
        )
