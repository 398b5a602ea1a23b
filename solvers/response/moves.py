"""Tabu moves, valued by the guide: a unit is lifted, and put at the best of a sample of posts, near and far."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Integers
from ..chance import RandomState, below, uniform
from ..compiling import inlined, kernel, step
from ..paths import Graph
from ..police import Runs
from .guide import NOWHERE, Guide, balance, lift, put, value_at

_SAMPLE = 12  # posts tried in a move, which then cost about as much as lifting the unit and putting it down
_FIRST_SAMPLE = 40  # for a unit that has no post yet
_WALKS = 0.4  # the share of the sample that is a few junctions away
_LONGEST_WALK = 4
_HOPS = 0.4  # the share that is elsewhere in the unit's area; the rest are anywhere


class Rules(NamedTuple):
    posts: int
    neighbours: Graph  # between posts
    allowed: Flags  # by candidate
    kind: Integers  # by unit
    home: Integers  # by unit: its candidate if it is fixed or tied to one of today's posts, or else NOWHERE
    fixed: int  # so many units come first, and never move
    move_limit: int
    halves: Runs  # the coverage's: set 2c + 1 is what candidate c reaches within the outer limit
    required: Flags  # by element


class Memory(NamedTuple):
    random: RandomState
    reached_by: Integers  # by element: units within the outer limit
    tabu_until: Integers  # by candidate
    clock: Integers  # one entry: the moves so far


class Pace(NamedTuple):
    heat: float  # the loss in the share in time that a move may bring
    restless: bool  # the unit must leave its post if it can
    moves_between_balances: int


@step
def _count_reach(rules: Rules, memory: Memory, candidate: int, change: int) -> None:
    for at in range(rules.halves.offsets[2 * candidate + 1], rules.halves.offsets[2 * candidate + 2], 2):
        for segment in range(rules.halves.bounds[at], rules.halves.bounds[at + 1]):
            memory.reached_by[segment] += change


@step
def _newly_reached(rules: Rules, memory: Memory, candidate: int) -> int:
    count = 0
    for at in range(rules.halves.offsets[2 * candidate + 1], rules.halves.offsets[2 * candidate + 2], 2):
        for segment in range(np.uint64(rules.halves.bounds[at]), np.uint64(rules.halves.bounds[at + 1])):
            count += rules.required[segment] & (memory.reached_by[segment] == 0)
    return count


@step
def _take_up(guide: Guide, rules: Rules, memory: Memory, unit: int) -> None:
    _count_reach(rules, memory, guide.units.plan[unit], -1)
    lift(guide, unit)


@step
def _set_down(guide: Guide, rules: Rules, memory: Memory, unit: int, candidate: int) -> None:
    _count_reach(rules, memory, candidate, 1)
    put(guide, unit, candidate)


@inlined
def _walk(rules: Rules, random: RandomState, candidate: int) -> int:
    post = candidate % rules.posts
    first = candidate - post
    for _ in range(1 + below(random, _LONGEST_WALK)):
        ways = rules.neighbours.offsets[post + 1] - rules.neighbours.offsets[post]
        if ways:
            post = rules.neighbours.heads[rules.neighbours.offsets[post] + below(random, ways)]
    return first + post


@step
def _anywhere(guide: Guide, rules: Rules, random: RandomState, kind: int) -> int:
    """Half the time near a place, since places are denser where the calls are."""
    if uniform(random) < 0.5:
        return guide.areas.nearest[kind, below(random, len(guide.areas.share))]
    return kind * rules.posts + below(random, rules.posts)


@step
def _propose(guide: Guide, rules: Rules, random: RandomState, unit: int, old: int) -> int:
    """A candidate that may be NOWHERE, or not allowed."""
    areas = guide.areas
    draw = uniform(random)
    size = areas.offsets[old + 1] - areas.offsets[old]
    if draw < _WALKS:
        return _walk(rules, random, old)
    if draw < _WALKS + _HOPS and size:
        near_first = uniform(random) ** 4
        return areas.nearest[rules.kind[unit], areas.place[areas.offsets[old] + int(near_first * size)]]
    return _anywhere(guide, rules, random, rules.kind[unit])


@inlined
def _noise(random: RandomState, heat: float) -> float:
    """Gumbel's: the best of noisy values is then a draw by Boltzmann's law."""
    return -heat * np.log(-np.log(uniform(random)))


@step
def _best_post(
    guide: Guide, rules: Rules, memory: Memory, unit: int, old: int, heat: float, least: float, reach: int
) -> int:
    """The best of a sample that is worth more than `least` and newly reaches `reach` segments, or else NOWHERE."""
    best = NOWHERE
    home = rules.home[unit]
    for tried in range(_SAMPLE):
        candidate = home if tried == 0 and home != NOWHERE else _propose(guide, rules, memory.random, unit, old)
        if candidate in (NOWHERE, old) or not (rules.allowed[candidate] or candidate == home):
            continue
        if memory.tabu_until[candidate] > memory.clock[0]:
            continue
        value = value_at(guide, unit, candidate) + _noise(memory.random, heat)
        if value > least and (reach <= 0 or _newly_reached(rules, memory, candidate) >= reach):
            best = candidate
            least = value
    return best


@step
def _unit_to_recall(guide: Guide, rules: Rules, random: RandomState, unit: int) -> int:
    """Who must go home so that this unit may leave: itself if nobody need, and NOWHERE if nobody can."""
    if guide.units.plan[unit] != rules.home[unit]:
        return unit
    away = 0
    chosen = NOWHERE
    for other in range(rules.fixed, len(rules.home)):
        if rules.home[other] != NOWHERE and guide.units.plan[other] != rules.home[other]:
            away += 1
            chosen = other if below(random, away) == 0 else chosen
    return unit if away < rules.move_limit else chosen


@step
def _move(guide: Guide, rules: Rules, memory: Memory, unit: int, pace: Pace, debt: float, reach_debt: int) -> bool:
    """Whether the unit found a post that also makes up for the debts. Fewer segments are never reached than before."""
    old = guide.units.plan[unit]
    _take_up(guide, rules, memory, unit)
    least = -np.inf if pace.restless else value_at(guide, unit, old) + _noise(memory.random, pace.heat) + debt
    reach = _newly_reached(rules, memory, old) + reach_debt
    new = _best_post(guide, rules, memory, unit, old, pace.heat, least, reach)
    _set_down(guide, rules, memory, unit, old if new == NOWHERE else new)
    if new != NOWHERE:
        memory.tabu_until[old] = memory.clock[0] + len(rules.home)
    return new != NOWHERE


@step
def _trade(guide: Guide, rules: Rules, memory: Memory, unit: int, recalled: int, pace: Pace) -> bool:
    """One unit goes home, so that another may leave."""
    away = guide.units.plan[recalled]
    home = rules.home[recalled]
    _take_up(guide, rules, memory, recalled)
    debt = value_at(guide, recalled, away) - value_at(guide, recalled, home)
    reach_debt = _newly_reached(rules, memory, away) - _newly_reached(rules, memory, home)
    _set_down(guide, rules, memory, recalled, home)
    if _move(guide, rules, memory, unit, pace, debt, reach_debt):
        return True
    _take_up(guide, rules, memory, recalled)
    _set_down(guide, rules, memory, recalled, away)
    return False


@kernel
def run_moves(guide: Guide, rules: Rules, memory: Memory, pace: Pace, iterations: int) -> None:
    moved = 0
    for _ in range(iterations):
        memory.clock[0] += 1
        unit = rules.fixed + below(memory.random, len(rules.home) - rules.fixed)
        recalled = _unit_to_recall(guide, rules, memory.random, unit)
        if recalled == unit:
            moved += _move(guide, rules, memory, unit, pace, 0.0, 0)
        elif recalled != NOWHERE:
            moved += _trade(guide, rules, memory, unit, recalled, pace)
        if moved >= pace.moves_between_balances:
            balance(guide, 1)
            moved = 0


@kernel
def count_reach_afresh(guide: Guide, rules: Rules, memory: Memory) -> None:
    for segment in range(len(memory.reached_by)):
        memory.reached_by[segment] = 0
    for candidate in guide.units.plan:
        if candidate != NOWHERE:
            _count_reach(rules, memory, candidate, 1)


@kernel
def add_unit(guide: Guide, rules: Rules, memory: Memory, unit: int, fallback: int) -> None:
    """Give a unit its first post: the best of a sample, with the outer limit first."""
    best = fallback
    most = (-1, 0.0)
    for _ in range(_FIRST_SAMPLE):
        candidate = _anywhere(guide, rules, memory.random, rules.kind[unit])
        if candidate != NOWHERE and rules.allowed[candidate]:
            worth = (_newly_reached(rules, memory, candidate), value_at(guide, unit, candidate))
            if worth > most:
                best = candidate
                most = worth
    _set_down(guide, rules, memory, unit, best)
