"""Money on hand: a cash flow that is paid today, and so is worth its amount on any curve."""

from vasicek.risk.contracts.kinds import cash_flow
from vasicek.risk.contracts.kinds.kind import Kind

KIND = Kind("cash(?! ?flow)(?: .*)?|current account", (), cash_flow.legs)
