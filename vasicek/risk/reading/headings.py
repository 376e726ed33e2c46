"""What a book's columns may be called."""

_IN_UNITS = "(?:(?: in)? (?:years|yrs|months|days))?"
_IN_MONTHS = "(?:(?: in)? (?:months|mths))?"
_FREQUENCY = f"freq(?:uency)?{_IN_MONTHS}"
_DAY_COUNT = "day ?count(?: convention| basis| fraction)?"

# Each role's names. An earlier pattern is preferred where a file has a column for both.
PAYMENTS = {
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
        f"(?:coupon |cpn |payment |pay |interest |fixed (?:leg )?)?{_FREQUENCY}",
        "per year|ppy",
    ),
    "book": (
        "books?(?: name| id| code)?",
        "portfolio(?: name| id| code)?|group|desk|buch|portefeuille",
        *("account", "entity", "category", "side"),
    ),
    "currency": ("currency(?: code)?|ccy|curr|crncy|wahrung|devise|moneda",),
}
TERMS = {
    "id": (
        "id",
        "(?:contract|trade|deal|loan|instrument|position|security) ?(?:id|no|number|ref)",
        *("contract|trade|deal|loan|reference", "cusip|isin", "name|security|description"),
    ),
    "type": (
        "type|kind",
        "(?:contract|product|instrument|security|trade|deal) type",
        *("product|instrument", "asset class"),
    ),
    "start": (
        "start(?: date)?",
        "(?:effective|dated|accrual start|drawdown) date",
        "(?:issue|origination) date",
    ),
    "first_payment": ("first (?:payment|coupon|interest)(?: date)?",),
    "penultimate_payment": (
        "(?:penultimate|next to last|last regular) (?:payment|coupon)(?: date)?",
    ),
    "day_count": (_DAY_COUNT, f"fixed (?:leg )?{_DAY_COUNT}|dcc|(?:day|accrual|interest) basis"),
    "business_day": ("business days?(?: convention| rule| adjustment)?|bdc|roll convention",),
    "calendar": ("(?:holiday )?calendar",),
    "index": ("(?:reference|floating|float|rate) index|reference rate|index name", "index"),
    "margin": ("(?:quoted |index |floating )?margin", "(?:index|floating|float) spread"),
    "compounding": ("compounding(?: method)?|averaging(?: method)?",),
    "lookback": ("look ?back(?: days)?",),
    "observation_shift": ("(?:observation|obs) shift",),
    "lockout": ("lock ?out(?: days)?",),
    "fixing_days": ("fixing (?:days|lag)",),
    "resets_a_year": (f"resets(?: a| per)? (?:year|yr|annum)|(?:reset|repricing) {_FREQUENCY}",),
    "next_reset": ("next (?:reset|repricing)(?: date)?|fixed until",),
    "current_rate": ("current (?:interest )?rate|current coupon",),
    "cap": ("(?:index |rate )?cap(?: rate| strike)?",),
    "floor": ("(?:index |rate )?floor(?: rate| strike)?",),
    "strike": ("strike(?: rate)?",),
    "volatility": ("(?:normal )?vol(?:atility)?",),
    "repayment": ("(?:repayment|amorti[sz]ation)(?: type| method)?",),
    "interest_only_until": ("interest only (?:until|end)(?: date)?",),
    "amortisation_end": ("amorti[sz]ation (?:end(?: date)?|date)",),
    "balloon": ("balloon(?: amount| payment)?",),
    "instalment": ("instal?lment(?: amount)?",),
    "direction": ("direction|pay (?:or )?rec(?:eive)?|payer (?:or )?receiver", "side|position"),
    "floating_payments_a_year": (
        f"float(?:ing)? (?:leg )?(?:payments(?: a| per)? year|{_FREQUENCY})",
    ),
    "floating_day_count": (f"float(?:ing)? (?:leg )?{_DAY_COUNT}",),
    "price": ("clean price", "price", "market price"),
    "spread": ("(?:discount|z|credit) spread", "spread"),
}
"""The columns that say more of a contract. Each is optional."""
