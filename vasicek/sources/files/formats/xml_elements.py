"""Parse XML within the limits, expanding no entity and fetching nothing."""

import re
from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from vasicek.errors import SourceError
from vasicek.sources import limits

# With a prefix, these are about the markup and not the data.
_MARKUP_ATTRIBUTES = {"type", "nil", "null", "lang", "base", "space", "about", "resource"}
_MARKUP_ATTRIBUTES |= {"parseType", "schemaLocation", "noNamespaceSchemaLocation", "rowOrder"}
_OWN_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)[^\W\d][\w.:-]{0,200};")


def parse_xml(text: str) -> Element:
    """The root element. Names lose their prefixes, which differ from one copy to the next."""
    limits.check_xml_values(text.count("<") - text.count("</") + text.count("="))
    builder = TreeBuilder()
    depth = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        limits.check_depth(depth)
        kept = {_local(name): value for name, value in attributes.items() if _is_data(name)}
        builder.start(_local(tag), kept)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(_local(tag))

    def check_references(*_: object) -> None:
        """Expat drops an entity that a DTD elsewhere might define, even from within a number."""
        if _OWN_ENTITY.search(text):
            _refuse_entities()

    parser = expat.ParserCreate()
    parser.buffer_text = parser.specified_attributes = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = _refuse_entities
    parser.StartDoctypeDeclHandler = check_references
    try:
        parser.Parse(text.lstrip(), True)
    except (expat.ExpatError, ValueError) as error:
        raise SourceError(f"Its XML is damaged or cut off ({error}). Get it again.") from None
    return builder.close()


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _is_data(name: str) -> bool:
    prefix, _, local = name.rpartition(":")
    return "xmlns" not in (prefix, name) and not (prefix and local in _MARKUP_ATTRIBUTES)


def _refuse_entities(*_: object) -> NoReturn:
    raise SourceError(
        "Its XML has entities of its own, which are not expanded, since they can exhaust memory "
        "or read other files. Write them out, or export the data as CSV."
    )
