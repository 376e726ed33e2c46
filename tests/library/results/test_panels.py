import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import vasicek
from tests.synthetic import reverting
from vasicek import DataError, Selection, SettingError

YIELDS = pd.concat([reverting(700, n, f"{n + 1}Y") for n in range(3)], axis=1)
CALLS = {
    "fit": lambda rates, *curve, **more: vasicek.fit(rates, **more),
    "rank": lambda rates, *curve, **more: vasicek.rank(rates, **more),
    "forecast": lambda *given, **more: vasicek.forecast(*given, bootstrap_paths=30, **more),
    "backtest": lambda *given, **more: vasicek.backtest(*given, every=60, horizons=[5], **more),
}
every_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
DATAFRAMES = Path(sys.prefix) / "dataframes"


@every_call
def test_a_frame_gives_each_series_own_rows_with_the_others_as_its_curve(call):
    panel = call(YIELDS)
    alone = [call(YIELDS[name], YIELDS).table for name in YIELDS]
    pd.testing.assert_frame_equal(panel.table, pd.concat(alone, ignore_index=True))
    assert list(panel) == list(YIELDS) and panel["2Y"].table.equals(alone[1])


@every_call
@pytest.mark.parametrize("models", ["cir", "CIR", vasicek.CIR, ["Cir", vasicek.CIR]])
@pytest.mark.thorough
def test_one_column_and_any_spelling_of_a_model(call, models):
    expected = call(YIELDS["1Y"], models=("cir",))
    found = call(YIELDS[["1Y"]], models=models)
    assert type(found) is type(expected) and found.table.equals(expected.table)


def test_the_chosen_model_is_the_one_used():
    rates = YIELDS["1Y"]
    assert vasicek.fit(rates, "CIR").model == vasicek.fit(rates, vasicek.CIR).model == "cir"
    for ranking in (vasicek.rank(rates, Selection(models="cir")), vasicek.rank(rates, "CIR")):
        assert set(ranking.fits.model) == {"cir"}
    assert CALLS["forecast"](rates, models="ckls").bootstrap.process.name == "ckls"
    assert Selection(methods="rolling", few_years=2) == Selection(
        methods=["rolling"], few_years=[2]
    )
    fits = vasicek.fit(YIELDS, ["vasicek", "ckls"])
    assert len(fits.table) == 6 and fits["2Y", "ckls"] == vasicek.fit(YIELDS["2Y"], "ckls")


@every_call
@pytest.mark.parametrize(
    ("models", "message"),
    [("hull", "no model 'hull'"), (vasicek.CIR(1, 1, 1), "a class"), ([], "one")],
)
def test_a_wrong_model_is_an_error_and_not_a_failed_series(call, models, message):
    with pytest.raises(SettingError, match=message):
        call(YIELDS, models=models)


@every_call
def test_a_column_that_fails_is_left_out_with_a_warning(call):
    with pytest.warns(UserWarning, match="is left out") as caught:
        panel = call(YIELDS.assign(blank=np.nan, text="x"))
    assert list(panel) == list(YIELDS) and list(panel.failures) == ["blank", "text"]
    assert len(caught) == 2 and caught[0].filename == __file__
    assert "text is left out" in repr(panel) and panel.failures["blank"] in panel.notes


@every_call
def test_a_frame_that_cannot_be_used_says_why(call):
    with pytest.raises(DataError, match="date on every row"):
        call(YIELDS.reset_index())
    with pytest.raises(DataError, match="Two columns are named '1Y'"):
        call(YIELDS[["1Y", "1Y"]])


def test_every_table_is_stacked_with_its_series():
    found = CALLS["forecast"](vasicek.rank(YIELDS))
    assert (
        found.weights.series.unique().tolist() == found.scores.series.unique().tolist() == [*YIELDS]
    )
    assert found.bootstrap.draws.groupby("series").size().tolist() == [30] * 3
    with pytest.raises(KeyError, match=r"\.table\['mean'\]"):
        found["mean"]
    done = []
    CALLS["backtest"](YIELDS, progress=done.append)
    assert done == pytest.approx([1 / 3, 2 / 3, 1])


