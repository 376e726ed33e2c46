"""Keep credentials out of anything that is shown, logged or stored."""

import hashlib
import os
import re
from urllib.parse import quote, quote_plus

MASK = "***"

# Masking a shorter key wherever it occurs would damage ordinary words and numbers.
_SHORTEST_KEY = 6
_USER_INFO = re.compile(
    r"""(?<=://)(?:
        (?P<user>[^\s/:?\#\[]*):(?:[^\s/?\#]+|(?!\d+[/?\#])[^\s@]+)  # a port is no password
        |[^\s/:?\#]+
    )@""",
    re.VERBOSE,
)
# An address, or the query of one, up to the punctuation that the sentence puts after it.
_ADDRESS = re.compile(r"""(?:://|\?(?=[\w.%\[\]-]+=))[^\s"<>]*[^\s"<>'.,:;)]""")
_QUERY_START = re.compile(r"\?|[;#](?=[\w.-]+=)")
# Well-known credentials, masked wherever they stand. They never choose the series.
_SECRET_PARAMETER = re.compile(
    r"""(?P<name>[?&;](?:
        [\w.-]{0,40}(?:token|secret|password|passwd|signature|credentials?
            |(?:api|access|auth|app|subscription|private|client|user|rl)[_.-]?key)
        |key|sig|pwd|pass|auth|authorization|jwt
    )=)[^\s&#"'<>]*[^\s&#"'<>.,:;)]""",
    re.IGNORECASE | re.VERBOSE,
)
# A service may call its credential anything, so only these names' values are shown. They choose
# the series, the period or the format. Compared in lower case, without punctuation.
_HARMLESS = frozenset(
    [
        *("id", "ids", "series", "seriesid", "seriescodes", "serieskey", "keyword", "rel", "type"),
        *("start", "end", "from", "to", "date", "year", "startdate", "enddate", "datefrom"),
        *("dateto", "startperiod", "endperiod", "observationstart", "observationend", "cosd"),
        *("coed", "lastnobservations", "lastobs", "recent", "fieldtdrdatevalue", "frequency", "fq"),
        *("format", "filetype", "output", "layout", "label", "labels", "detail", "lang", "locale"),
        *("units", "limit", "offset", "page", "sort", "sortorder"),
        *("sheet", "gid", "download", "dl"),
    ]
)


def redact(text: str) -> str:
    """Mask the FRED key and, in every URL, the password and each value not known to be harmless.

    Args:
        text: A message that is about to be shown, logged or stored.

    Example:
        >>> vasicek.sources.redact("Cannot read https://example.org/rates?token=abc")
        'Cannot read https://example.org/rates?token=***'
    """
    return _ADDRESS.sub(lambda found: _mask_query(found[0]), _mask_credentials(text))


def redact_location(location: str) -> str:
    """As `redact`, for one whole path or URL, which then serves as the source's name.

    A masked value may choose the series, so a checksum of those values keeps two sources apart.
    Its three digits are too few to recover a key from.
    """
    if "://" not in location:
        return redact(location)
    address = _mask_credentials(location)
    masked = _mask_query(address)
    fields = zip(address.split("&"), masked.split("&"), strict=True)
    hidden = [field for field, shown in fields if field != shown]
    if selectors := [field for field in hidden if not _SECRET_PARAMETER.search(f"&{field}")]:
        return f"{masked} (#{hashlib.sha256(repr(selectors).encode()).hexdigest()[:3]})"
    return masked


def _mask_credentials(text: str) -> str:
    key = os.environ.get("FRED_API_KEY", "").strip()
    if len(key) >= _SHORTEST_KEY:
        for spelling in (key, quote(key, safe=""), quote_plus(key)):
            text = text.replace(spelling, MASK)
    # A user name with no password is usually a token.
    text = _USER_INFO.sub(lambda m: f"{m['user']}:{MASK}@" if m["user"] else f"{MASK}@", text)
    return _SECRET_PARAMETER.sub(rf"\g<name>{MASK}", text)


def _mask_query(address: str) -> str:
    start = _QUERY_START.search(address)
    if not start:
        return address
    return address[: start.end()] + "&".join(map(_mask_field, address[start.end() :].split("&")))


def _mask_field(field: str) -> str:
    name, _, value = field.partition("=")
    if not field or _is_harmless(name, value):
        return field
    # Without a value, the name itself may be a token, padded with = or not.
    return f"{name}={MASK}" if value.strip("=") else MASK


def _is_harmless(name: str, value: str) -> bool:
    return re.sub(r"[\W_]", "", name.lower()) in _HARMLESS and not re.search(r"[=;?]|%3[Dd]", value)
