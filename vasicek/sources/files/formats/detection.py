"""Fetch a path or a URL, and tell its format from its contents, whatever its name says."""

import gzip
import io
import re
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path

from vasicek.errors import SourceError
from vasicek.imports import import_lock
from vasicek.options import by_interface
from vasicek.sources import limits
from vasicek.sources.files.cells.grid import Grid
from vasicek.sources.files.formats.decoding import decode
from vasicek.sources.files.formats.delimited import read_delimited
from vasicek.sources.files.formats.json_records import read_json
from vasicek.sources.files.formats.spreadsheet_xml import is_spreadsheet, read_spreadsheet
from vasicek.sources.files.formats.xml_elements import parse_xml
from vasicek.sources.files.formats.xml_feeds import read_xml
from vasicek.sources.reading import ReadOptions
from vasicek.sources.wording import list_some

_ZIP, _GZIP, _OLD_EXCEL = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml"}
_PARQUET = re.compile(rb"PAR1[^\x20-\x7e]")
_HTML = re.compile(
    # An atomic group, since a possessive repeat fails before Python 3.11.5.
    r"\s*(?>(?:<\?[^>]*>\s*|<!--(?s:.*?)-->\s*)*)"
    r"<(?:(?:!doctype\s+)?html|head|body|div|meta|h1|p|br|script|table\b[^>]*>\s*<t(?:r|head|body))\b",
    re.IGNORECASE,
)
# Not a header such as <DATE>,<CLOSE>, which closes no tag.
_XML = re.compile(r"\s*<(?:[!?]|[\w:.-]+(?:\s+[\w:.-]+\s*=|(?s:.*?)(?:</|/>)))")
_JSON = re.compile(r"\s*(?:\{|\[\s*[\[{\]]|\[[\"\d][^\n]*\] *\n *\[)")


def load_grids(location: str, options: ReadOptions) -> list[Grid]:
    content = _unpack(_load(location))
    if content.startswith((_ZIP, _OLD_EXCEL)):
        with import_lock:
            from vasicek.sources.files.formats.workbook import read_workbook

        return read_workbook(content, options.sheet)
    if _PARQUET.match(content):
        with import_lock:
            from vasicek.sources.files.formats.parquet import read_parquet

        return [read_parquet(content)]
    if content.startswith(b"%PDF"):
        raise SourceError("It is a PDF. Download the data as CSV or Excel.")
    text, encoding = decode(content, options.encoding)
    del content
    if not text or text.isspace():
        raise SourceError("It is empty. Download or export it again.")
    if _HTML.match(text):
        raise SourceError(
            "It is an HTML page, not a data file. Use the page's download link, "
            "or open it in a spreadsheet and save it as CSV."
        )
    if _XML.match(text):
        root = parse_xml(text)
        grids = read_spreadsheet(root, options.sheet) if is_spreadsheet(root) else [read_xml(root)]
    else:
        grids = [read_json(text) if _JSON.match(text) else read_delimited(text)]
    return [replace(grid, encoding=encoding) for grid in grids]


def _load(location: str) -> bytes:
    if location.lower().startswith(("http://", "https://")):
        with import_lock:
            from vasicek.sources.download import download

        return download(location)
    if "://" in location:
        raise SourceError("Only http and https addresses are read. Download it and give its path.")
    try:
        path = Path(location).expanduser()
        if path.is_dir():
            how = by_interface(python="in a list", command="with its own --file")
            raise SourceError(f"It is a folder. Give each file in it {how}.")
        limits.check_size(path.stat().st_size)
        with path.open("rb") as file:
            return _read_bounded(file)
    except FileNotFoundError:
        raise SourceError("There is no such file. Check the path.") from None
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise SourceError(f"It cannot be opened ({reason}). Check the path.") from None


def _read_bounded(stream: io.BufferedIOBase) -> bytes:
    """Pipes and compressed streams do not state their size."""
    content = io.BytesIO()
    while chunk := stream.read(limits.MEGABYTE):
        content.write(chunk)
        limits.check_size(content.tell())
    return content.getvalue()


def _unpack(content: bytes) -> bytes:
    """The one file inside a gzip or ZIP archive. Anything else, workbooks too, is unchanged."""
    try:
        if content.startswith(_GZIP):
            content = _read_bounded(gzip.GzipFile(fileobj=io.BytesIO(content)))
        names = _archive_members(content)
        if names is not None and _WORKBOOK_PARTS.isdisjoint(names):
            if len(names) != 1:
                raise SourceError(
                    f"It is an archive of {len(names)} files ({list_some(names, 5)}). "
                    "Unpack it and give the ones you want."
                )
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                limits.check_size(archive.getinfo(names[0]).file_size)
                content = archive.read(names[0])
            _archive_members(content)  # A zipped workbook has an unpacked size of its own.
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError) as error:
        raise SourceError(f"It is damaged or cut off ({error}). Download it again.") from None
    return content


def _archive_members(content: bytes) -> list[str] | None:
    if not content.startswith(_ZIP):
        return None
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
    limits.check_unpacked_size(sum(member.file_size for member in members))
    names = (member.filename for member in members)
    return [name for name in names if not name.endswith("/") and not name.startswith("__MACOSX")]
