"""From the police tool's options to its result."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...solvers.errors import InputError
from ..catalogue.fleet import BUILT_IN, UnitGroup
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..catalogue.shifts import Shift, parse_shifts
from ..monitor import Monitor, search_settings
from ..points import Placed, place_points, point_figures, rejected_layers, selected_segments
from ..results.result import Result
from ..streets.loading import load_network
from ..streets.network import Network
from .answers import assessed_result, plan_result, shortfall_warning
from .assessment import assess
from .fleet_question import fleet_result
from .incidents import incident_weights, place_incidents
from .posts import deployment_at, open_junctions, type_names
from .search_space import SearchSpace, new_search_space
from .setting import Demand, Deployment, Setting, new_setting
from .shifts import combined_result, incidents_by_shift

Fleet = Sequence[UnitGroup]


def _read_posts(
    network: Network, name: str, listed: Fleet, options: Options, monitor: Monitor
) -> tuple[Placed | None, list[str]]:
    if options[name] is None:
        return None, []
    posts = place_points(network, options, name, monitor)
    return posts, type_names(posts, options[f"{name}_type_field"], listed)


def _unit_types(listed: Fleet, posted: Sequence[str]) -> tuple[UnitGroup, ...]:
    """Every type that has a unit in some fleet or at some post."""
    types: dict[str, UnitGroup] = {}
    for group in listed:
        if types.setdefault(group.name, group._replace(units=0)) != group._replace(units=0):
            raise InputError("The type “{name}” has two speeds or modes. Give each its own name.", name=group.name)
    types |= {name: UnitGroup(name, 0, *BUILT_IN[name]) for name in posted if name not in types}
    used = {*posted, *(group.name for group in listed if group.units)}
    return tuple(group for name, group in types.items() if name in used)


def _demand(setting: Setting, incidents: Placed | None, options: Options, monitor: Monitor) -> Demand:
    network, counted = setting.network, setting.counted
    if incidents is None:
        demand = Demand(network.weight * counted, by_length=not options["weight_field"])
    else:
        recorded = np.bincount(incidents.segment, incidents.weight, len(counted))
        demand = Demand(incident_weights(network, incidents, options, monitor).total * counted, recorded * counted)
    if not demand.weights.any():
        raise InputError(
            "No street to cover has any weight, so no plan is better than another. Check the weight field, the "
            "closed streets and the study area."
        )
    return demand


def _score(setting: Setting, demand: Demand, today: Deployment, options: Options, monitor: Monitor) -> Result:
    monitor.begin(tr("Scoring the deployment"))
    result = assessed_result(assess(setting, demand, today))
    result.figures |= {"bound": None, "seed": options["seed"], "seconds": 0.0}
    if result.figures["unreached"]:
        monitor.warn(shortfall_warning(result, setting.reach.outer_minutes))
    return result


def _plan_shifts(
    space: SearchSpace, incidents: Placed, fleet: Fleet, given: Sequence[Shift], options: Options, monitor: Monitor
) -> Result:
    rows = incidents_by_shift(incidents.table, options["shift_field"], given, monitor)
    demands = {shift: _demand(space.setting, incidents.take(rows[shift]), options, monitor) for shift in rows}
    settings, results = search_settings(options), {}
    settings = replace(settings, time_limit=settings.time_limit and settings.time_limit / len(rows))
    for shift, demand in demands.items():
        monitor.stage(tr("Searching for the shift {name}", name=shift.name))
        result = plan_result(space, demand, shift.fleet or fleet, options["method"], settings, monitor)
        result.figures["incidents"] = int(rows[shift].sum())
        results[shift.name] = result
        for warning in result.warnings:
            monitor.warn(tr("Shift {name}: {text}", name=shift.name, text=warning))
    return combined_result(results, sum(float(demand.weights.sum()) for demand in demands.values()))


def _search(
    space: SearchSpace, incidents: Placed | None, shifts: Sequence[Shift], options: Options, monitor: Monitor
) -> Result:
    types, on_duty = space.setting.types, Counter(space.today.kinds.tolist())
    fleet = options["units"] or [group._replace(units=on_duty[kind]) for kind, group in enumerate(types)]
    if incidents is not None and (shifts or options["shift_field"]):
        return _plan_shifts(space, incidents, fleet, shifts, options, monitor)
    demand, settings = _demand(space.setting, incidents, options, monitor), search_settings(options)
    if options["question"] == "fleet":
        return fleet_result(space, demand, fleet, options["curve_points"], settings, monitor)
    monitor.begin(tr("Searching"))
    result = plan_result(space, demand, fleet, options["method"], settings, monitor)
    for warning in result.warnings:
        monitor.warn(warning)
    return result


def run(options: Options, monitor: Monitor) -> Result:
    network = load_network(options, monitor)
    shifts = parse_shifts(options["shifts"]) if options["shifts"] else ()
    listed = [*(options["units"] or ()), *(group for shift in shifts for group in shift.fleet or ())]
    incidents = place_incidents(network, options, monitor)
    today_posts, today_types = _read_posts(network, "today", listed, options, monitor)
    fixed_posts, fixed_types = _read_posts(network, "fixed", listed, options, monitor)
    closed = selected_segments(network, options["closed"], monitor)
    setting = new_setting(network, _unit_types(listed, [*today_types, *fixed_types]), closed, options)
    today = deployment_at(setting, today_posts, today_types, monitor)
    points = [incidents, today_posts, fixed_posts]
    if options["question"] == "score":
        result = _score(setting, _demand(setting, incidents, options, monitor), today, options, monitor)
    else:
        is_open, post_points = open_junctions(network, options, monitor)
        points += post_points
        fixed = deployment_at(setting, fixed_posts, fixed_types, monitor)
        space = new_search_space(setting, is_open, fixed, today, options, monitor)
        result = _search(space, incidents, shifts, options, monitor)
    result.figures |= point_figures(*points)
    result.layers += [*rejected_layers(*points), *network.notes]
    result.credits = network.credits
    return result
