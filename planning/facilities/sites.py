"""The existing sites and the candidates, with their costs and capacities."""

from collections.abc import Mapping
from typing import NamedTuple

import geopandas
import numpy as np

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.errors import InputError
from ..catalogue.facilities import CAPACITY_FIELDS, has_capacities
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..points import Placed
from ..results.result import stacked

_COST_NAMES = ("opening_cost", "fixed_cost", "open_cost", "cost", "custo_abertura", "custo_fixo", "custo")
_NAME_NAMES = ("name", "nome", "label", "id")
_CAPACITY_NAMES = ("capacity", "capacidade", "cap", "places", "seats", "beds", "vagas", "leitos", "lotacao")


class Sites(NamedTuple):
    """The existing sites, and then the candidates."""

    junctions: Integers
    opening: Floats
    existing: Flags
    names: list[str]  # "" where the input has none
    frame: geopandas.GeoDataFrame  # the inputs' attributes and points
    capacity: Floats = np.empty(0)  # infinite where there is no limit


def _opening_costs(candidates: Placed | None, options: Options, monitor: Monitor) -> Floats | float:
    is_priced = options["opening_cost"] is not None or options["opening_cost_field"]
    if options["sites"] is not None or options["goal"] != "cost":
        if is_priced and options["goal"] == "cost":
            monitor.warn(tr("Opening costs were not counted, because the number of sites is given."))
        elif is_priced:
            monitor.warn(tr("Opening costs were not counted, because the goal is not the least cost."))
        return 0.0
    if candidates is None:
        return options["opening_cost"]
    table = candidates.table
    if field := table.find(options["opening_cost_field"], _COST_NAMES):
        monitor.note(tr("The opening costs are those of “{field}”.", field=field))
        return table.amounts(field, empty=options["opening_cost"])
    if options["opening_cost"] is None:
        raise InputError(
            "{file} has no field of opening costs. Choose one ({option:opening_cost_field}), give one cost "
            "for all ({option:opening_cost}), or give the number of sites ({option:sites}). Its fields are: "
            "{names}.",
            file=table.file,
            names=", ".join(table.columns[:40]),
        )
    return options["opening_cost"]


def _capacities(name: str, points: Placed | None, options: Options, monitor: Monitor) -> Floats | float:
    """A field counts only when it is chosen, since its unit may not be that of the demand."""
    option = CAPACITY_FIELDS[name]
    if points is not None and options[option]:
        table = points.table
        return table.amounts(table.require(options[option], (), role="capacity"), empty=options["capacity"])
    if points is not None and (field := points.table.named(_CAPACITY_NAMES)):
        text = tr(
            "The field “{field}” of {file} is not used, so a site may get more than its capacity there. To keep "
            "within it, choose it with {option:{name}}.",
            field=field,
            file=points.table.file,
            name=option,
        )
        monitor.warn(text)
    elif has_capacities(options) and options["capacity"] is None:
        text = tr(
            "Some sites have no capacity, so they take any amount. Give them one with {option:capacity} or "
            "{option:{name}}.",
            name=option,
        )
        monitor.warn(text)
    return options["capacity"] or np.inf


def _names(points: Placed) -> list[str]:
    field = points.table.find(None, _NAME_NAMES)
    return list(points.table.texts(field)) if field else [""] * len(points)


def gather_sites(
    inputs: Mapping[str, Placed],
    junctions: Mapping[str, Integers],
    unlisted: geopandas.GeoDataFrame | None,
    options: Options,
    monitor: Monitor,
) -> Sites:
    """`unlisted` holds the candidates' points, where they are no input."""
    candidates = inputs.get("candidates")
    free = junctions["candidates"]
    sites = Sites(
        free,
        np.zeros(len(free)) + _opening_costs(candidates, options, monitor),
        np.zeros(len(free), np.bool_),
        [""] * len(free) if candidates is None else _names(candidates),
        unlisted if candidates is None else candidates.frame,
        np.zeros(len(free)) + (_capacities("candidates", candidates, options, monitor) if len(free) else 0.0),
    )
    if (existing := inputs.get("existing")) is None:
        return sites
    zeros = np.zeros(len(existing))
    return Sites(
        np.append(junctions["existing"], free),
        np.append(zeros, sites.opening),
        np.append(zeros == 0, sites.existing),
        _names(existing) + sites.names,
        stacked(existing.frame, sites.frame),
        np.append(zeros + _capacities("existing", existing, options, monitor), sites.capacity),
    )
