"""How many units in each hour of the week, and on which shifts?"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...solvers import response
from ...solvers.arrays import Floats, Integers
from ...solvers.errors import InputError
from ...solvers.police import Plan
from ...solvers.search import Clock, Outcome, Settings, Watch
from ..catalogue.fleet import UnitGroup, fleet_words
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..catalogue.priorities import parse_priority_shares
from ..catalogue.rosters import DAY_HOURS, parse_lengths, parse_roster, parse_starts
from ..entry.monitor import Monitor, search_settings
from ..results.result import Result
from ..tables.words import cell_key
from .answers import placed_result
from .case import Demand
from .placing import BusyPlacing, effort
from .priorities import check_known
from .search_space import SearchSpace
from .staffing_result import Roster, add_staffing
from .workload import Workload

MOST_UNITS_AN_HOUR = 300
_EFFORT = 40  # iterations for each unit
_TIME_SHARE = 0.05  # of what is left of a time limit, for each size


class _Posts:
    """Good posts for any number of units. Each number is searched once, at the rate for which it is first asked."""

    def __init__(self, placing: BusyPlacing, settings: Settings, monitor: Monitor) -> None:
        self.plans: dict[int, Plan] = {}
        self.clock = Clock(settings.time_limit)
        self._placing = placing
        self._settings = settings
        self._watch = Watch(stop=monitor.stop)

    def table(self, units: int, per_hour: float) -> Floats:
        placing = self._placing
        units_placed = max(units, placing.least)
        placing.calls = replace(placing.calls, per_hour=per_hour)
        nearest = min(self.plans, key=lambda size: abs(size - units), default=0)
        seconds = None if self.clock.limit is None else self.clock.left * _TIME_SHARE
        quick = effort(self._settings, units, _EFFORT, seconds)
        self.plans[units] = placing.search(units_placed, quick, self._watch, self.plans.get(nearest))[:units]
        return placing.space.case.table(placing.space.units(self.plans[units]))


def _targets(workload: Workload, options: Options) -> response.Targets:
    given = parse_priority_shares(options["priority_shares"]) if options["priority_shares"] else {}
    check_known(given, workload.names, "priority_shares")
    own = {cell_key(name): share for name, share in given.items()}
    shares = [own.get(cell_key(name), options["target_share"]) for name in workload.names]
    return response.Targets(np.array(shares), options["busy_cap"])


def _check_attainable(placing: BusyPlacing, targets: response.Targets) -> None:
    for kind, target in zip(placing.calls.priorities, targets.shares):
        alone = replace(placing.calls, priorities=(kind,))
        best = response.best_share(placing.covering, placing.space.case.travel, alone)
        if best <= target:
            raise InputError(
                "No number of units reaches {target:.1%} of calls within {minutes:g} minutes: even a free unit at "
                "every allowed post reaches {best:.1%}, after a mean delay of {delay:.3g} minutes. Lower the target, "
                "or allow more time or more posts.",
                target=target,
                minutes=kind.minutes,
                best=best,
                delay=float(kind.delays.mean()),
            )


def _today(space: SearchSpace, options: Options) -> Integers | None:
    """The units on duty in each hour: by today's roster, or else all that have a post today."""
    if not options["today_roster"]:
        return np.full(response.WEEK_HOURS, len(space.today.kinds)) if len(space.today.kinds) else None
    middles = np.arange(response.WEEK_HOURS) % DAY_HOURS + 0.5
    units = np.zeros(response.WEEK_HOURS, np.int64)
    for shift in parse_roster(options["today_roster"]):
        start, end = shift.hours or (0.0, 0.0)
        on_duty = (middles - start) % DAY_HOURS < ((end - start) % DAY_HOURS or DAY_HOURS)
        units += on_duty * sum(group.units for group in shift.fleet or ())
    return units


def _warn_of_other_types(space: SearchSpace, mix: Sequence[UnitGroup], options: Options, monitor: Monitor) -> None:
    shifts = parse_roster(options["today_roster"]) if options["today_roster"] else ()
    today = [group for shift in shifts for group in shift.fleet or ()] or space.case.fleet(space.today.kinds)
    if today and len({group.name for group in (*today, *mix) if group.units}) > 1:
        text = tr(
            "Only the number of today's units counts. Whatever their types, they are simulated in the mix of the "
            "fleet: {fleet}.",
            fleet=fleet_words(mix),
        )
        monitor.warn(text)


def _tours(options: Options) -> list[response.Tour]:
    starts = [day * DAY_HOURS + hour for day in range(7) for hour in parse_starts(options["shift_starts"])]
    return [response.Tour(start, hours) for start in starts for hours in parse_lengths(options["shift_hours"])]


def _busiest_hour(
    space: SearchSpace, demand: Demand, workload: Workload, mix: Sequence[UnitGroup], rate: float
) -> BusyPlacing:
    peak = workload.at_rate(rate)
    return BusyPlacing(space, demand._replace(workload=peak), space.problem(demand, mix), peak.model)


def staffing_result(
    space: SearchSpace, demand: Demand, workload: Workload, mix: Sequence[UnitGroup], options: Options, monitor: Monitor
) -> Result:
    """The map shows the busiest hour. There is no answer to keep until the week has been checked."""
    settings = search_settings(options)
    targets = _targets(workload, options)
    placing = _busiest_hour(space, demand, workload, mix, float(workload.model.hourly_rates.max()))
    _check_attainable(placing, targets)
    if workload.model.week is None:
        monitor.warn(tr("Nothing tells when calls come, so every hour has the same rate. Give incidents with times."))
    monitor.begin_search(tr("Finding the units that each hour needs"))
    most = min(MOST_UNITS_AN_HOUR, placing.most)
    guess = placing.likely_size()
    posts = _Posts(placing, settings, monitor)
    staffer = response.Staffer(workload.model, posts.table, targets, most, monitor.watch())
    if (needed := staffer.needed(placing.least, guess)) is None:
        raise InputError(
            "The busiest hour needs more than {most:,} units, which is the most that this question takes. Lower the "
            "target, or choose a smaller area.",
            most=most,
        )
    monitor.begin(tr("Simulating whole weeks"))
    tours = _tours(options)
    staffing = staffer.roster(needed, tours)
    today = _today(space, options)
    _warn_of_other_types(space, mix, options, monitor)
    roster = Roster(workload, targets, tours, staffing, today, None if today is None else staffer.week(today))
    plan = posts.plans[int(staffing.on_duty[roster.busiest_hour])]
    peak = _busiest_hour(space, demand, workload, mix, float(workload.model.hourly_rates.max()))
    outcome = Outcome(plan, 0.0, feasible=True, bound=None, seconds=posts.clock.seconds)
    result = placed_result(peak, outcome, settings, monitor)
    add_staffing(result, roster)
    return result
