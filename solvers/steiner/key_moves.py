"""Key-path exchange and key-vertex removal, for the whole tree in one pass (after Uchoa and Werneck).

A key node is a terminal or a branch point, and a key path runs from one up to the next. A move takes out a key
path, or a branch point with all its key paths, and joins the parts again more cheaply. Every node of the graph
belongs to its nearest tree node, its base; a link is an edge between two bases' regions with the way back to both.
Tree nodes go by their places in the Tree, and a key path by its lower end.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..compiling import inlined, kernel, step
from ..paths import Graph, heap_pop, heap_push, nearest_sources
from .instance import ROUNDING, Instance
from .trees import Tree

_MOST_PARTS = 8  # a branch point with more key paths stays
_ACROSS, _UPWARD, _SIDEWAYS = range(3)


class _Paths(NamedTuple):
    tail: Integers
    head: Integers
    cost: Floats
    terminal: Flags
    nodes: Integers
    parent: Integers
    size: Integers
    low: Integers  # the key node at or below each place
    top: Integers  # by key path: its first place
    length: Floats
    link: Integers  # by kind and key path: the cheapest link round it, round it and the one above, or to a sibling
    link_length: Floats


class _Regions(NamedTuple):
    distance: Floats
    base: Integers
    previous: Integers
    first: Integers  # by place: a node of its region
    following: Integers  # by node: the next of the same region
    orphans: Integers  # the nodes whose base the move takes out
    keys: Floats
    items: Integers


class _Move(NamedTuple):
    parts: Integers  # part 0 is what stays above; the others are the subtrees at these places
    length: Floats  # by pair of parts: the cheapest link
    end: Integers  # and its end in the first of the two
    joined: Integers  # by part: the part that it is joined to
    cut: Flags  # by place: an earlier move took out the edge to its parent
    pinned: Flags  # by place: an earlier move's link ends here
    chosen: Flags  # by node: in the new tree


@inlined
def _offer_to_path(paths: _Paths, kind: int, path: int, edge: int, length: float) -> None:
    if length < paths.link_length[kind, path]:
        paths.link[kind, path] = edge
        paths.link_length[kind, path] = length


@inlined
def _climb(paths: _Paths, path: int, end: int, crossed: int, edge: int, length: float) -> tuple[int, int]:
    """Go up one key path of a link's cycle. Returns the next, and this one unless the link ends inside it."""
    whole = end >= path
    if whole:
        _offer_to_path(paths, _ACROSS, path, edge, length)
        if crossed >= 0:
            _offer_to_path(paths, _UPWARD, crossed, edge, length)
    return paths.parent[paths.top[path]], path if whole else -1


@kernel
def _survey(paths: _Paths, regions: _Regions, edge_up: Integers) -> None:
    """Find the key paths, list each region's nodes, and give each key path its cheapest links."""
    tail = paths.tail
    head = paths.head
    cost = paths.cost
    size = paths.size
    longest = 0.0
    for place in range(len(size) - 1, 0, -1):
        key = paths.terminal[paths.nodes[place]] or size[place + 1] + 1 < size[place]
        path = paths.low[place] = place if key else paths.low[place + 1]
        paths.top[path] = place
        paths.length[path] += cost[edge_up[place]]
        longest = max(longest, paths.length[path])
    for node, base in enumerate(regions.base):
        regions.following[node] = regions.first[base]
        regions.first[base] = node
    for edge in range(len(cost)):
        one = regions.base[tail[edge]]
        other = regions.base[head[edge]]
        length = regions.distance[tail[edge]] + cost[edge] + regions.distance[head[edge]]
        if length > 2 * longest:
            continue
        left = int(paths.low[one])
        right = int(paths.low[other])
        left_crossed = -1
        right_crossed = -1
        while left != right:
            if left > right:
                left, left_crossed = _climb(paths, left, one, left_crossed, edge, length)
            else:
                right, right_crossed = _climb(paths, right, other, right_crossed, edge, length)
        if left_crossed >= 0 and right_crossed >= 0:
            _offer_to_path(paths, _SIDEWAYS, left_crossed, edge, length)
            _offer_to_path(paths, _SIDEWAYS, right_crossed, edge, length)


