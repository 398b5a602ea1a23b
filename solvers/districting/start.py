"""The division from which a search sets out."""

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, dijkstra

from ..arrays import Flags, Floats, Integers
from .problem import Problem, members_of, pair_matrix, parts_of
from .regions import Regions


def _halved(places: Floats, size: Floats, beats: int, angle: float) -> list[int]:
    """The middle pieces of so many equal parts, cut by halving across the longer of two directions."""
    if beats == 1:
        return [int(np.argmin(np.square(places - np.average(places, axis=0, weights=size)).sum(axis=1)))]
    turned = places @ np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    order = np.argsort(turned[:, np.argmax(turned.std(axis=0))], kind="stable")
    before = beats // 2
    cut = np.searchsorted(np.cumsum(size[order]), size.sum() * before / beats)
    halves = np.split(order, [np.clip(cut, before, len(order) - (beats - before))])
    return [
        int(half[seat])
        for half, share in zip(halves, (before, beats - before))
        for seat in _halved(places[half], size[half], share, angle)
    ]


def spread_seats(places: Floats, load: Floats, region: Integers, of_beat: Integers, angle: float) -> Integers:
    """A piece of its region for each beat, with about as much load around each."""
    size = load + 1e-3 * (load.mean() or 1.0)
    seats = np.zeros(len(of_beat), np.int64)
    for index, own in enumerate(members_of(region, region.max() + 1)):
        beats = np.flatnonzero(of_beat == index)
        seats[beats] = own[_halved(places[own], size[own], len(beats), angle)]
    return seats


def flooded(links: Integers, beat: Integers) -> Integers:
    """Give each piece without a beat that of the nearest piece with one, counting links."""
    sources = np.flatnonzero(beat >= 0)
    graph = pair_matrix(len(beat), links)
    return beat[dijkstra(graph, indices=sources, min_only=True, unweighted=True, return_predecessors=True)[2]]


def _join_locked(problem: Problem, regions: Regions, beat: Integers) -> Flags:
    """Join each beat's locked pieces by the ways that take the least from other beats. Returns all pieces so held."""
    held = problem.today.locked.copy()
    step = problem.load + 1e-3 * problem.load.mean()
    graph = pair_matrix(len(beat), regions.links)
    for label in np.unique(beat[held]):
        own = np.flatnonzero(held & (beat == label))
        cost = np.where(beat == label, 1e-6 * step, np.where(held, np.inf, step))
        graph.data = cost[graph.indices]
        distance, previous = dijkstra(graph, indices=own[0], return_predecessors=True)
        for locked in own[1:][np.isfinite(distance[own[1:]])]:
            piece = previous[locked]
            while not held[piece]:
                held[piece] = True
                beat[piece] = label
                piece = previous[piece]
    return held


def _free_strays(problem: Problem, regions: Regions, beat: Integers, held: Flags) -> None:
    """Take from each beat all but its main part, the lightest first, for as long as the limit on change allows."""
    part = parts_of(regions.links, beat)
    load = np.bincount(part, problem.load)
    is_held = np.bincount(part, held) > 0
    label = np.empty(len(load), np.int64)
    label[part] = beat
    order = np.lexsort((-np.bincount(part), -load, ~is_held))
    mains = order[np.unique(label[order], return_index=True)[1]]
    strays = order[~np.isin(order, mains) & ~is_held[order] & (label[order] >= 0)][::-1]
    spent = problem.load[(problem.today.beat >= 0) & (problem.today.beat != beat)].sum()
    affordable = np.cumsum(load[strays]) <= max(problem.today.most_change - spent, 0.0)
    beat[np.isin(part, strays[affordable])] = -1


def _found_beat(problem: Problem, regions: Regions, beat: Integers, label: int) -> None:
    """Give a beat that has no piece a free one, or else one from the edge of the heaviest beat of its region."""
    in_region = regions.of_piece == regions.of_beat[label]
    if (in_region & (beat < 0)).any():
        beat[np.argmax(np.where(in_region & (beat < 0), problem.load, -1))] = label
        return
    inside = regions.links[beat[regions.links[:, 0]] == beat[regions.links[:, 1]]]
    graph = pair_matrix(len(beat), inside)
    loads = np.bincount(beat[in_region], problem.load[in_region] + 1e-9)
    spare = []
    for giver in np.argsort(-loads)[: np.count_nonzero(loads)]:
        own = np.flatnonzero(in_region & (beat == giver))
        order, previous = breadth_first_order(graph, own[np.argmax(problem.today.locked[own])])
        leaves = order[1:][~np.isin(order[1:], previous)]  # a beat stays connected without one of these
        if not problem.today.locked[leaves].all():
            beat[leaves[~problem.today.locked[leaves]][-1]] = label
            return
        spare += [*leaves, *own[~np.isin(own, order)]]
    beat[spare[0]] = label  # all is locked, so the score will show a broken lock


def from_today(problem: Problem, regions: Regions) -> Integers:
    """Today's beats, changed as little as it takes to give each piece a beat and to connect each beat."""
    today = problem.today
    beat = np.where(today.beat < problem.count, today.beat, -1)
    beat[(regions.of_beat[beat] != regions.of_piece) & ~today.locked] = -1
    _free_strays(problem, regions, beat, _join_locked(problem, regions, beat))
    for label in range(problem.count):
        if not ((beat == label) & ((regions.of_piece == regions.of_beat[label]) | today.locked)).any():
            _found_beat(problem, regions, beat, label)
    for region in np.setdiff1d(regions.of_piece, regions.of_piece[beat >= 0]):
        beat[regions.of_piece == region] = np.argmax(regions.of_beat == region)
    return flooded(regions.links, beat)
