"""A quick estimate of the share in time, and of what a move would do to it.

Each place ranks the units by travel time. A call goes to the unit of rank k if those before it are busy and it is free,
which has the chance `free[unit] * damping[k]`: as in Larson's approximation, the damping allows for neighbours being
busy together. A unit's work follows from the calls that it gets, and how often it is free follows from its work.

A move also changes the work of other units. Each unit's time therefore has a price, the share in time that is lost when
it is busier, and a call's reward is its chance of being in time less the price of the time that it takes. With those
prices, a move is valued from the places near the unit alone, and the error is of second order.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..compiling import inlined, kernel, step
from .areas import Areas

RANKS = 16  # units that a place remembers
NOWHERE = -1
_LEAST_FREE = 0.02  # keeps the estimate finite for a fleet that cannot keep up

# What a place keeps for each rank. The last three value a unit that would come in just before that rank.
MINUTES, _OFFERED, _INSTEAD, _PUSHED = range(4)
# The guide's own figures.
ON_TIME, _FAR_LOAD, _FAR_PRICE, _RATE, _SERVICE = range(5)


class Ranking(NamedTuple):
    """By place, its nearest units. The rank after the last has infinite minutes."""

    size: Integers
    unit: Integers
    chance: Floats
    cells: Floats
    reward: Floats  # of the place in hand: by rank, what a call earns once the ranks before have passed it on


class Units(NamedTuple):
    plan: Integers
    goes_far: Flags  # it shares the calls that no unit in sight can take
    free: Floats
    price: Floats
    work: Floats  # the share of its time that it would be asked for, were it always free
    gain: Floats  # what those calls would earn beyond their next choice


class Guide(NamedTuple):
    areas: Areas
    ranking: Ranking
    units: Units
    damping: Floats  # by rank
    figures: Floats


def new_guide(areas: Areas, goes_far: Flags, per_hour: float, service: float, together: float) -> Guide:
    """No unit is placed yet. `together` says how much likelier a unit is to be busy for each nearer one that is."""
    places = len(areas.share)
    count = len(goes_far)
    cells = np.zeros((places, RANKS + 1, 4), np.float32)
    listed = np.zeros((places, RANKS + 1), np.int32)
    ranking = Ranking(np.zeros(places, np.int32), listed, listed.astype(np.float32), cells, np.zeros(RANKS + 1))
    free = np.full(count, max(1 - per_hour / 60 * (service + areas.far_minutes / 3) / count, _LEAST_FREE))
    units = Units(np.full(count, NOWHERE), goes_far, free, *np.zeros((3, count)))
    damping = 1 / (1 + together * np.arange(RANKS + 2))
    guide = Guide(areas, ranking, units, damping, np.array([0.0, 0.0, 0.0, per_hour / 60, service]))
    rank_afresh(guide)
    return guide


@inlined
def _load(guide: Guide, minutes: float) -> float:
    """The share of one unit's time that all calls would take, at this travel time."""
    return guide.figures[_RATE] * (minutes + guide.figures[_SERVICE])


@step
def _value_place(guide: Guide, place: int) -> None:
    """Bring a place's cells up to date with its ranking."""
    ranking = guide.ranking
    units = guide.units
    cells = ranking.cells[place]
    size = ranking.size[place]
    reward = guide.areas.far_chance[place] - guide.figures[_FAR_PRICE] * _load(guide, guide.areas.far_minutes)
    pushed = reward  # the same, were every unit one rank later
    cells[size, _INSTEAD] = ranking.reward[size] = reward
    for rank in range(size - 1, -1, -1):
        unit = ranking.unit[place, rank]
        earned = ranking.chance[place, rank] - units.price[unit] * _load(guide, cells[rank, MINUTES])
        reward += units.free[unit] * guide.damping[rank] * (earned - reward)
        pushed += units.free[unit] * guide.damping[rank + 1] * (earned - pushed)
        ranking.reward[rank] = reward
        cells[rank, _INSTEAD] = pushed
    passed = guide.areas.share[place]
    for rank in range(size + 1):
        cells[rank, _OFFERED] = passed * guide.damping[rank]
        cells[rank, _PUSHED] = passed * (cells[rank, _INSTEAD] - ranking.reward[rank])
        passed *= 1.0 - units.free[ranking.unit[place, rank]] * guide.damping[rank]


@inlined
def _copy_rank(ranking: Ranking, place: int, source: int, target: int) -> None:
    ranking.unit[place, target] = ranking.unit[place, source]
    ranking.chance[place, target] = ranking.chance[place, source]
    ranking.cells[place, target, MINUTES] = ranking.cells[place, source, MINUTES]


@inlined
def _insert(ranking: Ranking, place: int, unit: int, minutes: float, chance: float) -> None:
    rank = ranking.size[place]
    while rank > 0 and ranking.cells[place, rank - 1, MINUTES] > minutes:
        _copy_rank(ranking, place, rank - 1, rank)
        rank -= 1
    ranking.unit[place, rank] = unit
    ranking.chance[place, rank] = chance
    ranking.cells[place, rank, MINUTES] = minutes
    ranking.size[place] = min(ranking.size[place] + 1, RANKS)
    ranking.cells[place, ranking.size[place], MINUTES] = np.inf


