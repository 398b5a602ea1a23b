"""The backbone tool."""

from .common import OUTPUT_OPTIONS, SEARCH_OPTIONS
from .parameters import Kind, OutputLayer, Parameter, Tool
from .points import SNAP_DISTANCE, point_options
from .streets import STREET_OPTIONS

_MOST_COST = 1e12

_COST_OPTIONS = (
    Parameter(
        "cost_per_metre",
        Kind.NUMBER,
        "Cost per metre",
        "For every street that the cost field and the cost table leave open. With none of the three, cost is length.",
        minimum=0,
        maximum=_MOST_COST,
    ),
    Parameter(
        "cost_field",
        Kind.FIELD,
        "Cost field",
        "Each street's own cost per metre. Where it is filled in, it comes before the cost table.",
        advanced=True,
        parent="streets",
    ),
    Parameter(
        "cost_table",
        Kind.LAYER,
        "Costs by street class",
        "A table with the columns class and cost, per metre. The word forbidden as a cost closes that class.",
        advanced=True,
        geometry=("table",),
    ),
    Parameter(
        "class_field",
        Kind.FIELD,
        "Street class field",
        "For the cost table and the bill of quantities. Without it, a field with a usual name is used.",
        advanced=True,
        parent="streets",
    ),
    Parameter(
        "junction_cost",
        Kind.NUMBER,
        "Cost per junction",
        "Paid at each junction of three or more streets that the backbone uses, as for a manhole.",
        default=0.0,
        minimum=0,
        maximum=_MOST_COST,
        advanced=True,
    ),
    Parameter(
        "drop_cost",
        Kind.NUMBER,
        "Cost per metre of drop",
        "A drop is the straight line from a terminal or source to its street.",
        default=0.0,
        minimum=0,
        maximum=_MOST_COST,
        advanced=True,
    ),
)

BACKBONE = Tool(
    "backbone",
    "Design a network backbone",
    "Finds the cheapest tree of fibre, gas, power or drainage lines along the streets that joins the places to be "
    "served.",
    parameters=(
        *STREET_OPTIONS,
        *point_options("terminals", "Terminals", "The points or buildings to be served.", required=True),
        *point_options(
            "sources",
            "Sources",
            "Exchanges, substations or outfalls. Each terminal is joined to one. Without any, terminals are joined "
            "to each other.",
        ),
        *_COST_OPTIONS,
        Parameter(
            "ducts",
            Kind.LAYER,
            "Existing ducts",
            "Lines along the streets that cost nothing to use.",
            advanced=True,
            geometry=("line",),
        ),
        Parameter(
            "forbidden",
            Kind.LAYER,
            "Forbidden streets or areas",
            "The backbone keeps off these lines, and off every street that enters these polygons.",
            advanced=True,
            geometry=("line", "polygon"),
        ),
        SNAP_DISTANCE,
        *SEARCH_OPTIONS,
        *OUTPUT_OPTIONS,
    ),
    layers=(
        OutputLayer("backbone", "Backbone"),
        OutputLayer("drops", "Drops"),
        OutputLayer("terminals", "Terminals"),
        OutputLayer("branch_points", "Branch points"),
        OutputLayer("quantities", "Bill of quantities"),
    ),
    demo={
        "streets": "coquimbo.gpkg|layername=streets",
        "terminals": "synthetic_buildings.csv",
        "sources": "synthetic_exchanges.csv",
        "cost_table": "synthetic_trench_costs.csv",
        "drop_cost": 15,
        "time_limit": 3,
    },
    formats=("steiner",),
)
