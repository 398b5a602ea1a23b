"""The streets tool: the network that the other tools would use, and how it came about."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...solvers.profiles import AS_USUAL, SHUT, Profile
from ...solvers.travel import Streets
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..results import style
from ..results.result import Layer, Result
from ..results.style import Symbol
from .loading import load_network
from .network import Network
from .reading.checked_layer import checked_frame, field_aliases
from .repairing.changes import left_out_sentences, repair_sentences, style_of_used


def _street_layer(network: Network) -> Layer:
    looks = {
        "travel_only": (tr("For travel only"), Symbol(style.GREY, 0.15)),
        "reserved": (tr("Buses or police only"), Symbol(style.ORANGE, 0.6)),
        "no_motors": (tr("No motor vehicles"), Symbol(style.GREEN, 0.25, dashed=True)),
        "two_way": (tr("Two-way"), Symbol("#808a93", 0.26)),
        "one_way": (tr("One-way"), Symbol("#08519c", 0.4)),
    }
    frame = checked_frame(network)
    aliases = {field: alias for field, alias in field_aliases().items() if field in frame}
    return Layer("streets", tr("Streets"), frame, style_of_used(looks, frame, "street_use"), aliases)


def _rule_figures(streets: Streets) -> dict[str, Any]:
    metres = {profile.name.lower(): streets.length[streets.ways(profile) != SHUT].sum() for profile in Profile}
    return {
        "open_km": {name: round(float(length) / 1000, 6) for name, length in metres.items()},
        "barriers": int(np.count_nonzero(streets.rules.barriers)),
        "banned_turns": len(streets.rules.turns.profiles),
    }


def _rule_sentences(streets: Streets) -> list[str]:
    figures = _rule_figures(streets)
    sentences = []
    if len(set(figures["open_km"].values())) > 1 and (streets.rules.ways != AS_USUAL).any():
        text = tr(
            "Open to cars: {car:,.1f} km. To police: {police:,.1f} km. To buses: {bus:,.1f} km. To lorries: "
            "{lorry:,.1f} km. To bicycles: {bicycle:,.1f} km. On foot: {foot:,.1f} km.",
            **figures["open_km"],
        )
        sentences.append(text)
    if figures["barriers"] or figures["banned_turns"]:
        sentences.append(tr("Barriers: {barriers:,}. Banned turns: {banned_turns:,}.", **figures))
    return sentences


def _summary(network: Network) -> list[str]:
    figures = network.figures
    streets = network.streets
    sentences = [
        tr(
            "The network has {km:,.1f} km of streets, in {segments} with {junctions}.",
            km=streets.length.sum() / 1000,
            segments=tr("{count:,} segment", "{count:,} segments", count=len(streets.length)),
            junctions=tr("{count:,} junction", "{count:,} junctions", count=streets.junctions),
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
    sentences += _rule_sentences(streets)
    return [*sentences, *repair_sentences(figures["repairs"]), *left_out_sentences(figures["left_out"]).values()]


def run(options: Options, monitor: Monitor) -> Result:
    network = load_network(options, monitor)
    figures = {**network.figures, "cover_km": round(float(network.streets.length[network.must_cover].sum()) / 1000, 6)}
    figures |= _rule_figures(network.streets)
    if network.place:
        figures["place"] = network.place
    layers = [*(replace(layer, visible=True) for layer in network.notes), _street_layer(network)]
    return Result("streets", figures, _summary(network), layers, credits=network.credits)
