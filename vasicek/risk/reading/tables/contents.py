"""The roles that a column's cells show, where its heading does not settle them."""

from collections.abc import Callable
from dataclasses import replace

from vasicek.risk.reading.tables.header import Header
from vasicek.risk.reading.tables.headings import TIMES
from vasicek.sources.files.cells.date_spellings import read_spelling
from vasicek.sources.files.cells.numbers import is_number


def settled(header: Header, body: list[list[str]]) -> Header:
    """Without the roles that others overrule, and with those that only the cells show."""
    found, stated = dict(header.found), header.stated
    if stated.keys() & TIMES.keys() and not {"payment date", "maturity"} <= stated.keys():
        found = {role: at for role, at in found.items() if role not in TIMES or role in stated}
    # Beside a face value, a column called Value is the market's.
    if "value" in found:
        is_market = found.keys() & {"amount", "face", "units"}
        found.setdefault("stated_value" if is_market else "amount", found["value"])
    parts = [at for role in ("inflow", "outflow") for at in found.get(role, ())]
    if len(parts) > 1 and "amount" not in stated and set(found.get("amount", ())) <= set(parts):
        found.pop("amount", None)
    body = [row for row in body if sum(any(map(str.isdigit, text)) for text in row) > 1]
    cells = [[row[at] for row in body if row[at]] for at in range(len(header.texts))]

    for role, other, is_right in (
        ("units", "name", _has_numbers),
        ("direction", "units", _has_words),
    ):
        # Holdings may be names, and a position an amount.
        if role in found and role not in stated and not is_right(cells[found[role][0]]):
            found.setdefault(other, found.pop(role))
    if "name" not in found:
        named = [at for at, own in enumerate(cells) if mostly(own, _is_securitys_name)]
        found |= {"name": named[:1]} if named else {}
    if header.row is None and not stated:
        dates = [at for at, own in enumerate(cells) if mostly(own, read_spelling)]
        numbers = [
            at for at, own in enumerate(cells) if mostly(own, is_number) and at not in dates[:1]
        ]
        if dates and len(numbers) == 1 and set(dates[1:]) <= set(numbers):
            found |= {"payment date": dates[:1], "amount": numbers}
    return replace(header, found=found)


def mostly(cells: list[str], is_so: Callable[[str], object]) -> bool:
    return 2 * sum(bool(is_so(text)) for text in cells) > len(cells)


def _has_numbers(cells: list[str]) -> bool:
    return not cells or any(map(is_number, cells))


def _has_words(cells: list[str]) -> bool:
    return not mostly(cells, is_number) or {*cells} <= {"1", "-1"}


def _is_securitys_name(text: str) -> bool:
    return "%" in text and sum(map(str.isalpha, text)) > 2
