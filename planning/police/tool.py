"""From the police tool's options to its result."""

from collections.abc import Sequence
from dataclasses import replace

from ...solvers.errors import InputError
from ...solvers.search import Watch, map_in_threads
from ..catalogue.fleet import BUILT_IN, UnitGroup
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..catalogue.shifts import Shift, parse_shifts
from ..entry.monitor import Monitor, search_settings
from ..entry.subjects import said_once
from ..points import Placed, place_points, point_figures, rejected_layers, selected_segments
from ..results.result import Result
from ..streets.loading import load_network
from ..streets.network import Network
from .advice import add_least_fleet, shortfall_warning
from .answers import assessed_result, plan_result
from .assessment import assess
from .call_wording import assumption_sentences
from .case import Case, Demand, Deployment, new_case
from .demands import Demands
from .earlier_result import earlier_posts
from .fleet_question import fleet_result
from .incidents import place_incidents
from .logged_calls import read_log, with_fitted_travel
from .posts import deployment_at, open_junctions, type_names
from .search_space import Drawing, SearchSpace, new_search_space
from .shifts import combined_result
from .staffing import staffing_result

Fleet = Sequence[UnitGroup]
ByShift = dict[Shift, tuple[Demand, int]]


def _read_posts(
    network: Network, name: str, listed: Fleet, options: Options, monitor: Monitor
) -> tuple[Placed | None, list[str]]:
    if options[name] is None:
        return None, []
    posts = place_points(network, options, name, monitor)
    return posts, type_names(posts, options[f"{name}_type_field"], listed, monitor)


def _unit_types(listed: Fleet, posted: Sequence[str]) -> tuple[UnitGroup, ...]:
    """Every type that has a unit in some fleet or at some post."""
    types: dict[str, UnitGroup] = {}
    for group in listed:
        if types.setdefault(group.name, group._replace(units=0)) != group._replace(units=0):
            raise InputError("The type “{name}” has two speeds or modes. Give each its own name.", name=group.name)
    types |= {name: UnitGroup(name, 0, *BUILT_IN[name]) for name in posted if name not in types}
    used = {*posted, *(group.name for group in listed if group.units)}
    return tuple(group for name, group in types.items() if name in used)


def _score(case: Case, demand: Demand, today: Deployment, options: Options, monitor: Monitor) -> Result:
    monitor.begin(tr("Scoring the deployment"))
    assessment = assess(case, demand, today)
    result = assessed_result(assessment)
    result.figures |= {"bound": None, "seed": options["seed"], "seconds": 0.0}
    add_least_fleet(assessment, None, result, monitor)
    if result.figures["unreached"]:
        result.warnings.append(shortfall_warning(result, case.reach.outer_minutes))
    return result


def _plan_shifts(space: SearchSpace, demands: ByShift, fleet: Fleet, options: Options, monitor: Monitor) -> Result:
    settings = search_settings(options).with_time(1 / len(demands))
    earlier = earlier_posts(space.case, options["start_from"])
    results = {}
    undrawn: list[Drawing] = []
    for shift, (demand, incidents) in demands.items():
        monitor.stage(tr("Searching for the shift {name}", name=shift.name))
        own_space = replace(space, earlier=earlier.get(shift.name), undrawn=undrawn)
        result = plan_result(own_space, demand, shift.fleet or fleet, options["method"], settings, monitor)
        result.figures["incidents"] = incidents
        if demand.workload is not None:
            result.figures["time_share"] = demand.workload.time_share
        results[shift.name] = result
    monitor.stage(tr("Drawing the plan"))
    map_in_threads(lambda draw: draw(), undrawn, settings.threads, Watch())
    total_weight = sum(float(demand.weights.sum()) for demand, _ in demands.values())
    combined = combined_result(results, total_weight, assumption_sentences(demand.workload) if demand.workload else ())
    combined.warnings = said_once({name: result.warnings for name, result in results.items()})
    return combined


def _answer(space: SearchSpace, demand: Demand, fleet: Fleet, options: Options, monitor: Monitor) -> Result:
    settings = search_settings(options)
    if options["question"] == "staffing" and demand.workload is not None:
        return staffing_result(space, demand, demand.workload, fleet, options, monitor)
    if options["question"] == "fleet":
        return fleet_result(space, demand, fleet, options["curve_points"], settings, monitor, options["target_share"])
    monitor.begin_search(tr("Searching"))
    space = replace(space, earlier=earlier_posts(space.case, options["start_from"]).get(""))
    return plan_result(space, demand, fleet, options["method"], settings, monitor)


def _search(
    case: Case, demands: Demands, fixed: Deployment, today: Deployment, options: Options, monitor: Monitor
) -> tuple[Result, list[Placed | None]]:
    """Also returns the points that were placed to tell where units may stand."""
    is_open, post_points = open_junctions(case.network, options, monitor)
    fleet = options["units"] or case.fleet(today.kinds)
    if options["shifts"] or options["shift_field"]:
        by_shift = demands.by_shift(parse_shifts(options["shifts"]) if options["shifts"] else ())
        loads = [(demand, shift.fleet or fleet) for shift, (demand, _) in by_shift.items()]
        space = new_search_space(case, is_open, fixed, today, options, monitor, loads)
        return _plan_shifts(space, by_shift, fleet, options, monitor), post_points
    demand = demands.whole()
    space = new_search_space(case, is_open, fixed, today, options, monitor, [(demand, fleet)])
    return _answer(space, demand, fleet, options, monitor), post_points


def run(options: Options, monitor: Monitor) -> Result:
    network = load_network(options, monitor)
    shifts = parse_shifts(options["shifts"]) if options["shifts"] else ()
    listed = [*(options["units"] or ()), *(group for shift in shifts for group in shift.fleet or ())]
    log = read_log(network, options, monitor)
    incidents = place_incidents(network, options, monitor) if log is None else log.calls
    today_posts, today_types = _read_posts(network, "today", listed, options, monitor)
    fixed_posts, fixed_types = _read_posts(network, "fixed", listed, options, monitor)
    closed = selected_segments(network, options["closed"], monitor)
    case = new_case(network, _unit_types(listed, [*today_types, *fixed_types]), closed, options)
    if log is not None:
        case = with_fitted_travel(case, log.fitted)
    demands = Demands(case, incidents, log, options, monitor)
    today = deployment_at(case, today_posts, today_types, monitor)
    points = [incidents, today_posts, fixed_posts]
    if options["question"] == "score":
        result = _score(case, demands.whole(), today, options, monitor)
    else:
        fixed = deployment_at(case, fixed_posts, fixed_types, monitor)
        result, post_points = _search(case, demands, fixed, today, options, monitor)
        points += post_points
    for warning in result.warnings:
        monitor.warn(warning)
    result.figures |= point_figures(*points)
    result.layers += [*rejected_layers(*points), *network.notes]
    result.credits = network.credits
    return result
