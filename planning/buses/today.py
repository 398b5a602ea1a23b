"""The blocks that a timetable already has, scored as the plan is."""

from typing import Any

import numpy as np
import pandas as pd

from ...solvers.scheduling.problem import Block, Blocks, Problem, evaluate
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from .case import Case
from .duties import Duties, depot_visits, list_duties
from .linked_trips import pieces_of

_LEAST_SHARE = 0.5  # of the trips: with fewer in blocks, a comparison would be mostly guesswork


def _rule_faults(problem: Problem, block: Block) -> int:
    """`evaluate` also counts the trips that one block leaves to the others."""
    alone = evaluate(problem._replace(capacity=np.ones_like(problem.capacity)), [block])
    return len(alone.faults) - (len(block.trips) < problem.size)


def _housed(problem: Problem, runs: list[tuple[int, ...]]) -> Blocks:
    """A feed names no depots. Each block gets the nearest that has room, those with most to lose first."""
    costs = np.array([problem.pull_out[run[0]] + problem.pull_in[run[-1]] for run in runs])
    barred = np.array([problem.capacity == 0] * len(runs))
    if problem.rules is not None:
        barred |= np.array([~problem.rules.serves[list(run)].all(axis=0) for run in runs])
    room = problem.capacity.copy()
    blocks = []
    for index in np.argsort(-np.ptp(np.sort(costs, axis=1)[:, :2], axis=1), kind="stable"):
        depot = int(np.lexsort((costs[index], room <= 0, barred[index]))[0])
        room[depot] -= 1
        blocks.append(Block(depot, runs[index]))
    return tuple(blocks)


def _most_at_once(duties: Duties) -> int:
    spans = duties.trips.groupby("block").agg(start=("start", "min"), end=("end", "max"))
    starts, ends = np.sort(spans["start"]), np.sort(spans["end"])
    return int(max(1, (np.arange(1, len(starts) + 1) - np.searchsorted(ends, starts, "right")).max()))


def score_today(case: Case, plan: Duties, options: Options, monitor: Monitor) -> dict[str, Any]:
    """Figures, or none where the timetable has too few blocks."""
    trips = case.timetable.trips
    pieces = pieces_of(trips)
    given = trips["block_today"].iloc[pieces.first]
    if lacking := int((trips["block_today"] == "").sum()):
        if lacking == len(trips):
            return {}
        if lacking > (1 - _LEAST_SHARE) * len(trips):
            monitor.warn(tr("Most trips have no block today, so today's blocks were not compared with the plan."))
            return {}
        text = tr(
            "Trips with no block today: {count:,}. In the comparison they are grouped as in the plan, on buses of "
            "their own, so the saving may be overstated.",
            count=lacking,
        )
        monitor.warn(text)
    planned = plan.trips["block"].reindex(given.index).where(given == "", 0)
    keys = pd.DataFrame({"given": given.to_numpy(), "planned": planned.to_numpy()})
    runs = [tuple(run.tolist()) for run in keys.groupby(["given", "planned"]).indices.values()]
    blocks = _housed(case.problem, runs)
    visits = depot_visits(case.problem, blocks)
    duties = list_duties(case.timetable, case.places, case.drives, blocks, options["layover"], visits)
    km = round(float(duties.runs["km"].sum()), 3)
    return {
        "today_buses": len(blocks),
        "today_most_at_once": _most_at_once(duties),
        "today_empty_km": km,
        "today_wait_minutes": round(float(duties.trips["wait_before"].sum()) / 60, 2),
        "today_broken_blocks": sum(_rule_faults(case.problem, block) > 0 for block in blocks),
        "buses_saved": len(blocks) - int(plan.trips["block"].max()),
        "km_saved": round(km - float(plan.runs["km"].sum()), 3),
    }
