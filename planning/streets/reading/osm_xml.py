"""OpenStreetMap XML of the kinds that osmium refuses or misreads: Overpass replies, editors' files, old osmnx files."""

import bz2
import gzip
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, cast
from xml.parsers import expat

from ...catalogue.language import tr
from ...entry.monitor import Monitor

_CHUNK = 1 << 20
_OVERLAP = 200  # bytes, so that no sign is cut in two
_SIGNS = (b"<remark", b'"delete"', b"'delete'", b'visible="false"', b"visible='false'", b"v=\"['", b'v="[&apos;')
_PLACED_POINT = re.compile(rb"<nd [^>]*lat=")
_USUAL_VERSION = re.compile(rb"""<osm\s[^>]*\bversion=["']0\.6["']""")


def incomplete_reply(remark: object) -> ValueError:
    """Overpass ends a reply that it could not finish with a remark."""
    return ValueError(tr("The reply is incomplete: {remark}", remark=str(remark).strip()))


def _chunks(path: Path, form: str, monitor: Monitor) -> Iterator[bytes]:
    opener: Any = {"osm.gz": gzip.open, "osm.bz2": bz2.open}.get(form, open)
    with cast(IO[bytes], opener(path, "rb")) as file:
        while chunk := file.read(_CHUNK):
            monitor.check()
            yield chunk


def is_plain_xml(path: Path, form: str, monitor: Monitor) -> bool:
    """Whether osmium, which is several times as quick, reads the file rightly."""
    before = b""
    for chunk in _chunks(path, form, monitor):
        if not before and not _USUAL_VERSION.search(chunk):
            return False
        text = before + chunk
        if any(sign in text for sign in _SIGNS) or _PLACED_POINT.search(text):
            return False
        before = text[-_OVERLAP:]
    return True


def _place(attributes: dict[str, str]) -> dict[str, float]:
    return {axis: float(attributes[axis]) for axis in ("lon", "lat") if axis in attributes}


class _Collector:
    """Gathers elements in the form of Overpass's JSON."""

    def __init__(self) -> None:
        self.finished: list[dict[str, Any]] = []
        self._element: dict[str, Any] = {}
        self._text: list[str] | None = None  # inside a remark

    def start(self, name: str, attributes: dict[str, str]) -> None:
        element = self._element
        if name in ("node", "way", "relation"):
            gone = attributes.get("action") == "delete" or attributes.get("visible") == "false"
            self._element = {"type": name, "id": int(attributes["id"]), "visible": not gone, **_place(attributes)}
        elif name == "tag":
            element.setdefault("tags", {})[attributes["k"]] = attributes.get("v", "")
        elif name == "nd" and element["type"] == "way":
            element.setdefault("geometry", []).append(_place(attributes))
            if "ref" in attributes:
                element.setdefault("nodes", []).append(int(attributes["ref"]))
        elif name == "member":
            element.setdefault("members", []).append(attributes)
        elif name == "remark":
            self._text = []

    def text(self, text: str) -> None:
        if self._text is not None:
            self._text.append(text)

    def end(self, name: str) -> None:
        if name in ("node", "way", "relation"):
            self.finished.append(self._element)
            self._element = {}
        elif name == "remark":
            raise incomplete_reply("".join(self._text or ()))


def _refuse_entity(*_: object) -> None:
    raise ValueError("<!ENTITY")


def xml_elements(path: Path, form: str, monitor: Monitor) -> Iterator[dict[str, Any]]:
    collector = _Collector()
    parser = expat.ParserCreate()
    parser.StartElementHandler = collector.start
    parser.CharacterDataHandler = collector.text
    parser.EndElementHandler = collector.end
    parser.EntityDeclHandler = _refuse_entity
    try:
        for chunk in _chunks(path, form, monitor):
            parser.Parse(chunk)
            yield from collector.finished
            collector.finished.clear()
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise ValueError(error) from None
    yield from collector.finished
