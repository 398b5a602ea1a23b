"""The posts of an earlier result, from which a longer search goes on."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..results.geopackage import read_result
from .case import Case, Deployment


def earlier_posts(case: Case, path: str | None) -> dict[str, Deployment]:
    """By shift, which is "" where there is none. Units of types that the fleet lacks are left out."""
    if path is None:
        return {}
    result = read_result(path)
    junctions = KDTree(case.network.junction_xy)
    kinds = {group.name: kind for kind, group in enumerate(case.types)}
    posts = {}
    for layer in result.layers:
        if (layer.kind or layer.name) == "units":
            frame = layer.frame[layer.frame["type"].isin(kinds)]
            xy = shapely.get_coordinates(case.network.ground.to_plane(frame.geometry))
            posts[layer.shift] = Deployment(frame["type"].map(kinds).to_numpy(np.int64), junctions.query(xy)[1])
    return posts
