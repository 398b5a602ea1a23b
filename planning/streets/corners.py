"""Naming a junction by two streets, as someone who is sent there would."""

from typing import Any

import numpy as np
import shapely

from ...solvers.arrays import Floats, Integers
from ...solvers.travel import Streets
from ..catalogue.language import tr

_NEAR_METRES = 300.0  # a street farther off than a few blocks is no landmark


def _meeting_names(streets: Streets, names: Any, junctions: Integers) -> list[list[str]]:
    ends = np.concatenate([streets.tail, streets.head])
    meeting: dict[int, dict[str, None]] = {int(junction): {} for junction in junctions}
    for end in np.flatnonzero(np.isin(ends, junctions)):
        if name := names[end % len(names)]:
            meeting[int(ends[end])][name] = None
    return [list(meeting[int(junction)]) for junction in junctions]


def _nearby_names(named: shapely.STRtree, names: Any, xy: Floats) -> list[str]:
    """The nearest first."""
    point = shapely.Point(xy)
    near = named.query(point, "dwithin", _NEAR_METRES)
    return list(dict.fromkeys(names[near[np.lexsort([near, shapely.distance(point, named.geometries[near])])]]))


def _wording(meeting: list[str], nearby: list[str]) -> str:
    others = [name for name in nearby if name not in meeting]
    if not others:
        return " / ".join(meeting[:2])
    if meeting:
        return tr("{street}, near {other}", street=meeting[0], other=others[0])
    return tr("Near {streets}", streets=" / ".join(others[:2]))


def corner_names(streets: Streets, names: Any, lines: Any, junction_xy: Floats, junctions: Integers) -> list[str]:
    """Two streets that meet at each junction. Where fewer have a name, the nearest that do make up for them."""
    meeting = _meeting_names(streets, names, junctions)
    nearby: list[list[str]] = [[] for _ in meeting]
    if lacking := [place for place, found in enumerate(meeting) if len(found) < 2]:
        has_name = names != ""
        if not has_name.any():
            return [""] * len(meeting)
        named = shapely.STRtree(lines[has_name])
        known = names[has_name]
        for place in lacking:
            nearby[place] = _nearby_names(named, known, junction_xy[junctions[place]])
    return list(map(_wording, meeting, nearby))
