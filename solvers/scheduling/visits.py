"""One block under an operator's rules, worked out plainly: where it visits its depot, and what that costs."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from .rules import RANGE_ROUNDING, Rules

if TYPE_CHECKING:
    from .problem import Trips


class Gap(NamedTuple):
    """How a bus gets from one trip to the next if it need not recharge."""

    cost: float
    km: float
    by_depot: bool
    recharging_cost: float  # infinite where there is no time for it


class Day(NamedTuple):
    cost: float  # of all that lies between the first trip and the last
    visits: tuple[int, ...]  # the trips after which the bus goes to its depot and comes out again
    faults: list[str]


def _gap(trips: "Trips", rules: Rules, first: int, second: int, depot: int) -> tuple[Gap, str | None]:
    places = trips.destination[first], trips.origin[second]
    free = trips.start[second] - trips.ready[first]
    wait = free - float(trips.run_time[places])
    away = rules.homeward.time[first, depot] + rules.outward.time[second, depot]
    away_km = rules.homeward.km[first, depot] + rules.outward.km[second, depot]
    stay = trips.start[second] - rules.end[first] - away
    recharges = rules.has_range and away <= free and stay >= rules.recharge
    direct_cost = float(trips.run_cost[places]) + trips.wait_cost * max(wait, 0.0)
    direct = Gap(direct_cost, float(rules.run_km[places]), False, away_km * rules.km_cost if recharges else math.inf)
    if wait < 0 or second <= first:
        return direct, f"trip {second} cannot follow trip {first}"
    if wait <= rules.max_wait:
        return direct, None
    if away > free:
        return direct, f"the wait before trip {second} is too long, and the depot too far"
    return direct._replace(cost=away_km * rules.km_cost, km=away_km, by_depot=True), None


def _on_one_charge(trips: "Trips", rules: Rules, run: Sequence[int], gaps: Sequence[Gap], depot: int) -> bool:
    km = rules.outward.km[run[0], depot] + rules.homeward.km[run[-1], depot]
    km += sum(rules.km[trip] for trip in run) + sum(gap.km for gap in gaps)
    leaves = trips.start[run[0]] - rules.outward.time[run[0], depot]
    returns = rules.end[run[-1]] + rules.homeward.time[run[-1], depot]
    return bool(max(km / rules.range_km, (returns - leaves) / rules.range_time) <= 1 + RANGE_ROUNDING)


def _cheapest_recharges(
    trips: "Trips", rules: Rules, run: Sequence[int], gaps: Sequence[Gap], depot: int
) -> tuple[float, tuple[int, ...]] | None:
    """The cost of the gaps, and the positions of those in which the bus recharges. None if no choice is in range."""
    charged: dict[int, tuple[float, tuple[int, ...]]] = {0: (0.0, ())}  # by the position of the next trip
    for stop in range(1, len(run) + 1):
        is_last = stop == len(run)
        if not is_last and gaps[stop - 1].recharging_cost == math.inf:
            continue
        ways = [
            (cost + sum(gap.cost for gap in gaps[begin : stop - 1]), recharges)
            for begin, (cost, recharges) in charged.items()
            if _on_one_charge(trips, rules, run[begin:stop], gaps[begin : stop - 1], depot)
        ]
        if ways and is_last:
            return min(ways)
        if ways:
            cost, recharges = min(ways)
            charged[stop] = (cost + gaps[stop - 1].recharging_cost, (*recharges, stop - 1))
    return None


def plan_day(trips: "Trips", rules: Rules, run: Sequence[int], depot: int) -> Day:
    """The cheapest way to drive a block. One that breaks a rule is still costed, with no recharging."""
    checked = [_gap(trips, rules, first, second, depot) for first, second in zip(run, run[1:])]
    gaps = [gap for gap, _ in checked]
    faults = [fault for _, fault in checked if fault]
    if len({rules.group[trip] for trip in run}) > 1:
        faults.append(f"the block of trip {run[0]} mixes groups")
    faults += [f"depot {depot} does not serve trip {trip}" for trip in run if not rules.serves[trip, depot]]
    cheapest = _cheapest_recharges(trips, rules, run, gaps, depot)
    if cheapest is None:
        faults.append(f"the block of trip {run[0]} is beyond the range")
    cost, recharges = cheapest or (sum(gap.cost for gap in gaps), ())
    visits = tuple(run[place] for place, gap in enumerate(gaps) if gap.by_depot or place in recharges)
    return Day(float(cost), visits, faults)
