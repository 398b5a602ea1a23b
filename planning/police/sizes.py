"""The fewest units that put a given share within the response time."""

from ...solvers.police import Plan
from ...solvers.search import Clock, Settings, Watch
from ...solvers.sizing import least_size
from .placing import Placing, effort

_QUICK = 30  # iterations for each unit, to close in on the answer
_THOROUGH = 200  # before one unit fewer is given up
_ROUNDING = 1e-9


def is_enough(placing: Placing, plan: Plan, target: float | None) -> bool:
    """Any outer limit must be met too, wherever it can be."""
    share, unreached = placing.standing(plan)
    return unreached <= placing.covering.ideal.unreached and (share or 0.0) >= (target or 0.0) - _ROUNDING


def fewest_for_share(
    placing: Placing, target: float, settings: Settings, watch: Watch, known: Plan | None = None
) -> Plan | None:
    """None if no allowed fleet is enough, or if it was stopped before one was. No plan is smaller than `known`."""
    clock = Clock(settings.time_limit)
    plans = {} if known is None else {len(known): known}
    enough: dict[int, Plan] = {}

    def attempt(size: int, each: int, time_share: float) -> bool:
        if not watch.stop.is_set():
            seconds = None if clock.limit is None else clock.left * time_share
            start = plans.get(max((other for other in plans if other <= size), default=0))
            plans[size] = placing.search(size, effort(settings, size, each, seconds), watch.silent(), start)
            if is_enough(placing, plans[size], target):
                enough[size] = plans[size]
        return size in enough

    least = max(placing.least, 0 if known is None else len(known))
    size = least_size(lambda size: attempt(size, _QUICK, 0.1), placing.likely_size(), least, placing.most)
    if size is not None and size > least:
        least_size(lambda size: bool(clock.left) and attempt(size, _THOROUGH, 0.4), size - 1, least, size - 1)
    return enough[min(enough)] if enough else None
