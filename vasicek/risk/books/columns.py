"""What each column of a book's header is."""

import re
from collections.abc import Iterator

from vasicek.errors import SourceError
from vasicek.risk.books.currencies import CODES, MARK
from vasicek.sources.files.cells.date_spellings import read_spelling
from vasicek.sources.files.cells.grid import Grid
from vasicek.sources.files.cells.numbers import is_number
from vasicek.sources.files.cells.vocabulary import plain_words
from vasicek.sources.wording import excerpt, list_some

_IN_UNITS = "(?:(?: in)? (?:years|yrs|months|days))?"
# Each role's names. An earlier pattern is preferred where a file has a column for both.
_NAMES = {
    "amount": (
        "amounts?(?: due)?",
        "net (?:cash ?flows?|payments?|cf|amount|amt)",
        "(?:total |expected |projected )?(?:cash ?flows?|payments?|cf)(?: amount| amt)?|receipts?|"
        "amt|flow|betrag|zahlung|montant|importe|importo|valor|bedrag|金額|金额",
    ),
    "value": ("value",),
    "payment date": ("(?:payment|pay|due|cash ?flow|flow|cf) ?dates?|zahlungsdatum",),
    "date": ("dates?", "value ?dates?|due|datum|fecha|data|日付|日期"),
    "years": (
        "years",
        "(?:projection )?(?:year|month)",
        f"yrs|t|(?:time|tenor|term){_IN_UNITS}|year fraction|jahre?|laufzeit",
        "months|days",
    ),
    "face": (
        "face(?: value| amount| amt)?",
        "(?:notional|nominal|principal|par)(?: value| amount| amt)?|nennwert|nominale",
    ),
    "coupon": (
        "coupon rate",
        "coupon",
        "cpn(?: rate)?|kupon|cupon|(?:interest |fixed )?rate|zins(?:satz)?",
    ),
    "maturity": (
        f"maturity(?: date|{_IN_UNITS})",
        "(?:years|months|days|time) to maturity|matures|mty|(?:mat|redemption|end) date|"
        "(?:end)?falligkeit|echeance|vencimiento",
    ),
    "payments_a_year": (
        "(?:payments|coupons)(?: a| per)? (?:year|yr|annum)|"
        "(?:coupon |cpn |payment |pay |interest )?freq(?:uency)?",
        "per year|ppy",
    ),
    "book": (
        "books?(?: name| id| code)?",
        "portfolio(?: name| id| code)?|group|desk|buch|portefeuille",
        *("account", "entity", "category", "side"),
    ),
    "currency": ("currency(?: code)?|ccy|curr|crncy|wahrung|devise|moneda",),
}
_AMOUNTS, _TIMES = ("amount", "value", "face"), ("payment date", "date", "maturity", "years")
_UNIT = re.compile(r"\s*[(\[][^)\]]*[)\]]|%|(?i:(?:[ _]in)?[ _](?:percent|pct))$")
_CODE = re.compile(rf"(?:[ _]in)?[ _](?:{CODES})$", re.IGNORECASE)
_HEADER_WITHIN, _MOST_COLUMNS = 50, 200
_NEEDS = (
    "Cash flows need the columns amount, and date or years. Bonds need face, coupon and maturity."
)


class NoTableError(SourceError):
    """The sheet holds no book, though another may."""


def find_header(rows: list[list[str]], grid: Grid) -> int:
    """The first row that names an amount and a time, or else the one that comes closest."""
    counts = []
    for at, row in enumerate(rows[:_HEADER_WITHIN]):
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


def _roles(header: list[str]) -> Iterator[tuple[str, list[int]]]:
    """Each role, with the columns that have its most preferred name."""
    spellings = [
        {plain_words(text), plain_words(MARK.sub("", _CODE.sub("", _UNIT.sub("", text))))}
        for text in header[:_MOST_COLUMNS]
    ]
    for role, patterns in _NAMES.items():
        for pattern in patterns:
            matches = [any(re.fullmatch(pattern, name) for name in names) for names in spellings]
            if any(matches):
                yield role, [at for at, is_match in enumerate(matches) if is_match]
                break


def choose_columns(header: list[str], row: int) -> tuple[dict[str, int], bool]:
    """The column of each of a `BookTable`'s roles, and whether "when" can hold only dates."""
    found = dict(_roles(header))

    def first_of(*roles: str) -> str | None:
        return next((role for role in roles if role in found), None)

    def name(role: str, at: int = 0) -> str:
        return excerpt(header[found[role][at]], 30)

    # Beside a face value, a column called Value is the market's.
    if "value" in found and not first_of("amount", "face"):
        found["amount"] = found["value"]
    # A schedule of payments may describe their bond too. Its dated amounts are what count.
    is_schedule = "amount" in found and bool(
        first_of("payment date", "date") or ("years" in found and "coupon" not in found)
    )
    is_bonds = not is_schedule and bool(first_of("coupon", "face"))
    wanted = (
        {
            "amount": ("face", "amount"),
            "when": ("maturity", "years", "payment date", "date"),
            "coupon": ("coupon",),
        }
        if is_bonds
        else {"amount": ("amount",), "when": _TIMES}
    )
    has = list_some([excerpt(text, 30) for text in header if text], 12)
    if missing := [roles[0] for roles in wanted.values() if not first_of(*roles)]:
        lacks = " or ".join(missing).replace("payment ", "")
        raise NoTableError(f"Row {row}, the header, has no {lacks} column. It has: {has}. {_NEEDS}")
    chosen = {role: str(first_of(*roles)) for role, roles in wanted.items()}
    if is_bonds and "amount" in found and "maturity" not in found:
        raise SourceError(
            f"Row {row}, the header, could be of cash flows or of bonds: {has}. For cash flows, "
            "remove the coupon and face columns. For bonds, use the names face and maturity."
        )
    if chosen["when"] == "date" and "maturity" in found:
        raise SourceError(
            f"Row {row}, the header, has both {name('date')} and {name('maturity')}. If each "
            f"amount is paid on its {name('date')}, rename that to Payment date. If not, remove it."
        )
    extras = ("book", "currency", *["payments_a_year"] * is_bonds)
    chosen |= {role: role for role in extras if role in found}
    for role in chosen.values():
        if len(found[role]) > 1:
            raise SourceError(
                f"Row {row}, the header, has two columns for the {role}: {name(role)} and "
                f"{name(role, 1)}. Keep one, or combine them."
            )
    if chosen["when"] == "date" and "years" in found:
        chosen["other_when"] = "years"
    return {key: found[role][0] for key, role in chosen.items()}, "date" in chosen["when"]
