import os
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
import pytest

from tasks.store.export import write_csv
from tasks.store.forgetting import forget
from tests.stored import ROOT, store_run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's access lists")

ACCESS, DEFAULT = "system.posix_acl_access", "system.posix_acl_default"
NOBODY = 65534


def set_list(path, kind):
    """The owner may write and one named user may read. The file's group may do nothing."""
    entries = [(0x01, 7, -1), (0x02, 4, NOBODY), (0x04, 0, -1), (0x10, 4, -1), (0x20, 0, -1)]
    packed = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    try:
        os.setxattr(path, kind, packed)
    except OSError:
        pytest.skip("this file system has no access lists")


def access(path):
    return path.stat().st_mode, {name: os.getxattr(path, name) for name in os.listxattr(path)}


@pytest.mark.parametrize("listed", ["the file", "its folder"])
def test_a_rewritten_file_keeps_its_own_access_list_and_gains_none(tmp_path, listed):
    db, export = tmp_path / "r.duckdb", tmp_path / "r.csv"
    store_run(db, 0)
    export.touch()
    for path in (db, export, tmp_path / "r.duckdb.pending", tmp_path):
        if path.is_dir() == (listed == "its folder"):
            set_list(path, DEFAULT if path.is_dir() else ACCESS)
    before = access(db), access(export)
    store_run(db, 1)
    forget(db, "run0")
    write_csv(pd.DataFrame({"x": [1]}), export)
    assert (access(db), access(export)) == before


# Root may write anywhere, so the program gives that up once it has imported what it needs.
IN_A_READ_ONLY_FOLDER = f"""
import os, sys
from pathlib import Path
import pandas as pd
from tasks.store.export import write_csv
from tasks.store.forgetting import forget
from tasks.store.runs import check_database
from tests.stored import store_run

db = Path(sys.argv[1]) / "r.duckdb"
store_run(db, 0)
for folder in (Path(f"{{db}}.pending"), db.parent):
    folder.chmod(0o555)
if os.getuid() == 0:
    os.setuid({NOBODY})
for attempt in (
    lambda: check_database(db.parent / "new" / db.name),
    lambda: store_run(db, 1),
    lambda: forget(db, "run0"),
    lambda: write_csv(pd.DataFrame(), db.with_suffix(".csv")),
):
    try:
        attempt()
    except Exception as error:
        print(type(error).__name__, error)
"""


def test_a_read_only_folder_is_named_as_one():
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-c", IN_A_READ_ONLY_FOLDER, Path(folder)]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    errors = done.stdout.splitlines()
    assert len(errors) == 4, done.stderr
    for error in errors:
        assert error.startswith("StoreError") and "Get permission" in error and "space" not in error
