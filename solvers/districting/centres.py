"""The node of a beat from which the travel to its pieces is least."""

import numpy as np

from ..arrays import Floats, Integers
from ..search import Watch, map_in_threads
from .problem import Division, Problem, Travel, members_of, node_minutes, piece_minutes

_BATCH = 8  # nodes tried between two prunings
_REACH = 1.5  # times the best centre's longest trip: searches from its rivals go no farther unless they look better
_TIES = 1e-9  # of the travel


def centre_weights(problem: Problem, pieces: Integers) -> Floats:
    """The pieces' loads. A beat with none has its centre in the middle of its pieces."""
    load = problem.load[pieces]
    return load if load.any() else np.ones(len(pieces))


def _least_travel(minutes: Floats, weights: Floats, head_starts: Floats) -> Floats:
    """A floor on the travel from each node that a centre, with these `minutes` to the pieces, reaches so much sooner.

    By the triangle inequality no trip from such a node is shorter than the centre's by more than its head start.
    """
    order = np.argsort(minutes)
    farther = np.cumsum(weights[order][::-1])[::-1]
    travel = np.cumsum((weights * minutes)[order][::-1])[::-1]
    at_each = travel - farther * minutes[order]
    return np.interp(head_starts, np.append(0.0, minutes[order]), np.append(travel[0], at_each))


def best_centre(travel: Travel, ends: Integers, weights: Floats, guess: int, watch: Watch) -> int:
    """The best of the nodes in `ends`, proven so without a search from most of them. After a stop, the best so far."""
    nodes, end = np.unique(ends, return_inverse=True)
    end = end.reshape(ends.shape)[weights > 0]
    weights = weights[weights > 0]
    floor = np.zeros(len(nodes))
    batch = np.searchsorted(nodes, [guess])
    centre = guess
    least = limit = np.inf
    while len(batch) and not watch.stop.is_set():
        for candidate, row in zip(batch, node_minutes(travel, nodes[batch], nodes, limit)):
            minutes = row[end].min(axis=1)
            floor = np.maximum(floor, _least_travel(minutes, weights, row))
            floor[candidate] = np.inf
            if minutes @ weights < least and minutes.max() >= limit:
                minutes = node_minutes(travel, nodes[[candidate]], nodes)[0][end].min(axis=1)
            if minutes @ weights < least:
                least = float(minutes @ weights) * (1 - _TIES)
                centre = int(nodes[candidate])
                reach = _REACH * minutes.max()
        limit = reach
        rivals = np.flatnonzero(floor < least)
        # Rivals from all over the beat prune more than a batch of near neighbours would.
        batch = rivals[:: -(-len(rivals) // _BATCH) or 1]
    return centre


def better_centre(travel: Travel, ends: Integers, weights: Floats, minutes: Floats, rivals: Integers) -> int | None:
    """The best of a few rivals, if it improves on the centre whose trips take these `minutes`."""
    limit = _REACH * float(minutes.max())
    rows = piece_minutes(travel, rivals, ends, limit)
    totals = np.where(rows.max(axis=1) < limit, rows @ weights, np.inf)
    best = int(np.argmin(totals))
    return best if totals[best] < (minutes @ weights) * (1 - 1e-6) else None  # `minutes` has single precision


def middle_piece(places: Floats, weights: Floats) -> int:
    """The position of the place that is nearest to the weighted mean of all."""
    return int(np.argmin(np.square(places - np.average(places, axis=0, weights=weights)).sum(axis=1)))


def with_best_centres(
    problem: Problem, beat: Integers, threads: int, watch: Watch | None = None, known: Integers | None = None
) -> Division:
    """The division into these beats, none of them empty, each with its best centre. A stop may leave `known` ones."""
    members = members_of(beat, int(beat.max()) + 1)

    def centre_of(label: int) -> int:
        pieces = members[label]
        ends = problem.ends[pieces]
        weights = centre_weights(problem, pieces)
        guess = ends[middle_piece(problem.places[pieces], weights), 0]
        if known is not None and known[label] in ends:
            guess = known[label]
        return best_centre(problem.travel, ends, weights, int(guess), watch or Watch())

    return Division(beat, np.array(map_in_threads(centre_of, range(len(members)), threads, Watch())))
