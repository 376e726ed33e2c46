"""What a book's columns may be called. Of a role's patterns, an earlier one is preferred."""

_IN_UNITS = "(?:(?: in)? (?:years|yrs|months|mths|days))?"
_FREQUENCY = "freq(?:uency)?(?:(?: in)? (?:months|mths))?"
_DAY_COUNT = "day ?count(?: convention| basis| fraction)?"
_SIZE = "(?: value| val| amount| amt)?"
_OWING = "(?:current|outstanding|remaining|unpaid)"

SIZES = {
    "amount": (
        "amounts?(?: due)?",
        "net (?:cash ?flows?|payments?|cf|amount|amt)",
        "(?:total |expected |projected )?(?:cash ?flows?|payments?|cf)(?: amount| amt)?|receipts?|"
        "amt|flow|betrag|zahlung|montant|importe|importo|valor|bedrag|金額|金额",
    ),
    "face": (
        f"{_OWING}(?: actual| loan)? (?:face|par|principal|balance|notional|nominal|upb|"
        f"amount){_SIZE}(?: balance)?|(?:principal|loan) (?:balance|outstanding)|balance "
        "outstanding|upb",
        f"face{_SIZE}",
        f"par{_SIZE}|(?:shares|quantity) (?:or )?par{_SIZE}|par shares",
        f"nominal{_SIZE}|nennwert|nominale",
        f"principal{_SIZE}",
        f"notional{_SIZE}",
        "(?:total )?(?:(?:nominal )?amounts?|nominal|face value|volume) (?:in issue|outstanding|"
        "on issue).*|outstanding(?: amt| volume| nominal)?|balance|drawn|out prncp|encours|"
        "umlaufvolumen",
        f"(?:loan|original|orig|issued?) (?:loan )?(?:amount|amt|balance|principal|face){_SIZE}",
    ),
    "units": ("quantity|qty|units|shares|holdings?|(?:number|no) of (?:units|bonds|shares)",),
    "value": ("value",),
    "inflow": (
        "(?:cash |total )?inflows?|(?:cash|money) in|receipts|received?|income|assets?(?: cf| cash "
        "?flows?)?",
    ),
    "outflow": (
        "(?:cash |total )?outflows?|(?:cash|money) out|payments|paid|pay|expenses|outgo(?:ings)?|"
        "liabilit(?:y|ies)(?: cf| cash ?flows?)?",
    ),
    "principal": (
        "total principal",
        "(?:scheduled )?principal(?: paid| payment| repayment| due)?|repayment of principal",
        "repayments?|redemption amount",
    ),
    "interest": ("interest(?: paid| payment| due| amount)?|coupon amount",),
}
TIMES = {
    "payment date": ("(?:payment|pay|due|cash ?flow|flow|cf) ?dates?|zahlungsdatum",),
    "date": ("dates?", "value ?dates?|due|datum|fecha|data|日付|日期"),
    "years": (
        "years",
        "(?:projection |calendar |fiscal )?(?:year|month)",
        f"yrs|t|(?:time|tenor|term){_IN_UNITS}|year fraction|jahre?|laufzeit",
        "months|days",
        f"(?:loan|original|orig) (?:loan )?term{_IN_UNITS}",
    ),
    "maturity": (
        f"(?:final )?maturity(?: date| dt|{_IN_UNITS})",
        "(?:years|months|days|time) to maturity|matures|mty|(?:mat|redemption|end|termination) "
        "date|date of (?:maturity|redemption)|(?:end)?falligkeit|echeance|vencimiento",
        f"(?:remaining|residual) (?:term|maturity|life){_IN_UNITS}|(?:remaining months|months "
        "remaining)",
    ),
    "period": ("(?:period|payment|pmt|instal?lment) ?(?:no|number|num)|period|no|nr|n",),
}
TERMS = {
    "coupon": (
        "coupon rate",
        "coupon",
        "cpn(?: rate)?|kupon|cupon|(?:annual |fixed (?:leg )?|swap |note )?(?:interest |int )?rate|"
        "zins(?:satz)?",
        "apr|(?:nominal|orig(?:inal)?(?: interest)?) rate|(?:rate )?p a",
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
    "currency": (
        "(?:market|local|trade|issue|security|denomination|notional) (?:currency|ccy)",
        "currency(?: code| primary)?|ccy|curr|crncy|wahrung|devise|moneda",
    ),
    "id": (
        "id",
        "(?:contract|trade|deal|loan|bond|swap|instrument|position|security) ?(?:id|no|number|ref)",
        *("contract|trade|deal|loan|reference", "(?:cusip|isin)(?: code)?"),
    ),
    "name": ("(?:(?:security|instrument|bond|gilt|issue|loan) )?(?:name|description)|security",),
    "type": (
        "type|kind",
        "(?:contract|product|instrument|security|trade|deal|asset) type",
        *("product|instrument", "(?:asset|security) class"),
    ),
    "rate_type": (
        "(?:(?:interest )?rate|coupon|interest|flow) type|fixed (?:or )?(?:float(?:ing)?|variable)",
        "leg",
    ),
    "start": (
        "start(?: date)?",
        "(?:effective|dated|accrual start|drawdown) date",
        "(?:(?:first )?issue|origination|funded|open(?:ing)?|disbursement) date",
    ),
    "first_payment": ("first (?:payment|coupon|interest)(?: date)?",),
    "penultimate_payment": (
        "(?:penultimate|next to last|last regular) (?:payment|coupon)(?: date)?",
    ),
    "day_count": (_DAY_COUNT, f"fixed (?:leg )?{_DAY_COUNT}|dcc|(?:day|accrual|interest) basis"),
    "business_day": ("business days?(?: convention| rule| adjustment)?|bdc|roll convention",),
    "calendar": ("(?:holiday )?calendar",),
    "index": (
        "(?:reference|float(?:ing)?(?: leg| rate)?|rate) index|reference rate|index name",
        *("index", "floating leg"),
    ),
    "margin": ("(?:quoted |index |floating )?margin", "(?:index|float(?:ing)?(?: leg)?) spread"),
    "compounding": ("compounding(?: method)?|averaging(?: method)?",),
    "lookback": ("look ?back(?: days)?",),
    "observation_shift": ("(?:observation|obs) shift",),
    "lockout": ("lock ?out(?: days)?",),
    "fixing_days": ("fixing (?:days|lag)",),
    "fixing_date": ("(?:fixing|reset) date",),
    "resets_a_year": (f"resets(?: a| per)? (?:year|yr|annum)|(?:reset|repricing) {_FREQUENCY}",),
    "next_reset": ("next (?:reset|repricing)(?: date)?|fixed until",),
    "current_rate": ("current (?:interest )?rate|current coupon",),
    "cap": ("(?:index |rate )?cap(?: rate| strike)?",),
    "floor": ("(?:index |rate )?floor(?: rate| strike)?",),
    "strike": ("strike(?: rate)?",),
    "volatility": ("(?:normal )?vol(?:atility)?",),
    "repayment": ("(?:repayment|amorti[sz]ation)(?: type| method| profile)?",),
    "interest_only_until": ("(?:interest only|io) (?:until|end)(?: date)?",),
    "interest_only_period": (
        f"(?:interest only|io|grace)(?:(?: period| term){_IN_UNITS}| months| years)",
    ),
    "amortisation_end": ("amorti[sz]ation (?:end(?: date)?|date)",),
    "amortisation_period": (
        f"amort(?:i[sz]ation)?(?:(?: period| term){_IN_UNITS}| months| years)",
    ),
    "balloon": ("balloon(?: amount| payment)?",),
    "instalment": ("instal?lment(?: amount)?|(?:monthly|regular|level|p i) payment",),
    "direction": (
        "direction|pay (?:or )?rec(?:eive)?|payer (?:or )?receiver",
        "side|position|(?:buy|long|asset) (?:or )?(?:sell|short|liability)|in out",
    ),
    "floating_payments_a_year": (
        f"float(?:ing)? (?:leg )?(?:payments(?: a| per)? year|{_FREQUENCY})",
    ),
    "floating_day_count": (f"float(?:ing)? (?:leg )?{_DAY_COUNT}",),
    "notional": (f"notional{_SIZE}|nominal|balance",),
    "price": ("clean price", "price", "market price"),
    "spread": ("(?:discount|z|credit) spread", "spread"),
    "stated_value": ("(?:market|mkt|fair|present|current|stated|position) val(?:ue)?|mv|npv|mtm",),
    "stated_duration": ("(?:effective|eff) duration", "(?:modified |mod |stated )?duration"),
    "inflation": (
        "inflation (?:compensation|adj(?:ustment)?|linked)|index (?:ratio|linked)|base (?:rpi|"
        "cpi).*",
    ),
    "call": ("callable|(?:next |first )?call (?:date|price|type|flag|option)",),
    "status": ("(?:loan )?status",),
}
LEG_TERMS = {
    "type": "(?:rate )?type",
    "rate": "(?:fixed )?rate|coupon",
    "index": "(?:reference |floating )?index|reference rate",
    "margin": "spread|margin",
    "frequency": f"(?:payment )?{_FREQUENCY}",
    "day_count": _DAY_COUNT,
    "currency": "currency|ccy",
}
# A swap list's, such as "pay_rate". A column that is only called Pay leg has a rate or an index.
LEGS = {
    f"{side}_{term}": (
        f"{words} (?:leg )?(?:{pattern})",
        *([f"{words} leg|{side}s?"] if term == "rate" else []),
    )
    for side, words in (("pay", "pay(?:ing|er)?"), ("receive", "rec(?:eive|eiving|eiver)?"))
    for term, pattern in LEG_TERMS.items()
}
ROLES = SIZES | TIMES | TERMS | LEGS

# Other names that a user may give a column: its role, and the words that then describe it.
ALIASES = {
    "date": ("payment date", "date"),
    "side": ("direction", "side"),
    "market_value": ("stated_value", "value"),
    "duration": ("stated_duration", "duration"),
    "months_between_payments": ("payments_a_year", "months"),
    "margin_bp": ("margin", "bp"),
    "spread_bp": ("spread", "bp"),
    "term_years": ("years", "term years"),
    "term_months": ("years", "term months"),
    **{unit: ("years", unit) for unit in ("years", "quarters", "months", "weeks", "days")},
}

DESCRIBING = "type|class|sector|category|name|description|security|product|instrument"
"""Columns that are read for words such as "index-linked", whatever their role."""
CLASSIFYING = "type|class|kind|product"

# A column that is not read gets a warning if its name has one of these words.
CHANGING_ANY_ROW = (
    r"side|direction|sign|dr cr|debit|credit|currency|ccy|units|quantity|extra|prepay\w*|fees?|"
    "drawdowns?|participation"
)
CHANGING_A_CONTRACT = (
    r"type|class|kind|index|benchmark|float\w*|variable|reset|repric\w*|margin|repay\w*|amort\w*|"
    r"payments?|instal+ments?|balloon|interest only|grace|sink\w*|start|effective|inflation|linked|"
    r"factor|cap|floor|put\w*|option\w*|step|freq\w*|non accrual|past due|delinq\w*"
)
EARNING = "interest|rate|coupon|yield|apy|p a"
"""Beside a lone amount, these show that it may earn more."""
REPEATING = "as of|scenario|(?:report|valuation|record) date"
"""If such a column varies, the file may hold the same book several times."""
