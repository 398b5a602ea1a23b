"""The guide's picture of the city: segments gathered into places, and the places near each candidate."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..compiling import inlined, kernel, step
from ..paths import Graph, Reached, nearest_sources, reached_rows
from ..search import Watch, map_in_threads
from ..travel import Streets, plain_graph
from .calls import CallModel, longest_trips
from .travel_times import Travel

_PLACES_FOR_EACH_UNIT = 50  # finer places cost time, and were not found to give better plans
_FEWEST_PLACES = 1500
_MOST_PLACES = 40_000
_UNITS_IN_SIGHT = 10  # a call seldom finds so many of its nearest units busy
_NEAREST_SIGHT = 1.25  # times the longest trip that is in time
_FARTHEST_SIGHT = 3.0
_BEYOND_SIGHT = 1.3  # times the sight: the trip of a unit that comes from out of sight
_SAMPLES = 16
_TRIP_LEVELS = (np.arange(32) + 0.5) / 32
_POSTS_AT_ONCE = 64


class Areas(NamedTuple):
    """Candidate c owns the entries `offsets[c]` to `offsets[c + 1]`, nearest first. Times are means over a place."""

    offsets: Integers
    place: Integers
    minutes: Floats
    chance: Floats  # that a call there is in time, if this candidate's unit goes at once
    share: Floats  # by place, of all calls
    far_chance: Floats  # by place, if the unit comes from out of sight
    far_minutes: float
    nearest: Integers  # by type and place: the nearest candidate, or -1


class _Demand(NamedTuple):
    incident: Graph  # the segments at each junction
    place: Integers  # by segment; -1 where there are no calls
    shares: Floats  # by segment and priority
    place_share: Floats
    trips: Floats  # by priority: equally likely longest trips that are in time, in rising order
    far_minutes: float


class _Sums(NamedTuple):
    """One candidate's running sums."""

    segment_seen: Integers  # by the last row that met it
    place_seen: Integers
    share: Floats  # by place, like the next two
    minutes: Floats
    chance: Floats
    too_long: Integers  # by priority: how many of its `trips` have been passed


class _Entries(NamedTuple):
    offsets: Integers
    place: Integers
    minutes: Floats
    chance: Floats


def _places(streets: Streets, share: Floats, wanted: int) -> Integers:
    """Each segment's place. Places are smaller where calls are dense, and follow the streets."""
    called = np.flatnonzero(share > 0)
    place = np.full(len(share), -1, np.int32)
    if len(called) <= wanted:
        place[called] = np.arange(len(called))
        return place
    # Segments are numbered along the ground, so even steps through them spread the seeds.
    pull = np.cumsum(share + streets.length / max(streets.length.sum(), 1.0))
    seeds = np.unique(streets.tail[np.searchsorted(pull, (np.arange(wanted) + 0.5) / wanted * pull[-1])])
    found = nearest_sources(plain_graph(streets), seeds)
    nearer_end = np.where(found.distance[streets.tail] <= found.distance[streets.head], streets.tail, streets.head)
    place[called] = np.unique(found.source[nearer_end[called]], return_inverse=True)[1]
    return place


def _usual_trips(model: CallModel) -> Floats:
    return np.array([np.quantile(longest_trips(model, kind), _TRIP_LEVELS) for kind in model.priorities])


def sight_minutes(travel: Travel, model: CallModel, fleet: Integers) -> float:
    """How far from a post the guide follows calls: about as far as a call's tenth nearest unit."""
    share = model.shares.sum(axis=0)
    usual = max(float(np.median(_usual_trips(model)[0])), travel.minutes / 4)
    kind = int(fleet.argmax())
    sample = travel.streets.tail[np.searchsorted(np.cumsum(share), (np.arange(_SAMPLES) + 0.5) / _SAMPLES)]
    minutes = travel.rows(kind, sample, _FARTHEST_SIGHT * usual)
    sights = usual * np.linspace(_NEAREST_SIGHT, _FARTHEST_SIGHT, 8)
    units = [fleet.sum() * ((minutes <= sight) @ share).mean() for sight in sights]
    return float(sights[min(int(np.searchsorted(units, _UNITS_IN_SIGHT)), len(sights) - 1)])


@inlined
def _add_segment(demand: _Demand, sums: _Sums, segment: int, minutes: float) -> None:
    place = demand.place[segment]
    levels = demand.trips.shape[1]
    for priority in range(len(demand.trips)):
        share = demand.shares[segment, priority]
        sums.share[place] += share
        sums.minutes[place] += share * minutes
        sums.chance[place] += share * (levels - sums.too_long[priority]) / levels


@inlined
def _pass_trips(demand: _Demand, sums: _Sums, minutes: float) -> None:
    for priority in range(len(demand.trips)):
        while sums.too_long[priority] < demand.trips.shape[1]:
            if minutes <= demand.trips[priority, sums.too_long[priority]]:
                break
            sums.too_long[priority] += 1


@step
def _sum_row(reached: Reached, row: int, demand: _Demand, sums: _Sums, entries: _Entries) -> None:
    """Junctions come nearest first, so a segment is first met at its nearer end."""
    size = entries.offsets[row]
    for priority in range(len(sums.too_long)):
        sums.too_long[priority] = 0
    for at in range(reached.offsets[row], reached.offsets[row + 1]):
        junction = reached.junctions[at]
        _pass_trips(demand, sums, reached.distances[at])
        for arc in range(demand.incident.offsets[junction], demand.incident.offsets[junction + 1]):
            segment = demand.incident.edges[arc]
            place = demand.place[segment]
            if place < 0 or sums.segment_seen[segment] == row:
                continue
            sums.segment_seen[segment] = row
            if sums.place_seen[place] != row:
                sums.place_seen[place] = row
                entries.place[size] = place
                size += 1
            _add_segment(demand, sums, segment, reached.distances[at])
    entries.offsets[row + 1] = size


