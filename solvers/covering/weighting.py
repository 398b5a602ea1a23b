"""A tabu search for so many sites that serve everyone. Whoever stays unserved presses harder with every move."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Integers
from ..chance import RandomState, below, random_state
from ..compiling import kernel, step
from ..search import Allowance, Found
from .reach import Lists

_OPEN, _UNSERVED, _NOW, _WORK = range(4)  # places in the tally
_TENURE = 3  # a site that has changed stays as it is for up to so many moves
_SLICE_WORK = 1_000_000  # list entries read between two meetings of the threads, which end as soon as one succeeds


class Covers(NamedTuple):
    customers: Lists  # by site
    sites: Lists  # by customer


class _State(NamedTuple):
    # By site.
    is_open: Flags
    worth: Integers  # the pressure that it alone serves, or that it would serve if it were open
    changed_at: Integers
    open_sites: Integers
    # By customer.
    pressure: Integers
    servers: Integers  # how many open sites are in reach
    server_sum: Integers  # of their numbers, which names the only one
    unserved: Integers
    place: Integers  # in `unserved`
    tally: Integers
    random: RandomState


@step
def _add_worth(covers: Covers, state: _State, customer: int, change: int) -> None:
    first = covers.sites.offsets[customer]
    last = covers.sites.offsets[customer + 1]
    for site in covers.sites.items[first:last]:
        state.worth[np.uint32(site)] += change
    state.tally[_WORK] += last - first + 5


@step
def _open(covers: Covers, state: _State, site: int) -> None:
    tally = state.tally
    worth = state.worth[site]
    for customer in covers.customers.items[covers.customers.offsets[site] : covers.customers.offsets[site + 1]]:
        if state.servers[customer] == 0:
            _add_worth(covers, state, customer, -state.pressure[customer])
            tally[_UNSERVED] -= 1
            last = state.unserved[tally[_UNSERVED]]
            state.unserved[state.place[customer]] = last
            state.place[last] = state.place[customer]
        elif state.servers[customer] == 1:
            state.worth[state.server_sum[customer]] -= state.pressure[customer]
        state.servers[customer] += 1
        state.server_sum[customer] += site
    state.worth[site] = worth
    state.is_open[site] = True
    state.changed_at[site] = tally[_NOW]
    state.open_sites[tally[_OPEN]] = site
    tally[_OPEN] += 1


@step
def _close(covers: Covers, state: _State, place: int) -> None:
    tally = state.tally
    site = state.open_sites[place]
    state.worth[site] = 0
    for customer in covers.customers.items[covers.customers.offsets[site] : covers.customers.offsets[site + 1]]:
        state.servers[customer] -= 1
        state.server_sum[customer] -= site
        if state.servers[customer] == 0:
            _add_worth(covers, state, customer, state.pressure[customer])
            state.place[customer] = tally[_UNSERVED]
            state.unserved[tally[_UNSERVED]] = customer
            tally[_UNSERVED] += 1
        elif state.servers[customer] == 1:
            state.worth[state.server_sum[customer]] += state.pressure[customer]
    state.is_open[site] = False
    state.changed_at[site] = tally[_NOW]
    tally[_OPEN] -= 1
    tally[_WORK] += tally[_OPEN] + 2 * (covers.customers.offsets[site + 1] - covers.customers.offsets[site])
    state.open_sites[place] = state.open_sites[tally[_OPEN]]


@step
def _pick(state: _State, sites: Integers, sign: int) -> int:
    """The place of the site of most worth, or with a `sign` of -1 of least. Ties go to the one longest unchanged."""
    free_before = state.tally[_NOW] - below(state.random, _TENURE)
    best = below(state.random, len(sites))
    most = -np.inf
    for place, site in enumerate(sites):
        merit = sign * state.worth[site]
        is_older = state.changed_at[site] < state.changed_at[sites[best]]
        if state.changed_at[site] < free_before and (merit > most or (merit == most and is_older)):
            best = place
            most = merit
    return best


@kernel
def _begin(covers: Covers, state: _State, start: Integers, count: int) -> None:
    for customer in range(len(state.pressure)):
        _add_worth(covers, state, customer, state.pressure[customer])
    for site in start:
        _open(covers, state, site)
    while state.tally[_UNSERVED]:
        _open(covers, state, np.argmax(np.where(state.is_open, 0, state.worth)))  # type: ignore[arg-type]
    while state.tally[_OPEN] > count:
        _close(covers, state, np.argmin(state.worth[state.open_sites[: state.tally[_OPEN]]]))  # type: ignore[arg-type]


@kernel
def _search(covers: Covers, state: _State, moves: int) -> int:
    """Swap sites until all are served, for at most so many moves or a slice of work. Returns the number of moves."""
    tally = state.tally
    tally[_WORK] = 0
    made = 0
    while tally[_UNSERVED] and made < moves and tally[_WORK] < _SLICE_WORK:
        made += 1
        tally[_NOW] += 1
        customer = state.unserved[below(state.random, tally[_UNSERVED])]
        near = covers.sites.items[covers.sites.offsets[customer] : covers.sites.offsets[customer + 1]]
        _open(covers, state, near[_pick(state, near, 1)])
        _close(covers, state, _pick(state, state.open_sites[: tally[_OPEN]], -1))
        for customer in state.unserved[: tally[_UNSERVED]]:
            state.pressure[customer] += 1
            _add_worth(covers, state, customer, 1)
    return made


class CoverSearch:
    """One thread's search, with at most `count` sites. Every customer must have a site in reach."""

    def __init__(self, covers: Covers, start: Integers, count: int, seed: int, stream: int) -> None:
        sites = len(covers.customers.offsets) - 1
        customers = len(covers.sites.offsets) - 1
        tally = np.zeros(16, np.int64)
        tally[_UNSERVED] = customers
        self._covers = covers
        self._state = _State(
            is_open=np.zeros(sites, np.bool_),
            worth=np.zeros(sites, np.int64),
            changed_at=np.zeros(sites, np.int64),
            open_sites=np.zeros(sites, np.int32),
            pressure=np.ones(customers, np.int64),
            servers=np.zeros(customers, np.int64),
            server_sum=np.zeros(customers, np.int64),
            unserved=np.arange(customers),
            place=np.arange(customers),
            tally=tally,
            random=random_state(seed, stream),
        )
        _begin(covers, self._state, start.astype(np.int64), count)
        tally[_NOW] = _TENURE

    def best(self) -> Found:
        unserved = float(self._state.tally[_UNSERVED])
        return Found((unserved,), unserved, np.flatnonzero(self._state.is_open))

    def advance(self, allowance: Allowance, leader: Found) -> int:
        return max(1, _search(self._covers, self._state, allowance.iterations))
