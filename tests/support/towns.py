"""Synthetic towns, as layers and as arrays."""

import geopandas
import numpy as np
import shapely

from tabuleiro.solvers.travel import Streets

UTM = 31983
ORIGIN = np.array([500_000.0, 7_800_000.0])


def line_layer(lines, **columns):
    """Lines given in metres from a spot in Minas Gerais."""
    return geopandas.GeoDataFrame(columns, geometry=[shapely.LineString(ORIGIN + line) for line in lines], crs=UTM)


def point_layer(points, **columns):
    return geopandas.GeoDataFrame(columns, geometry=shapely.points(ORIGIN + points), crs=UTM)


def grid_town(side=8, block=200.0):
    """`side` by `side` junctions, with a line for each side of a block."""
    lines, names = [], []
    for across in range(side):
        for along in range(side - 1):
            step = np.array([[along, across], [along + 1, across]]) * block
            lines += [step, step[:, ::-1]]
            names += [f"Rua {across + 1}", f"Avenida {across + 1}"]
    return line_layer(lines, name=names)


def random_streets(seed, junctions=12, segments=18):
    """Any network at all: loops, parallel segments, islands, zero lengths, one-ways, footways and limits."""
    random = np.random.default_rng(seed)
    return Streets(
        junctions,
        random.integers(junctions, size=segments, dtype=np.int32),
        random.integers(junctions, size=segments, dtype=np.int32),
        random.integers(0, 16, size=segments) * 100.0,
        random.choice([-1, 0, 0, 1], segments).astype(np.int8),
        random.random(segments) < 0.85,
        random.random(segments) < 0.95,
        random.choice([np.inf, np.inf, 10.0, 17.0], segments) if seed % 2 else np.full(segments, np.inf),
    )
