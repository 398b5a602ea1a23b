"""Travel under profiles, barriers and banned turns, as a plain search over the last few segments of a trip."""

import heapq

import numpy as np

from support.towns import random_streets
from tabuleiro.solvers.profiles import Profile, Rules, turns_from


def exits(streets, junction):
    return [2 * int(s) for s in np.flatnonzero(streets.tail == junction)] + [
        2 * int(s) + 1 for s in np.flatnonzero(streets.head == junction)
    ]


def end_of(streets, move):
    return int((streets.head, streets.tail)[move % 2][move // 2])


def ruled_streets(seed, junctions=9, segments=18):
    """Random streets with exceptions for every profile, barriers, and banned turns of two to four moves."""
    streets = random_streets(seed, junctions, segments)
    random = np.random.default_rng(seed)
    bans = []
    for _ in range(random.integers(25)):
        moves = [int(random.integers(2 * segments))]
        for _ in range(random.choice([1, 1, 2, 3])):
            moves.append(int(random.choice(exits(streets, end_of(streets, moves[-1])))))
        bans.append((moves, int(random.integers(32) | random.integers(32))))
    ways = random.choice([-1] * 8 + [0, 1, 2, 3], (segments, len(Profile))).astype(np.int8)
    barriers = (random.integers(64, size=junctions) * (random.random(junctions) < 0.25)).astype(np.uint8)
    return streets.with_rules(Rules(ways, barriers, turns_from(bans)))


def bans_of(streets, profile):
    offsets, moves, profiles = (array.tolist() for array in streets.rules.turns)
    return {tuple(moves[a:b]) for a, b, who in zip(offsets, offsets[1:], profiles) if who & profile.bit}


def move_cost(streets, traveller, bans, past, move, walking):
    """In metres at the traveller's own speed."""
    profile = Profile.FOOT if walking else traveller.travels_as
    segment = move // 2
    ways = streets.rules.ways[segment, profile]
    if ways == -1 and profile.motorised:
        ways = streets.motor[segment] * {0: 3, 1: 1, -1: 2}[streets.direction[segment]]
    elif ways == -1:
        ways = streets.foot[segment] * 3
    passes = past and move != past[-1] ^ 1
    if ways == 0 or (passes and streets.rules.barriers[end_of(streets, past[-1])] & profile.bit):
        return np.inf
    trip = (*past, move)
    unlawful = not ways & (1 + move % 2) or any(trip[first:] in bans[profile] for first in range(len(trip)))
    if unlawful and (not profile.motorised or traveller.wrong_way == np.inf):
        return np.inf
    speed = min(traveller.walking_speed if walking else traveller.speed, streets.speed[segment])
    return streets.length[segment] * traveller.speed / speed * (traveller.wrong_way if unlawful else 1)


def naive_costs(streets, traveller, source):
    """To every junction."""
    remembered = max(np.diff(streets.rules.turns.offsets), default=2) - 1
    bans = {profile: bans_of(streets, profile) for profile in Profile}
    ways_out = [exits(streets, junction) for junction in range(streets.junctions)]
    costs = np.full(streets.junctions, np.inf)
    heap = [(0.0, int(source), (), False)]
    seen = set()
    while heap:
        cost, junction, past, walking = heapq.heappop(heap)
        if (past, walking) in seen:
            continue
        seen.add((past, walking))
        costs[junction] = min(costs[junction], cost)
        choices = [(past, walking)]
        if traveller.walking_speed and not walking:
            # Only a barrier that stopped the vehicle can stop its driver.
            stopped = streets.rules.barriers[junction] & traveller.travels_as.bit
            choices.append((past if stopped else (), True))
        for before, on_foot in choices:
            for move in ways_out[junction]:
                after = (*before, move)[-remembered:]
                if (after, on_foot) in seen:
                    continue
                total = cost + move_cost(streets, traveller, bans, before, move, on_foot)
                if total < np.inf:
                    heapq.heappush(heap, (total, end_of(streets, move), after, on_foot))
    return costs
