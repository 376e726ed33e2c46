"""A model other than the default two, through the commands, the store and the report."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import vasicek
from vasicek.models import MODELS

DGS1 = ("--sample", "--column", "DGS1", "--start", "2005-01-01")


def test_ckls_is_ranked_stored_and_reported(prefect, cli, query, sample):
    done = cli("run", *DGS1, "--model", "ckls", "--bootstrap-paths", 100)
    assert done.code == 0 and "gamma" in done.out, done.err
    ranking = vasicek.rank(sample.DGS1["2005":], models="ckls")
    stored = query("FROM latest_ranking")
    for column in ("gamma", "se_gamma", "rmse", "aic"):
        assert stored[column].tolist() == pytest.approx(ranking.table[column].tolist())
    parameters = query("FROM latest_parameters").set_index("parameter")
    assert parameters.robust_se.to_dict() == pytest.approx(ranking.best.std_err.to_dict())
    low, _, high = query("FROM latest_bootstrap").gamma_quantiles[0]
    assert low < ranking.best.gamma < high
    assert {"gamma_zero", "gamma_half"} < set(query("FROM diagnostics").test)
    assert query("FROM model_comparisons").gamma.notna().all() and len(query("FROM simulations"))
    assert query("FROM curve_fits").empty
    assert "<th>gamma</th>" in Path("results/vasicek.html").read_text()


def test_the_curve_leaves_out_a_model_with_no_bond_price(prefect, cli):
    period = ("--sample", "--start", "2017-01-01")
    done = cli("curve", *period, "--model", "cir,ckls", "--json")
    assert [fit["model"] for fit in done.json] == ["cir"] and "ckls is left out" in done.err
    done = cli("curve", *period, "--model", "ckls")
    assert done.code == 1 and "no closed-form bond price" in done.err


def test_a_parameter_that_the_store_has_no_column_for_stops_the_run(prefect, cli, monkeypatch):
    @dataclass(frozen=True)
    class Scaled(vasicek.Vasicek):
        name = "scaled"
        scale: float = 1.0

    monkeypatch.setitem(MODELS, "scaled", Scaled)
    options = ("--start", "2016-01-01", "--bootstrap-paths", 50)
    done = cli("run", *DGS1[:3], *options, "--model", "scaled")
    assert done.code == 1 and "calibrations has no column 'scale'" in done.err
    assert not Path("results/vasicek.duckdb").exists()


def test_fit_and_simulate(cli, sample):
    fit = vasicek.fit(sample.DGS1["2005":], "ckls")
    [row] = cli("fit", *DGS1, "--model", "ckls", "--json").json
    assert (row["gamma"], row["robust_se_gamma"]) == (fit.gamma, fit.std_err.gamma)
    summary = str(fit.summary()).replace("DGS1", "1-year Treasury (DGS1)", 1)
    assert summary in cli("fit", *DGS1, "--model", "CKLS").out
    assert f"gamma = {fit.gamma:.4g}" in cli("simulate", *DGS1, "--model", "ckls").out
    given = ("--a", 0, "--b", 4, "--sigma", 0.2, "--r0", 3)
    end = cli("simulate", "--model", "ckls", *given, "--gamma", 1, "--json").json[-1]
    assert end["p50"] == pytest.approx(3 * np.exp(-(0.2**2) / 2), rel=0.003)
    assert "--gamma and --r0" in cli("simulate", "--model", "ckls", *given).err
    assert "vasicek has no --gamma" in cli("simulate", *given, "--gamma", 1).err
