"""Keep credentials out of anything that is shown, logged or stored."""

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
_SECRET_PARAMETER = re.compile(
    r"""(?P<name>[?&;](?:
        [\w.-]{0,40}(?:token|secret|password|passwd|signature|credentials?
            |(?:api|access|auth|app|subscription|private|client|user|rl)[_.-]?key)
        |key|sig|pwd|pass|auth|authorization|jwt
    )=)[^\s&#"'<>]*[^\s&#"'<>.,:;)]""",
    re.IGNORECASE | re.VERBOSE,
)


def redact(text: str) -> str:
    """Mask the FRED key, passwords in URLs, and query values that look like secrets."""
    key = os.environ.get("FRED_API_KEY", "").strip()
    if len(key) >= _SHORTEST_KEY:
        for spelling in (key, quote(key, safe=""), quote_plus(key)):
            text = text.replace(spelling, MASK)
    # A user name with no password is usually a token.
    text = _USER_INFO.sub(lambda m: f"{m['user']}:{MASK}@" if m["user"] else f"{MASK}@", text)
    return _SECRET_PARAMETER.sub(rf"\g<name>{MASK}", text)
