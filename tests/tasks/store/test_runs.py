import shutil

import pytest

from tasks.store.runs import digest_of_packages
from tests.stored import ROOT


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("vasicek/forecasters/learning/pooled_prior.csv", True),
        ("schemas/migrations/001_core.sql", True),
        ("vasicek/errors.py", True),
        ("vasicek/__pycache__/errors.pyc", False),
        ("vasicek/.errors.py.swp", False),
    ],
)
def test_a_runs_id_follows_every_shipped_file(tmp_path, name, counts):
    for package in ("vasicek", "schemas"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=lambda *_: ["__pycache__"])
    before, path = digest_of_packages(tmp_path), tmp_path / name
    assert path.exists() == counts
    path.parent.mkdir(exist_ok=True)
    path.write_text("changed")
    assert (digest_of_packages(tmp_path) != before) == counts
