"""A layer as a spreadsheet holds it."""

import pandas as pd

from .result import Layer

DEGREES = "EPSG:4326"


def flat_table(layer: Layer) -> pd.DataFrame:
    """Points get coordinates; other shapes would overflow a cell."""
    table = pd.DataFrame(layer.frame.drop(columns="geometry", errors="ignore"))
    if layer.shape != "point" or not layer.frame.crs:
        return table
    points = layer.frame.geometry.representative_point().to_crs(DEGREES)
    places = pd.DataFrame({"longitude": points.x.round(7), "latitude": points.y.round(7)})
    return table.rename(columns={name: f"{name}_input" for name in table if name.casefold() in places}).join(places)
