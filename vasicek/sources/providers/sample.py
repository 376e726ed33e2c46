"""The bundled sample: the Federal Reserve Board's H.15 daily Treasury yields."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from vasicek.options import by_interface
from vasicek.sources.files import read_files
from vasicek.sources.reading import DEFAULT_OPTIONS, DataWarning, Reading, ReadOptions, SourceData

SOURCE = "bundled H.15 sample"
_FILE_NAME = "h15_treasury_yields.csv"


def read_sample(options: ReadOptions = DEFAULT_OPTIONS) -> SourceData:
    """Read the sample.

    Args:
        options: Of these, only `columns`, `start` and `as_of` apply.

    Example:
        >>> options = vasicek.sources.ReadOptions(columns=("DGS1",))
        >>> vasicek.sources.read_sample(options).readings[0].source
        'bundled H.15 sample'
    """
    wanted = ReadOptions(columns=options.columns, start=options.start, as_of=options.as_of)
    data = read_files([bundled_file(_FILE_NAME)], wanted)
    return replace(
        data,
        readings=tuple(map(_as_sample, data.readings)),
        others=tuple(map(_as_sample, data.others)),
        layouts=tuple(replace(layout, source=SOURCE) for layout in data.layouts),
    )


def load_sample() -> pd.DataFrame:
    """Daily yields in percent at 11 maturities, 1990 to 2017, under FRED's column names.

    Example:
        >>> yields = vasicek.load_sample()
        >>> rates = yields["DGS1"]
    """
    return read_sample().to_frame()


def bundled_file(name: str) -> Path:
    package = Path(__file__).resolve().parents[2]
    in_wheel = package / "data" / name
    return in_wheel if in_wheel.is_file() else package.parent / "data" / name


def _as_sample(reading: Reading) -> Reading:
    instead = by_interface(
        python="use vasicek.read_market, vasicek.read_fred or vasicek.read_rates",
        command="replace --sample with --market us, --fred DGS1 or --file and a file",
    )
    notice = DataWarning(
        reading.name, "sample", f"The bundled sample ends in 2017. For today's rates, {instead}."
    )
    at_the_end = reading.rates.dropna().index.max().year == 2017
    kept = [w for w in reading.warnings if w.kind != "stale" or not at_the_end]
    return replace(reading, source=SOURCE, warnings=(*kept, notice))
