"""A rough copy of a problem in which each unit reaches so many segments that a move is slow.

It keeps one segment and one post of every few. Their ids follow the ground, so those stand for their neighbours.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Integers, distinct
from ..paths import Graph
from .coverage import Coverage, neighbour_graph
from .problem import Plan, Problem
from .runs import Runs, row_sums, take_rows, transpose

_WIDE_AREA = 1500  # elements that a unit reaches; with fewer, a move is quick as it is
_ROUGH_AREA = 400  # in the copy: enough to tell a post from the next
_LONGEST_STEP = 8
_POSTS_FOR_A_UNIT = 100  # the fewest that the copy keeps
_MOST_KEPT = 0.6  # of the posts: a copy with more takes longer to make than it saves
_SAMPLES = 200  # candidates whose areas are measured


class Rough(NamedTuple):
    problem: Problem
    candidates: Integers  # the true problem's number for each of its own, in rising order

    def true_plan(self, plan: Plan) -> Plan:
        return self.candidates[plan]


def _mean_area(problem: Problem) -> float:
    in_fleet = np.repeat(problem.fleet, problem.posts) * problem.allowed
    if not in_fleet.any():
        return 0.0
    sample = np.searchsorted(np.cumsum(in_fleet), np.linspace(1, in_fleet.sum(), _SAMPLES))
    return float(row_sums(take_rows(problem.coverage.covers, sample), np.ones(2 * problem.coverage.segments)).mean())


def _sampled_sets(covers: Runs, segments: int, step: int) -> Runs:
    """With only every `step`-th segment. Runs that become empty go, and those that come to touch are joined."""
    kept = -(-segments // step)
    outer = covers.bounds > segments
    starts, stops = (-((segments * outer - covers.bounds) // step) + kept * outer).astype(np.int32).reshape(-1, 2).T
    row = np.repeat(np.arange(len(covers.offsets) - 1), np.diff(covers.offsets) // 2)
    starts, stops, row = (column[starts < stops] for column in (starts, stops, row))
    goes_on = (starts[1:] == stops[:-1]) & (row[1:] == row[:-1]) & (starts[1:] != kept)
    begins = np.append(True, ~goes_on)[: len(starts)]
    ends = np.append(~goes_on, True)[: len(starts)]
    offsets = 2 * np.searchsorted(row[begins], np.arange(len(covers.offsets)))
    return Runs(offsets, np.column_stack([starts[begins], stops[ends]]).ravel())


def _sampled_neighbours(neighbours: Graph, kept: Integers) -> Graph:
    owner = np.maximum(np.searchsorted(kept, np.arange(len(neighbours.offsets) - 1), side="right") - 1, 0)
    tail = np.repeat(owner, np.diff(neighbours.offsets))
    head = owner[neighbours.heads]
    return neighbour_graph(len(kept), tail, head)


def _kept_posts(problem: Problem, step: int) -> Integers:
    posts = [units % problem.posts for units in (problem.fixed, problem.homes)]
    room = problem.allowed.reshape(len(problem.fleet), -1)
    has_plenty = room[:, ::step].sum(axis=1) >= _POSTS_FOR_A_UNIT * problem.fleet
    posts += [np.flatnonzero(room[~has_plenty].any(axis=0)), step * np.flatnonzero(room[:, ::step].any(axis=0))]
    return distinct(np.concatenate(posts))


def _rough_coverage(fine: Coverage, posts: Integers, candidates: Integers, step: int) -> Coverage:
    """The searches beside the main one ask for the same copy."""
    key = np.append(posts, step).tobytes()
    if (known := fine.rough_copies.get(key)) is not None:
        return known
    segments = -(-fine.segments // step)
    covers = _sampled_sets(take_rows(fine.covers, candidates), fine.segments, step)
    coverage = Coverage(
        segments,
        fine.posts[posts],
        fine.can_stand[candidates],
        covers,
        transpose(covers, 2 * segments),
        _sampled_neighbours(fine.neighbours, posts),
    )
    fine.rough_copies.clear()
    fine.rough_copies[key] = coverage
    return coverage


def roughened(problem: Problem, start: Plan | None) -> Rough | None:
    """None where areas are small, or the fleet needs most of the posts. The copy starts from posts near these."""
    area = _mean_area(problem)
    if area < _WIDE_AREA:
        return None
    step = min(_LONGEST_STEP, round(area / _ROUGH_AREA))
    posts = _kept_posts(problem, step)
    if len(posts) > _MOST_KEPT * problem.posts:
        return None
    candidates = (problem.posts * np.arange(len(problem.fleet))[:, None] + posts).ravel()
    coverage = _rough_coverage(problem.coverage, posts, candidates, step)
    reaches_some = np.diff(coverage.covers.offsets) > 0  # the moves take it that every unit does
    allowed = problem.allowed[candidates] & reaches_some
    tied = np.searchsorted(candidates, np.concatenate([problem.fixed, problem.homes]))
    if (allowed.reshape(len(problem.fleet), -1).sum(axis=1) < problem.fleet).any() or not reaches_some[tied].all():
        return None
    firsts = np.arange(0, problem.coverage.segments, step)
    rough = replace(
        problem,
        coverage=coverage,
        weights=np.add.reduceat(problem.weights, firsts),
        required=problem.required[firsts],
        allowed=allowed,
        fixed=tied[: len(problem.fixed)],
        homes=tied[len(problem.fixed) :],
        start=None if start is None else np.searchsorted(candidates, start).clip(max=len(candidates) - 1),
    )
    return Rough(rough, candidates)
