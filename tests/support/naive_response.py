"""The model of calls, written as plainly as possible, and the queueing formulas that it must match."""

import heapq
import itertools
import math
from dataclasses import replace

import numpy as np

from support.naive_police import CAR, FOOT, random_problem
from tabuleiro.solvers import response
from tabuleiro.solvers.search import Watch


def plain_model(weights, per_hour, minutes=4.0, service=30.0):
    return response.CallModel(per_hour, (response.Priority(np.asarray(weights, float), minutes, service),))


def busy_problem(seed, fleet, junctions=12, segments=18, *, per_hour, **changes):
    streets, covering = random_problem(seed, fleet, junctions, segments)
    covering = replace(covering, **{"required": ~covering.required, **changes})
    travel = response.Travel(streets, (CAR, FOOT), 4.0)
    return response.new_problem(covering, travel, plain_model(covering.weights, per_hour), 1, Watch())


def naive_answers(table, calls):
    """By call: the unit and the wait, by a list of events. -1 where no unit can get there."""
    free = set(range(table.shape[1]))
    endings = []
    waiting = []
    answers = [(-1, 0.0)] * len(calls.time)

    def send(unit, call, now):
        answers[call] = (unit, now - calls.time[call])
        busy = float(table[calls.place[call], unit]) * calls.factor[call] + calls.service[call]
        heapq.heappush(endings, (now + busy, unit))

    def end_calls(until):
        while endings and endings[0][0] <= until:
            now, unit = heapq.heappop(endings)
            own = [call for call in waiting if np.isfinite(table[calls.place[call], unit])]
            if own:
                call = min(own, key=lambda call: (calls.priority[call], call))
                waiting.remove(call)
                send(unit, call, now)
            else:
                free.add(unit)

    for call, now in enumerate(calls.time):
        end_calls(now)
        minutes = table[calls.place[call]]
        able = [unit for unit in sorted(free) if np.isfinite(minutes[unit])]
        if able:
            unit = min(able, key=lambda unit: minutes[unit])
            free.remove(unit)
            send(unit, call, now)
        elif np.isfinite(minutes).any():
            waiting.append(call)
    end_calls(np.inf)
    return answers


def erlang_c(units, load):
    """The share of calls that wait."""
    all_busy = load**units / math.factorial(units) * units / (units - load)
    return all_busy / (all_busy + sum(load**busy / math.factorial(busy) for busy in range(units)))


def erlang_in_time(units, per_hour, service, minutes):
    load = per_hour * service / 60
    return 0.0 if load >= units else 1 - erlang_c(units, load) * math.exp(-(units - load) * minutes / service)


def hypercube(rates, orders):
    """Each unit's busy share, and the share of calls that wait. The service rate is 1, and the queue has no limit."""
    units = len(orders[0])
    states = list(itertools.product((0, 1), repeat=units))
    flows = np.zeros((len(states), len(states)))
    for index, state in enumerate(states):
        changes = [(unit, 1.0) for unit in range(units) if state[unit]]
        if not all(state):
            changes += [(next(unit for unit in order if not state[unit]), rate) for rate, order in zip(rates, orders)]
        for unit, rate in changes:
            flows[index, states.index((*state[:unit], 1 - state[unit], *state[unit + 1 :]))] += rate
            flows[index, index] -= rate
    chances = np.linalg.lstsq(np.vstack([flows.T, np.ones(len(states))]), np.eye(len(states) + 1)[-1])[0]
    chances[-1] /= 1 - sum(rates) / units  # the states with a queue form a geometric series
    chances /= chances.sum()
    return chances @ np.array(states), chances[-1]
