"""A user's text in the formats that are XML."""

import re
from xml.etree.ElementTree import Element, SubElement, tostring  # nosec B405  # only written, never parsed

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def xml_safe(text: object) -> str:
    """XML has no way to write most control characters."""
    return _NOT_XML.sub(" ", str(text))


def add_text(parent: Element, tag: str, text: object) -> None:
    SubElement(parent, tag).text = xml_safe(text)


def document_text(root: Element) -> str:
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, encoding="unicode")
