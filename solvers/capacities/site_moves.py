"""A walk among choices of sites, each priced by its cheapest flow."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..chance import RandomState, below, uniform
from ..compiling import kernel, step
from .flow import Flow, Paths, copy_flow, flow_value, replace_site, settle
from .tables import NO_SITE, UNSERVED, Tables, closed_site_near

_NEARBY = 0.7  # the share of moves that shift a site among its own customers; the others move it anywhere
_RESIZING = 0.3  # the share that only open or only close, where the number is free
_TENURE = 3  # moves made, for which a site that was closed stays so


class SiteWalk(NamedTuple):
    flow: Flow
    saved: Flow  # as it was before the move on trial
    paths: Paths
    best_sites: Integers
    best_value: Floats  # of one number
    tabu: Integers  # the sites closed last


def new_walk(flow: Flow, saved: Flow, paths: Paths, value: float) -> SiteWalk:
    copy_flow(flow, saved)
    return SiteWalk(flow, saved, paths, flow.sites.copy(), np.array([value]), np.full(_TENURE, NO_SITE))


@step
def _draw_slot(flow: Flow, random: RandomState, sign: float) -> int:
    """Of two slots with sites, the one with the higher price, or with a `sign` of -1 the lower."""
    one = 1 + below(random, len(flow.sites) - 1)
    other = 1 + below(random, len(flow.sites) - 1)
    is_better = flow.sites[other] != NO_SITE and sign * flow.price[other] > sign * flow.price[one]
    return other if is_better or flow.sites[one] == NO_SITE else one


@step
def _draw_move(tables: Tables, flow: Flow, random: RandomState) -> tuple[int, int, float]:
    """A slot, its new site and a guess at that one's price. Slot 0 stands for no move."""
    is_nearby = uniform(random) < _NEARBY
    slot = _draw_slot(flow, random, 0.0 if is_nearby else -1.0)
    home = slot if is_nearby else _draw_slot(flow, random, 1.0)
    if not is_nearby and flow.size[UNSERVED] and below(random, 2):
        home = UNSERVED
    customer = below(random, len(tables.weights))
    if flow.size[home]:
        customer = flow.members[home, below(random, flow.size[home])]
    site = closed_site_near(tables, flow.sites, customer, random)
    if not tables.is_counted and uniform(random) < _RESIZING:
        if below(random, 2):
            return slot if flow.sites[slot] != NO_SITE else UNSERVED, NO_SITE, 0.0
        for vacant in range(1, len(flow.sites)):
            if flow.sites[vacant] == NO_SITE:
                slot = vacant
    price = max(0.0, flow.price[slot]) if home == slot and flow.sites[slot] != NO_SITE else 0.0
    return slot if site != NO_SITE else UNSERVED, site, price


@kernel
def move_sites(tables: Tables, walk: SiteWalk, random: RandomState, heat: float, tries: int, work: int) -> int:
    """Try moves until the tries or the work are spent. One that costs about `heat` more may pass. Returns the tries."""
    flow = walk.flow
    value = flow_value(tables, flow)
    walk.paths.work[0] = 0
    for tried in range(tries):
        if walk.paths.work[0] > work:
            return tried
        walk.paths.work[0] += 50
        slot, site, price = _draw_move(tables, flow, random)
        closed = flow.sites[slot]
        if slot == UNSERVED or (closed != NO_SITE and tables.kept[closed]):
            continue
        ceiling = value - heat * np.log(uniform(random))
        for barred in walk.tabu:
            if barred == site and site != NO_SITE:
                ceiling = walk.best_value[0]
        walk.paths.work[0] += 4 * len(tables.weights) + len(flow.sites) * (len(flow.sites) + 4 * flow.size[slot])
        replace_site(tables, flow, slot, site, price)
        if not settle(tables, flow, walk.paths, ceiling):
            copy_flow(walk.saved, flow)
            continue
        copy_flow(flow, walk.saved)
        walk.tabu[below(random, _TENURE)] = closed
        value = flow_value(tables, flow)
        if value < walk.best_value[0]:
            walk.best_value[0] = value
            for place in range(len(flow.sites)):
                walk.best_sites[place] = flow.sites[place]
    return tries
