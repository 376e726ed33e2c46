"""Time and peak memory of reading a yield panel, as ratios to `pandas.read_csv`.

Run it with `python benchmarks/reading.py`.
"""

import tempfile
import timeit
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from vasicek.sources import read_files

PANEL_ROWS, PANEL_COLUMNS = 16_300, 11
# The dates include weekends, since ten times the rows would need six centuries of weekdays.
CASES = {
    "62-year panel": (PANEL_ROWS, PANEL_COLUMNS),
    "10 x the rows": (10 * PANEL_ROWS, PANEL_COLUMNS),
    "10 x the columns": (PANEL_ROWS, 10 * PANEL_COLUMNS),
    "1,100 series": (6_800, 1_100),
}


def write_panel(path: Path, rows: int, columns: int, seed: int = 0) -> None:
    random = np.random.default_rng(seed)
    rates = 2 + np.abs(random.normal(0, 0.05, (rows, columns)).cumsum(axis=0)) % 12
    rates[random.random(rows) < 0.04] = np.nan
    dates = pd.date_range(end="2100-01-01", periods=rows, name="date")
    names = [f"S{number}" for number in range(columns)]
    pd.DataFrame(rates.round(2), index=dates, columns=names).to_csv(path)


def measure(read: Callable[[], object]) -> tuple[float, float]:
    """The best of three times in seconds, and the peak of traced allocations in megabytes."""
    seconds = min(timeit.repeat(read, number=1, repeat=3))
    tracemalloc.start()
    read()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def main() -> None:
    print(f"{'case':<18}{'cells':>11}{'seconds':>9}{'x pandas':>10}{'peak MB':>9}{'x pandas':>10}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "panel.csv"
        for name, (rows, columns) in CASES.items():
            write_panel(path, rows, columns)
            seconds, peak = measure(partial(read_files, [path]))
            base = measure(partial(pd.read_csv, path, index_col=0, parse_dates=True))
            print(
                f"{name:<18}{rows * columns:>11,}{seconds:>9.3f}{seconds / base[0]:>10.1f}"
                f"{peak:>9.1f}{peak / base[1]:>10.1f}"
            )


if __name__ == "__main__":
    main()
