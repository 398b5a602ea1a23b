"""Follows a trip move by move, to tell when it makes a banned turn.

This is Aho and Corasick's automaton for finding words in a text, with moves for letters. It is built and run on whole
arrays, a letter at a time.
"""

import numpy as np

from .arrays import Integers

ALLOWED = 0
BANNED = 1  # the police may break it
BLOCKED = 2


class TurnMatcher:
    """A *prefix* is the beginning of a banned turn, and prefix 0 is the empty one."""

    def __init__(self, offsets: Integers, moves: Integers, verdicts: Integers, move_count: int) -> None:
        self._move_count = move_count
        self._keys = np.array([-1], np.int64)  # by prefix, rising: its parent and its last move
        self._fallback = np.zeros(1, np.int64)  # the longest shorter prefix that it ends in
        self._verdict = np.zeros(1, np.int8)
        self._state = np.zeros(1, np.int64)  # itself if a turn goes on from it, or else that of its fallback
        sizes = np.diff(offsets)
        prefix = np.zeros(len(sizes), np.int64)
        for depth in range(sizes.max(initial=0)):
            going = np.flatnonzero(sizes > depth)
            ending = sizes[going] == depth + 1
            next_moves = moves[offsets[going] + depth]
            prefix[going] = self._extend(prefix[going], next_moves, np.where(ending, verdicts[going], ALLOWED))

    def _extend(self, parents: Integers, moves: Integers, verdicts: Integers) -> Integers:
        """Add the prefixes that are one move longer, and return the number of each."""
        keys, member = np.unique(parents * self._move_count + moves, return_inverse=True)
        parent, move = np.divmod(keys, self._move_count)
        fallback = np.where(parent == 0, 0, self._longest_match(self._fallback[parent], move))
        verdict = self._verdict[fallback]
        np.maximum.at(verdict, member, verdicts.astype(np.int8))
        numbers = len(self._keys) + member
        state = self._state[fallback]
        goes_on = verdicts == ALLOWED
        state[member[goes_on]] = numbers[goes_on]
        self._keys = np.append(self._keys, keys)
        self._fallback = np.append(self._fallback, fallback)
        self._verdict = np.append(self._verdict, verdict)
        self._state = np.append(self._state, state)
        return numbers

    def _longest_match(self, prefixes: Integers, moves: Integers) -> Integers:
        found = np.zeros(len(moves), np.int64)
        waiting = np.arange(len(moves))
        while len(waiting):
            keys = prefixes * self._move_count + moves[waiting]
            place = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
            matched = self._keys[place] == keys
            found[waiting[matched]] = place[matched]
            shorter = ~matched & (prefixes != 0)
            waiting = waiting[shorter]
            prefixes = self._fallback[prefixes[shorter]]
        return found

    def states(self) -> tuple[Integers, Integers]:
        """The prefixes from which a banned turn goes on, rising, and the last move of each."""
        states = np.flatnonzero(self._state == np.arange(len(self._state)))[1:]
        return states, self._keys[states] % self._move_count

    def follow(self, states: Integers, moves: Integers) -> tuple[Integers, Integers]:
        """The state after each move, which is 0 where the past no longer matters, and the verdict on the move."""
        match = self._longest_match(states, moves)
        return self._state[match], self._verdict[match]
