"""A map symbol as plain data. The styles of a result and the live preview are both made from it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

BLACK = "#222222"
WHITE = "#ffffff"
_LIGHT = 140  # of 255: on a lighter colour, black is easier to read than white


@dataclass(frozen=True)
class Symbol:
    color: str
    size: float = 0.4  # millimetres: a marker's diameter, a line's width, or a polygon's outline
    shape: str = "circle"  # of a marker
    outline: str = WHITE  # of a marker or polygon
    opacity: float = 1.0
    dashed: bool = False
    arrow: bool = False  # at the end of a line

    @property
    def ink(self) -> str:
        """The colour of a number that is written on it."""
        red, green, blue = bytes.fromhex(self.color[1:])
        return BLACK if 0.3 * red + 0.59 * green + 0.11 * blue > _LIGHT else WHITE


def rgba(color: str, opacity: float = 1.0) -> str:
    """As QGIS writes a colour."""
    return ",".join(str(part) for part in (*bytes.fromhex(color[1:]), round(255 * opacity)))


def qgis_properties(symbol: Symbol, shape: str) -> dict[str, Any]:
    """Those of QGIS's simple marker, line or fill, for a "point", a "line" or a "polygon"."""
    color = rgba(symbol.color, symbol.opacity)
    paint = {"color": color, "outline_color": rgba(symbol.outline)}
    if shape == "point":
        return {**paint, "name": symbol.shape, "size": symbol.size, "outline_width": 0.3}
    pen = "dash" if symbol.dashed else "solid"
    if shape == "polygon":
        return {
            **paint,
            "outline_width": symbol.size,
            "outline_style": pen if symbol.size else "no",
            "joinstyle": "round",
        }
    return {
        "line_color": color,
        "line_width": symbol.size,
        "line_style": pen,
        "capstyle": "round",
        "joinstyle": "round",
    }
