from pathlib import Path

import pytest

from schemas.settings import Settings
from vasicek import SettingError


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_flags_beat_the_environment_which_beats_the_file(monkeypatch):
    Path("vasicek.toml").write_text('seed = 1\ntest-months = 3\nrolling_years = 5\nfred = "DGS1"')
    monkeypatch.setenv("VASICEK_SEED", "2")
    monkeypatch.setenv("VASICEK_TEST_MONTHS", "4")
    found = Settings.load(seed="3")
    assert (found.seed, found.test_months, found.rolling_years, found.fred) == (3, 4, 5, ["DGS1"])


def test_a_source_replaces_the_configured_one():
    Path("vasicek.toml").write_text('csv = "a.csv"\ncolumn = "3 Mo"\nunit = "bp"\nseed = 4')
    found = Settings.load(sample=True)
    assert (found.sample, found.csv, found.column, found.unit, found.seed) == (
        True,
        [],
        [],
        "percent",
        4,
    )


def test_lists_and_pairs_come_from_the_environment(monkeypatch):
    values = {
        "FRED": "DGS1, DGS2",
        "COLUMN": "Euribor, 3m",
        "CSV": '["a", "b"]',
        "WHERE": "Tenor=91",
    }
    for name, value in values.items():
        monkeypatch.setenv(f"VASICEK_{name}", value)
    found = Settings.load()
    assert (found.fred, found.column, found.csv) == (["DGS1", "DGS2"], ["Euribor, 3m"], ["a", "b"])
    assert found.where == {"Tenor": "91"}


def test_every_bad_setting_is_named_at_once():
    with pytest.raises(SettingError) as error:
        Settings.load(as_of="31/01/2020", model=["hull"], dt="-1", where=["x"], colum="a")
    for words in (
        "`as_of`",
        "YYYY-MM-DD",
        "vasicek, cir",
        "`dt`",
        "NAME=VALUE",
        "no setting 'colum'",
    ):
        assert words in str(error.value)


def test_a_broken_file_is_named():
    Path("vasicek.toml").write_text("fred = DGS1")
    with pytest.raises(SettingError, match=r"vasicek\.toml.*line 1"):
        Settings.load()


def test_identity_leaves_out_credentials_and_where_results_go():
    url = "https://me:hunter2@127.0.0.1/r.csv?api_key=hunter3"
    found = Settings.load(csv=url)
    assert found.csv == [url]
    assert "hunter" not in found.model_dump_json() + repr(found)
    assert found.identity() == Settings.load(csv=url, db="x", dask="local", batch_size=2).identity()
    assert found.identity() != Settings.load(csv=url, seed=1).identity()