def test_a_panel_of_fits_answers_for_every_series():
    fits, alone = vasicek.fit(YIELDS), vasicek.fit(YIELDS["2Y"])
    assert fits.params.loc["2Y"].tolist() == alone.params.tolist() and fits.aic["2Y"] == alone.aic
    assert fits.conf_int(0.1).loc["2Y"].equals(alone.conf_int(0.1))
    assert fits.residuals["2Y"].equals(alone.residuals)
    assert fits.diagnose().query("series == '2Y'").p_value.tolist() == [*alone.diagnose().p_value]
    assert "2Y" in repr(fits.simulate(paths=10))
    with pytest.raises(AttributeError):
        _ = fits.nothing

    fits = vasicek.fit(YIELDS.assign(low=YIELDS["1Y"] - 4), ["vasicek", "cir"])
    assert fits["2Y"]["vasicek"] == alone and len(fits["cir"]) == 4
    with pytest.warns(UserWarning, match="low cir is left out"):
        found = fits.forecast(5, bootstrap_paths=30)
    assert len(found.table) == 7 * 5 and "vasicek" in repr(found) and found.plot().data


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda fit: fit.simulate(paths=1e4), "`paths` must be a whole number"),
        (lambda fit: fit.simulate(12.0), "`steps` must be a whole number"),
        (lambda fit: fit.forecast(12.0), "`steps` must be a whole number"),
        (lambda fit: fit.forecast(bootstrap_paths=0), "`bootstrap_paths`"),
        (lambda fit: vasicek.forecast(fit.data, 63), "`steps=63`"),
        (lambda fit: vasicek.zero_yield(fit, 3, 10), "`process`"),
        (lambda fit: vasicek.simulate(fit, 3), r"fit\.simulate"),
    ],
)
def test_a_slip_names_its_argument(call, named):
    with pytest.raises(vasicek.VasicekError, match=named):
        call(vasicek.fit(YIELDS["1Y"]))


def test_the_headline_alone_needs_no_ranking():
    short = YIELDS["1Y"][:30]
    table = vasicek.forecast(short, best_window=False).table
    assert set(table.forecaster) == {"combined", "random_walk"}
    former = vasicek.forecasters.outlook(short).forecasts
    assert former.equals(table[former.columns])


@pytest.mark.parametrize("zone", ["UTC", "Asia/Tokyo", "America/New_York"])
def test_a_date_with_a_time_zone_is_that_plain_date(zone):
    rates, start, end = YIELDS["1Y"], "2000-06-01", "2002-03-15"
    zoned = {"train_start": pd.Timestamp(start, tz=zone), "train_end": pd.Timestamp(end, tz=zone)}
    expected = vasicek.rank(rates, train_end=end).table
    assert vasicek.rank(rates.tz_localize(zone), train_end=zoned["train_end"]).table.equals(
        expected
    )
    expected = vasicek.compare_models(rates, train_start=start, train_end=end, paths=4).fits
    assert vasicek.compare_models(rates, **zoned, paths=4).fits.equals(expected)
    with pytest.raises(SettingError, match="`train_end` must be a date"):
        vasicek.rank(rates, train_end="soon")


@pytest.mark.skipif(not DATAFRAMES.exists(), reason="no Arrow or polars; .ci/run installs them")
@pytest.mark.thorough
def test_arrow_dates_are_accepted_and_polars_is_told_how_to_convert():
    program = """
import pandas as pd, polars, pyarrow, pytest, vasicek
yields = vasicek.load_sample().loc["2015":, ["DGS1", "DGS2"]].rename_axis("date")
expected = vasicek.forecast(yields, bootstrap_paths=30)
for kind in (pyarrow.timestamp("ns"), pyarrow.timestamp("us", "UTC"), pyarrow.date32()):
    arrow = yields.astype("double[pyarrow]").set_axis(yields.index.astype(pd.ArrowDtype(kind)))
    found = vasicek.forecast(arrow, bootstrap_paths=30)
    assert repr(found) == repr(expected) and found.table["mean"].equals(expected.table["mean"])
frame = polars.from_pandas(yields.reset_index())
for name in ("fit", "rank", "forecast", "backtest", "calibrate_curve"):
    for given in (frame, frame["DGS1"], frame.lazy()):
        with pytest.raises(vasicek.DataError, match="to_pandas"):
            getattr(vasicek, name)(given)
assert vasicek.fit(frame.to_pandas().set_index("date"))["DGS1"].a == vasicek.fit(yields.DGS1).a
"""
    environment = os.environ | {"PYTHONPATH": str(DATAFRAMES)}
    done = subprocess.run(
        [sys.executable, "-c", program], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
