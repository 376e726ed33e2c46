"""Rebuild the pooled prior that `combined` starts from: python -m benchmarks.prior [FOLDER]"""

import argparse
from pathlib import Path

from benchmarks.markets import FOLDER, read_markets
from vasicek.forecasters.learning.pooled_prior import FILE
from vasicek.forecasting.pooling import fit_pooled_prior

# Earlier data hold only a few years of rates shorter than a year, too few to fit.
VINTAGES = range(1990, 2026, 5)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=FOLDER, help="the markets' rates")
    series = read_markets(parser.parse_args().folder)
    prior = fit_pooled_prior([one.history() for one in series], VINTAGES)
    markets, last = {one.market for one in series}, max(one.rates.index[-1] for one in series)
    FILE.write_text(
        f"# Fitted by `make prior` to {len(series)} series of {len(markets)} markets, which end by "
        f"{last:%Y-%m-%d}.\n# A vintage has seen only the outcomes dated before its year. See "
        f"docs/combined.md.\n{prior.table.to_csv(index=False, float_format='%.2f')}"
    )
    print(prior.table.to_string(index=False))


if __name__ == "__main__":
    main()
