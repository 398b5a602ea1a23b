"""The kinds of traveller, and the rules of a street network that tell them apart."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from .arrays import Integers

# The ways in which a profile may use a segment. Forward is from its tail to its head.
SHUT = 0
FORWARD = 1
BACKWARD = 2
BOTH_WAYS = FORWARD | BACKWARD
AS_USUAL = -1  # as the streets say of all motor vehicles, or of all travellers without a motor


class Profile(IntEnum):
    CAR = 0
    POLICE = 1
    BUS = 2
    LORRY = 3
    BICYCLE = 4
    FOOT = 5

    @property
    def motorised(self) -> bool:
        return self not in (Profile.BICYCLE, Profile.FOOT)

    @property
    def bit(self) -> int:
        """A set of profiles is the sum of their bits."""
        return 1 << self.value


class Turns(NamedTuple):
    """Banned turns. Turn t is the two or more moves from `offsets[t]` to `offsets[t + 1]`, made one after another.

    A *move* is twice a segment's number, plus 1 if it runs backward.
    """

    offsets: Integers
    moves: Integers
    profiles: Integers  # by turn, the set that it is banned for


class Rules(NamedTuple):
    ways: Integers  # by segment and profile
    barriers: Integers  # by junction, the set of profiles that can get there but not pass
    turns: Turns


def turns_from(bans: Sequence[tuple[Sequence[int], int]]) -> Turns:
    """Each ban is its moves and its set of profiles."""
    offsets = np.cumsum([0, *(len(moves) for moves, _ in bans)])
    moves = np.array([move for moves, _ in bans for move in moves], np.int64)
    return Turns(offsets, moves, np.array([profiles for _, profiles in bans], np.uint8))


def no_rules(junctions: int, segments: int) -> Rules:
    ways = np.full((segments, len(Profile)), AS_USUAL, np.int8)
    return Rules(ways, np.zeros(junctions, np.uint8), turns_from([]))


def usual_ways(is_open: Integers, direction: Integers | int = 0) -> Integers:
    """The ways that a flag and a direction (1, -1, or 0 for both) stand for."""
    one_way = np.where(direction == 1, FORWARD, BACKWARD)
    return np.where(is_open, np.where(direction == 0, BOTH_WAYS, one_way), SHUT).astype(np.int8)
