"""The rates of many markets, and the 40 forecasting cases on them.

The folder holds a CSV of rates for each source, and `cases.csv` with the columns `file`, `column`,
`curve`, `group` and `start`. docs/evidence.md lists the sources.
"""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from vasicek.forecasters import History

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "data" / "world"
# Any other file has a column for each market, named by its code.
_MARKET_OF_FILE = {
    **{"treasury_cmt_daily": "US", "us_overnight": "US", "japan": "JP", "euro": "XM", "uk": "GB"},
    **{"uk_sonia": "GB", "canada": "CA", "australia_bills": "AU", "kenya_bills": "KE"},
}


@dataclass(frozen=True, eq=False)
class MarketRate:
    """`start` and `group` are None for a series that is not one of the cases."""

    name: str
    market: str
    rates: pd.Series
    curve: pd.DataFrame | None
    start: str | None
    group: str | None

    def history(self) -> History:
        return History.of(self.rates, self.curve)


def read_dated(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, index_col=0, parse_dates=True)


def read_curves(treasuries: Path) -> dict[str, tuple[pd.DataFrame, str]]:
    """By market, the yields that are at hand and how they are quoted."""
    kinds = {"japan": "par", "canada": "zero", "uk": "zero", "euro": "zero"}
    files = {"us": (treasuries, "par")}
    files |= {name: (treasuries.with_name("world") / f"{name}.csv", k) for name, k in kinds.items()}
    found = {}
    for market, (path, kind) in files.items():
        if path.exists():
            found[market] = read_dated(path).dropna(how="all"), kind
        else:
            print(f"{market} is skipped, as {path} is absent.")
    return found


def read_markets(folder: Path = FOLDER) -> list[MarketRate]:
    """Every column of every file that has a case."""
    if not (folder / "cases.csv").exists():
        raise SystemExit(f"{folder} has no cases.csv. Give the folder of the markets' rates.")
    cases = pd.read_csv(folder / "cases.csv", keep_default_na=False)
    frames = {file: read_dated(folder / file) for file in {*cases["file"], *cases["curve"]} - {""}}
    found = []
    for (file, curve), of_file in cases.groupby(["file", "curve"], sort=False):
        by_column, stem = of_file.set_index("column"), Path(file).stem
        for column, rates in frames[file].items():
            start, group = (by_column[key].get(column) for key in ("start", "group"))
            name, market = f"{stem} {column}", _MARKET_OF_FILE.get(stem, column)
            found.append(MarketRate(name, market, rates.dropna(), frames.get(curve), start, group))
    return found
