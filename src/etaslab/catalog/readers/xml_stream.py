"""XML read piece by piece, with entities refused."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from etaslab.catalog.readers import limits
from etaslab.catalog.readers.other_formats import other_xml
from etaslab.catalog.readers.unpack import open_text
from etaslab.errors import InputError


def stream_elements(path: Path, root: str, depth: int) -> Iterator[list[Element]]:
    """Yield each element with `depth` ancestors, after those, and then forget it."""
    try:
        yield from _stream(path, root, depth)
    except DefusedXmlException as error:
        raise InputError("it declares XML entities, which are not allowed") from error
    except ParseError as error:
        raise InputError(f"it is not well-formed XML: {error}") from error


def tag_name(element: Element) -> str:
    return element.tag.rpartition("}")[2].lower()


def _stream(path: Path, root: str, depth: int) -> Iterator[list[Element]]:
    open_elements: list[Element] = []
    with open_text(path) as text:
        n_blanks = 0
        while text.read(1).isspace():
            n_blanks += 1
        text.seek(0)
        text.read(n_blanks)  # XML allows nothing before its declaration
        for action, element in iterparse(text, ("start", "end")):
            if action == "start":
                if not open_elements and tag_name(element) != root:
                    raise other_xml(tag_name(element))
                open_elements.append(element)
                if len(open_elements) > limits.MAX_XML_DEPTH:
                    raise InputError(f"it nests deeper than {limits.MAX_XML_DEPTH}, the limit")
                continue
            if len(open_elements) == depth + 1:
                yield open_elements
                open_elements[-2].remove(element)
            open_elements.pop()
