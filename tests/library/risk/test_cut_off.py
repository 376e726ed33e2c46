"""A file that ends in the middle of its last row is told from one that is whole."""

import pytest

import vasicek


@pytest.mark.parametrize(
    ("ending", "is_cut_off"),
    [
        ("-12", True),
        ("-1250000.0", True),
        ("-1250000.00", False),
        ("-12\n", False),
        ("9.50\nSource: the ledger", False),
    ],
)
def test_a_last_row_that_looks_cut_off(folder, ending, is_cut_off):
    (path := folder / "cut.csv").write_text(f"years,amount\n1,1500000.00\n2,2000000.00\n3,{ending}")
    book = vasicek.read_book(path)
    assert ("looks cut off" in " ".join(book.warnings)) == bool(book.flaws) == is_cut_off


@pytest.mark.parametrize(
    ("cells", "is_cut_off"),
    [
        ("2.5;4.5;0", False),
        (";;pay_fixed", False),
        ("assets;debts;ass", True),
        ("250000;90000;12", True),
        ("250000;90000;", True),
    ],
)
def test_a_last_cell_is_judged_by_its_column(folder, cells, is_cut_off):
    rows = "\n".join(f"1,5,{cell}" for cell in cells.split(";"))
    (path := folder / "cut.csv").write_text(f"years,amount,other\n{rows}")
    assert bool(vasicek.read_book(path).flaws) == is_cut_off
