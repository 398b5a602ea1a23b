"""The options that make recorded incidents the weight of the streets."""

from .parameters import Kind, Parameter
from .points import SNAP_DISTANCE, TIME_ZONE, point_options

INCIDENT_OPTIONS = (
    *point_options(
        "incidents",
        "Incidents",
        "Crimes, crashes or calls, as a layer or a table with coordinates. Streets with more of them matter more.",
        weight=("Incident weight field", "How much each incident matters, such as its severity. Without it, 1."),
    ),
    Parameter(
        "smoothing",
        Kind.NUMBER,
        "Smoothing (metres)",
        "Spreads each incident this far along the streets, fading with distance. With 0 it stays on its own street.",
        default=0.0,
        minimum=0,
        maximum=2000,
        advanced=True,
    ),
    Parameter(
        "base_weight",
        Kind.NUMBER,
        "Base weight (percent of the incidents)",
        "This much weight is added and shared among the streets by length, so that quiet streets still count.",
        default=5.0,
        minimum=0,
        maximum=1000,
        advanced=True,
    ),
    SNAP_DISTANCE,
    TIME_ZONE,
)
