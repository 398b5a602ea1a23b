"""The facilities tool."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .common import OUTPUT_OPTIONS, SEARCH_OPTIONS
from .language import tr
from .parameters import Kind, OptionError, OutputLayer, Parameter, Tool
from .points import SNAP_DISTANCE, point_options
from .streets import STREET_OPTIONS

MODE_SPEEDS = {"car": 30.0, "bicycle": 15.0, "foot": 4.8}  # km/h


def _check_question(options: Mapping[str, Any]) -> None:
    if options["candidates"] is None and options["opening_cost_field"]:
        raise OptionError("candidates", tr("An opening cost field needs a layer of candidates. Choose the layer too."))
    if options["candidates"] is None and options["sites"] is None and options["opening_cost"] is None:
        raise OptionError(
            "sites",
            tr("Give the number of sites (--sites), or an opening cost (--opening-cost) to let the costs decide it."),
        )


_QUESTION = (
    *point_options(
        "demand",
        "Demand",
        "Who is to be served: points, polygons or a table with coordinates.",
        required=True,
        weight=(
            "Demand weight field",
            "How many people or trips each row stands for. Without it, a field named weight, population or demand; "
            "failing that, 1.",
        ),
    ),
    Parameter(
        "sites",
        Kind.INTEGER,
        "Number of sites",
        "Open exactly so many, existing ones included, for the least travel. Leave it empty to let the opening costs "
        "decide the number.",
        minimum=1,
        maximum=100_000,
    ),
    *point_options("candidates", "Candidates", "Where a site may open. Without it, at any junction."),
    Parameter(
        "opening_cost_field",
        Kind.FIELD,
        "Opening cost field",
        "What each candidate costs to open. Without it, a field with a usual name, such as cost, is used.",
        parent="candidates",
    ),
    Parameter(
        "opening_cost",
        Kind.NUMBER,
        "Opening cost",
        "What it costs to open a site that has no cost of its own, in the same money and period as the travel cost.",
        minimum=0,
        maximum=1e15,
    ),
    Parameter(
        "travel_cost",
        Kind.NUMBER,
        "Cost of a minute of travel",
        "For each unit of demand weight. With 1, all costs are in weighted minutes.",
        default=1.0,
        minimum=1e-9,
        maximum=1e9,
        advanced=True,
    ),
    *point_options("existing", "Existing sites", "Sites that stay open, at no opening cost.", advanced=True),
)

_TRAVEL = (
    Parameter(
        "mode",
        Kind.CHOICE,
        "Travel mode",
        "A car obeys one-ways and keeps off streets closed to motors. Bicycles and walkers ignore both.",
        default="car",
        choices=(("car", "By car"), ("bicycle", "By bicycle"), ("foot", "On foot")),
    ),
    Parameter(
        "max_minutes",
        Kind.NUMBER,
        "Longest allowed trip (minutes)",
        "Demand with no open site within this time is unserved. Serving the most demand then comes before cost.",
        minimum=0.01,
        maximum=100_000,
    ),
    Parameter(
        "direction",
        Kind.CHOICE,
        "Direction of travel",
        "Pupils go to a school; an ambulance comes from its station. One-ways make the two differ.",
        default="to",
        advanced=True,
        choices=(("to", "To the site"), ("from", "From the site")),
    ),
    Parameter(
        "speed",
        Kind.NUMBER,
        "Speed (km/h)",
        "Without it, 30 by car, 15 by bicycle and 4.8 on foot. A street's own limit applies where it is lower.",
        minimum=0.1,
        maximum=300,
        advanced=True,
    ),
    replace(SNAP_DISTANCE, default=500.0),  # the middle of a zone is often far from any street
)

FACILITIES = Tool(
    "facilities",
    "Site facilities",
    "Finds where to open stations, clinics, schools or depots, and who goes to which: a given number of sites with "
    "the least travel, or the number with the least total cost.",
    parameters=(*STREET_OPTIONS, *_QUESTION, *_TRAVEL, *SEARCH_OPTIONS, *OUTPUT_OPTIONS),
    layers=(
        OutputLayer("sites", "Open sites"),
        OutputLayer("candidates", "Candidates"),
        OutputLayer("demand", "Demand"),
        OutputLayer("allocation", "Allocation lines"),
        OutputLayer("streets", "Catchments"),
    ),
    demo={
        "streets": "coquimbo.gpkg|layername=streets",
        "oneway_field": "oneway",
        "demand": "coquimbo.gpkg|layername=zones",
        "demand_weight_field": "population",
        "snap_distance": 5000,
        "sites": 8,
        "time_limit": 3,
    },
    formats=("uflp", "pmedian"),
    rules=(_check_question,),
)
