import pytest

from tests.stored import store_run


@pytest.fixture
def db(tmp_path, migrated_in_advance):
    """A database with one run, in a folder whose name would trip careless SQL."""
    path = tmp_path / "o'neil [a=1]" / "rates.duckdb"
    store_run(path, 0)
    return path
