"""The facilities tool."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .common import OUTPUT_OPTIONS, SEARCH_OPTIONS, START_OPTION
from .language import tr
from .parameters import Kind, OptionError, OutputLayer, Parameter, Tool
from .points import SNAP_DISTANCE, point_options
from .streets import STREET_OPTIONS, check_street_options

MODE_SPEEDS = {"car": 30.0, "bicycle": 15.0, "foot": 4.8}  # km/h
CAPACITY_FIELDS = {"existing": "existing_capacity_field", "candidates": "capacity_field"}  # by the option of the layer


_FOR_COST = ("goal", ("cost",))


def _check_streets(options: Mapping[str, Any]) -> None:
    if options["travel_times"] is None:
        check_street_options(options)


def _check_cost(options: Mapping[str, Any]) -> None:
    if options["candidates"] is None and options["opening_cost_field"]:
        raise OptionError("candidates", tr("An opening cost field needs a layer of candidates. Choose the layer too."))
    if options["candidates"] is None and options["sites"] is None and options["opening_cost"] is None:
        raise OptionError(
            "sites",
            tr(
                "Give the number of sites ({option:sites}), or an opening cost ({option:opening_cost}) to "
                "let the costs decide it."
            ),
        )


def _check_goal(options: Mapping[str, Any]) -> None:
    goal = options["goal"]
    if goal == "cost":
        _check_cost(options)
    if goal in ("cover", "worst") and options["sites"] is None:
        raise OptionError("sites", tr("This goal needs the number of sites. Give it with {option:sites}."))
    if goal in ("cover", "fewest") and options["max_minutes"] is None:
        raise OptionError("max_minutes", tr("This goal needs a time to meet. Give it with {option:max_minutes}."))
    if goal == "fewest" and options["sites"] is not None:
        raise OptionError("sites", tr("This goal finds the number of sites. Leave {option:sites} empty."))
    if goal != "fewest" and options["target_share"] is not None:
        raise OptionError("goal", tr("Only the fewest sites have a target share. Choose that goal, or give no share."))
    if options["method"] == "published" and (goal != "cost" or has_capacities(options)):
        raise OptionError("method", tr("The published method does not answer this question. Choose tabu or exact."))


def _check_capacities(options: Mapping[str, Any]) -> None:
    for layer, field in CAPACITY_FIELDS.items():
        if options[field] and options[layer] is None:
            raise OptionError(layer, tr("A capacity field needs its layer of sites. Choose the layer too."))


def has_capacities(options: Mapping[str, Any]) -> bool:
    return any(options[name] is not None for name in ("capacity", *CAPACITY_FIELDS.values()))


_STREETS = tuple(replace(item, rule=_check_streets) if item.rule else item for item in STREET_OPTIONS)

_QUESTION = (
    Parameter(
        "goal",
        Kind.CHOICE,
        "Goal",
        "Least cost counts travel, and opening costs where the number of sites is left empty. For the most people and "
        "the fewest sites, the time to meet is the longest allowed trip.",
        default="cost",
        choices=(
            ("cost", "Least travel or cost"),
            ("cover", "Most people within the time"),
            ("fewest", "Fewest sites to reach a share"),
            ("worst", "Shortest worst trip"),
        ),
    ),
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
        "Open exactly so many, existing ones included. For the least cost, leave it empty to let the opening costs "
        "decide the number.",
        minimum=1,
        maximum=100_000,
        shown_when=("goal", ("cost", "cover", "worst")),
    ),
    Parameter(
        "target_share",
        Kind.NUMBER,
        "Target share",
        "How much of the demand must be within the time: 0.9 for 90%. Without it, all.",
        minimum=0.01,
        maximum=1,
        shown_when=("goal", ("fewest",)),
        form_default=0.9,
    ),
    *point_options("candidates", "Candidates", "Where a site may open. Without it, at any junction."),
    Parameter(
        "opening_cost_field",
        Kind.FIELD,
        "Opening cost field",
        "What each candidate costs to open. Without it, a field with a usual name, such as cost, is used.",
        parent="candidates",
        shown_when=_FOR_COST,
    ),
    Parameter(
        "opening_cost",
        Kind.NUMBER,
        "Opening cost",
        "What it costs to open a site that has no cost of its own, in the same money and period as the travel cost.",
        minimum=0,
        maximum=1e15,
        shown_when=_FOR_COST,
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
        shown_when=_FOR_COST,
    ),
    *point_options(
        "existing", "Existing sites", "Sites that stay open, at no opening cost. The plan is compared with them alone."
    ),
    Parameter(
        "curve",
        Kind.FLAG,
        "Try other numbers of sites",
        "Draws the goal against the number of sites, with a short search for each.",
        default=False,
        advanced=True,
        form_default=True,
    ),
)

_CAPACITIES = (
    Parameter(
        "capacity",
        Kind.NUMBER,
        "Capacity of a site",
        "How much demand weight a site can take, where it has no capacity of its own. Without it, any amount.",
        minimum=1e-9,
        maximum=1e15,
    ),
    Parameter(
        "capacity_field",
        Kind.FIELD,
        "Capacity field of the candidates",
        "How much demand weight each site can take.",
        advanced=True,
        parent="candidates",
    ),
    Parameter(
        "existing_capacity_field",
        Kind.FIELD,
        "Capacity field of the existing sites",
        "How much demand weight each site can take.",
        advanced=True,
        parent="existing",
    ),
    Parameter(
        "split",
        Kind.FLAG,
        "Share demand between sites",
        "With capacities, a demand point may send its people to several sites. Otherwise it goes whole to one.",
        default=False,
        advanced=True,
    ),
)

_TRAVEL = (
    Parameter(
        "mode",
        Kind.CHOICE,
        "Travel mode",
        "Each keeps to the streets and directions that are open to it. In a layer of your own, only cars are bound.",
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
    Parameter(
        "travel_times",
        Kind.LAYER,
        "Own travel times",
        "A table of minutes in place of the streets: a row for each demand point and a column for each site, or the "
        "columns origin, destination and minutes.",
        advanced=True,
        geometry=("table",),
    ),
)

FACILITIES = Tool(
    "facilities",
    "Site facilities",
    "Finds where to open stations, clinics, schools or depots, and who goes to which: for the least cost, the most "
    "people in reach, the fewest sites or the shortest worst trip.",
    parameters=(*_STREETS, *_QUESTION, *_TRAVEL, *_CAPACITIES, *SEARCH_OPTIONS, *OUTPUT_OPTIONS, START_OPTION),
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
        "curve": False,
        "time_limit": 3,
    },
    formats=("uflp", "pmedian", "cpmp", "pcentre"),
    rules=(_check_goal, _check_capacities),
)
