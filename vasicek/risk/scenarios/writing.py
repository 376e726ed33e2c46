"""Many frames to one Parquet or CSV file, with one of them in memory at a time."""

from collections.abc import Iterable
from pathlib import Path

import duckdb
import pandas as pd

from vasicek.drafts import drafts_beside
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
    """DuckDB cannot append to a file, so each chunk is saved apart and all are then copied."""
    check_format(path)
    try:
        with drafts_beside(path) as folder, duckdb.connect(config=dict(_DUCKDB)) as connection:
            connection.execute("SET enable_progress_bar = false")
            parts = []
            for number, chunk in enumerate(chunks):
                parts.append(str(Path(folder, f"{number}.parquet")))
                connection.from_df(chunk).write_parquet(parts[-1])
            # DuckDB would read these characters of a folder's name as a pattern.
            literal = ["".join(f"[{c}]" if c in "*?[" else c for c in part) for part in parts]
            connection.read_parquet(literal, hive_partitioning=False).create_view("scenarios")
            whole = Path(folder, "whole")
            options = f"FORMAT {path.suffix.lower()[1:]}"
            if flaws and path.suffix.lower() == ".parquet":
                options += f", KV_METADATA {{flaws: encode({_text(flaws)})}}"
            connection.execute(f"COPY scenarios TO {_text(whole)} ({options})")
            whole.replace(path)
    except (OSError, duckdb.IOException) as error:
        raise VasicekError(
            f"Cannot write {path}: {error}. Check the path, its permissions and the free space."
        ) from None
    return path


def _text(value: object) -> str:
    return str(duckdb.ConstantExpression(str(value)))
