"""The streets tool: the network that the other tools would use, and how it came about."""

from dataclasses import replace

import numpy as np

from ..catalogue.language import tr
from ..catalogue.options import Options
from ..monitor import Monitor
from ..results import style
from ..results.result import Layer, Result
from ..results.style import Symbol
from .changes import left_out_sentences, repair_sentences, style_of_used
from .checked_layer import checked_frame, field_aliases
from .loading import load_network
from .network import Network


def _street_layer(network: Network) -> Layer:
    looks = {
        "travel_only": (tr("For travel only"), Symbol(style.GREY, 0.2)),
        "no_motors": (tr("No motor vehicles"), Symbol(style.GREEN, 0.25)),
        "two_way": (tr("Two-way"), Symbol("#5b6670", 0.3)),
        "one_way": (tr("One-way"), Symbol(style.BLUE, 0.4)),
    }
    frame = checked_frame(network)
    return Layer("streets", tr("Streets"), frame, style_of_used(looks, frame, "street_use"), field_aliases())


def _summary(network: Network) -> list[str]:
    figures, streets = network.figures, network.streets
    sentences = [
        tr(
            "The network has {km:,.1f} km of streets, in {segments:,} segments with {junctions:,} junctions.",
            km=streets.length.sum() / 1000,
            segments=len(streets.length),
            junctions=streets.junctions,
        )
    ]
    if network.place:
        sentences.append(tr("The place found is {place}.", place=network.place))
    if figures["pieces"] == 1:
        sentences.append(tr("All streets are connected."))
    else:
        text = tr(
            "The streets came in {pieces:,} disconnected pieces. The largest has {share:.1%} of the length.",
            pieces=figures["pieces"],
            share=np.floor(figures["largest_share"] * 1000) / 1000,
        )
        sentences.append(text)
    if not network.must_cover.all():
        km = streets.length[~network.must_cover].sum() / 1000
        sentences.append(tr("{km:,.1f} km are for travel only, and need not be covered.", km=km))
    return [*sentences, *repair_sentences(figures["repairs"]), *left_out_sentences(figures["left_out"]).values()]


def run(options: Options, monitor: Monitor) -> Result:
    network = load_network(options, monitor)
    figures = {**network.figures, "cover_km": round(float(network.streets.length[network.must_cover].sum()) / 1000, 6)}
    if network.place:
        figures["place"] = network.place
    layers = [*(replace(layer, visible=True) for layer in network.notes), _street_layer(network)]
    return Result("streets", figures, _summary(network), layers, credits=network.credits)
