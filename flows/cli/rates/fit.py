"""`vasicek fit`"""

from math import isfinite

import pandas as pd

from flows.cli.help import command
from flows.cli.options import COMMON_SOURCES, SOURCE_OPTIONS, json_option, with_settings
from flows.cli.output import close_reading, labels_read, print_json, print_series_result, say
from schemas.settings import Settings
from tasks.inputs.preparing import prepare_all
from tasks.inputs.sources import read_all
from vasicek.errors import DataError
from vasicek.estimation.fit_summary import in_full
from vasicek.estimation.fitting import fit_series


@command(
    "--sample --column DGS1 --model cir",
    common=(*COMMON_SOURCES, "column", "model", "start", "as_json"),
)
@with_settings(*SOURCE_OPTIONS, "max_rate", "model", "estimator")
@json_option
def fit(settings: Settings, as_json: bool) -> None:
    """Fit each series over its whole period, by default with Vasicek's model."""
    inputs, prepared = prepare_all(read_all(settings), settings)
    records, labels = [], labels_read(inputs)
    for series in prepared:
        for model in settings.chosen_models:
            found = fit_series(series, model, settings.estimator)
            # A level with no speed means no persistence, which `diagnose` reports as an error.
            is_fitted = found.has_parameters or isfinite(found.b)
            try:
                checks = found.diagnose() if is_fitted else pd.DataFrame()
            except DataError as error:
                inputs.failures[series.name] = str(error)
                continue
            if as_json:
                records.append(found.to_dict() | {"diagnostics": checks.to_dict("records")})
            else:
                print_series_result(in_full(found, checks), series.name, labels)
                say()
    if as_json:
        print_json(records)
    close_reading(inputs)
