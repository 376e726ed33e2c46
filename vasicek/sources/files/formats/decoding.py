"""Bytes to text."""

import codecs
import re
from contextlib import suppress

from vasicek.errors import SourceError
from vasicek.imports import import_lock
from vasicek.options import option
from vasicek.sources.files.cells import vocabulary
from vasicek.sources.files.cells.vocabulary import plain_words

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Exotic code pages win on short samples by chance, so only those that spreadsheets save compete.
_CODE_PAGES = ["cp932", "gb18030", "cp949", "cp950", "euc_jp", "mac_roman", "cp850", "cp874"]
_CODE_PAGES += [f"cp{number}" for number in range(1250, 1257)]
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[^\x00-\x7fÀ-ÿœ€£§©®°ºª²½–—…’\xa0]|[ÐÞðþ×÷]")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, with every line ending in a line feed, and the encoding that was used."""
    try:
        text, encoding = (content.decode(encoding), encoding) if encoding else _detect(content)
        text = text.replace("\ufeff", "").rstrip("\x1a")
    except LookupError:
        raise SourceError(
            f"There is no encoding {encoding!r}. Give {option('encoding')} a name like utf-8 or "
            "cp1252."
        ) from None
    except UnicodeError as error:
        raise SourceError(
            f"It cannot be decoded ({error}). Name its encoding with {option('encoding')}, "
            "or save it again as CSV UTF-8."
        ) from None
    if len(_CONTROL.findall(text, 0, 2000)) > 20:
        raise SourceError("It is damaged, or is not text or a workbook. Export it again as CSV.")
    text = text.replace("\x00", "\ufffd")
    return re.sub(r"\r+\n?", "\n", text) if "\r" in text else text, encoding


def _detect(content: bytes) -> tuple[str, str]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            # A stray byte in a note is harmless, and in a number or a date it is reported.
            return content.decode(encoding, errors="replace"), encoding
    start = content[:2000]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return content.decode(encoding), encoding
    try:
        return content.decode("utf-8"), "utf-8"
    except UnicodeDecodeError:
        if declared := _DECLARED.match(content):
            with suppress(LookupError, UnicodeError):
                return content.decode(declared[1].decode()), declared[1].decode().lower()
        encoding = _guess_code_page(content)
        return content.decode(encoding, errors="replace"), encoding


def _guess_code_page(content: bytes) -> str:
    """Judge by the lines that are not ASCII, which thousands of numbers would drown."""
    lines = dict.fromkeys(line for line in content.splitlines() if not line.isascii())
    sample = b"\n".join(list(lines)[:100])
    if not _NOT_WESTERN.search(sample.decode("cp1252", errors="replace")):
        return "cp1252"
    # A header is too short for statistics, but a known word for a date or a rate settles it.
    for encoding in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            words = plain_words(sample.decode(encoding))
            found = [*vocabulary.DATE.findall(words), *vocabulary.RATE.findall(words)]
            if not "".join(found).isascii():
                return encoding
    with import_lock:
        from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=0.5).best()
    return "cp1252" if best is None else best.encoding
