"""The studies on made-up rates, where nothing published can come out by accident."""

import numpy as np
import pandas as pd
import pytest

from vasicek.curves.bonds import par_rate, zero_yield
from vasicek.errors import DataError, SettingError
from vasicek.estimation.fitting import fit
from vasicek.models import Vasicek
from vasicek.series.maturities import maturity_years
from vasicek.studies import STUDIES, run_study
from vasicek.studies.entries import DATA, Entry
from vasicek.studies.study import UNEXPLAINED

FREQUENCIES = {"wu-2024": "B", "park-2024": "B", "jepchumba-2023": "W-MON"}


def made_up(name):
    study = STUDIES[name]
    dates = pd.date_range(study.start, study.end, freq=FREQUENCIES.get(name, "MS"))
    process, rng = Vasicek(0.4, 6.0, 0.5), np.random.default_rng(3)
    rates = process.sample_paths(4.0, 0.1, 1, len(dates) - 1, rng)[0]
    if name != "park-2024":
        return pd.Series(rates, dates, name="mine")
    longer = {c: par_rate(process, rates, maturity_years(c)) for c in study.columns[1:]}
    return pd.DataFrame({"3 Mo": zero_yield(process, rates, 0.25), **longer}, dates)


@pytest.mark.parametrize("name", STUDIES)
def test_recomputed_figures_follow_the_data_and_the_seed(name):
    result = run_study(name, made_up(name))
    figures = result.figures
    assert not figures.duplicated(["section", "item", "quantity"]).any()
    assert figures.loc[figures["basis"] == DATA, "agrees"].mean() < 0.15
    pd.testing.assert_frame_equal(run_study(name, made_up(name)).figures, figures)
    assert len(result.charts) >= 3
    for trace in (trace for chart in result.charts for trace in chart.traces):
        assert len(trace.x) == len(trace.y) > 1


def test_park_recovers_a_known_curve_only_in_consistent_units():
    figures = run_study("park-2024", made_up("park-2024")).figures
    as_published, correct = figures.loc[figures["quantity"] == "beta", "recomputed"]
    assert correct == pytest.approx(0.4, abs=1e-6)
    assert abs(as_published - 0.4) > 1e-3


def test_a_study_reads_only_its_own_period():
    rates = made_up("schurman-2021")
    later = pd.Series(50.0, pd.date_range("2022-01-01", periods=5, freq="MS"))
    result = run_study("schurman-2021", pd.concat([rates, later]))
    assert result.figures["recomputed"].iloc[0] == fit(rates, "vasicek", "ols").a
    assert result.figures["reason"].iloc[0] == UNEXPLAINED
    assert result.warnings == ()


def test_another_number_of_observations_is_pointed_out():
    rates = made_up("polanitzer-2023")
    (warning,) = run_study("polanitzer-2023", rates.drop(rates.index[9])).warnings
    assert "35 dates" in warning


def test_unsuitable_data_are_refused_with_where_to_get_the_right_ones(sample):
    with pytest.raises(DataError, match=r"1990-01-02 to 2017-03-29 .* FRED's DGS1"):
        run_study("wu-2024", sample)
    with pytest.raises(DataError, match="cannot find it among DGS10"):
        run_study("wu-2024", sample["DGS10"])
    with pytest.raises(DataError, match=r"that column alone.*Bank of Israel"):
        run_study("polanitzer-2023", sample)
    with pytest.raises(SettingError, match="Choose from: wu-2024"):
        run_study("wu", sample)


@pytest.mark.parametrize(
    ("published", "value", "agrees"),
    [("0.060", 0.0608, True), ("0.060", 0.0612, False), ("215", 216, False), (None, 1, None)],
)
def test_agreement_is_to_the_last_printed_digit(published, value, agrees):
    assert Entry("", "", "", published, value, DATA, None).agrees is agrees


def test_tables_show_each_difference_with_its_numbered_reason():
    result = run_study("schurman-2021", made_up("schurman-2021"))
    paper, others = result.tables()
    a, sigma = paper.rows[0], paper.rows[2]
    assert (a["published"], a["verdict"][-3:], sigma["verdict"][-3:]) == ("0.10728", "[1]", "[2]")
    assert float(a["recomputed"]) == pytest.approx(result.figures["recomputed"].iloc[0])
    assert "variance of the changes" in paper.reasons[1]
    assert {row["verdict"] for row in others.rows} == {""}
    assert result.verdict.startswith("Agreement: 0 of 6")
