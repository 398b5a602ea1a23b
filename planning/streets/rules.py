"""The rules of each profile as traits of lines, which follow a line through the repair and into a saved layer.

| Trait | Holds |
|---|---|
| `ways_police` and so on | The ways in which the profile may use the line, if not those of cars or walkers |
| `tail_barrier`, `head_barrier` | The set of profiles that cannot pass that end |
| `turns` | The line's `TurnPart`s |
| `drawn_as` | Equal for the pieces of a saved segment that has since been cut |

Streets that have no such rules lack these traits.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...solvers.arrays import Integers
from ...solvers.profiles import AS_USUAL, BACKWARD, FORWARD, SHUT, Profile, Rules, turns_from, usual_ways

WAY_TRAITS = {profile: f"ways_{profile.name.lower()}" for profile in Profile if profile != Profile.CAR}
BARRIER_TRAITS = ("tail_barrier", "head_barrier")
EVERYONE = sum(profile.bit for profile in Profile)
VEHICLES = EVERYONE - Profile.FOOT.bit

Ban = tuple[Sequence[int], int]  # moves, and the set of profiles that may not make them in a row


class TurnPart(NamedTuple):
    """A line's place in a banned turn."""

    turn: int
    step: int  # from 1
    steps: int
    backward: bool
    profiles: int


def _usual(traits: Any, profile: Profile) -> Integers:
    return usual_ways(traits["motor"], traits["direction"]) if profile.motorised else usual_ways(traits["foot"])


def _own_ways(traits: pd.DataFrame) -> Integers:
    own = np.full((len(traits), len(Profile)), AS_USUAL, np.int8)
    for profile, trait in WAY_TRAITS.items():
        if trait in traits:
            own[:, profile] = traits[trait]
    return own


def line_ways(traits: pd.DataFrame) -> Integers:
    """By line and profile, the ways in which it may be used."""
    own = _own_ways(traits)
    return np.where(own == AS_USUAL, np.column_stack([_usual(traits, profile) for profile in Profile]), own)


def way_traits(ways: Integers, direction: Any) -> dict[str, Any]:
    """The traits that `line_ways` reads. The given `direction` stays on lines that are shut to cars."""
    car = ways[:, Profile.CAR]
    traits = {
        "motor": car != SHUT,
        "foot": ways[:, Profile.FOOT] != SHUT,
        "direction": np.select([car == SHUT, car == FORWARD, car == BACKWARD], [direction, 1, -1], 0),
    }
    for profile, trait in WAY_TRAITS.items():
        own = ways[:, profile]
        traits[trait] = np.where(own == _usual(traits, profile), AS_USUAL, own).astype(np.int8)
    return traits


def reversed_ways(ways: Integers) -> Integers:
    return np.select([ways == FORWARD, ways == BACKWARD], [BACKWARD, FORWARD], ways)


def turn_parts(bans: Iterable[Ban], lines: int) -> Any:
    """The trait `turns`, for bans whose moves run along the lines as they are now numbered."""
    parts = np.empty(lines, object)
    parts.fill(())
    for turn, (moves, profiles) in enumerate(bans, 1):
        for step, move in enumerate(moves, 1):
            parts[move // 2] += (TurnPart(turn, step, len(moves), bool(move % 2), profiles),)
    return parts


def _in_order(pieces: list[int], starts: Integers, ends: Integers) -> list[int]:
    """The moves along the pieces of one line, as they follow each other; none if they do not."""
    following = {starts[move]: move for move in pieces}
    entered = {ends[move] for move in pieces}
    chain = [next((move for move in pieces if starts[move] not in entered), pieces[0])]
    while len(chain) < len(pieces) and ends[chain[-1]] in following:
        chain.append(following[ends[chain[-1]]])
    return chain if len(chain) == len(pieces) else []


def joined_bans(traits: pd.DataFrame, tail: Integers, head: Integers) -> tuple[list[Ban], int]:
    """The banned turns, and how many more no longer join up. One that has lost a line is of no concern."""
    if "turns" not in traits:
        return [], 0
    starts = np.column_stack([tail, head]).ravel()
    ends = np.column_stack([head, tail]).ravel()
    turns: dict[tuple[int, int, int], dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for line, parts in enumerate(traits["turns"]):
        for part in parts:
            turns[part.turn, part.steps, part.profiles][part.step].append(2 * line + part.backward)
    bans: list[Ban] = []
    broken = 0
    for (_, count, profiles), pieces in sorted(turns.items()):
        if len(pieces) < count:
            continue
        steps = [_in_order(pieces[step], starts, ends) for step in sorted(pieces)]
        moves = [*steps[0][-1:], *(move for step in steps[1:-1] for move in step), *steps[-1][:1]]
        if all(steps) and all(ends[move] == starts[next_move] for move, next_move in pairwise(moves)):
            bans.append((moves, profiles))
        else:
            broken += 1
    return bans, broken


def _barriers(traits: pd.DataFrame, junctions: int, tail: Integers, head: Integers) -> Integers:
    barriers = np.zeros(junctions, np.uint8)
    for trait, end, other_end in zip(BARRIER_TRAITS, (tail, head), (head, tail)):
        if trait not in traits:
            continue
        stopped = traits[trait].to_numpy(np.uint8)
        if "drawn_as" in traits:  # each piece of a cut line has its barriers, which belong at the outer ends alone
            line = traits["drawn_as"].to_numpy(np.int64) * junctions
            stopped = np.where(np.isin(line + end, line + other_end) & (tail != head), 0, stopped)
        np.bitwise_or.at(barriers, end, stopped)
    return barriers


def rules_from_traits(traits: pd.DataFrame, junctions: int, tail: Integers, head: Integers) -> Rules:
    bans, _ = joined_bans(traits, tail, head)
    return Rules(_own_ways(traits), _barriers(traits, junctions, tail, head), turns_from(bans))


def listed_bans(rules: Rules) -> list[Ban]:
    turns = rules.turns
    spans = pairwise(turns.offsets)
    return [(turns.moves[start:end].tolist(), int(who)) for (start, end), who in zip(spans, turns.profiles)]
