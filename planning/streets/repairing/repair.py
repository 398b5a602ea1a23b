"""From lines as they were drawn to a network, by the repair options."""

from typing import Any

import numpy as np
import shapely

from ....solvers.arrays import Floats, Integers
from ....solvers.errors import InputError
from ...catalogue.language import tr
from ...catalogue.options import Options
from ...catalogue.streets import STREETS
from ...entry.monitor import Monitor
from ...entry.subjects import about
from ..draft import Draft, linked_groups
from ..network import Network
from ..rules import joined_bans, line_ways
from .changes import Changes
from .crossings import Crossings
from .duplicates import drop_duplicates
from .joining import TOUCHING, join_lines

# A piece stays if it is either of these: an island's streets, or a fair part of a small network.
_LARGE_METRES = 5000.0
_LARGE_SHARE = 0.05
_SMALLEST_SPAN = 2.0  # metres
_WIDER_GAPS = (5.0, 10.0, 15.0)
_SAME_STREET = 1.0  # metres between two lines with the same ends
_OVERRIDES = ("repair", "split_junctions", "split_crossings", "smallest_piece")


def _without(draft: Draft, unwanted: Any, reason: str, changes: Changes) -> Draft:
    changes.leave_out(reason, draft.take(unwanted))
    return draft.take(~unwanted) if unwanted.any() else draft


def _mend(draft: Draft, distance: float, options: Options, file: str, changes: Changes, monitor: Monitor) -> Draft:
    def tidied(draft: Draft, apart: float = _SAME_STREET) -> Draft:
        monitor.check()
        return drop_duplicates(draft, min(distance, apart), changes) if options["drop_duplicates"] else draft

    if np.ptp(shapely.total_bounds(draft.lines).reshape(2, 2), axis=0).max() < _SMALLEST_SPAN:
        raise InputError(
            "All of {file} fits in a few metres, so its coordinate system ({crs}) is probably wrong. Assign the "
            "right one.",
            file=file,
            crs=draft.ground.crs.name,
        )
    draft = _without(draft, ~line_ways(draft.traits).any(axis=1), "closed", changes)
    if draft.end_ids is None:
        draft = _without(draft, shapely.length(draft.lines) == 0, "no_length", changes)
    if not len(draft.lines):
        raise InputError("{file} has no street that is open and has a length. Choose other streets.", file=file)
    if draft.end_ids is not None:
        return tidied(draft, TOUCHING / 10)
    draft = tidied(join_lines(draft, min(distance, TOUCHING), changes, monitor, sides=False))
    draft = tidied(join_lines(draft, distance, changes, monitor, sides=options["split_junctions"]))
    crossings = Crossings(draft, distance, monitor)
    choice = options["split_crossings"]
    if choice == "no" or (choice == "auto" and not crossings.layer_is_unsplit(changes.count("t_junction"))):
        crossings.mark_flyovers(changes)
        changes.doubtful_flyovers = choice == "auto" and crossings.are_many()
        return draft
    joined = join_lines(draft, distance, changes, monitor, sides=options["split_junctions"], across=True)
    return tidied((crossings if joined is draft else Crossings(joined, distance, monitor)).split(changes))


def find_pieces(junctions: int, tail: Integers, head: Integers, length: Floats) -> tuple[Integers, Floats]:
    """The connected piece of each segment, numbered from the longest, and the length of each piece."""
    piece = linked_groups(junctions, tail, head)[tail]
    metres = np.bincount(piece, length)
    order = np.argsort(-metres, kind="stable")
    return np.argsort(order)[piece], metres[order]


