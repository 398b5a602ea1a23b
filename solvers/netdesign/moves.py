"""The search's moves: open a vehicle, close one or both, and re-route the shipments that this touches."""

import numpy as np

from ..arrays import Integers
from ..chance import uniform
from ..compiling import inlined, kernel, step
from .circulating import rebalance
from .loading import COST, OFF, ON, SHORT, Fleet, Parts, carry, delete_part, refit
from .network import Arcs, Guide, Shipments
from .proposing import NONE, Memory, Move, Surroundings, propose, survey
from .routing import Draft, Request, Router, send

_TENURE = 30  # iterations for which a move may not be undone


@inlined
def _least_cost(guide: Guide, shipments: Shipments, shipment: int) -> float:
    return shipments.volume[shipment] * guide.least_cost[shipments.destination[shipment], shipments.origin[shipment]]


@step
def _resend(draft: Draft, queue: Integers, ceiling: float) -> bool:
    """Send the shipments in turn, giving up as soon as the plan cannot stay under the ceiling."""
    _, guide, shipments, fleet, _, router = draft
    to_come = 0.0
    for shipment in queue:
        to_come += _least_cost(guide, shipments, shipment)
    splitting = uniform(router.chance)
    for shipment in queue:
        to_come -= _least_cost(guide, shipments, shipment)
        volume = shipments.volume[shipment]
        least = volume * uniform(router.chance) ** 3 if uniform(router.chance) < splitting else volume
        budget = ceiling - to_come - fleet.totals[COST] if ceiling < np.inf else np.inf
        if not send(draft, Request(shipment, volume, least, budget)):
            return False
    return True


@step
def _lift(arcs: Arcs, fleet: Fleet, parts: Parts, memory: Memory) -> int:
    lifted = 0
    for part in range(parts.rows[0]):
        if memory.chosen[parts.shipment[part]]:
            memory.lifted[lifted] = part
            lifted += 1
            carry(arcs, fleet, parts, part, OFF)
    return lifted


@step
def _undo(arcs: Arcs, fleet: Fleet, parts: Parts, lifted: Integers, rows: int) -> None:
    for part in range(rows, parts.rows[0]):
        carry(arcs, fleet, parts, part, OFF)
    parts.rows[0] = rows
    for index in range(len(lifted)):
        carry(arcs, fleet, parts, lifted[index], ON)


@step
def _attempt(draft: Draft, memory: Memory, move: Move, ceiling: float) -> bool:
    """Make the move if it delivers more, or as much at a cost under the ceiling."""
    arcs, _, _, fleet, parts, _ = draft
    cost = fleet.totals[COST]
    short = fleet.totals[SHORT]
    rows = parts.rows[0]
    if move.closed != NONE:
        fleet.most[move.closed] = fleet.vehicles[move.closed] - 1
    if move.opened != NONE:
        fleet.fewest[move.opened] = fleet.vehicles[move.opened] + 1
        refit(arcs, fleet, move.opened)
    lifted = _lift(arcs, fleet, parts, memory)
    budget = np.inf if fleet.totals[SHORT] < short else ceiling
    sent = _resend(draft, memory.queue[: move.queued], budget)
    if move.closed != NONE:
        fleet.most[move.closed] = arcs.limit[move.closed]
    if move.opened != NONE:
        fleet.fewest[move.opened] = 0.0
        refit(arcs, fleet, move.opened)
    gain = short - fleet.totals[SHORT]
    if gain > 1e-6 * short:
        ceiling = np.inf
    accepted = sent and gain >= -1e-12 * short and fleet.totals[COST] < ceiling
    accepted = accepted and rebalance(arcs, fleet, memory.circulation, ceiling)
    if accepted:
        for index in range(lifted - 1, -1, -1):
            delete_part(parts, memory.lifted[index])
    else:
        _undo(arcs, fleet, parts, memory.lifted[:lifted], rows)
        fleet.totals[COST] = cost
        fleet.totals[SHORT] = short
    for index in range(move.queued):
        memory.chosen[memory.queue[index]] = False
    return accepted


@kernel
def _make_moves(
    draft: Draft, around: Surroundings, memory: Memory, temperature: float, iterations: int, effort: int
) -> int:
    arcs, _, _, fleet, parts, router = draft
    survey(arcs, fleet, around)
    router.effort[0] = done = 0
    while done < iterations and router.effort[0] < effort:
        done += 1
        memory.iteration[0] += 1
        router.effort[0] += 2 * parts.rows[0] + len(arcs.tail)
        move = propose(draft, around, memory)
        now = memory.iteration[0]
        cost = fleet.totals[COST]
        ceiling = cost - temperature * np.log(uniform(router.chance))
        for arc in (move.opened, move.closed):
            if arc != NONE and memory.tabu_until[arc] > now:
                ceiling = min(ceiling, memory.record[0])
        if _attempt(draft, memory, move, ceiling):
            memory.record[0] = min(memory.record[0], fleet.totals[COST])
            for arc in (move.opened, move.closed):
                if arc != NONE:
                    memory.tabu_until[arc] = now + _TENURE
            if fleet.totals[COST] != cost:
                survey(arcs, fleet, around)
    return done


def make_moves(
    arcs: Arcs,
    guide: Guide,
    shipments: Shipments,
    fleet: Fleet,
    parts: Parts,
    router: Router,
    around: Surroundings,
    memory: Memory,
    temperature: float,
    iterations: int,
    effort: int,
) -> int:
    """Try moves until the iterations or the effort are spent, and return how many that was.

    A move may raise the cost by a random amount, `temperature` on average. A tabu one must set a record.
    """
    draft = Draft(arcs, guide, shipments, fleet, parts, router)
    return _make_moves(draft, around, memory, temperature, iterations, effort)
