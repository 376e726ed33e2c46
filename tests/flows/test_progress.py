from types import SimpleNamespace

from flows.cli import progress
from tasks.execution.progress import tell_watchers


def test_a_log_gets_a_line_of_progress_every_ten_seconds(capsys, monkeypatch):
    clock = SimpleNamespace()
    monkeypatch.setattr(progress, "time", clock)
    with progress.show_progress():
        for number in range(1, 8):
            clock.monotonic = lambda seconds=4 * number: seconds
            tell_watchers(f"{number} of 7 series", number / 7)
    assert capsys.readouterr() == ("", "Done: 4 of 7 series\nDone: 7 of 7 series\n")
