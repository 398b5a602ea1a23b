"""Lines that are drawn on top of each other."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from ....solvers.arrays import Flags, Integers
from ..draft import Draft
from ..rules import line_ways, reversed_ways, way_traits
from .changes import Changes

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
        lines = draft.lines[waiting]
        models = draft.lines[model]
        same = shapely.equals_exact(lines, models) | shapely.equals_exact(shapely.reverse(lines), models)
        alike = ~same & (np.abs(shapely.length(lines) - shapely.length(models)) <= 4 * distance)
        same[alike] = shapely.hausdorff_distance(lines[alike], models[alike]) <= distance
        original[waiting[same]] = model[same]
        waiting = waiting[~same]
        group = group[~same]
    return original


def _runs_against(draft: Draft, original: Integers, tail: Integers, head: Integers) -> Flags:
    against = tail != tail[original]
    loops = np.flatnonzero(tail == head)
    against[loops] = shapely.is_ccw(draft.lines[loops]) != shapely.is_ccw(draft.lines[original[loops]])
    return against


def _best_copies(traits: pd.DataFrame, original: Integers) -> Integers:
    """For each line, the copy that stays. A street goes before the outline of a square or a path along it."""
    rank = np.lexsort((~traits["must_cover"].to_numpy(), ~traits["motor"].to_numpy()))
    groups, first = np.unique(original[rank], return_index=True)
    return rank[first][np.searchsorted(groups, original)]


def _merge_travel(traits: pd.DataFrame, original: Integers, against: Flags, involved: Integers) -> None:
    copies = traits.iloc[involved]
    ways = line_ways(copies)
    ways = np.where(against[involved, None], reversed_ways(ways), ways)
    kept, group = np.unique(original[involved], return_inverse=True)
    merged = np.zeros((len(kept), ways.shape[1]), ways.dtype)
    np.bitwise_or.at(merged, group, ways)
    for trait, values in way_traits(merged, traits["direction"].to_numpy()[kept]).items():
        if trait in traits:
            traits.loc[kept, trait] = values.astype(traits[trait].dtype)
    # A path along a street has no limit, which must not lift the street's.
    driven = copies["motor"].to_numpy() | ~traits["motor"].to_numpy()[original[involved]]
    speeds = copies["speed"][driven].groupby(original[involved][driven]).max()
    traits.loc[speeds.index, "speed"] = speeds


def _merge_turns(traits: pd.DataFrame, original: Integers, against: Flags, copy: Flags) -> None:
    turns = traits["turns"].to_numpy().copy()
    for line in np.flatnonzero(copy):
        turns[original[line]] += tuple(part._replace(backward=part.backward != against[line]) for part in turns[line])
    traits["turns"] = turns


def drop_duplicates(draft: Draft, distance: float, changes: Changes) -> Draft:
    """The line that stays allows all travel that its copies did, and has the largest of their weights."""
    tail, head = draft.junctions()[1].reshape(2, -1)
    original = _originals(draft, tail, head, distance)
    if (original == np.arange(len(original))).all():
        return draft
    traits = draft.traits.copy()
    original = _best_copies(traits, original)
    copy = original != np.arange(len(original))
    involved = np.flatnonzero(np.isin(original, original[copy]))
    against = _runs_against(draft, original, tail, head)
    _merge_travel(traits, original, against, involved)
    if "turns" in traits:
        _merge_turns(traits, original, against, copy)
    copies = traits.iloc[involved]
    merged = copies[["must_cover"]].assign(weight=copies["weight"] * copies["share"]).groupby(original[involved]).max()
    merged["weight"] /= traits["share"][merged.index]
    for column in merged:
        traits.loc[merged.index, column] = merged[column]
    changes.leave_out("duplicate", draft.take(copy))
    return replace(draft, traits=traits).take(~copy)
