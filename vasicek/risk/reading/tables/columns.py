"""Whether a header is of cash flows or of contracts, and so which of its columns are read."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass

from vasicek.errors import SourceError
from vasicek.risk.reading.cells.words import kind_named
from vasicek.risk.reading.exports.names import coupon_in
from vasicek.risk.reading.options import column_option, default_option
from vasicek.risk.reading.tables.contents import mostly, settled
from vasicek.risk.reading.tables.header import Header
from vasicek.risk.reading.tables.headings import LEGS, TERMS, TIMES
from vasicek.sources.files.cells.date_spellings import read_spelling
from vasicek.sources.files.cells.numbers import is_number
from vasicek.sources.wording import excerpt, list_some

_OF_CASH_FLOWS = (
    *("book", "currency", "id", "name", "type", "direction", "spread", "stated_value"),
    *("rate_type", "fixing_date", "start", "notional"),
)
_SAYING_THE_RATE = ("coupon", "current_rate", "index", "margin", "type", "direction", "name", *LEGS)
_NEVER_TWICE = ("amount", "when", "coupon", "payments_a_year", "book", "currency")
_OFTEN_TWICE = ("id", "name", "tenor", "call", "inflation")
# The columns that an amount is added up from, by the one that stands for it.
_PARTS = dict.fromkeys(("inflow", "outflow"), ("inflow", "outflow"))
_PARTS["principal"] = ("principal", "interest")
_FLOW_TIMES = ("payment date", "date", "maturity", "years")
_CONTRACT_TIMES = ("maturity", "years", "payment date", "date")


class NoTableError(SourceError):
    """The sheet holds no book, though another may."""


@dataclass(frozen=True)
class Layout:
    """The column of each of a `BookTable`'s roles, and the `sources` of "amount" and "when".

    Its rows are contracts, or else cash flows.
    """

    columns: dict[str, int]
    sources: dict[str, str]
    is_contracts: bool
    notes: tuple[str, ...] = ()


def choose_layouts(
    header: Header, body: list[list[str]], defaults: Collection[str]
) -> list[Layout]:
    """A file that mixes cash flows and contracts has a layout for each, judged on its `body`."""
    choice = _Choice(settled(header, body), body, defaults)
    has, stated = choice.first_of, header.stated.keys()
    has_parts = has("principal") and has("interest") and not has("maturity")
    # A schedule of payments may describe their bond too. Its dated amounts are what count.
    is_schedule = has_parts or (
        (has("amount") or (has("inflow", "outflow") and not has("face")))
        and (has("payment date", "date") or (has("years", "period") and not has("coupon")))
    )
    has_terms = bool(has("coupon", "face", "units") or (has("type") and has("index")))
    if has("name") and has("maturity") and not has_terms:
        has_terms = mostly([row[choice.header.found["name"][0]] for row in body], coupon_in)
    is_contracts = bool(has_terms and (not is_schedule or ("face" in stated and not has_parts)))
    if (
        is_contracts
        and has("amount")
        and not (has("maturity", "type") or stated & {"face", "amount"})
    ):
        amount, when = choice.name("amount"), choice.name(has(*TIMES) or "amount")
        raise SourceError(
            f"{choice.where} could be of cash flows or of bonds: {choice.listed}. For cash flows, "
            f"give {column_option(coupon='', face='')}. For bonds, give "
            f"{column_option(face=choice.name('face') if has('face') else amount, maturity=when)}."
        )
    layouts = [choice.layout(is_contracts)]
    if has_terms and not has_parts and (is_contracts or has("face", "maturity")):
        with suppress(SourceError):
            layouts.append(choice.layout(not is_contracts, is_second=True))
    return layouts


@dataclass(frozen=True)
class _Choice:
    header: Header
    body: list[list[str]]
    defaults: Collection[str]

    @property
    def where(self) -> str:
        if self.header.row is None:
            return "It has no header, and so"
        # A frame's header is no row of it.
        return f"Row {self.header.row}, the header," if self.header.row >= 0 else "Its header"

    @property
    def listed(self) -> str:
        return list_some([excerpt(text, 30) for text in self.header.texts if text], 12)

    def first_of(self, *roles: str) -> str | None:
        return next((role for role in roles if role in self.header.found), None)

    def name(self, role: str, at: int = 0) -> str:
        return self.header.texts[self.header.found[role][at]]

    def layout(self, is_contracts: bool, *, is_second: bool = False) -> Layout:
        found, sources = self.header.found, self._sources(is_contracts, is_second)
        chosen = sources | self._other_roles(sources, is_contracts)
        notes = []
        for key, role in chosen.items():
            if len(found[role]) == 1 or key in _OFTEN_TWICE:
                continue
            first, second = (self.name(role, at) for at in (0, 1))
            twins = f"two columns for the {role}: {excerpt(first, 30)} and {excerpt(second, 30)}"
            advice = self._choosing(role, first, second)
            if key in _NEVER_TWICE:
                raise SourceError(f"{self.where} has {twins}. {advice}")
            notes.append(f"It has {twins}. Only the first is read. {advice}")
        columns = {key: found[role][0] for key, role in chosen.items()}
        return Layout(columns, sources, is_contracts, tuple(notes))

    def _other_roles(self, sources: dict[str, str], is_contracts: bool) -> dict[str, str]:
        """By its key in the table, each further role that is read."""
        found, size, when = self.header.found, sources["amount"], sources.get("when")
        own = (*TERMS, *LEGS, "units") if is_contracts else _OF_CASH_FLOWS
        roles = {role: role for role in own if role != size} | {
            role: role for role in _PARTS.get(size, ())
        }
        if when == "date":
            roles |= {"other_when": "years", "maturity": "maturity"}
        if is_contracts and when == "maturity":
            roles["tenor"] = "years"
        if is_contracts and "notional" in found:
            # Only our own column of that name stands beside a face value. Others are one.
            is_ours = self.name("notional") == "notional" and found["notional"] != found[size]
            roles = (
                roles
                if is_ours
                else {key: role for key, role in roles.items() if key != "notional"}
            )
        return {key: role for key, role in roles.items() if role in found}

    def _sources(self, is_contracts: bool, is_second: bool) -> dict[str, str]:
        """The roles whose columns give each row's amount and its time."""
        has = self.first_of
        if is_contracts:
            stated = ["amount"] if "amount" in self.header.stated and not is_second else []
            size, when = has(*stated, "face", "amount", "units"), has(*_CONTRACT_TIMES)
            if "face" in self.header.stated:
                size = "face"
        else:
            sums = ["principal"] if has("interest") else []
            size = has("amount", "inflow", "outflow", *sums, *(["face"] if is_second else []))
            when = has(*_FLOW_TIMES)
        if size and not when and has("period") and not is_contracts:
            raise SourceError(
                f"{self.where} numbers the payments by {self.name('period')}, and nothing says "
                "how long that is. If it is a month from the valuation date, give "
                f"{column_option(months=self.name('period'))}. It may be years, quarters, weeks "
                "or days too."
            )
        has_time = when or (is_contracts and (has("name") or "maturity" in self.defaults))
        has_rate = (
            not is_contracts or has(*_SAYING_THE_RATE) or {*self.defaults} & {*_SAYING_THE_RATE}
        )

        if not has_time and has("type"):
            types = {kind_named(row[self.header.found["type"][0]]) for row in self.body if any(row)}
            has_time = types == {"cash"}
        if not (size and has_time and has_rate):
            raise NoTableError(
                self._describe_lack(is_contracts, bool(size), bool(has_time), bool(has_rate))
            )
        return {"amount": size} | ({"when": when} if when else {})

    def _describe_lack(
        self, is_contracts: bool, has_size: bool, has_time: bool, has_rate: bool
    ) -> str:
        size, when = ("face", "maturity") if is_contracts else ("amount", "date")
        lacks = [
            role
            for role, is_there in ((size, has_size), (when, has_time), ("coupon", has_rate))
            if not is_there
        ]
        used = {at for some in self.header.found.values() for at in some}
        spare = {
            text: [row[at] for row in self.body if row[at]]
            for at, text in enumerate(self.header.texts)
            if at not in used or self.header.row is None
        }
        numbers = [text for text, cells in spare.items() if mostly(cells, is_number)]
        dates = [
            text
            for text, cells in spare.items()
            if mostly(cells, read_spelling) and text not in numbers
        ]
        # A guess is offered only if it leaves no column over, which could be a rate or a start.
        is_plain = (
            len(dates) == (when in lacks) and len(numbers) == len(lacks) - (when in lacks) <= 1
        )

        is_plain &= has_rate
        guess = {
            role: (dates if role == when else numbers)[0] if is_plain else "HEADER"
            for role in lacks
        }
        advice = (
            f"Say which {'it is' if len(lacks) == 1 else 'they are'} with {column_option(**guess)}"
        )
        if lacks == ["coupon"]:
            advice += f", or if they pay no interest give {default_option('coupon', 0)}"
        elif not (is_contracts or is_plain):
            advice += ". For bonds or loans, name the face, coupon and maturity instead"
        columns = "Its columns are numbered" if self.header.row is None else "It has"
        return (
            f"{self.where} has no {' or '.join(lacks)} column. {columns}: {self.listed}. {advice}."
        )

    def _choosing(self, role: str, first: str, second: str) -> str:
        if first == second:
            return (
                "Choose one by its position, as in "
                f"{column_option(**{role: str(self.header.found[role][1] + 1)})}."
            )
        role = role.replace("payment ", "")
        advice = f"If one is enough, choose it, as in {column_option(**{role: second})}."
        if role == "amount":
            advice += " If one comes in and one goes out, name them as the inflow and the outflow."
        return advice
