"""The street options that every tool takes."""

from .parameters import Kind, Parameter, Section


def _street_field(name: str, label: str, meaning: str, *, advanced: bool = True) -> Parameter:
    return Parameter(name, Kind.FIELD, label, meaning, parent="streets", section=Section.STREETS, advanced=advanced)


STREET_OPTIONS = (
    Parameter(
        "streets",
        Kind.LAYER,
        "Streets",
        "A layer of street centre lines, or an OpenStreetMap file.",
        required=True,
        section=Section.STREETS,
        geometry=("line",),
    ),
    _street_field(
        "oneway_field",
        "One-way field",
        "FT along the line, TF against it, B both ways. Without it every street is two-way.",
        advanced=False,
    ),
    _street_field("motor_field", "Motor access field", "True where motor vehicles are allowed."),
    _street_field("speed_field", "Speed field", "Speed limit in km/h. Empty or 0 means no limit."),
    _street_field("length_field", "Length field", "Length in metres. Without it, length on the ground."),
    Parameter(
        "repair",
        Kind.CHOICE,
        "Repair the streets",
        "With none, lines are joined only at identical end points, and nothing is changed or dropped.",
        default="none",
        advanced=True,
        section=Section.STREETS,
        choices=(("none", "Do not repair"),),
    ),
)

WEIGHT_FIELD = _street_field(
    "weight_field", "Weight field", "How much each street matters. Without it, its length.", advanced=False
)
