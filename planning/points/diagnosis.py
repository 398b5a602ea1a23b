"""Why little or nothing of a table lands on the streets."""

from collections.abc import Iterator

import numpy as np
import pyproj

from ..catalogue.language import tr
from ..opening.ground import Ground
from .coordinates import WGS84, Coordinates
from .nearest import LineFinder

_SAMPLE = 2000
_NEAR_METRES = 500.0  # a rereading counts as right when it brings points this near, whatever the user's limit


def _likely_systems(ground: Ground) -> list[pyproj.CRS]:
    longitude, latitude = Coordinates(np.zeros((1, 2)), ground.plane).to(WGS84)[0]
    zone = int((longitude + 180) // 6)
    utm = [pyproj.CRS((32601 if latitude >= 0 else 32701) + (zone + step) % 60) for step in (0, -1, 1)]
    return [WGS84, ground.crs, *utm, pyproj.CRS(3857)]


def _rereadings(points: Coordinates, ground: Ground) -> Iterator[tuple[Coordinates, str]]:
    xy, crs = points
    yield (
        Coordinates(xy[:, ::-1], crs),
        tr("Its coordinates seem to be swapped. Choose the longitude as its X field and the latitude as its Y field."),
    )
    for signs in ((-1, -1), (1, -1), (-1, 1)):
        yield (
            Coordinates(xy * signs, crs),
            tr("Its coordinates seem to have the wrong sign. South and west are negative."),
        )
    for system in _likely_systems(ground):
        name = ":".join(system.to_authority() or [system.name])
        yield (
            Coordinates(xy, system),
            tr("Its coordinate system (CRS) seems to be wrong: the points fit {crs}. Give it that system.", crs=name),
        )
        yield (
            Coordinates(xy[:, ::-1], system),
            tr(
                "Its coordinates seem to be swapped, and in {crs}. Exchange X and Y, and give it that system.", crs=name
            ),
        )
    digits = np.floor(np.log10(np.maximum(np.abs(xy), 1)))
    centre = np.abs(Coordinates(np.zeros((1, 2)), ground.plane).to(WGS84))
    yield (
        Coordinates(xy / 10 ** (digits - np.floor(np.log10(np.maximum(centre, 1e-9)))), WGS84),
        tr("Its coordinates seem to have lost their decimal mark, as happens in spreadsheets. Export it again."),
    )


def likely_cause(points: Coordinates, finder: LineFinder, ground: Ground) -> str | None:
    """A sentence on the mistake, if another reading of the coordinates brings far more of them to the streets."""
    given = points.xy[np.isfinite(points.xy).all(axis=1)]
    sample = Coordinates(given[:: len(given) // _SAMPLE + 1], points.crs)

    def landed(reading: Coordinates) -> int:
        return int((finder.nearest(reading.to(ground.plane), _NEAR_METRES).line >= 0).sum())

    as_given = landed(sample)
    if 2 * as_given > len(sample.xy):
        return None
    count, cause = max(
        ((landed(other), cause) for other, cause in _rereadings(sample, ground)), key=lambda pair: pair[0]
    )
    return cause if count > as_given else None
