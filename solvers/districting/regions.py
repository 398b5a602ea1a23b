"""How the beats are shared among districts and islands, and the loads that they can then aim for."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from ..arrays import Floats, Integers
from .problem import ROUNDING, Problem, members_of, parts_of

_LEAST_ISLAND = 0.5  # of a beat's least load: a lighter island joins the nearest beat rather than waste one


class Regions(NamedTuple):
    """Each region is connected by `links`, and no link leaves it."""

    of_piece: Integers
    of_beat: Integers
    links: Integers  # the problem's own inside districts, and one for each island that has no beat to itself
    load: Floats  # the problem's, but a piece that outweighs a beat counts as just filling it
    low: Floats  # by beat: the problem's limits where its region can meet them, else around the region's mean
    high: Floats


def _mainlands(problem: Problem, island: Integers) -> Integers:
    """The islands that get beats: the heaviest of each district, and then the heavy ones while there are beats."""
    load = np.bincount(island, problem.load)
    district = np.zeros(len(load), np.int64)
    district[island] = problem.district
    order = np.lexsort((-np.bincount(island), -load))
    firsts = order[np.unique(district[order], return_index=True)[1]]
    others = order[~np.isin(order, firsts) & (load[order] >= _LEAST_ISLAND * problem.limits[0])]
    return np.concatenate([firsts, others[: problem.count - len(firsts)]])


def _ferries(problem: Problem, island: Integers) -> Integers:
    """For each other island, a link across the shortest gap to a mainland of its district."""
    ashore = np.isin(island, _mainlands(problem, island))
    ferries = [np.empty((0, 2), np.int64)]
    for district in np.unique(problem.district[~ashore]):
        shore = np.flatnonzero(ashore & (problem.district == district))
        adrift = np.flatnonzero(~ashore & (problem.district == district))
        gap, nearest = KDTree(problem.places[shore]).query(problem.places[adrift])
        order = np.argsort(gap, kind="stable")
        closest = order[np.unique(island[adrift[order]], return_index=True)[1]]
        ferries.append(np.column_stack([adrift[closest], shore[nearest[closest]]]))
    return np.concatenate(ferries)


def _beats_by_region(problem: Problem, region: Integers) -> Integers:
    """One for each, and the rest by Huntington and Hill's rule, but within the load limits wherever those allow."""
    load = np.bincount(region, problem.load)
    pieces = np.bincount(region)
    low, high = problem.limits
    beats = np.ones(len(load), np.int64)
    for _ in range(problem.count - len(load)):
        has_room = load >= (beats + 1) * low
        needs_more = has_room & (load > beats * high)
        beats[np.lexsort((load / np.sqrt(beats * (beats + 1)), has_room, needs_more, beats < pieces))[-1]] += 1
    return beats


def _numbered_as_today(problem: Problem, region: Integers, of_beat: Integers) -> Integers:
    """Number the beats so that as much as possible, and locked pieces above all, can stay in today's beat."""
    today = problem.today
    kept = (today.beat >= 0) & (today.beat < problem.count)
    worth = problem.load + problem.mean_load * (ROUNDING + problem.count * today.locked)
    overlap = np.zeros((problem.count, region.max() + 1))
    np.add.at(overlap, (today.beat[kept], region[kept]), worth[kept])
    return of_beat[linear_sum_assignment(overlap[:, of_beat], maximize=True)[1]]


def _reachable_limits(problem: Problem, load: Floats, beats: int) -> tuple[float, float]:
    """For a region with these pieces. One that outweighs a beat takes a beat, and the others share the rest."""
    heaviest = np.sort(load)[::-1]
    for alone in range(beats):
        low, high = problem.limits
        mean = float(heaviest[alone:].sum()) / (beats - alone)
        if not low <= mean <= high:
            low = mean * (1 - problem.tolerance - ROUNDING)
            high = mean * (1 + problem.tolerance + ROUNDING)
        if heaviest[alone] <= high:
            break
    return low, high


def find_regions(problem: Problem) -> Regions:
    """The problem must have a beat for each district, and a piece for each beat."""
    inside = problem.district[problem.links[:, 0]] == problem.district[problem.links[:, 1]]
    ferries = _ferries(problem, parts_of(problem.links, problem.district))
    links = np.concatenate([problem.links[inside], ferries])
    region = parts_of(links, problem.district)
    beats = _beats_by_region(problem, region)
    of_beat = _numbered_as_today(problem, region, np.repeat(np.arange(len(beats)), beats))
    members = members_of(region, len(beats))
    limits = [_reachable_limits(problem, problem.load[own], count) for own, count in zip(members, beats)]
    low, high = np.array(limits).T
    return Regions(region, of_beat, links, np.minimum(problem.load, high[region]), low[of_beat], high[of_beat])
