"""Lines that are drawn on top of each other."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from ...solvers.arrays import Flags, Integers
from .changes import Changes
from .draft import Draft

_MOST_ROUNDS = 8  # different streets between the same two junctions that are searched for copies


def _originals(draft: Draft, tail: Integers, head: Integers, distance: float) -> Integers:
    """For each line, the first with the same ends and level that stays within `distance` of it."""
    keys = pd.DataFrame({"low": np.minimum(tail, head), "high": np.maximum(tail, head), "level": draft.traits["level"]})
    original = np.arange(len(tail))
    waiting = np.flatnonzero(keys.duplicated(keep=False))
    group = keys.iloc[waiting].groupby(list(keys)).ngroup().to_numpy()
    for _ in range(_MOST_ROUNDS):
        _, first, member = np.unique(group, return_index=True, return_inverse=True)
        model = waiting[first][member]
        lines, models = draft.lines[waiting], draft.lines[model]
        same = shapely.equals_exact(lines, models) | shapely.equals_exact(shapely.reverse(lines), models)
        alike = ~same & (np.abs(shapely.length(lines) - shapely.length(models)) <= 4 * distance)
        same[alike] = shapely.hausdorff_distance(lines[alike], models[alike]) <= distance
        original[waiting[same]] = model[same]
        waiting, group = waiting[~same], group[~same]
    return original


def _runs_against(draft: Draft, original: Integers, tail: Integers, head: Integers) -> Flags:
    against = tail != tail[original]
    loops = np.flatnonzero(tail == head)
    against[loops] = shapely.is_ccw(draft.lines[loops]) != shapely.is_ccw(draft.lines[original[loops]])
    return against


def drop_duplicates(draft: Draft, distance: float, changes: Changes) -> Draft:
    """The line that stays allows all travel that its copies did, and has the largest of their weights."""
    tail, head = draft.junctions()[1].reshape(2, -1)
    original = _originals(draft, tail, head, distance)
    copy = original != np.arange(len(original))
    if not copy.any():
        return draft
    traits = draft.traits.copy()
    copies = traits.assign(
        direction=traits["direction"] * np.where(_runs_against(draft, original, tail, head), -1, 1),
        weight=traits["weight"] * traits["share"],
    )[np.isin(original, original[copy])]
    groups = copies.groupby(original[copies.index])
    merged = groups[["motor", "foot", "must_cover", "speed", "weight"]].max()
    merged["weight"] /= traits["share"][merged.index]
    driven = copies[copies["motor"]]
    ways = driven.groupby(original[driven.index])["direction"]
    traits.loc[ways.min().index, "direction"] = ways.min().where(ways.min() == ways.max(), 0)
    for column in merged:
        traits.loc[merged.index, column] = merged[column]
    changes.leave_out("duplicate", draft.take(copy))
    return replace(draft, traits=traits).take(~copy)
