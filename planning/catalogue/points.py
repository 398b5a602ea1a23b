"""The options that come with every point input."""

from __future__ import annotations

from dataclasses import replace

from .language import LABEL_JOINT
from .parameters import Kind, Parameter, ShownWhen

SNAP_DISTANCE = Parameter(
    "snap_distance",
    Kind.NUMBER,
    "Greatest distance to a street (metres)",
    "Points farther than this from every street are left out, and listed in a layer with the reason.",
    default=100.0,
    minimum=0,
    maximum=100_000,
    advanced=True,
)

TIME_ZONE = Parameter(
    "time_zone",
    Kind.TEXT,
    "Time zone",
    "The city's zone, as in America/Sao_Paulo or UTC-3. Times marked as UTC or with an offset are moved to it.",
    advanced=True,
)

_COMPANIONS = (
    (
        "filter",
        Kind.TEXT,
        "filter",
        "Use only the rows that meet a condition, as in: type = 'armed robbery' AND severity >= 2.",
    ),
    ("id_field", Kind.FIELD, "id field", "Rows with the same id count once."),
    ("x_field", Kind.FIELD, "longitude or X field", "For a table whose coordinate columns have unusual names."),
    ("y_field", Kind.FIELD, "latitude or Y field", "For a table whose coordinate columns have unusual names."),
    (
        "crs",
        Kind.TEXT,
        "coordinate system",
        "As in EPSG:31983. Without it a table is in degrees (WGS 84), or else in the system of the streets.",
    ),
)


def point_options(
    name: str,
    label: str,
    help: str,  # noqa: A002
    *,
    required: bool = False,
    advanced: bool = False,
    weight: tuple[str, str] | None = None,
    shown_when: ShownWhen = None,
) -> tuple[Parameter, ...]:
    """The layer `name`, and folded away `<name>_filter`, `_id_field`, `_x_field`, `_y_field` and `_crs`.

    `weight`, a label and a help text, adds `<name>_weight_field`. A tool lists `SNAP_DISTANCE` once beside these.
    """
    shapes = ("point", "polygon", "table")
    options = [Parameter(name, Kind.LAYER, label, help, required=required, advanced=advanced, geometry=shapes)]
    if weight:
        options.append(Parameter(f"{name}_weight_field", Kind.FIELD, *weight, advanced=advanced, parent=name))
    for ending, kind, part, meaning in _COMPANIONS:
        options.append(
            Parameter(f"{name}_{ending}", kind, label + LABEL_JOINT + part, meaning, advanced=True, parent=name)
        )
    return tuple(replace(option, shown_when=shown_when) for option in options)