@kernel
def _sum_rows(reached: Reached, demand: _Demand, sums: _Sums, entries: _Entries) -> None:
    """`reached` holds minutes."""
    for row in range(len(reached.offsets) - 1):
        _sum_row(reached, row, demand, sums, entries)
        for at in range(entries.offsets[row], entries.offsets[row + 1]):
            place = entries.place[at]
            whole = demand.place_share[place]
            entries.minutes[at] = (sums.minutes[place] + (whole - sums.share[place]) * demand.far_minutes) / whole
            entries.chance[at] = sums.chance[place] / whole
            sums.share[place] = sums.minutes[place] = sums.chance[place] = 0.0


def _entries(travel: Travel, kind: int, junctions: Integers, sight: float, demand: _Demand) -> _Entries:
    curve = travel.curve if travel.types[kind].motorised else None
    steady = sight if curve is None else curve._replace(steady=curve.real, real=curve.steady)(np.array(sight))
    reached = reached_rows(travel.graphs[kind], junctions, float(steady) * travel.types[kind].metres_per_minute)
    reached = reached._replace(distances=travel.trip_minutes(kind, reached.distances))
    places = len(demand.place_share)
    sums = _Sums(
        segment_seen=np.full(len(demand.place), -1, np.int32),
        place_seen=np.full(places, -1, np.int32),
        share=np.zeros(places),
        minutes=np.zeros(places),
        chance=np.zeros(places),
        too_long=np.zeros(len(demand.trips), np.int64),
    )
    room = len(junctions) * places
    columns = (np.empty(room, dtype) for dtype in (np.int32, np.float32, np.float32))
    entries = _Entries(np.zeros(len(junctions) + 1, np.int64), *columns)
    _sum_rows(reached, demand, sums, entries)
    return _Entries(entries.offsets, *(column[: entries.offsets[-1]].copy() for column in entries[1:]))


@kernel
def _find_nearest(areas: Areas, candidates: Integers, nearest: Integers, least: Floats) -> None:
    for candidate in candidates:
        for at in range(areas.offsets[candidate], areas.offsets[candidate + 1]):
            if areas.minutes[at] < least[areas.place[at]]:
                least[areas.place[at]] = areas.minutes[at]
                nearest[areas.place[at]] = candidate


def _demand(streets: Streets, model: CallModel, units: int, sight: float) -> _Demand:
    share = model.shares.sum(axis=0)
    place = _places(streets, share, int(np.clip(units * _PLACES_FOR_EACH_UNIT, _FEWEST_PLACES, _MOST_PLACES)))
    place_share = np.bincount(place[place >= 0], share[place >= 0])
    shares = np.ascontiguousarray(model.shares.T)
    return _Demand(plain_graph(streets), place, shares, place_share, _usual_trips(model), sight * _BEYOND_SIGHT)


def bytes_for_a_post(travel: Travel, model: CallModel, fleet: Integers, posts: Integers) -> float:
    """What the areas of one of these posts take, by a sample."""
    sight = sight_minutes(travel, model, fleet)
    demand = _demand(travel.streets, model, int(fleet.sum()), sight)
    sights = np.minimum(sight, travel.farthest(np.flatnonzero(fleet)))
    sample = posts[np.linspace(0, len(posts) - 1, _POSTS_AT_ONCE).astype(np.int64)]
    parts = [_entries(travel, kind, sample, sights[kind], demand) for kind in np.flatnonzero(fleet).tolist()]
    return sum(column.nbytes for part in parts for column in part) / len(sample)


def build_areas(
    travel: Travel, model: CallModel, fleet: Integers, posts: Integers, usable: Flags, threads: int, watch: Watch
) -> Areas:
    """Candidates are numbered `type * len(posts) + post`, and those that are not `usable` get no places."""
    sight = sight_minutes(travel, model, fleet)
    sights = np.minimum(sight, travel.farthest(np.flatnonzero(fleet)))
    demand = _demand(travel.streets, model, int(fleet.sum()), sight)
    by_type = [np.flatnonzero(row) for row in usable.reshape(len(fleet), -1)]
    jobs = [
        (kind, posts[own[first : first + _POSTS_AT_ONCE]])
        for kind, own in enumerate(by_type)
        for first in range(0, len(own), _POSTS_AT_ONCE)
    ]
    parts = map_in_threads(lambda job: _entries(travel, *job, sights[job[0]], demand), jobs, threads, watch)
    sizes = np.zeros(len(usable), np.int64)
    sizes[usable] = np.concatenate([np.diff(part.offsets) for part in parts])
    place, minutes, chance = (np.concatenate(column) for column in zip(*(part[1:] for part in parts)))
    called = demand.place >= 0
    far_in_time = demand.shares[called] @ (demand.trips >= demand.far_minutes).mean(axis=1)
    far_chance = np.bincount(demand.place[called], far_in_time) / demand.place_share
    nearest = np.full((len(fleet), len(far_chance)), -1, np.int64)
    offsets = np.append(0, np.cumsum(sizes))
    areas = Areas(offsets, place, minutes, chance, demand.place_share, far_chance, demand.far_minutes, nearest)
    for kind, own in enumerate(by_type):
        _find_nearest(areas, own + kind * len(posts), nearest[kind], np.full(len(far_chance), np.inf))
    return areas