@inlined
def _remove(ranking: Ranking, place: int, unit: int) -> None:
    kept = 0
    for rank in range(ranking.size[place]):
        _copy_rank(ranking, place, rank, kept)
        kept += ranking.unit[place, rank] != unit
    ranking.size[place] = kept
    ranking.cells[place, kept, MINUTES] = np.inf


@inlined
def _settle_unit(guide: Guide, unit: int, work: float, gain: float) -> None:
    """A unit's price is what it earns: all of that would be lost if it were always busy."""
    far_load = guide.figures[_FAR_LOAD] * guide.units.goes_far[unit]
    free = max(1.0 / (1.0 + work + far_load), _LEAST_FREE)
    guide.units.free[unit] = free
    guide.units.price[unit] = free * (gain + far_load * guide.figures[_FAR_PRICE])


@step
def value_at(guide: Guide, unit: int, candidate: int) -> float:
    """What a lifted unit would add to the share in time. It takes on the busy share and price that it would have."""
    areas = guide.areas
    cells = guide.ranking.cells
    offered = travel = gain = pushed = np.float32(0.0)
    for at in range(np.uint64(areas.offsets[candidate]), np.uint64(areas.offsets[candidate + 1])):
        place = np.uint64(areas.place[at])
        rank = np.uint64(0)
        while cells[place, rank, MINUTES] <= areas.minutes[at]:
            rank += np.uint64(1)
        share = cells[place, rank, _OFFERED]
        offered += share
        travel += share * areas.minutes[at]
        gain += share * (areas.chance[at] - cells[place, rank, _INSTEAD])
        pushed += cells[place, rank, _PUSHED]
    _settle_unit(guide, unit, guide.figures[_RATE] * (travel + offered * guide.figures[_SERVICE]), float(gain))
    return guide.units.price[unit] + pushed


@step
def lift(guide: Guide, unit: int) -> None:
    candidate = guide.units.plan[unit]
    guide.units.plan[unit] = NOWHERE
    for place in guide.areas.place[guide.areas.offsets[candidate] : guide.areas.offsets[candidate + 1]]:
        _remove(guide.ranking, place, unit)
        _value_place(guide, place)


@step
def put(guide: Guide, unit: int, candidate: int) -> None:
    areas = guide.areas
    value_at(guide, unit, candidate)
    guide.units.plan[unit] = candidate
    for at in range(areas.offsets[candidate], areas.offsets[candidate + 1]):
        _insert(guide.ranking, areas.place[at], unit, areas.minutes[at], areas.chance[at])
        _value_place(guide, areas.place[at])


@step
def _share_out(guide: Guide, place: int) -> float:
    """Add a place's calls to the units' work and gains, and return the share that goes out of sight."""
    ranking = guide.ranking
    units = guide.units
    for rank in range(ranking.size[place]):
        unit = ranking.unit[place, rank]
        offered = ranking.cells[place, rank, _OFFERED]
        units.work[unit] += offered * _load(guide, ranking.cells[place, rank, MINUTES])
        units.gain[unit] += offered * (ranking.chance[place, rank] - ranking.reward[rank + 1])
        guide.figures[ON_TIME] += offered * units.free[unit] * ranking.chance[place, rank]
    far = ranking.cells[place, ranking.size[place], _OFFERED] / guide.damping[ranking.size[place]]
    guide.figures[ON_TIME] += far * guide.areas.far_chance[place]
    return far


@step
def _share_far_calls(guide: Guide, far: float) -> None:
    """They go to whichever units are free."""
    units = guide.units
    free = priced = 0.0
    for unit in range(len(units.plan)):
        free += units.free[unit] * units.goes_far[unit]
        priced += units.free[unit] * units.goes_far[unit] * units.price[unit]
    guide.figures[_FAR_LOAD] = far * _load(guide, guide.areas.far_minutes) / free
    guide.figures[_FAR_PRICE] = priced / free


@kernel
def balance(guide: Guide, passes: int) -> None:
    """Bring the busy shares, the prices and the share in time nearer to agreeing with each other."""
    units = guide.units
    for _ in range(passes):
        guide.figures[ON_TIME] = far = 0.0
        for unit in range(len(units.plan)):
            units.work[unit] = units.gain[unit] = 0.0
        for place in range(len(guide.areas.share)):
            _value_place(guide, place)
            far += _share_out(guide, place)
        _share_far_calls(guide, far)
        for unit in range(len(units.plan)):
            _settle_unit(guide, unit, units.work[unit], units.gain[unit])
    for place in range(len(guide.areas.share)):
        _value_place(guide, place)


@kernel
def rank_afresh(guide: Guide) -> None:
    """After the plan was set from outside. It also brings back the units that a full ranking had dropped."""
    areas = guide.areas
    for place in range(len(areas.share)):
        guide.ranking.size[place] = 0
        guide.ranking.cells[place, 0, MINUTES] = np.inf
    for unit, candidate in enumerate(guide.units.plan):
        if candidate != NOWHERE:
            for at in range(areas.offsets[candidate], areas.offsets[candidate + 1]):
                _insert(guide.ranking, areas.place[at], unit, areas.minutes[at], areas.chance[at])
    for place in range(len(areas.share)):
        _value_place(guide, place)
