"""The fields in which the streets tool writes a network, and from which any tool reads it back."""

from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from ....solvers.profiles import SHUT, Profile
from ...catalogue.language import tr
from ..draft import Draft
from ..network import Network, line_ends
from ..repairing.repair import find_pieces
from .saved_rules import rule_aliases, rule_columns
from .words import FALSE_WORDS, SHAPEFILE_LETTERS, words

_DIRECTIONS = {1: "FT", -1: "TF", 0: "B"}
_FLAGS = {"motor": "open_to_motors", "foot": "open_on_foot", "must_cover": "must_cover"}
_ENDS = ["from_junction", "to_junction"]


def field_aliases() -> dict[str, str]:
    return {
        "street_use": tr("Use"),
        "travel_direction": tr("Direction"),
        "open_to_motors": tr("Open to motor vehicles"),
        "open_on_foot": tr("Open on foot"),
        "speed_limit_kmh": tr("Speed limit (km/h)"),
        "must_cover": tr("Must be covered"),
        "segment_length_m": tr("Length (m)"),
        "street_weight": tr("Weight"),
        "network_piece": tr("Connected piece"),
        "from_junction": tr("From junction"),
        "to_junction": tr("To junction"),
        **rule_aliases(),
    }


def checked_frame(network: Network) -> geopandas.GeoDataFrame:
    streets = network.streets
    for_some = (streets.ways(Profile.BUS) != SHUT) | (streets.ways(Profile.POLICE) != SHUT)
    uses = {
        "reserved": for_some & ~streets.motor,
        "travel_only": ~network.must_cover,
        "no_motors": ~streets.motor,
        "one_way": streets.direction != 0,
    }
    columns = {
        "street_use": np.select(list(uses.values()), list(uses), "two_way"),
        "travel_direction": pd.Series(streets.direction).map(_DIRECTIONS),
        "open_to_motors": streets.motor,
        "open_on_foot": streets.foot,
        "speed_limit_kmh": np.where(np.isfinite(streets.speed), streets.speed, np.nan),
        "must_cover": network.must_cover,
        "segment_length_m": streets.length,
        "street_weight": network.weight,
        "network_piece": find_pieces(streets.junctions, streets.tail, streets.head, streets.length)[0] + 1,
        "from_junction": streets.tail + 1,
        "to_junction": streets.head + 1,
        **rule_columns(network),
    }
    return network.street_frame(columns)


def is_checked(frame: pd.DataFrame) -> bool:
    return set(field_aliases()) - set(rule_aliases()) <= set(frame.columns)


def with_full_names(frame: geopandas.GeoDataFrame) -> geopandas.GeoDataFrame:
    """Gives a saved layer that went through a shapefile its fields' names back."""
    names = {name[:SHAPEFILE_LETTERS]: name for name in field_aliases() if name not in frame}
    renamed = frame.rename(columns=names)
    return renamed if is_checked(renamed) else frame


def checked_traits(frame: pd.DataFrame) -> dict[str, Any]:
    """A street that was drawn in later has empty fields, and is two-way and open to all."""
    speed = pd.to_numeric(frame["speed_limit_kmh"], errors="coerce").astype("float64")
    return {
        **{trait: ~words(frame[name]).isin(FALSE_WORDS) for trait, name in _FLAGS.items()},
        "speed": speed.where(speed > 0, np.inf),
    }


def unedited_ends(draft: Draft) -> Any:
    """The junctions as they were written, or None if a line has since been added, moved or cut."""
    written = draft.table[[*_ENDS, "segment_length_m"]].apply(pd.to_numeric, errors="coerce").astype("float64")
    if len(written) != len(draft.lines) or written.isna().any(axis=None):
        return None
    end_ids = written[_ENDS].to_numpy().T.ravel()
    xy = line_ends(draft.shapes)
    _, first, junction = np.unique(end_ids, return_index=True, return_inverse=True)
    same_lengths = np.allclose(written["segment_length_m"], shapely.length(draft.lines), rtol=1e-4, atol=0.01)
    return end_ids if same_lengths and np.array_equal(xy, xy[first][junction]) else None
