import os
import shutil
import tempfile
from pathlib import Path

# As the command does, before NumPy loads. Threads would compete, and change a sum's last digit.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import pandas as pd
import pytest
import trustme
from hypothesis import settings

from vasicek.sources.providers.registry import PROVIDERS

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

# Set before anything imports Prefect, and inherited by every process that a test starts.
for name in [n for n in os.environ if n.startswith(("PREFECT_", "VASICEK_", "FRED_"))]:
    del os.environ[name]
_prefect_home = tempfile.TemporaryDirectory(prefix="prefect-home-", ignore_cleanup_errors=True)
# Each of Prefect's many clients would otherwise load every public authority, to speak plain HTTP.
_one_authority = Path(_prefect_home.name, "authority.pem")
trustme.CA().cert_pem.write_to_path(_one_authority)
os.environ.update(
    PREFECT_API_SSL_CERT_FILE=str(_one_authority),
    PREFECT_HOME=_prefect_home.name,
    PREFECT_SERVER_ANALYTICS_ENABLED="false",
    DO_NOT_TRACK="1",
)
# A test that forgets to start its own service must not reach the real one.
for provider in PROVIDERS.values():
    os.environ.update(dict.fromkeys(provider.variables, "http://127.0.0.1:9"))

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("the reference data folder ../shared/data is absent")
    return SHARED_DATA


@pytest.fixture(scope="session")
def treasury(shared_data):
    return pd.read_csv(shared_data / "treasury_cmt_daily.csv", index_col=0, parse_dates=True)


@pytest.fixture(scope="session")
def fedfunds(shared_data):
    return pd.read_csv(shared_data / "fedfunds_monthly.csv", index_col=0, parse_dates=True).FEDFUNDS


@pytest.fixture(scope="session")
def sample():
    path = Path(__file__).resolve().parents[1] / "data" / "h15_treasury_yields.csv"
    return pd.read_csv(path, index_col=0, parse_dates=True)


@pytest.fixture(scope="session")
def empty_results(tmp_path_factory):
    from tasks.store import database

    with database.write(path := tmp_path_factory.mktemp("results") / "empty.duckdb"):
        return path


@pytest.fixture
def migrated_in_advance(empty_results, monkeypatch):
    """A new database starts as a copy of an empty one: migrating is a third of a short run."""
    from tasks.store import database

    def write(path, real=database.write):
        if not path.exists():
            shutil.copy(empty_results, path)
        return real(path)

    monkeypatch.setattr(database, "write", write)
