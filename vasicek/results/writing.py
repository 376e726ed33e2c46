"""Many frames to one Parquet or CSV file, with one of them in memory at a time."""

import glob
from collections.abc import Iterable
from pathlib import Path

import duckdb
import pandas as pd

from vasicek.drafts import remedy, replacing
from vasicek.errors import SettingError, VasicekError, interruptible

# A second thread would hold a second set of buffers.
_DUCKDB = {"threads": "1", "enable_external_file_cache": "false"}


def check_format(path: Path) -> None:
    if path.suffix.lower() not in (".parquet", ".csv"):
        raise SettingError(f"Cannot tell the format of {path}. End it in .parquet or .csv.")
    if path.is_dir():
        raise SettingError(f"{path} is a folder. Give the name of a file.")


@interruptible
def write_chunks(chunks: Iterable[pd.DataFrame], path: Path, flaws: str = "") -> Path:
    check_format(path)
    try:
        with replacing(path) as draft, duckdb.connect(config=dict(_DUCKDB)) as connection:
            connection.execute("SET enable_progress_bar = false")
            joined(connection, map(connection.from_df, chunks), draft.parent).create_view("chunks")
            options = f"FORMAT {path.suffix.lower()[1:]}"
            if flaws and path.suffix.lower() == ".parquet":
                options += f", KV_METADATA {{flaws: encode({_text(flaws)})}}"
            connection.execute(f"COPY chunks TO {_text(draft)} ({options})")
    except (OSError, duckdb.IOException) as error:
        raise VasicekError(f"Cannot write {path}: {error}. {remedy(error)}.") from None
    return path


def joined(
    connection: duckdb.DuckDBPyConnection, chunks: Iterable[duckdb.DuckDBPyRelation], folder: Path
) -> duckdb.DuckDBPyRelation:
    """DuckDB cannot append to a file, so each chunk is saved apart, and all are read as one."""
    parts = []
    for number, chunk in enumerate(chunks):
        parts.append(str(folder / f"{number}.parquet"))
        chunk.write_parquet(parts[-1])
    return connection.read_parquet(list(map(glob.escape, parts)), hive_partitioning=False)


def _text(value: object) -> str:
    return str(duckdb.ConstantExpression(str(value)))
