"""`tabuleiro solve netdesign`."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...solvers.errors import InputError
from ...solvers.netdesign import METHODS, evaluate
from ...solvers.netdesign.dow import read_dow
from ...solvers.netdesign.start import first_plan
from ...solvers.search import Outcome, Settings, Watch


def solve_file(file_format: str, path: Path, method: str, settings: Settings, watch: Watch) -> Outcome[Any]:
    problem, commodities = read_dow(path)
    demand = problem.shipments.volume.sum()
    if demand and (short := evaluate(problem, first_plan(problem, watch)).undelivered.sum()):
        raise InputError(
            "{file} is infeasible: with every arc open, only {most:,.10g} of its {demand:,.10g} units can be "
            "delivered. Add arcs or capacity, or lower the demands.",
            file=path.name,
            most=demand - short,
            demand=demand,
        )
    outcome: Outcome[Any] = METHODS[method](problem, settings, watch)
    flows: Counter[tuple[int, int]] = Counter()
    for shipment, amount, arcs in outcome.solution.parts():
        for arc in arcs:
            flows[int(problem.arcs.service[arc]) + 1, int(commodities[shipment]) + 1] += amount
    rows = [[arc, commodity, amount] for (arc, commodity), amount in sorted(flows.items())]
    return replace(outcome, solution={"open": sorted({arc for arc, _ in flows}), "flows": rows})
