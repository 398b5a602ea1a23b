"""The streets, terminals and sources of one run, ready to be joined."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.errors import InputError
from ...solvers.steiner.problem import islands
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..points import Placed, place_points, selected_segments, split_network
from ..points.rejected import Reason, rejected_layer
from ..streets.loading import load_network
from ..streets.network import Network
from .ducts import Ducts, lay_ducts, unusable_warning
from .prices import street_prices


@dataclass(frozen=True)
class Case:
    """The network has a junction at the foot of every drop."""

    network: Network
    terminals: Placed
    sources: Placed | None
    terminal_at: Integers  # junctions
    source_at: Integers
    street_class: Any  # by segment, like the next three
    allowed: Flags
    duct: Flags
    cost: Floats
    junction_cost: float
    drop_cost: float
    priced: bool = True  # with no price given, a metre of new line counts as 1
    ducts: Ducts | None = None  # with them, the network's segments are streets, ducts and the joins between them

    @property
    def charged(self) -> Flags:
        """The junctions that cost something to use: where three or more streets meet, unless a source is there."""
        streets = self.network.streets
        own = slice(None) if self.ducts is None else self.ducts.street >= 0
        charged = np.bincount(np.concatenate([streets.tail[own], streets.head[own]]), minlength=streets.junctions) > 2
        charged[self.source_at] = False
        return charged

    @property
    def drop_metres(self) -> float:
        return sum(float(points.distance.sum()) for points in (self.terminals, self.sources) if points is not None)


def _cut_off(case: Case) -> Flags:
    """The terminals on no island with a source or, without sources, not on the island with the most terminals."""
    streets = case.network.streets
    island = islands(streets.junctions, streets.tail[case.allowed], streets.head[case.allowed])
    own = island[case.terminal_at]
    return ~np.isin(own, own[np.bincount(own)[own].argmax()] if case.sources is None else island[case.source_at])


def _leave_out(terminals: Placed, cut_off: Flags, options: Options, monitor: Monitor) -> Placed:
    file = terminals.table.file
    count = int(cut_off.sum())
    earlier = terminals.rejected
    if cut_off.all():
        raise InputError(
            "No allowed street leads from a source to any terminal of {file}. Move the sources, forbid less, or "
            "check the streets for gaps.",
            file=file,
        )
    monitor.warn(
        tr(
            "Terminals of {file} left out because no allowed street leads from them to the backbone: {count:,}.",
            count=count,
            file=file,
        )
    )
    rows = terminals.table.frame[cut_off]
    reasons = np.full(count, Reason.CUT_OFF)
    layer = rejected_layer("terminals", file, rows, reasons, options["snap_distance"], visible=earlier.visible)
    if len(earlier.frame) and earlier.style and layer.style:
        layer.frame = pd.concat([earlier.frame, layer.frame], ignore_index=True)
        layer.style = replace(layer.style, categories=earlier.style.categories + layer.style.categories)
    return replace(terminals.take(~cut_off), rejected=layer)


def _has_prices(options: Options) -> bool:
    of_streets = any(options[name] is not None for name in ("cost_per_metre", "cost_field", "cost_table"))
    return of_streets or any(options[name] for name in ("junction_cost", "drop_cost", "duct_cost", "duct_cost_field"))


def _with_ducts(case: Case, per_metre: Floats, options: Options, monitor: Monitor) -> Case:
    laid = lay_ducts(case.network, case.allowed, per_metre, options, monitor)
    return replace(
        case,
        network=laid.network,
        terminal_at=laid.junction[case.terminal_at],
        source_at=laid.junction[case.source_at],
        street_class=np.append(case.street_class, "")[laid.street],
        allowed=laid.allowed,
        duct=laid.in_duct,
        cost=laid.cost,
        ducts=laid,
    )


def load_case(options: Options, monitor: Monitor) -> Case:
    network = load_network(options, monitor, traffic=False)
    prices = street_prices(network, options, monitor)
    allowed = np.isfinite(prices.per_metre) & ~selected_segments(network, options["forbidden"], monitor)
    if not allowed.any():
        raise InputError("Every street is forbidden. Check the forbidden layer and the cost table.")
    terminals = place_points(network, options, "terminals", monitor, usable=allowed)
    sources = None if options["sources"] is None else place_points(network, options, "sources", monitor, usable=allowed)

    def joined_to(terminals: Placed) -> Case:
        split, at, parent = split_network(network, terminals, *([] if sources is None else [sources]))
        monitor.check()
        per_metre = np.where(allowed, prices.per_metre, 0.0)[parent]
        case = Case(
            split,
            terminals,
            sources,
            at[0],
            at[0][:0] if sources is None else at[1],
            prices.street_class[parent],
            allowed[parent],
            np.zeros(len(parent), np.bool_),
            split.streets.length * per_metre,
            options["junction_cost"],
            options["drop_cost"],
            priced=_has_prices(options),
        )
        return case if options["ducts"] is None else _with_ducts(case, per_metre, options, monitor)

    case = joined_to(terminals)
    if (cut_off := _cut_off(case)).any():
        case = joined_to(_leave_out(terminals, cut_off, options, monitor))
    if case.ducts is not None and (text := unusable_warning(case.ducts, options)):
        monitor.warn(text)
    return case