@inlined
def _after(paths: _Paths, move: _Move, parts: int, place: int) -> int:
    """The next place that the move takes out, from `place` on. Past the last, it leaves the move's subtree."""
    for part in range(1, parts):
        if place == move.parts[part]:
            place += paths.size[place]
    return place


@step
def _orphan(paths: _Paths, regions: _Regions, move: _Move, parts: int, top: int) -> int:
    count = 0
    place = _after(paths, move, parts, top)
    while place < top + paths.size[top]:
        node = regions.first[place]
        while node >= 0:
            regions.orphans[count] = node
            regions.distance[node] = np.inf
            count = count + 1
            node = regions.following[node]
        place = _after(paths, move, parts, place + 1)
    return count


@step
def _adopt(graph: Graph, regions: _Regions, orphans: int, limit: float) -> None:
    """Give each orphan the nearest base that stays."""
    distance = regions.distance
    keys = regions.keys
    items = regions.items
    size = 0
    for node in regions.orphans[:orphans]:
        for arc in range(np.uint32(graph.offsets[node]), np.uint32(graph.offsets[node + 1])):
            other = np.uint32(graph.heads[arc])
            total = distance[other] + graph.costs[arc]
            if total < distance[node] and total < limit:
                distance[node] = total
                regions.base[node] = regions.base[other]
                regions.previous[node] = other
        if distance[node] < limit:
            size = heap_push(keys, items, size, distance[node], int(node))
    while size:
        so_far = keys[0]
        node = items[0]
        size = heap_pop(keys, items, size)
        if so_far > distance[node]:
            continue
        for arc in range(np.uint32(graph.offsets[node]), np.uint32(graph.offsets[node + 1])):
            other = np.uint32(graph.heads[arc])
            total = so_far + graph.costs[arc]
            if total < distance[other] and total < limit:
                distance[other] = total
                regions.base[other] = regions.base[node]
                regions.previous[other] = node
                size = heap_push(keys, items, size, total, int(other))


@inlined
def _offer_to_move(
    paths: _Paths, regions: _Regions, move: _Move, parts: int, one: int, other: int, cost: float
) -> None:
    length = regions.distance[one] + cost + regions.distance[other]
    left = 0
    right = 0
    if regions.base[one] == regions.base[other]:
        return
    for part in range(1, parts):
        start = move.parts[part]
        left = part if start <= regions.base[one] < start + paths.size[start] else left
        right = part if start <= regions.base[other] < start + paths.size[start] else right
    if length < move.length[left, right]:
        move.length[left, right] = move.length[right, left] = length
        move.end[left, right] = one
        move.end[right, left] = other


@step
def _offer_links(graph: Graph, paths: _Paths, regions: _Regions, move: _Move, parts: int, orphans: int) -> None:
    """Offer the links through the orphans, and those of the survey, which avoid what the move takes out."""
    for node in regions.orphans[:orphans]:
        if regions.distance[node] < np.inf:
            for arc in range(graph.offsets[node], graph.offsets[node + 1]):
                _offer_to_move(paths, regions, move, parts, node, graph.heads[arc], graph.costs[arc])
    for path in move.parts[1:parts]:
        for kind in range(3):
            edge = paths.link[kind, path]
            if edge >= 0 and (kind == _ACROSS) == (parts == 2):
                _offer_to_move(paths, regions, move, parts, paths.tail[edge], paths.head[edge], paths.cost[edge])


@step
def _rejoin(move: _Move, parts: int) -> float:
    """The cost of the cheapest links that join all parts."""
    total = 0.0
    for part in range(parts):
        move.joined[part] = -1 if part else 0
    for _ in range(1, parts):
        least = np.inf
        inner = 0
        outer = 0
        for one in range(parts):
            for other in range(parts):
                if move.joined[one] >= 0 > move.joined[other] and move.length[one, other] < least:
                    least = move.length[one, other]
                    inner = one
                    outer = other
        move.joined[outer] = inner
        total += least
    return total


