"""How many buses each of several ranges needs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..search import Clock, Settings, Watch
from .mending import mend
from .problem import Blocks, Problem, blocks_of
from .relaxation import relax
from .rules import Rules, least_fleet_for_range, within_range_alone
from .searcher import Solved
from .slices import finish


class Need(NamedTuple):
    blocks: Blocks | None  # None where some trip is beyond the range by itself, or a limit came first
    least: int  # no schedule has fewer buses


def needs_by_range(problem: Problem, choices: Sequence[Rules], settings: Settings, watch: Watch) -> list[Need]:
    """The fewest buses found under each of the rules, which differ only in their range, if the depots had room.

    After a stop, the list ends early.
    """
    clock = Clock(settings.time_limit)
    start = problem.trips.start
    roomy = problem._replace(capacity=np.where(problem.capacity > 0, problem.size, 0))
    relaxation = finish(relax(roomy), watch.silent())
    unranged = Solved(relaxation.schedule, relaxation.bound, 0)
    needs = []
    for done, rules in enumerate(choices):
        if not within_range_alone(rules, start)[:, problem.capacity > 0].any(axis=1).all():
            needs.append(Need(None, 0))
            continue
        least = max(relaxation.unranged_fleet, least_fleet_for_range(rules, start))
        rules_here = rules._replace(serves=rules.serves & (problem.capacity > 0))
        own = relaxation._replace(problem=relaxation.problem._replace(rules=rules_here), least_fleet=least)
        seconds = None if clock.limit is None else clock.left / (len(choices) - done)
        limits = replace(settings, time_limit=seconds)
        solved = mend(own, unranged, limits, watch.silent(), Clock(seconds), fleet_only=True)
        if watch.stop.is_set():
            break
        is_last = done == len(choices) - 1
        needs.append(Need(None if solved.is_rough and not is_last else blocks_of(solved.schedule), least))
    return needs
