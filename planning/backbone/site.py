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
from ..monitor import Monitor
from ..points import Placed, place_points, selected_segments, split_network
from ..points.rejected import Reason, rejected_layer
from ..streets.loading import load_network
from ..streets.network import Network
from .prices import street_prices


@dataclass(frozen=True)
class Site:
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

    @property
    def charged(self) -> Flags:
        """The junctions that cost something to use: where three or more streets meet, unless a source is there."""
        streets = self.network.streets
        charged = np.bincount(np.concatenate([streets.tail, streets.head]), minlength=streets.junctions) > 2
        charged[self.source_at] = False
        return charged

    @property
    def drop_metres(self) -> float:
        return sum(float(points.distance.sum()) for points in (self.terminals, self.sources) if points is not None)


def _reachable(network: Network, allowed: Flags, terminals: Placed, sources: Placed | None) -> Flags:
    """The terminals on an island with a source or, without sources, on the island with the most terminals."""
    streets = network.streets
    island = islands(streets.junctions, streets.tail[allowed], streets.head[allowed])[streets.tail]
    own = island[terminals.segment]
    return np.isin(own, own[np.bincount(own)[own].argmax()] if sources is None else island[sources.segment])


def _leave_out(terminals: Placed, cut_off: Flags, options: Options, monitor: Monitor) -> Placed:
    file, count, earlier = terminals.table.file, int(cut_off.sum()), terminals.rejected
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
    rows, reasons = terminals.table.frame[cut_off], np.full(count, Reason.CUT_OFF)
    layer = rejected_layer("terminals", file, rows, reasons, options["snap_distance"], visible=earlier.visible)
    if len(earlier.frame) and earlier.style and layer.style:
        layer.frame = pd.concat([earlier.frame, layer.frame], ignore_index=True)
        layer.style = replace(layer.style, categories=earlier.style.categories + layer.style.categories)
    return replace(terminals.take(~cut_off), rejected=layer)


def load_site(options: Options, monitor: Monitor) -> Site:
    network = load_network(options, monitor, traffic=False)
    prices = street_prices(network, options, monitor)
    allowed = np.isfinite(prices.per_metre) & ~selected_segments(network, options["forbidden"], monitor)
    if not allowed.any():
        raise InputError("Every street is forbidden. Check the forbidden layer and the cost table.")
    terminals = place_points(network, options, "terminals", monitor, usable=allowed)
    sources = None if options["sources"] is None else place_points(network, options, "sources", monitor, usable=allowed)
    if (cut_off := ~_reachable(network, allowed, terminals, sources)).any():
        terminals = _leave_out(terminals, cut_off, options, monitor)
    network, at, parent = split_network(network, terminals, *([] if sources is None else [sources]))
    monitor.check()
    duct = selected_segments(network, options["ducts"], monitor, mostly=True)
    return Site(
        network,
        terminals,
        sources,
        at[0],
        at[0][:0] if sources is None else at[1],
        prices.street_class[parent],
        allowed[parent],
        duct,
        network.streets.length * np.where(allowed[parent] & ~duct, prices.per_metre[parent], 0.0),
        options["junction_cost"],
        options["drop_cost"],
    )
