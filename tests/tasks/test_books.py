import pytest

from schemas.settings import Settings
from tasks.inputs import books
from vasicek.errors import SourceError


@pytest.mark.parametrize("rows", [3, 1000])
def test_a_file_is_read_only_once_its_writer_has_finished(tmp_path, monkeypatch, rows):
    path, lines = tmp_path / "book.csv", iter(["1,5\n"] * rows)
    path.write_text("years,amount\n1,5\n")

    def write_meanwhile(_):
        with path.open("a") as file:
            file.write(next(lines, ""))

    monkeypatch.setattr(books.time, "sleep", write_meanwhile)
    settings = Settings(cashflows=[str(path)])
    if rows == 3:
        assert len(books.read_settled(settings).table) == 4
    else:
        with pytest.raises(SourceError, match="keeps changing"):
            books.read_settled(settings)
