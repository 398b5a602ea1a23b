"""The user's layers of posts: where units stand now, and where they may be sent."""

from collections.abc import Sequence
from typing import Any

import geopandas
import numpy as np

from ...solvers.arrays import Flags
from ...solvers.errors import InputError
from ...solvers.police.coverage import standing_room
from ..catalogue.fleet import BUILT_IN, UnitGroup, type_label, type_name
from ..catalogue.folding import fold
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..points import Placed, place_table, selected_junctions
from ..streets.network import Network
from ..tables import read_table
from .case import NO_UNITS, Case, Deployment

_TYPE_FIELDS = ("type", "tipo", "unit type", "kind", "modalidade")


def type_names(posts: Placed, chosen_field: str | None, listed: Sequence[UnitGroup], monitor: Monitor) -> list[str]:
    """The type of each post. With no type field, all are of the fleet's first type."""
    table = posts.table
    in_use = list(dict.fromkeys(group.name for group in listed if group.units))
    if table.find(chosen_field, _TYPE_FIELDS) is None:
        name = next(iter(in_use), "car")
        if len(in_use) != 1:
            text = tr(
                "{file} has no field called type, so each of its units was taken as “{name}”. If they differ, add "
                "that field.",
                file=table.file,
                name=type_label(name),
            )
            monitor.warn(text)
        return [name] * len(posts)
    known = {fold(name): name for name in (*BUILT_IN, *(group.name for group in listed))}
    names = [type_name(text) for text in table.texts(table.require(chosen_field, _TYPE_FIELDS))]
    if unknown := sorted({name for name in names if fold(name) not in known}):
        raise InputError(
            "{file} has units of an unknown type: “{names}”. Use car, motorcycle or foot, or list the type in the "
            "fleet with its speed, as in horse=2:10:foot.",
            file=table.file,
            names="”, “".join(unknown[:5]),
        )
    return [known[fold(name)] for name in names]


def deployment_at(case: Case, posts: Placed | None, names: Sequence[str], monitor: Monitor) -> Deployment:
    """Each unit at the nearer end of its street, or else at the nearest junction from which it can move."""
    if posts is None:
        return NO_UNITS
    kinds = np.array([[group.name for group in case.types].index(name) for name in names])
    junctions = posts.junctions(case.network).astype(np.int64)
    for kind in np.unique(kinds):
        room = standing_room(case.streets, case.reach.types[kind])
        stuck = np.flatnonzero((kinds == kind) & ~room[junctions])
        options = np.flatnonzero(room)
        if len(stuck) and len(options):
            open_xy = case.network.junction_xy[options]
            junctions[stuck] = [options[np.hypot(*(open_xy - xy).T).argmin()] for xy in posts.xy[stuck]]
            text = tr(
                "{count:,} “{name}” unit of {file} is on a street closed to it. The nearest open one is used.",
                "{count:,} “{name}” units of {file} are on streets closed to them. The nearest open one is used.",
                count=len(stuck),
                name=case.types[kind].name,
                file=posts.table.file,
            )
            monitor.warn(text)
    return Deployment(kinds, junctions)


def _marked_junctions(network: Network, options: Options, name: str, monitor: Monitor) -> tuple[Flags, Any]:
    """Points mark the junction at the nearer end of their street; lines and areas mark those on them."""
    table = read_table(options[name], ("Point", "LineString", "Polygon"))
    if isinstance(table.frame, geopandas.GeoDataFrame) and not table.frame.geom_type.str.contains("Point").any():
        return selected_junctions(network, options[name], monitor), None
    placed = place_table(network, table, name, monitor, limit=options["snap_distance"])
    return np.isin(np.arange(network.streets.junctions), placed.junctions(network)), placed


def open_junctions(network: Network, options: Options, monitor: Monitor) -> tuple[Flags, list[Placed | None]]:
    """Where units may be sent, and any points that were placed to tell."""
    is_open = np.ones(network.streets.junctions, np.bool_)
    inputs = []
    for name, wanted in (("allowed_posts", True), ("forbidden_posts", False)):
        if options[name] is not None:
            marked, placed = _marked_junctions(network, options, name, monitor)
            is_open &= marked == wanted
            inputs.append(placed)
    return is_open, inputs
