"""A planner's question, read and placed on the streets."""

from dataclasses import dataclass
from typing import NamedTuple

import geopandas
import numpy as np
import pandas as pd

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.errors import InputError
from ...solvers.travel import Traveller
from ..catalogue.facilities import MODE_SPEEDS
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..monitor import Monitor
from ..points import Placed, place_points, split_network
from ..points.usable import usable_segments
from ..streets.loading import load_network
from ..streets.network import Network
from .trips import Trips

_POCKET_SHARE = 0.02  # of the length
_WEIGHT_NAMES = ("weight", "peso", "demand", "demanda", "population", "populacao", "pop", "habitantes", "moradores")
_COST_NAMES = ("opening_cost", "fixed_cost", "open_cost", "cost", "custo_abertura", "custo_fixo", "custo")
_NAME_NAMES = ("name", "nome", "label", "id")


class Sites(NamedTuple):
    """The existing sites, and then the candidates."""

    junctions: Integers
    opening: Floats
    existing: Flags
    names: list[str]  # "" where the input has none
    frame: geopandas.GeoDataFrame  # the inputs' attributes and points


@dataclass(frozen=True)
class Case:
    network: Network  # with a junction at every point
    trips: Trips
    demand: Placed
    demand_junctions: Integers
    sites: Sites
    inputs: list[Placed]
    count: int | None
    travel_cost: float
    max_minutes: float | None
    at_junctions: bool  # there is no layer of candidates


def _opening_costs(candidates: Placed | None, options: Options, monitor: Monitor) -> Floats | float:
    if options["sites"] is not None:
        if options["opening_cost"] is not None or options["opening_cost_field"]:
            monitor.warn(tr("Opening costs were not counted, because the number of sites is given."))
        return 0.0
    if candidates is None:
        return options["opening_cost"]
    table = candidates.table
    if field := table.find(options["opening_cost_field"], _COST_NAMES):
        monitor.note(tr("The opening costs are those of “{field}”.", field=field))
        return table.amounts(field, empty=options["opening_cost"])
    if options["opening_cost"] is None:
        raise InputError(
            "{file} has no field of opening costs. Choose one (--opening-cost-field), give one cost for all "
            "(--opening-cost), or give the number of sites (--sites). Its fields are: {names}.",
            file=table.file,
            names=", ".join(table.columns[:40]),
        )
    return options["opening_cost"]


def _names(points: Placed) -> list[str]:
    field = points.table.find(None, _NAME_NAMES)
    return list(points.table.texts(field)) if field else [""] * len(points)


def _stacked(first: geopandas.GeoDataFrame, second: geopandas.GeoDataFrame) -> geopandas.GeoDataFrame:
    """A field whose type differs between the two becomes text, since a layer's field has one type."""
    frames = [frame.convert_dtypes() for frame in (first, second)]
    stacked = pd.concat(frames, ignore_index=True)
    for column in stacked.columns[stacked.dtypes == np.dtype(object)]:
        stacked[column] = stacked[column].astype("string")
    return stacked


def _junction_candidates(before: Network, network: Network, usable: Flags) -> Integers:
    """The street junctions of the study area. Those that were only made for a point are not among them."""
    segments = usable & network.must_cover
    ends = np.union1d(network.streets.tail[segments], network.streets.head[segments])
    return ends[np.isin(network.junction_xy[ends] @ (1, 1j), before.junction_xy @ (1, 1j))]


def _check_count(count: int | None, sites: Sites) -> None:
    if count is not None and count > len(sites.junctions):
        raise InputError(
            "You asked for {count:,} sites, but there are only {places:,} candidates and existing sites on the "
            "streets. Ask for fewer, or add candidates.",
            count=count,
            places=len(sites.junctions),
        )
    if count is not None and count < sites.existing.sum():
        raise InputError(
            "You asked for {count:,} sites, but {existing:,} existing sites are kept open. The number of sites "
            "includes them: ask for at least {existing:,}.",
            count=count,
            existing=int(sites.existing.sum()),
        )


def load_case(options: Options, monitor: Monitor) -> Case:
    whole = load_network(options, monitor)
    traveller = Traveller(options["speed"] or MODE_SPEEDS[options["mode"]], options["mode"] == "car")
    smallest_share = _POCKET_SHARE if options["repair"] == "auto" and options["smallest_piece"] != 0 else 0.0
    usable = usable_segments(whole.streets, traveller, smallest_share)
    placed = {
        name: place_points(whole, options, name, monitor, usable=usable, usual_weights=weights)
        for name, weights in (("demand", _WEIGHT_NAMES), ("candidates", ()), ("existing", ()))
        if options[name] is not None
    }
    demand, candidates, existing = placed["demand"], placed.get("candidates"), placed.get("existing")
    if not demand.weight.any():
        raise InputError(
            "Every weight in {file} is 0 or empty, so there is nobody to serve. Choose another weight field.",
            file=demand.table.file,
        )
    opening = _opening_costs(candidates, options, monitor)
    network, junction_lists, parent = split_network(whole, *placed.values())
    junctions = dict(zip(placed, junction_lists))
    kept = junctions.get("existing", np.empty(0, np.int32))
    if candidates is None:
        free = np.setdiff1d(_junction_candidates(whole, network, usable[parent]), kept)
        frame, names = geopandas.GeoDataFrame(geometry=network.junction_points(free)), [""] * len(free)
    else:
        free, frame, names = junctions["candidates"], candidates.frame, _names(candidates)
    if existing is not None:
        frame, names = _stacked(existing.frame, frame), _names(existing) + names
    is_existing = np.arange(len(frame)) < len(kept)
    costs = np.concatenate([np.zeros(len(kept)), np.zeros(len(free)) + opening])
    sites = Sites(np.concatenate([kept, free]), costs, is_existing, names, frame)
    _check_count(options["sites"], sites)
    return Case(
        network,
        Trips(network.streets, traveller, to_site=options["direction"] == "to", max_minutes=options["max_minutes"]),
        demand,
        junctions["demand"],
        sites,
        list(placed.values()),
        options["sites"],
        options["travel_cost"],
        options["max_minutes"],
        at_junctions=candidates is None,
    )
