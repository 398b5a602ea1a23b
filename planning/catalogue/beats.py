"""The beats tool."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .common import OUTPUT_OPTIONS, SEARCH_OPTIONS, START_OPTION
from .follow_ups import Handover, Rescoring
from .language import tr
from .parameters import Kind, OptionError, OutputLayer, Parameter, Tool
from .points import SNAP_DISTANCE, point_options
from .streets import STREET_OPTIONS, WEIGHT_FIELD

MOST_BEATS = 500

_PLANNING = ("question", ("plan",))


def _check_question(options: Mapping[str, Any]) -> None:
    if options["today"] is not None or options["today_field"]:
        return
    if options["question"] == "score" or options["max_change"] is not None or options["lock_field"]:
        raise OptionError(
            "today", tr("Today's beats are missing. Give them with {option:today} or {option:today_field}.")
        )
    if options["count"] is None:
        raise OptionError("count", tr("The number of beats is missing. Give it with {option:count}."))


def _check_load(options: Mapping[str, Any]) -> None:
    if options["areas_weight_field"] and options["areas"] is None:
        raise OptionError("areas", tr("The load field belongs to the areas. Give them with {option:areas}."))
    given = [name for name in ("areas_weight_field", "incidents", "calls") if options[name] is not None]
    if len(given) > 1:
        message = tr(
            "The load has two sources, {option:{first}} and {option:{second}}. Give only one.",
            first=given[0],
            second=given[1],
        )
        raise OptionError(given[1], message)


_QUESTION = (
    Parameter(
        "question",
        Kind.CHOICE,
        "What to find",
        "The best beats, or the figures of today's beats alone.",
        default="plan",
        choices=(("plan", "New beats"), ("score", "Score my beats")),
    ),
    Parameter(
        "count",
        Kind.INTEGER,
        "Number of beats",
        "Without it, as many as there are today.",
        minimum=1,
        maximum=MOST_BEATS,
        shown_when=_PLANNING,
    ),
    Parameter(
        "tolerance",
        Kind.NUMBER,
        "Load tolerance (percent)",
        "How far each beat's load may be above or below the mean.",
        default=5.0,
        minimum=0,
        maximum=1000,
    ),
    Parameter(
        "areas",
        Kind.LAYER,
        "Reporting areas",
        "Polygons that each go whole to one beat. Without them, the street segments are divided.",
        geometry=("polygon",),
    ),
    Parameter(
        "areas_weight_field",
        Kind.FIELD,
        "Load field of the areas",
        "The work in each area, such as its calls in a year.",
        parent="areas",
    ),
    *point_options(
        "incidents",
        "Incidents",
        "Crimes, crashes or calls, as a layer or a table with coordinates. They are the load that is shared out.",
        weight=("Incident weight field", "How much each incident matters, such as its severity. Without it, 1."),
    ),
    Parameter(
        "calls",
        Kind.FILE,
        "Result of the calls tool",
        "The minutes of work that its calls took are the load that is shared out.",
        advanced=True,
    ),
    SNAP_DISTANCE,
)

_TODAY = (
    Parameter(
        "today",
        Kind.LAYER,
        "Today's beats",
        "Their polygons, or areas or streets with a field that names the beat. New beats take their names.",
        geometry=("polygon", "line"),
    ),
    Parameter(
        "today_field",
        Kind.FIELD,
        "Beat name field",
        "Of today's beats. Without that layer, a field of the reporting areas, or else of the streets.",
        parent="today",
    ),
    Parameter(
        "max_change",
        Kind.NUMBER,
        "Change at most (percent of the load)",
        "The rest of the load stays in today's beat.",
        minimum=0,
        maximum=100,
        advanced=True,
        shown_when=_PLANNING,
    ),
    Parameter(
        "lock_field",
        Kind.FIELD,
        "Lock field",
        "True where a street or area must stay in today's beat. Without it, a field called locked.",
        parent="today",
        advanced=True,
        shown_when=_PLANNING,
    ),
)

_SHAPE = (
    Parameter(
        "within",
        Kind.LAYER,
        "Districts",
        "No beat crosses the border of these polygons. They share the beats by their load.",
        geometry=("polygon",),
        advanced=True,
    ),
    Parameter(
        "compactness",
        Kind.NUMBER,
        "Compactness weight",
        "More gives shorter, plainer borders for a little more travel. With 0, only travel counts.",
        default=1.0,
        minimum=0,
        maximum=100,
        advanced=True,
        shown_when=_PLANNING,
    ),
    Parameter(
        "class_field",
        Kind.FIELD,
        "Road class field",
        "Borders along main roads are preferred. Without it, a field with a usual name is used.",
        parent="streets",
        advanced=True,
        shown_when=_PLANNING,
    ),
    Parameter(
        "main_roads",
        Kind.TEXT,
        "Classes of main road",
        "As in HI,AR. Without it, the usual words for motorways and for primary, secondary and arterial roads.",
        advanced=True,
        shown_when=_PLANNING,
    ),
    Parameter(
        "speed",
        Kind.NUMBER,
        "Speed (km/h)",
        "A lower limit on a street comes first. Without it, the limits of a speed field, or else a patrol car's 15.",
        minimum=0.1,
        maximum=1000,
        advanced=True,
    ),
)

_METHOD = replace(
    next(option for option in SEARCH_OPTIONS if option.name == "method"),
    help="Tabu is the one to use. Exact proves the least travel in small cases, and pays no heed to shape.",
    choices=(("tabu", "Tabu search"), ("exact", "Exact")),
)
_SEARCH = tuple(_METHOD if option.name == "method" else option for option in SEARCH_OPTIONS)

_EDITING = Rescoring(
    "areas",
    "today",
    label="Edit the beats",
    hint="Select streets or areas on the map, choose their new beat and assign them. Then press “Score as edited”.",
    title="Beats as edited",
    field="beat",
    sets={"question": "score", "today_field": "beat"},
    lock_field="locked",
    searching={"question": "plan", "today_field": "beat"},
)

BEATS = Tool(
    "beats",
    "Design patrol beats",
    "Divides the streets, or your reporting areas, into beats that are each in one piece, equal in load and quick to "
    "cross.",
    parameters=(*STREET_OPTIONS, WEIGHT_FIELD, *_QUESTION, *_TODAY, *_SHAPE, *_SEARCH, *OUTPUT_OPTIONS, START_OPTION),
    layers=(OutputLayer("beats", "Beats"), OutputLayer("centres", "Centres")),
    demo={
        "streets": "coquimbo.gpkg|layername=streets",
        "oneway_field": "oneway",
        "count": 8,
        "areas": "coquimbo.gpkg|layername=zones",
        "incidents": "synthetic_incidents.csv",
        "iterations": 1000,
    },
    rules=(_check_question, _check_load),
    rescoring=(_EDITING, replace(_EDITING, layer="streets")),
    handovers=(Handover("Use as police posts", "police", "today", "centres", sets={"question": "score", "units": ""}),),
)
