"""The streets on which a traveller's points may be put."""

from ...solvers.arrays import Flags
from ...solvers.travel import Streets, Traveller, open_segments, round_trip_pieces


def usable_segments(streets: Streets, traveller: Traveller, smallest_share: float) -> Flags:
    """Where a point may be put: on the traveller's streets, but not in a small pocket with no way in or no way out.

    Demand in such a pocket, like a one-way cut off at the edge of the map, would claim a site for itself.
    """
    allowed = open_segments(streets, traveller)
    inside, piece, lengths = round_trip_pieces(streets, traveller)
    total = streets.length[allowed].sum()
    main = inside & (lengths[piece] >= smallest_share * total)
    return main if smallest_share and streets.length[main].sum() > total / 2 else allowed
