"""Whether two databases hold the same runs."""

from pathlib import Path

import pandas as pd

from schemas.sql import RUN_TABLES
from tasks.store.database import read


def assert_same_runs(one: Path | str, other: Path | str) -> None:
    """Every row of every table, to the last bit, apart from when and how each run was made."""
    with read(Path(one)) as left, read(Path(other)) as right:
        for table in (*RUN_TABLES, "run_observations"):
            columns = "run_id, as_of, status, message, data_hash" if table == "runs" else "*"
            query = f"SELECT {columns} FROM {table} ORDER BY ALL"
            frames = left.sql(query).df(), right.sql(query).df()
            pd.testing.assert_frame_equal(*frames, check_exact=True, obj=table)
