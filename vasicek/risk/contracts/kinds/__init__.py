"""Each kind of contract, by its name in a book's `type` column."""

from vasicek.risk.contracts.kinds import bond, cap_floor, cash, cash_flow, floating_flow, loan, swap
from vasicek.risk.contracts.kinds.kind import Kind

KINDS: dict[str, Kind] = {
    "cash_flow": cash_flow.KIND,
    "floating_flow": floating_flow.KIND,
    "cash": cash.KIND,
    "bond": bond.KIND,
    "loan": loan.KIND,
    "swap": swap.KIND,
    "cap": cap_floor.CAP,
    "floor": cap_floor.FLOOR,
}
DEBT = ("bond", "loan")


def kinds_with_interest() -> list[str]:
    """The rest are single payments."""
    return [name for name, kind in KINDS.items() if kind.usual_payments]


def swap_kinds() -> list[str]:
    return [name for name, kind in KINDS.items() if kind.is_swap]


def option_kinds() -> list[str]:
    return [name for name, kind in KINDS.items() if kind.is_option]
