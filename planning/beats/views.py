"""A division's layers, arranged so that one view of the map shows one thing."""

from collections.abc import Sequence

import numpy as np

from ..catalogue.language import tr
from ..results.heat import heat_layer
from ..results.hot_streets import hot_streets_layer
from ..results.result import Layer, in_views
from .assessment import Assessment
from .layers import comparison_layers, division_layers


def _demand_layers(side: Assessment) -> list[Layer]:
    """The hot streets and the heat map, as far as the load tells where on the streets it lies."""
    pieces = side.case.pieces
    loads = side.case.loads
    if loads.by_segment is None:
        return []
    owners = np.append(side.division.beat, -1)[pieces.of_segments()]
    hot = hot_streets_layer(pieces.network, loads.by_segment, owners, "beat", (tr("Beat"), tr("Load")))
    hot.frame["beat"] = np.array(side.names, object)[hot.frame["beat"] - 1]
    return [hot] if loads.points is None else [hot, heat_layer(pieces.network, loads.by_segment)]


def _views(names: Sequence[str]) -> dict[str, tuple[str, ...]]:
    views: dict[str, tuple[str, ...]] = {tr("Plan"): ("centres", "beats", "streets", "areas")}
    if "heat" in names:
        views[tr("Incidents")] = ("centres", "beats", "hot_streets", "heat")
    if "today_beats" in names:
        views[tr("Changes")] = ("beats", "changes")
        views[tr("Today")] = ("today_beats",)
    return views


def map_layers(plan: Assessment, today: Assessment | None) -> list[Layer]:
    """From the top of the map down."""
    centres, *others = division_layers(plan, today)
    compared = [] if today is None else comparison_layers(today, plan)
    layers = [centres, *compared, *others, *_demand_layers(plan)]
    return in_views(layers, _views([layer.name for layer in layers]))
