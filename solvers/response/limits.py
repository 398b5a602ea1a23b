"""What no search can change: the greatest share in time, the least fleet that keeps up, and the room in memory."""

import math
from collections.abc import Callable

import numpy as np

from .. import police
from ..arrays import Floats, Integers
from ..paths import nearest_sources
from ..search import Watch
from ..sizing import least_size
from .areas import bytes_for_a_post
from .calls import CallModel, draw_calls, longest_trips
from .judging import JUDGING_SEED, capacity, is_overloaded
from .problem import usable_candidates
from .simulator import simulate
from .travel_times import Travel

_CALLS = 500_000  # as many as judge a plan, so that both meet the same long queues
_AREAS_SHARE = 0.2  # of the memory: they are held twice while they are joined, beside the coverage and the tables
_BYTES_FOR_A_PLACE = 12


def best_share(covering: police.Problem, travel: Travel, model: CallModel) -> float:
    """The share in time if a free unit stood at every post where one may."""
    minutes = np.full(travel.streets.junctions, np.inf)
    for kind, usable in enumerate(usable_candidates(covering).reshape(len(covering.fleet), -1)):
        if usable.any():
            cost = nearest_sources(travel.graphs[kind], covering.coverage.posts[usable]).distance
            minutes = np.minimum(minutes, travel.trip_minutes(kind, cost))
    return free_share(model, np.minimum(minutes[travel.streets.tail], minutes[travel.streets.head]))


def free_share(model: CallModel, trips: Floats) -> float:
    """The share in time if no unit were ever busy. `trips` are the usual minutes to each segment."""
    share = 0.0
    for priority, shares in zip(model.priorities, model.shares):
        longest = longest_trips(model, priority)
        share += float(shares @ (1 - np.searchsorted(longest, trips) / len(longest)))
    return share


def least_to_keep_up(
    table_of: Callable[[int], Floats], model: CallModel, size: int, most: int, watch: Watch
) -> int | None:
    """For a fleet of `size` that cannot. `table_of` gives the simulator's table for any number of units.

    None if `most` units are too few, or if it was stopped.
    """
    if model.per_hour * model.mean_service / 60 >= most:
        return None
    calls = draw_calls(model, _CALLS, np.random.default_rng(JUDGING_SEED))

    def keeps_up(units: int) -> bool:
        if watch.stop.is_set():
            return True
        table = table_of(units)
        return not is_overloaded(table, model, simulate(table, calls))

    guess = math.ceil(size * model.per_hour / capacity(table_of(size), model))
    least = least_size(keeps_up, guess, size + 1, most)
    return None if watch.stop.is_set() else least


def most_posts(travel: Travel, model: CallModel, fleet: Integers, posts: Integers, megabytes: float) -> int:
    """How many of the posts a search can keep in view."""
    room = megabytes * 1e6 * _AREAS_SHARE
    if len(posts) * np.count_nonzero(fleet) * np.count_nonzero(model.shares.sum(axis=0)) * _BYTES_FOR_A_PLACE <= room:
        return len(posts)
    return min(len(posts), int(room / bytes_for_a_post(travel, model, fleet, posts)))