@step
def _clashes(paths: _Paths, regions: _Regions, move: _Move, parts: int, top: int) -> bool:
    """Whether an earlier move of this pass broke one of this move's cycles, or hangs from what it takes out."""
    for part in range(1, parts):
        one = regions.base[move.end[part, move.joined[part]]]
        other = regions.base[move.end[move.joined[part], part]]
        while one != other:
            one, other = max(one, other), min(one, other)
            if move.cut[one]:
                return True
            one = paths.parent[one]
    place = _after(paths, move, parts, top)
    while place < top + paths.size[top] and not move.pinned[place]:
        place = _after(paths, move, parts, place + 1)
    return place < top + paths.size[top]


@step
def _apply(paths: _Paths, regions: _Regions, move: _Move, parts: int, top: int) -> None:
    place = _after(paths, move, parts, top)
    while place < top + paths.size[top]:
        move.cut[place] = True
        move.chosen[paths.nodes[place]] = False
        place = _after(paths, move, parts, place + 1)
    for part in range(1, parts):
        move.cut[move.parts[part]] = True
        for node in (move.end[part, move.joined[part]], move.end[move.joined[part], part]):
            move.pinned[regions.base[node]] = True
            while node >= 0:
                move.chosen[node] = True
                node = regions.previous[node]


@step
def _plan(paths: _Paths, move: _Move, key: int, with_key: bool) -> tuple[int, float]:
    """List the parts that a move leaves. Returns their number and the cost that it saves."""
    parts = 2
    saved = paths.length[key]
    move.parts[1] = key
    if with_key:
        parts = 1
        child = key + 1
        while child < key + paths.size[key]:
            if parts == _MOST_PARTS:
                return 0, 0.0
            move.parts[parts] = paths.low[child]
            parts = parts + 1
            saved = saved + paths.length[paths.low[child]]
            child = child + paths.size[child]
    for one in range(parts):
        for other in range(parts):
            move.length[one, other] = np.inf
    return parts, saved


@kernel
def _make_moves(graph: Graph, paths: _Paths, regions: _Regions, move: _Move) -> int:
    distance = regions.distance.copy()
    base = regions.base.copy()
    previous = regions.previous.copy()
    made = 0
    for turn in range(2 * len(paths.low) - 1, 1, -1):
        key = turn // 2
        with_key = turn % 2 == 1
        if paths.low[key] != key or move.cut[key] or (with_key and paths.terminal[paths.nodes[key]]):
            continue
        parts, saved = _plan(paths, move, key, with_key)
        top = paths.top[key]
        if not parts:
            continue
        orphans = _orphan(paths, regions, move, parts, top)
        _adopt(graph, regions, orphans, saved)
        _offer_links(graph, paths, regions, move, parts, orphans)
        if _rejoin(move, parts) < saved * (1 - ROUNDING) and not _clashes(paths, regions, move, parts, top):
            _apply(paths, regions, move, parts, top)
            made += 1
        for node in regions.orphans[:orphans]:
            regions.distance[node] = distance[node]
            regions.base[node] = base[node]
            regions.previous[node] = previous[node]
    return made


def exchange_key_paths(instance: Instance, tree: Tree) -> Flags | None:
    """The nodes of a cheaper tree, or None if no move gives one."""
    nodes = len(instance.terminal)
    places = len(tree.nodes)
    room = len(instance.terminal) + len(instance.twin) + 2
    near = nearest_sources(instance.graph, tree.nodes)
    low, top = np.zeros((2, places), np.int32)
    links = np.full((3, places), -1, np.int32), np.full((3, places), np.inf)
    paths = _Paths(*instance[:4], tree.nodes, tree.parent, tree.size, low, top, np.zeros(places), *links)
    first, following, orphans = np.full((3, nodes), -1, np.int32)
    heap = np.empty(room), np.empty(room, np.int32)
    regions = _Regions(near.distance, near.source, near.previous, first, following, orphans, *heap)
    parts, joined = np.zeros((2, _MOST_PARTS), np.int32)
    cut, pinned, chosen = np.zeros((3, nodes), np.bool_)
    chosen[tree.nodes] = True
    pairs = (_MOST_PARTS, _MOST_PARTS)
    move = _Move(parts, np.empty(pairs), np.empty(pairs, np.int32), joined, cut, pinned, chosen)
    _survey(paths, regions, tree.edge)
    return chosen if _make_moves(instance.graph, paths, regions, move) else None
