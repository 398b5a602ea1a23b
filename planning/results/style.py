"""How a layer is drawn, as plain data from which both the QGIS style and the report's map are made."""

from dataclasses import dataclass
from typing import Any

# Okabe and Ito's palette, whose colours stay apart for colour-blind readers.
BLUE, ORANGE, GREEN, PINK, SKY, RED, YELLOW, BLACK = PALETTE = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d52b00",
    "#f0e442",
    "#222222",
)
GREY, WHITE = "#b4b9be", "#ffffff"
SHAPES = ("circle", "triangle", "square", "diamond", "star", "pentagon")


@dataclass(frozen=True)
class Symbol:
    color: str
    size: float = 0.4  # millimetres: a marker's diameter, a line's width, or a polygon's outline
    shape: str = "circle"  # of a marker
    outline: str = WHITE  # of a marker or polygon
    opacity: float = 1.0
    dashed: bool = False
    arrow: bool = False  # at the end of a line


@dataclass(frozen=True)
class Category:
    value: Any
    label: str
    symbol: Symbol


@dataclass(frozen=True)
class Sizing:
    """Size grows with the square root of a field, from the symbol's own at 0 to `largest` at `top`."""

    field: str
    top: float
    largest: float


@dataclass(frozen=True)
class Style:
    """With a `field`, each category draws the features that have its value; later ones are drawn on top."""

    categories: tuple[Category, ...]
    field: str | None = None
    sizing: Sizing | None = None
    label_field: str | None = None

    def value_names(self) -> dict[str, str]:
        """The words for the codes in `field`."""
        return {item.value: item.label for item in self.categories if isinstance(item.value, str) and item.label}


def single(symbol: Symbol, sizing: Sizing | None = None, label_field: str | None = None) -> Style:
    return Style((Category(None, "", symbol),), None, sizing, label_field)


def style_from_dict(data: dict[str, Any]) -> Style:
    categories = tuple(Category(**{**item, "symbol": Symbol(**item["symbol"])}) for item in data["categories"])
    return Style(**{**data, "categories": categories, "sizing": data["sizing"] and Sizing(**data["sizing"])})
