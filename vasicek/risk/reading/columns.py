"""What each column of a book's header is."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from vasicek.errors import SourceError
from vasicek.risk.reading.currencies import CODES, MARK
from vasicek.risk.reading.headings import PAYMENTS, TERMS
from vasicek.sources.files.cells.date_spellings import read_spelling
from vasicek.sources.files.cells.grid import Grid
from vasicek.sources.files.cells.numbers import is_number
from vasicek.sources.files.cells.vocabulary import plain_words
from vasicek.sources.wording import excerpt, list_some

_AMOUNTS, _TIMES = ("amount", "value", "face"), ("payment date", "date", "maturity", "years")
_UNIT = re.compile(r"\s*[(\[][^)\]]*[)\]]|%|(?i:(?:[ _]in)?[ _](?:percent|pct))$")
_CODE = re.compile(rf"(?:[ _]in)?[ _](?:{CODES})$", re.IGNORECASE)
HEADER_WITHIN, _MOST_COLUMNS = 50, 200
_OF_CASH_FLOWS = ("id", "type", "spread")
_SAYING_THE_RATE = ("coupon", "current_rate", "index", "type", "direction")
_NEEDS = (
    "Cash flows need the columns amount, and date or years. Bonds need face, coupon and maturity."
)


@dataclass(frozen=True)
class Layout:
    """The column of each of a `BookTable`'s roles. Its rows are contracts, or else cash flows."""

    columns: dict[str, int]
    is_contracts: bool
    has_only_dates: bool
    notes: tuple[str, ...] = ()


class NoTableError(SourceError):
    """The sheet holds no book, though another may."""


def find_header(rows: list[list[str]], grid: Grid) -> int:
    """The first row that names an amount and a time, or else the one that comes closest."""
    counts = []
    for at, row in enumerate(rows[:HEADER_WITHIN]):
        if is_header(row):
            return at
        counts.append(len(dict(_roles(row)).keys() - {"book", "currency"}))
    if any(counts):
        return counts.index(max(counts))
    first = next((at for at, row in enumerate(rows) if any(row)), None)
    if first is None:
        raise NoTableError("It is empty. Export it again.")
    begins = excerpt(" | ".join(filter(None, rows[first])), 80)
    raise NoTableError(
        f"No row names the columns; row {grid.row_numbers[first]} is {begins!r}. {_NEEDS}"
    )


def is_header(row: list[str]) -> bool:
    """Not a title such as "Cash flows | Date | 2030-06-15"."""
    if any(is_number(text) or read_spelling(text) for text in row[:_MOST_COLUMNS]):
        return False
    found = dict(_roles(row)).keys()
    return not found.isdisjoint(_AMOUNTS) and not found.isdisjoint(_TIMES)


def _roles(
    header: list[str], names: Mapping[str, Sequence[str]] = PAYMENTS
) -> Iterator[tuple[str, list[int]]]:
    """Each role, with the columns that have its most preferred name."""
    spellings = [
        {plain_words(text), plain_words(MARK.sub("", _CODE.sub("", _UNIT.sub("", text))))}
        for text in header[:_MOST_COLUMNS]
    ]
    for role, patterns in names.items():
        for pattern in patterns:
            matches = [any(re.fullmatch(pattern, name) for name in both) for both in spellings]
            if any(matches):
                yield role, [at for at, is_match in enumerate(matches) if is_match]
                break


def choose_layouts(header: list[str], row: int) -> list[Layout]:
    """How the rows are read. A file that mixes cash flows and contracts has a layout for each."""
    columns = _Header(header, row, dict(_roles(header, PAYMENTS | TERMS)))
    found = columns.found
    # Beside a face value, a column called Value is the market's.
    if "value" in found and not columns.first_of("amount", "face"):
        found["amount"] = found["value"]
    # A schedule of payments may describe their bond too. Its dated amounts are what count.
    is_schedule = "amount" in found and bool(
        columns.first_of("payment date", "date") or ("years" in found and "coupon" not in found)
    )
    has_terms = bool(columns.first_of("coupon", "face")) or {"type", "index"} <= found.keys()
    is_contracts = has_terms and not is_schedule
    if is_contracts and "amount" in found and not columns.first_of("maturity", "type"):
        raise SourceError(
            f"Row {row}, the header, could be of cash flows or of bonds: {columns.listed}. For "
            "cash "
            "flows, remove the coupon and face columns. For bonds, use the names face and maturity."
        )
    layouts = [columns.layout(is_contracts)]
    if has_terms and (is_contracts or columns.first_of("face", "maturity")):
        with suppress(SourceError):
            layouts.append(columns.layout(not is_contracts, is_second=True))
    return layouts


@dataclass(frozen=True)
class _Header:
    texts: list[str]
    row: int
    found: dict[str, list[int]]

    @property
    def listed(self) -> str:
        return list_some([excerpt(text, 30) for text in self.texts if text], 12)

    def first_of(self, *roles: str) -> str | None:
        return next((role for role in roles if role in self.found), None)

    def layout(self, is_contracts: bool, *, is_second: bool = False) -> Layout:
        wanted: dict[str, tuple[str, ...]] = {"amount": ("amount",), "when": _TIMES}
        if is_contracts:
            times = ("maturity", "years", "payment date", "date")
            wanted = {"amount": ("face", "amount"), "when": times, "rate": _SAYING_THE_RATE}
        elif is_second:
            wanted["amount"] += ("face",)
        if missing := [roles[0] for roles in wanted.values() if not self.first_of(*roles)]:
            lacks = " or ".join(missing).replace("payment ", "")
            raise NoTableError(
                f"Row {self.row}, the header, has no {lacks} column. It has: {self.listed}. "
                f"{_NEEDS}"
            )
        chosen = {role: str(self.first_of(*wanted[role])) for role in ("amount", "when")}
        extras = ("book", "currency", *(("coupon", "payments_a_year") if is_contracts else ()))
        chosen |= {role: role for role in extras if role in self.found}
        for role in chosen.values():
            if len(self.found[role]) > 1:
                raise SourceError(
                    f"Row {self.row}, the header, has {self._twins(role)}. Keep one, or combine "
                    "them."
                )
        if chosen["when"] == "date":
            rivals = {"other_when": "years", "maturity": "maturity"}
            chosen |= {key: role for key, role in rivals.items() if role in self.found}
        terms = [role for role in TERMS if role in self.found]
        terms = terms if is_contracts else [role for role in terms if role in _OF_CASH_FLOWS]
        repeated = [role for role in terms if len(self.found[role]) > 1 and role != "id"]
        return Layout(
            {key: self.found[role][0] for key, role in (chosen | {r: r for r in terms}).items()},
            is_contracts,
            "date" in chosen["when"],
            tuple(f"It has {self._twins(role)}. Only the first is read." for role in repeated),
        )

    def _twins(self, role: str) -> str:
        first, second = (excerpt(self.texts[at], 30) for at in self.found[role][:2])
        return f"two columns for the {role}: {first} and {second}"
