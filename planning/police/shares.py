"""Words for shares and times that several of the police tool's sentences and charts use."""

from ...solvers.arrays import Floats
from ..catalogue.language import tr
from .case import Demand


def share_words(demand: Demand, share: float) -> str:
    """In the headline's terms."""
    if demand.incidents is not None:
        return tr("{share:.1%} of incidents", share=share)
    if demand.by_length:
        return tr("{share:.1%} of the streets' length", share=share)
    return tr("{share:.1%} of the weight", share=share)


def minute_bands(edges: Floats) -> list[str]:
    """Labels for the times up to each edge, and beyond the last."""
    return [tr("≤ {minutes:.3g}", minutes=edge) for edge in edges] + [tr("> {minutes:.3g}", minutes=edges[-1])]