class _Outcome:
    """Lines as a repair has left them, and their connected pieces."""

    def __init__(self, draft: Draft, changes: Changes) -> None:
        self.draft = draft
        self.changes = changes
        self.junctions, ends = draft.junctions()
        length = (draft.traits["length"] * draft.traits["share"]).to_numpy()
        length = np.where(np.isnan(length), shapely.length(draft.lines), length)
        self.piece, self.metres = find_pieces(self.junctions, ends[: len(length)], ends[len(length) :], length)
        self.shares = self.metres / self.metres.sum() if self.metres[0] else np.ones(1)
        self.smallest_kept = min(_LARGE_METRES, _LARGE_SHARE * self.metres[0])
        self.cut_off = self.shares[self.metres[: len(self.shares)] < self.smallest_kept].sum()

    @property
    def is_network(self) -> bool:
        return bool(
            len(self.shares) < 6 or self.shares[0] >= 0.25 or self.shares[self.metres >= _LARGE_METRES].sum() >= 0.5
        )


def _repair(draft: Draft, options: Options, file: str, monitor: Monitor) -> _Outcome:
    def attempt(distance: float) -> _Outcome:
        changes = Changes(draft.table.crs)
        return _Outcome(_mend(draft, max(distance, TOUCHING / 2), options, file, changes, monitor), changes)

    if options["join_distance"] is not None:
        return attempt(options["join_distance"])
    usual = attempt(draft.usual_gap)
    # Some layers stop each street at the kerb. Block faces must not be pulled together in the same way.
    if draft.end_ids is not None or len(usual.metres) < 50 or usual.cut_off < 0.1 or not usual.is_network:
        return usual
    for distance in _WIDER_GAPS:
        if (wider := attempt(distance)).cut_off < 0.05:
            break
    if wider.cut_off > usual.cut_off / 2:
        return usual
    text = tr(
        "Many lines stop short of each other, so gaps of up to {metres:g} m were closed. Check the layer Repairs, "
        "or set the join distance.",
        metres=distance,
    )
    monitor.warn(about(text, "repairs"))
    return wider


def _refuse_or_warn(outcome: _Outcome, options: Options, file: str, monitor: Monitor) -> None:
    details = {"file": file, "pieces": len(outcome.metres), "share": outcome.shares[0]}
    if all(options[name] == STREETS.parameter(name).default for name in _OVERRIDES):
        raise InputError(
            "{file} is not a street network: its lines form {pieces:,} disconnected pieces, and the largest has only "
            "{share:.1%} of the length. It may hold block faces or kerbs. Choose a layer of street centre lines, or "
            "download the streets from OpenStreetMap. If its gaps are just wide, raise the join distance.",
            **details,
        )
    monitor.warn(
        tr(
            "With these repair options, {file} is not a street network: its lines form {pieces:,} disconnected "
            "pieces, and the largest has only {share:.1%} of the length.",
            **details,
        )
    )


def _warn_of_broken_turns(draft: Draft, monitor: Monitor) -> None:
    if "turns" in draft.traits and (broken := joined_bans(draft.traits, *draft.junctions()[1].reshape(2, -1))[1]):
        text = tr(
            "{count:,} banned turn was not applied, because its lines no longer meet.",
            "{count:,} banned turns were not applied, because their lines no longer meet.",
            count=broken,
        )
        monitor.warn(text)


def repaired_network(draft: Draft, options: Options, file: str, monitor: Monitor) -> Network:
    if repairing := options["repair"] == "auto":
        monitor.begin(tr("Repairing the streets"))
    outcome = _repair(draft, options, file, monitor) if repairing else _Outcome(draft, Changes(draft.table.crs))
    draft = outcome.draft
    changes = outcome.changes
    metres = outcome.metres
    if not outcome.is_network:
        _refuse_or_warn(outcome, options, file, monitor)
    figures = {
        "segments": len(draft.lines),
        "junctions": outcome.junctions,
        "length_km": round(float(metres.sum()) / 1000, 6),
        "largest_share": float(outcome.shares[0]),
        "pieces": len(metres),
    }
    if repairing:
        asked = options["smallest_piece"]
        smallest = outcome.smallest_kept if asked is None else min(1000 * asked, metres[0])
        draft = _without(draft, metres[outcome.piece] < smallest, "small_piece", changes)
    monitor.check()
    changes.tell(shapely.length(draft.lines).sum(), monitor)
    _warn_of_broken_turns(draft, monitor)
    network = draft.network()
    network.notes = changes.layers()
    network.figures = {**figures, **changes.figures()}
    return network
