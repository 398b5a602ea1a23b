"""QGIS expressions that word a unit's or a beat's row as the report does."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from qgis.core import QgsCoordinateReferenceSystem, QgsExpression, QgsVectorLayer

from ...planning.catalogue.cells import BLANK, Row, decimals_for, is_number, is_share
from ...planning.catalogue.language import language

column = QgsExpression.quotedColumnRef
string = QgsExpression.quotedString


def post_of(posts: QgsVectorLayer, key: str) -> str:
    return f"get_feature({string(posts.id())}, {string(key)}, attribute(@atlas_feature, {string(key)}))"


def _crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    return string(crs.authid() if crs.authid().startswith("EPSG:") else f"WKT:{crs.toWkt()}")


def post_point(posts: QgsVectorLayer, key: str, crs: QgsCoordinateReferenceSystem) -> str:
    point = f"geometry({post_of(posts, key)})"
    return point if posts.crs() == crs else f"transform({point}, {_crs_text(posts.crs())}, {_crs_text(crs)})"


def number_text(value: str, decimals: int) -> str:
    return f"format_number({value}, {decimals}, {string(language())})"


def named(value: str, names: Mapping[str, str]) -> str:
    """The words for a code, such as a type of unit."""
    pairs = ", ".join(f"{string(code)}, {string(name)}" for code, name in names.items())
    return f"coalesce(map_get(map({pairs}), {value}), {value})"


def or_else(value: str, text: str) -> str:
    return f"coalesce(nullif(to_string({value}), ''), {string(text)})"


def cell_expression(value: str, field: str, label: str, rows: Sequence[Row]) -> str:
    """`value` gives the page's value of a field. All the `rows` set how many decimals it gets."""
    values = [row[field] for row in rows]
    if not any(map(is_number, values)):
        return or_else(value, BLANK)
    text = f"{number_text(f'100 * {value}', 1)} || '%'"
    if not is_share(field):
        text = number_text(value, decimals_for(values, label))
    return f"if({value} IS NULL, {string(BLANK)}, {text})"
