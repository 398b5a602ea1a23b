"""OpenStreetMap's turn restrictions, as banned sequences of moves along segments."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from typing import NamedTuple

import numpy as np

from ....solvers.arrays import Integers
from ....solvers.profiles import BACKWARD, FORWARD, Profile
from ...catalogue.language import tr
from ...entry.monitor import Monitor
from ..rules import Ban
from .osm_access import MODES

_VEHICLES = [profile for profile in Profile if profile != Profile.FOOT]
_TIME_KEYS = ("hour_on", "day_on", "time")
_MOST_MEMBERS = 40  # far more than any real restriction has

Path = tuple[int, ...]  # of moves


class Member(NamedTuple):
    kind: str  # "n" for a node, "w" for a way
    ref: int
    role: str


class Restriction(NamedTuple):
    tags: Mapping[str, str]
    members: list[Member]

    def refs(self, role: str, kind: str) -> list[int]:
        return list(dict.fromkeys(one.ref for one in self.members if (one.role, one.kind) == (role, kind)))


def is_restriction(tags: Mapping[str, str]) -> bool:
    return tags.get("type", "").partition(":")[0] == "restriction"


def _rule(tags: Mapping[str, str], profile: Profile) -> str:
    """Such as `no_left_turn`, or nothing where the profile is free."""
    keys = MODES[profile].keys
    only_for = tags["type"].partition(":")[2]
    excepted = {name.strip() for name in tags.get("except", "").replace(",", ";").split(";")}
    if excepted & set(keys) or (only_for and only_for not in keys):
        return ""
    rule = tags.get("restriction", "")
    for key in keys:
        rule = tags.get(f"restriction:{key}", rule)
    return rule if rule.startswith(("no_", "only_")) and not rule.endswith("_on_red") else ""


class CutWays:
    """The segments of each way, in its order, with the node ids of their ends and who may use them."""

    def __init__(self, way: Integers, tail: Integers, head: Integers, ways: Integers) -> None:
        self._way = way  # rising
        self._starts = np.column_stack([tail, head]).ravel()  # by move
        self._by_start = np.argsort(self._starts, kind="stable")
        self._sorted_starts = self._starts[self._by_start]
        bits = np.array([profile.bit for profile in Profile])
        self.users = np.column_stack([((ways & one) != 0) @ bits for one in (FORWARD, BACKWARD)]).ravel()  # by move

    def start(self, move: int) -> int:
        return int(self._starts[move])

    def end(self, move: int) -> int:
        return int(self._starts[move ^ 1])

    def exits(self, node: int) -> list[int]:
        first, last = np.searchsorted(self._sorted_starts, [node, node + 1])
        return self._by_start[first:last].tolist()

    def moves(self, way: int) -> range:
        """Both ways along each of its segments."""
        return range(*2 * np.searchsorted(self._way, [way, way + 1]))

    def _only_one(self, moves: list[int]) -> list[int]:
        """A way should end at the turn. One that runs on through it will do only if it is one-way."""
        if len(moves) > 1:
            moves = [move for move in moves if self.users[move] & Profile.CAR.bit]
        return moves if len(moves) == 1 else []

    def _through(self, node: int, ways: list[int]) -> Path | None:
        """The moves from a node along the whole of each of the ways, which may be listed in any order."""
        path: list[int] = []
        waiting = list(ways)
        while waiting:
            runs = [(way, run) for way in waiting for run in (self.moves(way)[::2], self.moves(way)[::-2])]
            way, run = next(((way, run) for way, run in runs if self.start(run[0]) == node), (0, range(0)))
            if not run:
                return None
            waiting.remove(way)
            path += run
            node = self.end(run[-1])
        return tuple(path)

    def paths(self, source: int, via_nodes: list[int], via_ways: list[int], target: int) -> list[Path]:
        """From the last segment of one way to the first of another. None where the members do not make a turn."""
        if via_ways:
            ends = dict.fromkeys(self.end(move) for move in self.moves(source))
            middles = [(node, path) for node in ends if (path := self._through(node, via_ways))]
        else:
            middles = [(node, ()) for node in via_nodes[: len(via_nodes) == 1]]
        found: list[Path] = []
        for node, middle in middles:
            arriving = [move for move in self.moves(source) if self.end(move) == node]
            if source == target and not middle:
                found += [(move, move ^ 1) for move in arriving]
                continue
            last = self.end(middle[-1]) if middle else node
            leaving = [move for move in self.moves(target) if self.start(move) == last]
            found += [(into, *middle, out) for into, out in product(self._only_one(arriving), self._only_one(leaving))]
        return found


class _Bans:
    def __init__(self, cut: CutWays) -> None:
        self._cut = cut
        self._banned: dict[Path, int] = defaultdict(int)
        self._commanded: dict[Path, dict[int, int]] = defaultdict(lambda: defaultdict(int))  # next moves, by profiles

    def add(self, path: Path, rule: str, profile: Profile) -> None:
        if rule.startswith("no_"):
            self._banned[path] |= profile.bit
        elif all(self._cut.users[move] & profile.bit for move in path[1:]):  # else obeying would be a dead end
            for step in range(1, len(path)):
                self._commanded[path[:step]][path[step]] |= profile.bit

    def _departures(self) -> Iterator[tuple[Path, int]]:
        """All turns but the commanded ones. Of two commands for the same approach, either may be followed."""
        for before, commanded in self._commanded.items():
            bound = int(np.bitwise_or.reduce(list(commanded.values())))
            for move in self._cut.exits(self._cut.end(before[-1])):
                yield (*before, move), bound & ~commanded.get(move, 0)

    def listed(self) -> list[Ban]:
        """Without those whose last move is unlawful anyway."""
        banned = self._banned.copy()
        for path, profiles in self._departures():
            banned[path] |= profiles
        return [(path, profiles) for path, profiles in sorted(banned.items()) if profiles & self._cut.users[path[-1]]]


def _turn_paths(restriction: Restriction, cut: CutWays) -> list[Path] | None:
    """None where the restriction is faulty, and no path where it is about ways that are not among the streets."""
    sources = restriction.refs("from", "w")
    targets = restriction.refs("to", "w")
    via_ways = restriction.refs("via", "w")
    if not sources or not targets or len(restriction.members) > _MOST_MEMBERS:
        return None
    pairs = [pair for pair in product(sources, targets) if all(cut.moves(way) for way in (*pair, *via_ways))]
    paths = [cut.paths(source, restriction.refs("via", "n"), via_ways, target) for source, target in pairs]
    return [path for found in paths for path in found] if any(paths) or not pairs else None


def banned_turns(restrictions: Iterable[Restriction], cut: CutWays, monitor: Monitor) -> list[Ban]:
    bans = _Bans(cut)
    timed = faulty = 0
    for restriction in restrictions:
        tags = restriction.tags
        by_time = any(key in tags for key in _TIME_KEYS)
        timed += by_time or any(key.endswith(":conditional") for key in tags)
        rules = {profile: rule for profile in _VEHICLES if (rule := _rule(tags, profile))}
        paths = _turn_paths(restriction, cut) if rules and not by_time else []
        faulty += paths is None
        for path, (profile, rule) in product(paths or [], rules.items()):
            bans.add(path, rule, profile)
    if faulty:
        text = tr(
            "{count:,} turn restriction was not applied, because its streets are missing or do not meet as it says.",
            "{count:,} turn restrictions were not applied, because their streets are missing or do not meet as they "
            "say.",
            count=faulty,
        )
        monitor.warn(text)
    if timed:
        text = tr(
            "{count:,} turn restriction depends on the time or another condition, which was not applied.",
            "{count:,} turn restrictions depend on the time or another condition, which was not applied.",
            count=timed,
        )
        monitor.warn(text)
    return bans.listed()
