"""The streets of each beat that weigh the most, for a patrol's orders."""

from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from ...solvers.arrays import Floats, Integers, stable_order
from ..catalogue.language import tr
from ..streets.network import Network
from .result import Layer
from .style import Symbol, single

_PER_BEAT = 8  # as many as a page has room for, and a patrol will remember
_COLOR = "#8c2d04"


def _street_keys(network: Network, segments: Integers) -> Integers:
    """Segments of one name are one street. One without a name is a street by itself."""
    names = network.name[segments]
    return np.where(names == "", -1 - segments, pd.factorize(names)[0])


def _hottest(network: Network, amounts: Floats, owners: Integers) -> pd.DataFrame:
    """A row for each hot street of each beat, with the `segments` of it that have an amount."""
    segments = np.flatnonzero((owners >= 0) & (amounts > 0))
    rows = pd.DataFrame(
        {"owner": owners[segments], "key": _street_keys(network, segments), "amount": amounts[segments]}
    )
    by_street = rows.groupby(["owner", "key"])
    streets = by_street["amount"].sum().reset_index()
    members = segments[stable_order(by_street.ngroup().to_numpy())]
    streets["size"] = by_street.size().to_numpy()
    streets["first"] = streets["size"].cumsum() - streets["size"]
    streets["percent"] = 100 * streets["amount"] / streets.groupby("owner")["amount"].transform("sum")
    streets = streets.sort_values(["owner", "amount"], ascending=[True, False], kind="stable")
    streets["rank"] = streets.groupby("owner").cumcount() + 1
    streets = streets[streets["rank"] <= _PER_BEAT].reset_index(drop=True)
    spans = zip(streets["first"], streets["size"])
    return streets.assign(segments=[members[first : first + size] for first, size in spans])


def _merged_lines(network: Network, streets: pd.DataFrame) -> Any:
    if streets.empty:
        return []
    street = np.repeat(np.arange(len(streets)), streets["size"])
    pieces = shapely.multilinestrings(network.lines[np.concatenate(streets["segments"].tolist())], indices=street)
    parts, street = shapely.get_parts(shapely.line_merge(pieces), return_index=True)
    return shapely.multilinestrings(parts, indices=street, out=np.full(len(streets), shapely.MultiLineString()))


def _street_names(network: Network, first_segments: Integers) -> list[str]:
    names = network.name[first_segments]
    unnamed = names == ""
    corners = network.junction_names(network.streets.tail[first_segments[unnamed]])
    names[unnamed] = [tr("Unnamed street at {place}", place=corner) if corner else "" for corner in corners]
    return [name or tr("Unnamed street") for name in names]


def hot_streets_layer(network: Network, amounts: Floats, owners: Integers, key: str, labels: tuple[str, str]) -> Layer:
    """`amounts` and `owners` are by segment. Owners count from 0, with -1 for none.

    The field `key` numbers them from 1. `labels` name that field and the amount.
    """
    streets = _hottest(network, amounts, owners)
    columns = {
        key: streets["owner"] + 1,
        "rank": streets["rank"],
        "street": _street_names(network, np.array([segments[0] for segments in streets["segments"]], np.int64)),
        "amount": streets["amount"].round(6),
        "beat_percent": streets["percent"].round(6),
    }
    frame = geopandas.GeoDataFrame(columns, geometry=network.ground.from_plane(_merged_lines(network, streets)))
    aliases = {
        key: labels[0],
        "rank": tr("Rank"),
        "street": tr("Street"),
        "amount": labels[1],
        "beat_percent": tr("Share of the beat (%)"),
    }
    return Layer("hot_streets", tr("Hot streets"), frame, single(Symbol(_COLOR, 0.7)), aliases, visible=False)
