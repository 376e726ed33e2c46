"""`vasicek compare`"""

import click

from flows.cli.help import command
from flows.cli.options import COMMON_SOURCES, SOURCE_OPTIONS, json_option, with_settings
from flows.cli.output import (
    close_reading,
    labels_read,
    print_json,
    print_series_result,
    print_table,
    say,
)
from schemas.settings import Settings
from tasks.inputs.preparing import prepare_all
from tasks.inputs.sources import read_all
from vasicek.errors import DataError
from vasicek.selection.comparison import Comparison, compare_models

_PATH_FORMATS = dict.fromkeys(
    ("statistic", "model", "observed", "path_mean", "p5", "p50", "p95"), ".3f"
)


@command(
    "--sample --column DGS1 --model vasicek --model ckls",
    common=(*COMMON_SOURCES, "column", "model", "as_json"),
)
@with_settings(
    *SOURCE_OPTIONS,
    "max_rate",
    "model",
    "estimator",
    "train_end",
    "test_months",
    "min_observations",
    "seed",
)
@click.option("--paths", type=int, default=1000, show_default=True, help="Paths for each model.")
@json_option
def compare(settings: Settings, paths: int, as_json: bool) -> None:
    """Fit each model to the training period, test it, and compare its paths with the data."""
    inputs, prepared = prepare_all(read_all(settings), settings)
    records, labels = [], labels_read(inputs)
    for series in prepared:
        try:
            found = compare_models(
                series,
                settings.selection,
                train_end=settings.train_end,
                paths=paths,
                seed=settings.seed,
            )
        except DataError as error:
            inputs.failures[series.name] = str(error)
            continue
        for fit in found.fits.to_dict("records"):
            statistics = found.paths[found.paths["model"] == fit["model"]]
            records.append(
                fit | {"paths": statistics.drop(columns=["series", "model"]).to_dict("records")}
            )
        if not as_json:
            print_series_result(found, series.name, labels)
            _print_paths(found, paths)
    if as_json:
        print_json(records)
    close_reading(inputs)


def _print_paths(found: Comparison, paths: int) -> None:
    if not found.paths.empty:
        say(f"\nThe observed rates compared with {paths:,} paths simulated over the same period")
        print_table(found.paths[list(_PATH_FORMATS)], _PATH_FORMATS)
    say()
