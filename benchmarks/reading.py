"""Time and peak memory of reading a yield panel, as ratios to `pandas.read_csv`."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import measure_call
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


def main(panel: Path, scratch: Path) -> None:
    print(f"{'case':<18}{'cells':>11}{'seconds':>9}{'x pandas':>10}{'peak MB':>9}{'x pandas':>10}")
    path = scratch / "panel.csv"
    for name, (rows, columns) in CASES.items():
        write_panel(path, rows, columns)
        ours = measure_call(partial(read_files, [path]))
        peer = measure_call(partial(pd.read_csv, path, index_col=0, parse_dates=True))
        np.testing.assert_allclose(ours.result.to_frame().sum(), peer.result.sum())
        print(
            f"{name:<18}{rows * columns:>11,}{ours.seconds:>9.3f}"
            f"{ours.seconds / peer.seconds:>10.1f}"
            f"{ours.megabytes:>9.1f}{ours.megabytes / peer.megabytes:>10.1f}"
        )
