import pandas as pd

import vasicek
from schemas.settings import Settings
from tasks.calibrate import calibrate
from tasks.forecast import forecast
from tasks.rank import rank
from tasks.split import split
from vasicek.sources import Reading


def test_the_stages_still_take_one_series(sample):
    yields = sample.loc["2013":, ["DGS1", "DGS2"]]
    settings = Settings(model="vasicek", method="few_year", bootstrap_paths=50)
    data = split.fn(Reading("DGS1", yields["DGS1"], "a file"), settings)
    ranking = rank.fn(data, [calibrate.fn(data, "vasicek", "few_year", settings)])
    tables = forecast.fn(ranking, yields[["DGS2"]], settings)

    options = {"selection": settings.selection, "bootstrap_paths": 50}
    expected = vasicek.forecast(yields["DGS1"], yields, **options).table
    pd.testing.assert_frame_equal(tables["forecasts"], expected.drop(columns="doubtful"))
    assert {"calibrations", "rankings", "diagnostics", "model_comparisons"} <= set(tables)
