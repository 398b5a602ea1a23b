"""The street options that every tool takes, and the tool that checks a network."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .common import OUTPUT_OPTIONS
from .language import tr
from .parameters import Kind, OptionError, OutputLayer, Parameter, Section, Tool
from .street_values import parse_directions, parse_extent, parse_server

SOURCES = ("streets", "place", "area", "extent")  # a run takes exactly one; all but the first download
DOWNLOAD_OPTIONS = ("refresh", "overpass_url", "nominatim_url")  # of no use with a file
OVERPASS_URL = "https://overpass-api.de/api"
NOMINATIM_URL = "https://nominatim.openstreetmap.org"

_PARSERS = {
    "extent": parse_extent,
    "oneway_values": parse_directions,
    "overpass_url": parse_server,
    "nominatim_url": parse_server,
}
_WHEN_REPAIRING = ("repair", ("auto",))


def check_street_options(options: Mapping[str, Any]) -> None:
    given = [name for name in SOURCES if options.get(name) is not None]
    if not given:
        raise OptionError(
            "streets", tr("The streets are missing. Give a layer or file, or a place, area or extent to download.")
        )
    if len(given) > 1:
        raise OptionError(
            given[1],
            tr("The streets have more than one source: {names}. Give only one.", names=", ".join(given)),
        )
    for name, parse in _PARSERS.items():
        try:
            if options.get(name) is not None:
                parse(options[name])
        except ValueError as error:
            raise OptionError(name, str(error)) from None
    if options.get("oneway_values") and not options.get("oneway_field"):
        raise OptionError("oneway_field", tr("One-way values need a one-way field. Choose the field too."))


def _option(name: str, kind: Kind, label: str, meaning: str, *, advanced: bool = True, **more: Any) -> Parameter:
    return Parameter(name, kind, label, meaning, section=Section.STREETS, advanced=advanced, **more)


def _field(name: str, label: str, meaning: str, **more: Any) -> Parameter:
    return _option(name, Kind.FIELD, label, meaning, parent="streets", **more)


_SOURCE_OPTIONS = (
    _option(
        "streets",
        Kind.LAYER,
        "Streets",
        "A layer of street centre lines, an OpenStreetMap file or a GraphML file.",
        advanced=False,
        geometry=("line",),
        rule=check_street_options,
    ),
    _option(
        "place",
        Kind.TEXT,
        "Place to download",
        "A city or district whose streets come from OpenStreetMap, such as Olinda, Pernambuco, Brazil.",
        advanced=False,
    ),
    _option(
        "area",
        Kind.LAYER,
        "Area to download",
        "Polygons whose streets come from OpenStreetMap.",
        geometry=("polygon",),
    ),
    _option(
        "extent",
        Kind.TEXT,
        "Extent to download",
        "A rectangle whose streets come from OpenStreetMap, as west,south,east,north in degrees.",
    ),
    _option(
        "study_area",
        Kind.LAYER,
        "Study area",
        "Only streets in these polygons must be covered. Travel may pass outside them.",
        geometry=("polygon",),
    ),
    _option("layer", Kind.TEXT, "Layer in the file", "Which layer holds the streets, in a file that has several."),
    _option(
        "encoding",
        Kind.TEXT,
        "Text encoding",
        "Of a shapefile whose names come out garbled, such as cp1250. Without it, it is worked out.",
    ),
)

_FIELD_OPTIONS = (
    _field(
        "oneway_field",
        "One-way field",
        "Holds FT/TF/B, 1/-1/0, yes/no or the like. Without it, a layer's streets are all two-way.",
        advanced=False,
    ),
    _option(
        "oneway_values",
        Kind.TEXT,
        "One-way values",
        "What the field's own values mean, as in 1=both,2=forward,3=backward,9=closed. Forward is along the line.",
    ),
    _field("motor_field", "Motor access field", "True where motor vehicles are allowed."),
    _field("speed_field", "Speed field", "The speed limit. Empty or 0 means no limit."),
    _option(
        "speed_unit",
        Kind.CHOICE,
        "Speed unit",
        "Automatic takes miles per hour where the field's name or the country says so, and tells you.",
        default="auto",
        choices=(("auto", "Automatic"), ("kmh", "km/h"), ("mph", "Miles per hour")),
    ),
    _field("length_field", "Length field", "Length in metres. Without it, length on the ground."),
    _field("name_field", "Street name field", "Names streets in the results. Without it, a field with a usual name."),
)

_REPAIR_OPTIONS = (
    _option(
        "repair",
        Kind.CHOICE,
        "Repair the streets",
        "Auto joins near misses, splits lines at junctions and leaves out duplicates and small loose pieces. "
        "With none, lines are joined only at identical end points, and nothing is changed or dropped.",
        default="auto",
        choices=(("none", "Do not repair"), ("auto", "Automatic")),
    ),
    _option(
        "join_distance",
        Kind.NUMBER,
        "Join gaps up to (metres)",
        "A line that ends this close to another is joined to it. Without it, 2 m, or up to 15 m where much of the "
        "layer would otherwise be cut off.",
        minimum=0,
        maximum=50,
        shown_when=_WHEN_REPAIRING,
    ),
    _option(
        "split_junctions",
        Kind.FLAG,
        "Split at T-junctions",
        "Split a line where another ends on it.",
        default=True,
        shown_when=_WHEN_REPAIRING,
    ),
    _option(
        "split_crossings",
        Kind.CHOICE,
        "Split at crossings",
        "Automatic splits only a layer that is evidently not split yet. Lines on different levels are never joined.",
        default="auto",
        choices=(("auto", "Automatic"), ("yes", "Always"), ("no", "Never")),
        shown_when=_WHEN_REPAIRING,
    ),
    _field(
        "level_field",
        "Level or bridge field",
        "Lines cross without meeting where its values differ. Without it, a field with a usual name is used.",
        shown_when=_WHEN_REPAIRING,
    ),
    _option(
        "drop_duplicates",
        Kind.FLAG,
        "Leave out duplicates",
        "Keep one of the lines that are drawn on top of each other.",
        default=True,
        shown_when=_WHEN_REPAIRING,
    ),
    _option(
        "smallest_piece",
        Kind.NUMBER,
        "Smallest piece to keep (km)",
        "Shorter disconnected pieces are left out. Without it, 5 km or a twentieth of the largest piece, "
        "whichever is less.",
        minimum=0,
        maximum=1_000_000,
        shown_when=_WHEN_REPAIRING,
    ),
)

_DOWNLOAD_OPTIONS = (
    _option("refresh", Kind.FLAG, "Download again", "Do not use the copy of an earlier download.", default=False),
    _option("overpass_url", Kind.TEXT, "Overpass server", "Where streets come from. Without it, the public server."),
    _option(
        "nominatim_url", Kind.TEXT, "Nominatim server", "Where places are looked up. Without it, the public server."
    ),
)

STREET_OPTIONS = (*_SOURCE_OPTIONS, *_FIELD_OPTIONS, *_REPAIR_OPTIONS, *_DOWNLOAD_OPTIONS)

WEIGHT_FIELD = _field(
    "weight_field", "Weight field", "How much each street matters. Without it, its length.", advanced=False
)

STREETS = Tool(
    "streets",
    "Get and check streets",
    "Downloads streets from OpenStreetMap or reads your own, and shows the network that the other tools would use: "
    "what was joined, split and left out.",
    parameters=(*STREET_OPTIONS, WEIGHT_FIELD, *OUTPUT_OPTIONS),
    layers=(OutputLayer("streets", "Streets"),),
    demo={"streets": "coquimbo.gpkg|layername=streets", "oneway_field": "oneway"},
)
