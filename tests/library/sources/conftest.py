import duckdb
import openpyxl
import pytest

from tests.fred_server import FredServer
from vasicek.sources import ReadOptions, read_files


@pytest.fixture
def write(tmp_path):
    """Save text, bytes, or a workbook given as {sheet: rows}."""

    def write(content, name="rates.csv"):
        path = tmp_path / name
        if isinstance(content, dict):
            workbook = openpyxl.Workbook()
            workbook.remove(workbook.active)
            for title, rows in content.items():
                sheet = workbook.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            workbook.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture(scope="session")
def parquet(tmp_path_factory):
    """The bytes of a Parquet file with a query's rows, and a writer's notes."""
    path = tmp_path_factory.mktemp("parquet") / "made.parquet"

    def parquet(query, notes=None):
        pairs = ", ".join(f"'{key}': '{text}'" for key, text in (notes or {}).items())
        metadata = f", KV_METADATA {{{pairs}}}" if notes else ""
        database.execute(f"COPY ({query}) TO '{path}' (FORMAT parquet{metadata})")
        return path.read_bytes()

    with duckdb.connect(config={"threads": 1}) as database:
        yield parquet


@pytest.fixture
def read(write):
    return lambda content, **options: read_files([write(content)], ReadOptions(**options))


@pytest.fixture
def values(read):
    """What a file holds, as {series: {ISO date: rate}}."""

    def values(content, **options):
        data = read(content, **options)
        assert not data.failures
        return {
            reading.name: {str(day.date()): rate for day, rate in reading.rates.dropna().items()}
            for reading in data.readings
        }

    return values


@pytest.fixture
def fred(monkeypatch):
    with FredServer() as server:
        for name, value in server.env.items():
            monkeypatch.setenv(name, value)
        yield server
