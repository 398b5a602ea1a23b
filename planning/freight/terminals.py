"""The terminals, the names by which tables call them, and the streets between them."""

import difflib
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...solvers.arrays import Floats, Integers
from ...solvers.errors import InputError
from ...solvers.netdesign.problem import MOST_TERMINALS
from ...solvers.paths import Graph, distance_rows, edges_to, nearest_sources
from ...solvers.profiles import Profile
from ...solvers.search import map_in_threads
from ...solvers.travel import travel_graph, traveller_for
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor, search_settings
from ..points import Placed, place_points, route_line, split_network
from ..points.usable import usable_segments
from ..streets.loading import load_network
from ..streets.network import Network
from ..tables import Table

LEFT_OUT = -1  # a terminal that is in the input, but not on the streets

_TRUCK = traveller_for(Profile.LORRY, 0.0)  # slower than any limit, so that its costs are lengths
_POCKET = 0.05  # no terminal is put in a one-way trap with less than this share of the streets
_NAMES = ("name", "nome", "terminal", "terminal_name", "id", "terminal_id", "code", "codigo", "sigla", "label")
_ORIGINS = ("origin", "origem", "from", "de", "source", "origin_id", "from_terminal", "orig")
_DESTINATIONS = ("destination", "destino", "to", "para", "target", "destination_id", "to_terminal", "dest")


def end_columns(table: Table, options: Options, name: str) -> tuple[str, str]:
    origin = table.require(options[f"{name}_origin_field"], _ORIGINS)
    return origin, table.require(options[f"{name}_destination_field"], _DESTINATIONS)


@dataclass(frozen=True)
class Terminals:
    network: Network  # with a junction at each terminal
    placed: Placed
    names: Any
    number: dict[str, int]  # by folded name
    junctions: Integers
    graph: Graph
    km: Floats  # along the streets, by origin and destination; infinite where there is no way

    def __len__(self) -> int:
        return len(self.names)

    def numbers(self, table: Table, column: str) -> Integers:
        """The terminal that each row names."""
        keys = table.keys(column)
        if (unknown := np.array([key not in self.number for key in keys])).any():
            known = dict(zip(self.number, self.names))
            close = difflib.get_close_matches(keys[unknown][0][:60], known, n=8, cutoff=0.0)
            raise InputError(
                "In {file}, row {row}, “{field}” is “{value}”, which is not a terminal of {terminals}. Correct the "
                "name, or add the terminal. The closest names are: {names}. Rows like this: {count:,}.",
                **table.fault(column, unknown),
                terminals=self.placed.table.file,
                names=", ".join(known[key] for key in close),
            )
        return np.array([self.number[key] for key in keys])

    def km_or_straight(self, tail: Integers, head: Integers) -> Floats:
        km = self.km[tail, head]
        return np.where(np.isfinite(km), km, np.hypot(*(self.placed.xy[tail] - self.placed.xy[head]).T) / 1000)

    def straight_lines(self, tail: Integers, head: Integers) -> Any:
        xy = shapely.get_coordinates(self.placed.frame.geometry)
        return shapely.linestrings(np.stack([xy[tail], xy[head]], axis=1))

    def street_lines(self, tail: Integers, head: Integers) -> Any:
        """The shortest way between each pair, or a straight line where the streets have none."""
        lines = self.straight_lines(tail, head)
        for origin in np.unique(tail):
            start = self.junctions[origin]
            pairs = np.flatnonzero((tail == origin) & np.isfinite(self.km[tail, head]))
            tree = nearest_sources(self.graph, np.array([start]))
            for pair in pairs:
                lines[pair] = route_line(self.network, edges_to(tree, self.junctions[head[pair]]), int(start))
        return lines


def _name_column(table: Table, chosen: str | None, used: set[str]) -> str:
    """Where there are both names and codes, the column that the shipments use."""
    first = table.require(chosen, _NAMES)
    columns = [first] if chosen else [column for name in _NAMES if (column := table.find(None, [name]))]
    return max(columns, key=lambda column: len(used.intersection(table.keys(column))))


def _numbers_by_name(placed: Placed, column: str) -> dict[str, int]:
    keys = placed.table.keys(column)
    if (bad := pd.Index(keys).duplicated() | (keys == "")).any():
        raise InputError(
            "In {file}, row {row}, the terminal's name “{value}” is empty or repeated. Give each terminal a name of "
            "its own in “{field}”. Rows like this: {count:,}.",
            **placed.table.fault(column, bad),
        )
    number = {key: index for index, key in enumerate(keys)}
    rejected = Table(placed.rejected.frame, placed.table.file)
    left_out = rejected.keys(column) if column in rejected.columns else []
    return number | {key: LEFT_OUT for key in left_out if key and key not in number}


def load_terminals(options: Options, shipments: Table, monitor: Monitor) -> Terminals:
    used = {key for column in end_columns(shipments, options, "shipments") for key in shipments.keys(column)}
    network = load_network(options, monitor)
    placed = place_points(
        network, options, "terminals", monitor, usable=usable_segments(network.streets, _TRUCK, _POCKET)
    )
    if len(placed) > MOST_TERMINALS:
        raise InputError(
            "{file} has {count:,} terminals, and the limit is {limit:,}. Merge those that are close together.",
            file=placed.table.file,
            count=len(placed),
            limit=MOST_TERMINALS,
        )
    column = _name_column(placed.table, options["terminals_name_field"], used)
    number = _numbers_by_name(placed, column)
    network, (junctions,), _ = split_network(network, placed)
    monitor.begin(tr("Finding the distances between terminals"))
    graph = travel_graph(network.streets, _TRUCK)
    threads = search_settings(options).threads
    rows = map_in_threads(
        lambda one: distance_rows(graph, one, junctions), junctions[:, None], threads, monitor.watch()
    )
    return Terminals(network, placed, placed.table.texts(column), number, junctions, graph, np.vstack(rows) / 1000)
