"""Series are shown by label and id. None of these tests starts a flow."""

import pandas as pd
import pytest

from flows.cli.output import WIDTH, print_series_table
from tasks.report import artifacts
from tasks.store.results import stored_labels
from tests.synthetic import reverting, write_rates
from vasicek.sources.providers.registry import PROVIDERS
from vasicek.sources.terms import labelled, labels_of

DGS1 = ("--sample", "--column", "DGS1", "--start", "2015-01-01")


def test_every_official_series_has_a_short_label_that_its_service_uses_once():
    for provider in PROVIDERS.values():
        labels = {n: t.label for feed in provider.feeds for n, t in feed.series.items()}
        assert labels_of(labels.items()) == labels
        assert max(map(len, labels.values())) <= 27
        # FRED publishes the effective federal funds rate under two ids.
        labels.pop("DFF", None)
        assert len(set(labels.values())) == len(labels)


def test_a_label_that_adds_nothing_is_not_shown():
    pairs = [("A", "Bills"), ("B", None), ("C", float("nan")), ("bank rate", "Bank Rate")]
    labels = labels_of(pairs)
    assert [labelled(name, labels) for name, _ in pairs] == ["Bills (A)", "B", "C", "bank rate"]
    assert stored_labels(pd.DataFrame({"series": ["in an older format"]})) == {}


@pytest.mark.parametrize(
    "command", [["fit"], ["compare", "--paths", 10], ["simulate", "--paths", 10]]
)
def test_a_result_is_headed_by_label_and_id(cli, command):
    assert cli(*command, *DGS1).out.startswith("1-year Treasury (DGS1): ")


def test_inspect_shows_a_label_only_where_there_is_one(cli):
    shown = cli("inspect", *DGS1).out
    assert "DGS1    1-year Treasury" in shown and max(map(len, shown.splitlines())) <= WIDTH
    assert "label" not in cli("inspect", "--csv", write_rates("r.csv", reverting())).out
    assert cli("fit", *DGS1, "--name", "DGS1=1-year treasury").out.startswith("1-year treasury: ")


def test_a_wide_table_folds_its_headings_before_it_gives_up_its_labels(capsys):
    def printed(columns, **options):
        frame = pd.DataFrame({"series": ["A"]} | {f"backtest ratio{n}": 1 for n in range(columns)})
        print_series_table(frame, {"A": "[bold]Bills\n\x1b"}, **options)
        return capsys.readouterr().out

    assert "backtest ratio0" in printed(2) and "[bold]Bills ?" in printed(2)
    folded = printed(7, only_if_room=True)
    assert "Bills" in folded and max(map(len, folded.splitlines())) <= WIDTH
    assert "Bills" in printed(9) and "Bills" not in printed(9, only_if_room=True)


def test_a_label_stays_text_in_an_artifact():
    labels = {"DGS1": "1-year Treasury", "B": "<b>|[x](y)"}
    table = artifacts._table(pd.DataFrame({"series": ["DGS1", "B", "own"]}), labels)
    assert table.splitlines()[2:] == [
        "| 1-year Treasury (DGS1) |",
        "| ` <b>\\|[x](y) ` (B) |",
        "| own |",
    ]
