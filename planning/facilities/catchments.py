"""The streets, coloured by the site that serves them."""

import numpy as np
import pandas as pd

from ...solvers.arrays import Integers
from ...solvers.travel import Streets
from ..catalogue.language import tr
from ..results import style
from ..results.result import Layer
from ..results.style import Category, Style, Symbol
from .allocation import Allocation
from .case import Case

# Red is kept for unserved demand, and yellow does not show on white.
_COLORS = (style.BLUE, style.ORANGE, style.GREEN, style.PINK, style.SKY, "#8a5a00", "#7b52ab", "#9aa520")
_NAMED_IN_LEGEND = 4


def site_numbers(places: Integers) -> pd.Series:
    """Open sites are numbered from 1, and no site is an empty cell."""
    return pd.Series(places + 1, dtype="Int64").where(places >= 0)


def _color_groups(streets: Streets, site: Integers, count: int) -> Integers:
    """A colour for each site: the least used of those that its neighbours lack."""
    one = site[streets.tail]
    other = site[streets.head]
    border = (one != other) & (one >= 0) & (other >= 0)
    neighbours: list[set[int]] = [set() for _ in range(count)]
    for first, second in zip(one[border].tolist(), other[border].tolist()):
        neighbours[first].add(second)
        neighbours[second].add(first)
    groups = np.full(count, -1)
    uses = np.zeros(len(_COLORS), np.int64)
    order = range(count) if count <= len(_COLORS) else np.argsort([-len(near) for near in neighbours])
    for place in order:
        clashes = np.isin(np.arange(len(_COLORS)), groups[list(neighbours[place])])
        groups[place] = np.argmin(uses + count * clashes)
        uses[groups[place]] += 1
    return groups


def _legend(numbers: Integers) -> str:
    if len(numbers) == 1:
        return tr("Site {number}", number=int(numbers[0]))
    listed = ", ".join(map(str, numbers[:_NAMED_IN_LEGEND]))
    return tr("Sites {numbers}", numbers=listed + ("…" if len(numbers) > _NAMED_IN_LEGEND else ""))


def catchment_layer(case: Case, allocation: Allocation) -> Layer:
    """A segment belongs to the site nearest to its nearer end, whether that has room or not."""
    if case.network is None:
        return Layer("streets", tr("Catchments"), pd.DataFrame({"site": site_numbers(np.empty(0, int))}), visible=False)
    streets = case.network.streets
    (site, minutes) = allocation.catchments
    nearer = np.where(minutes[streets.tail] <= minutes[streets.head], streets.tail, streets.head)
    groups = _color_groups(streets, site, len(allocation.plan))
    columns = {
        "site": site_numbers(site[nearer]),
        "minutes": np.where(site[nearer] >= 0, minutes[nearer], np.nan).round(3),
        "color_group": np.append(groups + 1, 0)[site[nearer]],
    }
    categories = [Category(0, tr("No site in reach"), Symbol(style.GREY, 0.2))] + [
        Category(group + 1, _legend(np.flatnonzero(groups == group) + 1), Symbol(_COLORS[group], 0.3))
        for group in np.unique(groups).tolist()
    ]
    aliases = {"site": tr("Site"), "minutes": tr("Trip (minutes)"), "color_group": tr("Colour group")}
    frame = case.network.street_frame(columns)
    title = tr("Nearest site") if case.has_capacities else tr("Catchments")
    return Layer("streets", title, frame, Style(tuple(categories), "color_group"), aliases)
