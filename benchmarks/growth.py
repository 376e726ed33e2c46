"""A daily run's time and memory as the number of series grows."""

from pathlib import Path

import numpy as np
import pandas as pd

import vasicek
from benchmarks.measure import VASICEK, measure_process, warm_up


def main(panel: Path, scratch: Path) -> None:
    sample, rng, base = vasicek.load_sample(), np.random.default_rng(0), None
    warm_up(scratch)
    for copies in (1, 10, 100):
        # Rescaled copies of the sample's 11 yields, named so that they form no curve.
        rates = pd.concat([sample * rng.uniform(0.8, 1.5) for _ in range(copies)], axis=1)
        rates.columns = [f"rate {number}" for number in range(rates.shape[1])]
        rates.round(3).to_csv(scratch / "rates.csv")
        run = measure_process(
            VASICEK, "run", "--csv", "rates.csv", "--db", f"{copies}.duckdb", folder=scratch
        )
        assert run.result.startswith(f"{11 * copies:,} series")
        base = base or run
        print(
            f"{11 * copies:>5,} series {run.seconds:>7.1f} s ({run.seconds / base.seconds:>4.1f}x)"
            f"{run.megabytes:>7,.0f} MB ({run.megabytes / base.megabytes:.1f}x)",
            flush=True,
        )
