"""What a run is named after."""

import pytest

from flows.runtime import lifecycle
from schemas.settings import SOURCES, Settings


class WithDatabase(Settings):
    database: str | None = None


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ({"sample": True}, "sample"),
        ({"database": "rates.sqlite"}, "files"),
        ({"market": ["us"], "policy_rate": ["GB"], "fred": ["DGS1"]}, "us, GB, DGS1"),
    ],
)
def test_another_kind_of_source_leaves_the_name_of_a_run_alone(monkeypatch, given, name):
    monkeypatch.setattr(lifecycle, "SOURCES", (*SOURCES, "database"))
    assert lifecycle._sources(WithDatabase(**given)) == name
