"""Why a division is not feasible, and what would cure it."""

import numpy as np

from ...solvers.districting.problem import parts_of
from ...solvers.districting.regions import find_regions
from ..catalogue.language import tr
from .assessment import Assessment
from .today import name_order

_MOST_NAMED = 6
_ID_FIELDS = ("name", "nome", "id", "area", "zone", "code", "codigo")


def beat_list(side: Assessment, chosen: np.ndarray) -> str:
    names = sorted((side.names[beat] for beat in np.flatnonzero(chosen)), key=name_order)
    return ", ".join(names[:_MOST_NAMED] + ["…"] * (len(names) > _MOST_NAMED))


def _heavy_piece(plan: Assessment) -> str | None:
    problem = plan.problem
    piece = int(np.argmax(problem.load))
    if problem.load[piece] <= problem.limits[1]:
        return None
    table = plan.case.pieces.table.take([piece])
    field = table.find(None, _ID_FIELDS)
    return tr(
        "One street segment or area ({name}, in beat {beat}) has a load of {load:,.6g}, and a beat may have at most "
        "{most:,.6g}. Split it, ask for fewer beats, or raise {option:tolerance}.",
        name=(field and table.texts(field)[0]) or tr("row {row}", row=str(table.frame.index[0])),
        beat=plan.piece_names[piece],
        load=problem.load[piece],
        most=problem.limits[1],
    )


def _islands(plan: Assessment) -> str | None:
    problem = plan.problem
    if plan.score.connected:
        return None
    beats = beat_list(plan, plan.score.parts > 1)
    islands = int(parts_of(problem.links, problem.district).max()) + 1
    if islands > problem.count:
        return tr(
            "The streets or areas form {islands:,} islands, which is more than there are beats. These beats are in "
            "several parts: {beats}. Join the islands, leave some out, or ask for more beats.",
            islands=islands,
            beats=beats,
        )
    has_light_island = islands > find_regions(problem).of_piece.max() + 1
    if has_light_island and plan.case.pieces.districts is not None:
        return tr(
            "A part of a district has no way to the rest of it inside its border, and too little load for a beat of "
            "its own. These beats are in several parts: {beats}. Draw the district over the road that joins them, or "
            "leave that part out.",
            beats=beats,
        )
    if has_light_island:
        return tr(
            "An island has too little load for a beat of its own, and goes with the nearest. These beats are in "
            "several parts: {beats}. Join it to the rest, or leave it out.",
            beats=beats,
        )
    return tr(
        "The locks or the limit on change keep these beats in several parts: {beats}. Unlock some, or allow more "
        "change.",
        beats=beats,
    )


def _uneven_region(plan: Assessment) -> str | None:
    problem = plan.problem
    regions = find_regions(problem)
    worth = np.bincount(regions.of_piece, problem.load) / problem.mean_load
    beats = np.bincount(regions.of_beat)
    region = int(np.argmax(np.abs(worth / beats - 1)))
    needed = 100 * abs(worth[region] / beats[region] - 1)
    if needed <= 100 * problem.tolerance + 1e-6:
        return None
    districts = plan.case.pieces.districts
    inside = regions.of_piece == region
    if districts is None:
        place = tr("The island of beat {beat}", beat=plan.piece_names[inside][0])
    else:
        place = tr("The district {name}", name=districts.names[problem.district[inside][0]])
    return tr(
        "{place} has {worth:.2f} times the mean load of a beat and gets {beats:,} of the beats, so their loads are "
        "{needed:.1f}% from the mean at best. Ask for another number of beats, or raise {option:tolerance}.",
        place=place,
        worth=worth[region],
        beats=int(beats[region]),
        needed=needed,
    )


def _imbalance(plan: Assessment) -> dict[str, str]:
    certain = {"heavy_piece": _heavy_piece(plan), "uneven_region": _uneven_region(plan)}
    if any(certain.values()):
        return {code: text for code, text in certain.items() if text}
    if plan.problem.held_to_today:
        text = tr(
            "No balanced division was found within the locks and the limit on change. Allow more change, unlock some, "
            "or raise {option:tolerance}."
        )
        return {"held_to_today": text}
    text = tr(
        "No balanced division was found: the streets or areas may be too coarse to share out so evenly. Raise "
        "{option:tolerance}, ask for fewer beats, or search for longer."
    )
    return {"coarse_pieces": text}


def causes(plan: Assessment) -> dict[str, str]:
    """A code and a sentence for each. There are none if it is feasible."""
    score = plan.score
    found = {} if score.balanced else _imbalance(plan)
    if text := _islands(plan):
        found["disconnected"] = text
    if not score.within_change:
        found["change"] = tr(
            "The number of beats, the districts or the locks force more change than {option:max_change} allows. "
            "Raise it."
        )
    if not (score.within_districts and score.sound):
        found["locks"] = tr("The locks do not fit the districts or the number of beats. Unlock some.")
    return found
