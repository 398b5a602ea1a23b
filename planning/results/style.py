"""How a layer is drawn, as plain data from which both the QGIS style and the report's map are made."""

from dataclasses import dataclass
from typing import Any

from ..catalogue.symbols import BLACK as BLACK
from ..catalogue.symbols import WHITE as WHITE
from ..catalogue.symbols import Symbol as Symbol

# Okabe and Ito's palette, whose colours stay apart for colour-blind readers.
BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
PINK = "#cc79a7"
SKY = "#56b4e9"
RED = "#d52b00"
YELLOW = "#f0e442"
PALETTE = (BLUE, ORANGE, GREEN, PINK, SKY, RED, YELLOW, BLACK)
GREY = "#b4b9be"
SHAPES = ("circle", "triangle", "square", "diamond", "star", "pentagon")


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
    label_inside: bool = False  # the label is a short number, written on its marker
    offset_field: str | None = None  # millimetres to the right, which set markers of one place side by side

    def symbols(self) -> dict[str, Symbol]:
        """By the value that each draws, as a preview takes them. A single symbol's is ""."""
        return {"" if item.value is None else str(item.value): item.symbol for item in self.categories}

    def value_names(self) -> dict[str, str]:
        """The words for the codes in `field`."""
        return {item.value: item.label for item in self.categories if isinstance(item.value, str) and item.label}


def single(symbol: Symbol, sizing: Sizing | None = None, label_field: str | None = None) -> Style:
    return Style((Category(None, "", symbol),), None, sizing, label_field)


def style_from_dict(data: dict[str, Any]) -> Style:
    categories = tuple(Category(**{**item, "symbol": Symbol(**item["symbol"])}) for item in data["categories"])
    return Style(**{**data, "categories": categories, "sizing": data["sizing"] and Sizing(**data["sizing"])})
