"""Find the table in a book's file: its header, what each column is, and its rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from vasicek.errors import SourceError
from vasicek.sources.files.cells.date_spellings import read_spelling
from vasicek.sources.files.cells.grid import Grid
from vasicek.sources.files.cells.numbers import is_number
from vasicek.sources.files.cells.vocabulary import plain_words
from vasicek.sources.wording import excerpt, fold, list_some

# Each role's names. The first pattern is preferred where a file has a column for both.
_NAMES = {
    "amount": (
        "amounts?",
        "(?:net |total )?(?:cash ?flows?|payments?)(?: amount)?|net amount|amt|cf|flow|betrag|"
        "zahlung|montant|importe|importo|valor|bedrag|金額|金额",
        "value",
    ),
    "date": (
        "dates?",
        "(?:payment|pay|due|value|cash ?flow|flow) ?dates?|due|datum|zahlungsdatum|fecha|data|"
        "日付|日期",
    ),
    "years": (
        "years?",
        "yrs|t|time|tenor|term|(?:time|tenor|term)(?: in)? years|year fraction|jahre",
    ),
    "face": (
        "face(?: value| amount)?",
        "(?:notional|nominal|principal|par)(?: value| amount)?|nennwert",
    ),
    "coupon": ("coupon(?: rate)?", "cpn|kupon|cupon|(?:interest |fixed )?rate|zins(?:satz)?"),
    "maturity": (
        "maturity(?: date| in years| years)?",
        "(?:years|time) to maturity|matures|redemption date|falligkeit|echeance|vencimiento",
    ),
    "payments_a_year": (
        "(?:payments|coupons)(?: a| per)? (?:year|yr|annum)|(?:coupon |payment )?freq(?:uency)?",
        "per year|ppy",
    ),
    "book": (
        "books?(?: name)?",
        "portfolio(?: name)?|group|desk|buch|portefeuille",
        "account|entity|category|side",
    ),
    "currency": ("currency(?: code)?|ccy|wahrung|devise|moneda",),
}
_UNIT = re.compile(r"\s*[(\[][^)\]]*[)\]]|%|(?:[ _]in)?[ _](?:percent|pct)$|[$€£¥]")
_CODE = re.compile(r"(?:[ _]in)?[ _][A-Z]{3}$|(?i:[ _](?:usd|eur|gbp|jpy|cad|chf|aud))$")
_TOTAL = re.compile(r"(?:sub ?|grand |net )?(?:totals?|sum|summe|gesamt)(?: .*)?|.* total|合計")
_HEADER_WITHIN = 50
_NEEDS = (
    "Cash flows need the columns amount, and date or years. Bonds need face, coupon and maturity."
)


class NoHeaderError(SourceError):
    """No row names the columns of a book."""


@dataclass(frozen=True, eq=False)
class BookTable:
    """`cells` has each role's column. A bond's face is its "amount", and its maturity "when"."""

    grid: Grid
    rows: list[int]
    cells: dict[str, list[str]]
    names: dict[str, str]
    when_role: str
    left_out: list[int]

    @property
    def is_bonds(self) -> bool:
        return "coupon" in self.cells

    def fault(self, role: str, at: int, problem: str) -> SourceError:
        text, name = excerpt(self.cells[role][at], 40), self.names[role]
        what = f"{name} {text!r}" if text else f"{name} is blank. It"
        return SourceError(f"Row {self.rows[at]}: {what} {problem}")


def find_table(grid: Grid) -> BookTable:
    grid = grid.without_blank_end()
    rows: list[list[str]] = grid.cells.tolist()
    top, found = _find_header(rows, grid)
    header = rows[top]
    columns, when_role = _choose_columns(found, header, int(grid.row_numbers[top]))
    kept, left_out = [], []
    last_named = max(at for at, text in enumerate(header) if text)
    for at, row in enumerate(rows[top + 1 :], start=top + 1):
        if not any(row[column] for column in columns.values()) or row == header:
            continue
        if _is_total_or_remark(row, columns):
            left_out += [int(grid.row_numbers[at])] * _has_digits(row[columns["amount"]])
        elif grid.separator == "," and any(row[max(last_named + 1, grid.widths[top]) :]):
            raise SourceError(
                f"Row {grid.row_numbers[at]} has more cells than the header. If a number has "
                'commas in it, put it in quotes, as "1,000.00", or remove them.'
            )
        else:
            kept.append(at)
    if not kept:
        raise SourceError(f"It has no rows below its header, in row {grid.row_numbers[top]}.")
    return BookTable(
        grid,
        [int(grid.row_numbers[at]) for at in kept],
        {role: [rows[at][column] for at in kept] for role, column in columns.items()},
        {role: excerpt(header[column], 30) for role, column in columns.items()},
        when_role,
        left_out,
    )


def _roles(header: list[str]) -> Iterator[tuple[str, list[int]]]:
    """Each role, with the columns that have its most preferred name."""
    spellings = [
        {plain_words(text), plain_words(_CODE.sub("", _UNIT.sub("", text)))} for text in header
    ]
    for role, patterns in _NAMES.items():
        for pattern in patterns:
            matches = [any(re.fullmatch(pattern, name) for name in names) for names in spellings]
            if any(matches):
                yield role, [at for at, is_match in enumerate(matches) if is_match]
                break


def _find_header(rows: list[list[str]], grid: Grid) -> tuple[int, dict[str, list[int]]]:
    found = [dict(_roles(row[:200])) for row in rows[:_HEADER_WITHIN]]
    counts = [len(roles.keys() - {"book", "currency"}) for roles in found]
    if not any(counts):
        first = next((at for at, row in enumerate(rows) if any(row)), None)
        if first is None:
            raise NoHeaderError("It is empty. Export it again.")
        begins = excerpt(" | ".join(filter(None, rows[first])), 80)
        raise NoHeaderError(
            f"No row names the columns; row {grid.row_numbers[first]} is {begins!r}. {_NEEDS}"
        )
    top = counts.index(max(counts))
    return top, found[top]


def _choose_columns(
    found: dict[str, list[int]], header: list[str], row: int
) -> tuple[dict[str, int], str]:
    def first_of(*roles: str) -> str | None:
        return next((role for role in roles if role in found), None)

    # A schedule of payments may describe their bond too. Its dated amounts are what count.
    is_schedule = "amount" in found and "date" in found
    is_bonds = not is_schedule and bool(first_of("coupon", "face"))
    wanted = (
        {"amount": ("face", "amount"), "when": ("maturity", "years", "date"), "coupon": ("coupon",)}
        if is_bonds
        else {"amount": ("amount",), "when": ("date", "years", "maturity")}
    )
    has = list_some([excerpt(text, 30) for text in header if text], 12)
    if missing := [roles[0] for roles in wanted.values() if not first_of(*roles)]:
        raise NoHeaderError(
            f"Row {row}, the header, has no {' or '.join(missing)} column. It has: {has}. {_NEEDS}"
        )
    chosen = {role: str(first_of(*roles)) for role, roles in wanted.items()}
    if is_bonds and "amount" in found and "maturity" not in found:
        raise SourceError(
            f"Row {row}, the header, could be of cash flows or of bonds: {has}. For cash flows, "
            "remove the coupon and face columns. For bonds, use the names face and maturity."
        )
    extras = ("book", "currency", *["payments_a_year"] * is_bonds)
    chosen |= {role: role for role in extras if role in found}
    for role in chosen.values():
        if len(found[role]) > 1:
            twins = " and ".join(excerpt(header[at], 30) for at in found[role][:2])
            raise SourceError(
                f"Row {row}, the header, has two columns for the {role}: {twins}. Keep one."
            )
    return {name: found[role][0] for name, role in chosen.items()}, chosen["when"]


def _is_total_or_remark(row: list[str], columns: dict[str, int]) -> bool:
    """Neither has a date. A row with an amount is passed over only if it is called a total."""
    when, amount = row[columns["when"]], row[columns["amount"]]
    if is_number(when) or read_spelling(when) or re.fullmatch(r"\d+[a-z]{1,6}", fold(when)):
        return False
    says_total = any(_TOTAL.fullmatch(plain_words(text)) for text in row if text)
    is_sentence = len(amount.split()) > 3 and not when
    return says_total or is_sentence or not any(_has_digits(row[at]) for at in _numeric(columns))


def _numeric(columns: dict[str, int]) -> list[int]:
    return [columns[role] for role in ("amount", "coupon") if role in columns]


def _has_digits(text: str) -> bool:
    return any(map(str.isdigit, text))
