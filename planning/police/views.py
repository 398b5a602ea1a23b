"""A deployment's layers, arranged so that one view of the map shows one thing."""

from collections.abc import Sequence

from ..catalogue.language import tr
from ..results.heat import heat_layer
from ..results.hot_streets import hot_streets_layer
from ..results.result import Layer, in_views
from .assessment import Assessment
from .beats import beats_layer
from .call_layers import priority_layers
from .call_wording import priority_figures
from .layers import streets_layer, units_layer


def _demand_layers(assessment: Assessment) -> list[Layer]:
    """The hot streets, and the heat map. Streets that weigh only by their length have neither."""
    network = assessment.case.network
    demand = assessment.demand
    if demand.by_length:
        return []
    amount = tr("Weight") if demand.incidents is None else tr("Incidents")
    hot = hot_streets_layer(network, demand.shown, assessment.nearest, "unit", (tr("Unit"), amount))
    if demand.incidents is None:
        return [hot]
    return [hot, heat_layer(network, demand.incidents, grey=assessment.case.goal == "calls")]


def _views(names: Sequence[str]) -> dict[str, tuple[str, ...]]:
    views: dict[str, tuple[str, ...]] = {tr("Plan"): ("units", "streets", "beats", "heat")}
    if "heat" in names:
        views[tr("Incidents")] = ("units", "beats", "hot_streets", "heat")
    if "today_units" in names:
        views[tr("Changes")] = ("units", "today_units", "moves", "changes", "beats")
        views[tr("Today")] = ("today_units", "today_streets", "heat")
    return views


def map_layers(assessment: Assessment, compared: Sequence[Layer] = ()) -> list[Layer]:
    """From the top of the map down. `compared` are the layers that set today's deployment beside this one."""
    layers = [units_layer(assessment), *compared, streets_layer(assessment), beats_layer(assessment)]
    layers += _demand_layers(assessment)
    if assessment.demand.workload is not None and assessment.verdict is not None:
        layers[1:1] = priority_layers(priority_figures(assessment.demand.workload, assessment.verdict.by_priority))
    return in_views(layers, _views([layer.name for layer in layers]))
