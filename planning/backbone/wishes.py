"""Which terminals must be joined, what the others are worth, and the limits on money and reach."""

import math
from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Flags, Floats
from ...solvers.errors import InputError
from ...solvers.paths import graph_from_edges, nearest_sources
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..tables.flags import true_rows
from .case import Case

_VALUE_NAMES = ("value", "prize", "revenue", "valor", "receita")
_REQUIRED_NAMES = ("required", "mandatory", "obrigatorio", "obrigatoria")


class Wishes(NamedTuple):
    goal: str
    # By terminal.
    value: Floats
    required: Flags
    beyond_reach: Flags  # even by the shortest way
    budget: float
    reach: float

    @property
    def is_choice(self) -> bool:
        """Whether a terminal may be left without a line."""
        return self.goal != "all" or math.isfinite(self.reach)


def _values(case: Case, options: Options, monitor: Monitor) -> Floats:
    table = case.terminals.table
    if field := table.find(options["value_field"], _VALUE_NAMES):
        monitor.note(tr("The terminals' values are those of “{field}”.", field=field))
        values = table.amounts(field, empty=options["value"])
    elif options["value"] is None and options["goal"] == "pays":
        raise InputError(
            "{file} has no field of values. Choose one ({option:value_field}), or give one value for all "
            "({option:value}). Its fields are: {names}.",
            file=table.file,
            names=", ".join(table.columns[:40]),
        )
    else:
        values = np.full(len(table), 1.0 if options["value"] is None else options["value"])
    if not values.any():
        raise InputError("Every terminal of {file} has a value of 0. Give them values.", file=table.file)
    return values


def _shortest_ways(case: Case) -> Floats:
    """By terminal, the metres from the nearest source, with both drops."""
    streets = case.network.streets
    starts = np.empty(0) if case.sources is None else case.sources.distance
    hub = streets.junctions
    tail = np.append(streets.tail[case.allowed], np.full(len(starts), hub))
    length = np.append(streets.length[case.allowed], starts)
    graph = graph_from_edges(hub + 1, tail, np.append(streets.head[case.allowed], case.source_at), length, length)
    return nearest_sources(graph, np.array([hub])).distance[case.terminal_at] + case.terminals.distance


def _beyond_reach(case: Case, reach: float, monitor: Monitor) -> Flags:
    metres = _shortest_ways(case)
    beyond = metres > reach
    if beyond.all():
        raise InputError(
            "No terminal is within {reach:,.0f} m of a source: the nearest is {least:,.0f} m away. Allow a longer "
            "reach, or add sources.",
            reach=reach,
            least=metres.min(),
        )
    if beyond.any():
        text = tr(
            "Terminals beyond the reach of every source, which are not joined: {count:,}. To join them all would take "
            "a reach of {metres:,} m, or more sources.",
            count=int(beyond.sum()),
            metres=math.ceil(metres.max()),
        )
        monitor.warn(text)
    return beyond


def read_wishes(case: Case, options: Options, monitor: Monitor) -> Wishes:
    table = case.terminals.table
    nobody = np.zeros(len(table), np.bool_)
    reach = options["max_reach"] or math.inf
    beyond = _beyond_reach(case, reach, monitor) if math.isfinite(reach) else nobody
    if options["goal"] == "all":
        return Wishes("all", np.zeros(len(table)), ~nobody, beyond, math.inf, reach)
    required = true_rows(table, table.find(options["required_field"], _REQUIRED_NAMES))
    budget = math.inf if options["budget"] is None else options["budget"]
    return Wishes(options["goal"], _values(case, options, monitor), required, beyond, budget, reach)
