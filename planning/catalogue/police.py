"""The police tool."""

from .common import OUTPUT_OPTIONS, SEARCH_OPTIONS
from .parameters import Kind, OutputLayer, Parameter, Tool
from .streets import STREET_OPTIONS, WEIGHT_FIELD

POLICE = Tool(
    "police",
    "Place police units",
    "Finds where each unit should stand so that as much as possible is within the response time, and every "
    "street is within twice that time.",
    parameters=(
        *STREET_OPTIONS,
        WEIGHT_FIELD,
        Parameter(
            "units",
            Kind.FLEET,
            "Fleet",
            "How many units of each type, as in car=20,motorcycle=15,foot=15. A type of your own also takes "
            "its speed in km/h and how it moves, as in horse=2:10:foot or van=3:12:motor.",
            required=True,
        ),
        Parameter(
            "minutes",
            Kind.NUMBER,
            "Response time (minutes)",
            "A street is covered when a unit reaches either end of it in this time.",
            default=4.0,
            minimum=0.01,
            maximum=600,
        ),
        *SEARCH_OPTIONS,
        *OUTPUT_OPTIONS,
    ),
    layers=(OutputLayer("units", "Units"), OutputLayer("streets", "Streets")),
    demo={
        "streets": "coquimbo.gpkg|layername=streets",
        "oneway_field": "oneway",
        "units": "car=20,motorcycle=20,foot=10",
        "time_limit": 5,
    },
)
