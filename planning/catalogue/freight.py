"""The freight tool."""

from __future__ import annotations

from dataclasses import replace

from .common import OUTPUT_OPTIONS, SEARCH_OPTIONS, START_OPTION
from .language import LABEL_JOINT
from .parameters import Kind, OutputLayer, Parameter, Tool
from .points import SNAP_DISTANCE, TIME_ZONE, point_options
from .streets import STREET_OPTIONS

_TABLE = ("table", "point", "line")


def _columns(table: str, label: str, *parts: tuple[str, str]) -> tuple[Parameter, ...]:
    meaning = "For a table in which this column has an unusual name."
    return tuple(
        Parameter(f"{table}_{name}_field", Kind.FIELD, label + LABEL_JOINT + part, meaning, advanced=True, parent=table)
        for name, part in parts
    )


def _amount(
    name: str, label: str, meaning: str, default: float | None, *, least: float = 0, folded: bool = True
) -> Parameter:
    return Parameter(name, Kind.NUMBER, label, meaning, default=default, minimum=least, maximum=1e9, advanced=folded)


_ENDS = ("origin", "origin field"), ("destination", "destination field")

_TABLES = (
    *point_options("terminals", "Terminals", "Where freight is sent, received or transferred.", required=True),
    *_columns("terminals", "Terminals", ("name", "name field")),
    Parameter(
        "shipments",
        Kind.LAYER,
        "Shipments",
        "A table with the origin and destination terminals and the volume of each shipment. With ready or due "
        "dates or times too, departures are planned over time.",
        required=True,
        geometry=_TABLE,
    ),
    *_columns(
        "shipments",
        "Shipments",
        *_ENDS,
        ("volume", "volume field"),
        ("ready", "ready time field"),
        ("due", "due time field"),
    ),
    Parameter(
        "services",
        Kind.LAYER,
        "Candidate services",
        "A table with origin, destination, capacity, fixed cost and unit cost, and optionally vehicles and duration. "
        "Without it, the vehicle below may run between any two terminals.",
        geometry=_TABLE,
    ),
    *_columns(
        "services",
        "Candidate services",
        *_ENDS,
        ("capacity", "capacity field"),
        ("fixed_cost", "fixed cost field"),
        ("unit_cost", "unit cost field"),
        ("vehicles", "vehicles field"),
        ("duration", "duration field"),
    ),
)

_VEHICLE = (
    _amount(
        "vehicle_capacity",
        "Vehicle capacity",
        "In the same unit as the volumes. Not used with a table of services.",
        100.0,
        least=1e-6,
        folded=False,
    ),
    _amount("trip_cost", "Cost of a trip", "For each vehicle that leaves, before distance.", 50.0, folded=False),
    _amount("km_cost", "Cost of a kilometre", "For each vehicle, whatever its load.", 2.0, folded=False),
    _amount("handling_cost", "Handling cost", "For each unit of volume, each time that it is loaded.", 0.1),
    Parameter(
        "max_vehicles",
        Kind.INTEGER,
        "Most vehicles in a departure",
        "Without it, any number; or one, for a table of services that does not say.",
        minimum=1,
        maximum=1_000_000,
        advanced=True,
    ),
)

_TIME = (
    _amount(
        "holding_cost",
        "Holding cost",
        "For each unit of volume that waits at a terminal for an hour, or for a period if its length is given.",
        0.02,
    ),
    _amount(
        "period_minutes",
        "Length of a period (minutes)",
        "Vehicles leave at the start of a period. Without it, an hour, or what suits the dates and times given.",
        None,
        least=1,
    ),
    _amount("speed", "Vehicle speed (km/h)", "The average, from which a trip's periods are found.", 30.0, least=0.1),
    Parameter(
        "last_period",
        Kind.INTEGER,
        "Last period",
        "Everything must arrive by then. Without it, the last due period, or a little after the last shipment "
        "with no due period could arrive.",
        minimum=0,
        maximum=1_000_000_000,
        advanced=True,
    ),
    Parameter(
        "ignore_periods",
        Kind.FLAG,
        "Ignore the periods",
        "Design one network for all shipments, with no timetable.",
        default=False,
        advanced=True,
    ),
)

_RULES = (
    _amount(
        "vehicle_weight_capacity",
        "Vehicle weight limit",
        "For shipments with a weight beside their volume, in the same unit as the weights.",
        None,
        least=1e-6,
        folded=False,
    ),
    *_columns("shipments", "Shipments", ("weight", "weight field")),
    *_columns("services", "Candidate services", ("weight_capacity", "weight limit field")),
    Parameter(
        "vehicles_return",
        Kind.FLAG,
        "Vehicles come back",
        "As many vehicles leave each terminal as arrive. Empty runs are costed and drawn, and the fleet is counted.",
        default=False,
        form_default=True,
    ),
    Parameter(
        "whole_shipments",
        Kind.FLAG,
        "Keep shipments whole",
        "All of a shipment takes the same departures.",
        default=False,
        advanced=True,
    ),
    Parameter(
        "max_transfers",
        Kind.INTEGER,
        "Most transfers",
        "How often a shipment may change vehicles. Without it, any number of times.",
        minimum=0,
        maximum=10,
        advanced=True,
    ),
    TIME_ZONE,
)

FREIGHT = Tool(
    "freight",
    "Design freight services",
    "Finds which services to run between terminals, when they leave, and how shipments share them, at the least cost.",
    parameters=(
        *STREET_OPTIONS,
        *_TABLES,
        *_VEHICLE,
        *_TIME,
        replace(SNAP_DISTANCE, default=500.0),  # a yard's middle is often far from any street
        *SEARCH_OPTIONS,
        *OUTPUT_OPTIONS,
        *_RULES,
        START_OPTION,
    ),
    layers=(
        OutputLayer("terminals", "Terminals"),
        OutputLayer("services", "Services"),
        OutputLayer("departures", "Departures"),
        OutputLayer("shipments", "Shipments"),
        OutputLayer("itineraries", "Itineraries"),
        OutputLayer("costs", "Costs"),
        OutputLayer("streets", "Streets"),
    ),
    demo={
        "streets": "coquimbo.gpkg|layername=streets",
        "oneway_field": "oneway",
        "terminals": "synthetic_freight_terminals.csv",
        "shipments": "synthetic_freight_shipments.csv",
        "vehicles_return": True,
        "time_limit": 3,
    },
    formats=("netdesign",),
)
