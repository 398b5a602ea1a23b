"""The atlas of orders: a page for each unit or beat of a shift, with its post, its map and its hot streets."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsLayoutItemAttributeTable,
    QgsLayoutItemMap,
    QgsLayoutObject,
    QgsLayoutTable,
    QgsLayoutTableColumn,
    QgsLayoutTableStyle,
    QgsProperty,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...planning.catalogue.cells import decimals_for, value_names
from ...planning.catalogue.language import tr
from ...planning.catalogue.orders import ORDERS, Orders
from ...planning.catalogue.street_fields import suggest_field
from ...planning.catalogue.views import Described
from . import order_styles
from .lettering import BODY, HEADLINE, NOTE, SMALL, literal
from .maps import add_map, add_scale
from .material import Material, first_rows
from .order_texts import cell_expression, column, named, number_text, or_else, post_of, post_point, string
from .plan_pages import shift_caption
from .sheet import GAP, SIGNATURE_HEIGHT, WHOLE, Column, Sheet
from .tables import HEAD_COLOR, add_frame, inner_width, row_height, set_rules

_HOT_ROWS = 8
_BELOW_MAP = 62.0  # millimetres, for the hot streets and the facts
_HOT_COLUMN = Column(WHOLE.left, 108.0)
_FACT_COLUMN = Column(WHOLE.left + 114.0, WHOLE.width - 114.0)
_LOCATOR_SIDE = 30.0
_LOCATOR_COLUMN = Column(WHOLE.left + WHOLE.width - _LOCATOR_SIDE, _LOCATOR_SIDE)
_BESIDE_LOCATOR = Column(WHOLE.left, WHOLE.width - _LOCATOR_SIDE - GAP)
_AROUND_BEAT = 0.06  # of its size
_AROUND_POST = 400  # map units, for a unit that has no beat


@dataclass(frozen=True)
class Roster:
    """The layers from which a shift's orders are made."""

    material: Material
    shift: str
    orders: Orders
    beats: QgsVectorLayer
    posts: QgsVectorLayer
    aliases: dict[str, str]  # of `beats`

    def layer(self, kind: str) -> QgsVectorLayer | None:
        found = self.material.find(kind, self.shift)
        return found[1] if found and found[1].isSpatial() else None


def roster_of(material: Material, shift: str) -> Roster | None:
    orders = ORDERS.get(material.tool.name)
    beats = material.find("beats", shift)
    posts = orders and material.find(orders.posts.layer, shift)
    if not (orders and beats and posts and beats[1].featureCount()):
        return None
    return Roster(material, shift, orders, beats[1], posts[1], beats[0]["aliases"])


def _title(roster: Roster) -> str:
    key = roster.orders.key
    title = f"{literal(roster.aliases[key])} [% {column(key)} %]"
    if "type" not in roster.aliases:
        return title
    return f"{title} · [% {named(column('type'), value_names(roster.material.record['layers'], 'type'))} %]"


def _write_post(sheet: Sheet, roster: Roster) -> None:
    """By its streets, and by coordinates that a phone takes."""
    address = roster.orders.address
    text = f"{literal(roster.aliases[address])}: [% {or_else(column(address), tr('marked on the map'))} %]"
    sheet.write_template(text, HEADLINE, 2 * HEADLINE.line_height, _BESIDE_LOCATOR)
    if roster.posts.crs().isValid():
        point = post_point(roster.posts, roster.orders.key, QgsCoordinateReferenceSystem("EPSG:4326"))
        place = f"[% with_variable('post', {point}, round(y(@post), 5) || ', ' || round(x(@post), 5)) %]"
        sheet.write_template(
            tr("Latitude and longitude: {place}", place=place), BODY, BODY.line_height, _BESIDE_LOCATOR
        )


def _name_field(roster: Roster, streets: QgsVectorLayer) -> str | None:
    fields = streets.fields().names()
    chosen = roster.material.record["parameters"].get("name_field")
    return chosen if chosen in fields else suggest_field("name_field", fields)


def _styled_layers(roster: Roster) -> list[tuple[QgsVectorLayer, str | None]]:
    """From the top down, each with the style that it has on an order, unless that is its own."""
    key = roster.orders.key
    styled: list[tuple[QgsVectorLayer, str | None]] = [(roster.posts, order_styles.post_style(roster.posts, key))]
    if (hot := roster.layer("hot_streets")) is not None:
        styled.append((hot, order_styles.hot_style(hot, key)))
    styled.append((roster.beats, order_styles.veil_style(roster.beats, key)))
    for backdrop in (roster.layer("streets"), roster.layer("areas")):
        if backdrop is not None:
            styled.append((backdrop, order_styles.backdrop_style(backdrop, _name_field(roster, backdrop))))
    if (heat := roster.layer("heat")) is not None:
        styled.append((heat, None))
    return [(layer, style) for layer, style in styled if layer.featureCount()]


def _follow_the_atlas(item: QgsLayoutItemMap, roster: Roster) -> None:
    item.setAtlasDriven(True)
    item.setAtlasScalingMode(QgsLayoutItemMap.AtlasScalingMode.Auto)
    item.setAtlasMargin(_AROUND_BEAT)
    # A unit that is first to no street has no beat, and its map would stay on that of the page before.
    post = post_point(roster.posts, roster.orders.key, item.crs())
    edges = QgsLayoutObject.DataDefinedProperty
    for edge, function in (
        (edges.MapXMin, "x_min"),
        (edges.MapXMax, "x_max"),
        (edges.MapYMin, "y_min"),
        (edges.MapYMax, "y_max"),
    ):
        rule = f"if(is_empty_or_null(@atlas_geometry), {function}(buffer({post}, {_AROUND_POST})), NULL)"
        item.dataDefinedProperties().setProperty(edge, QgsProperty.fromExpression(rule))


def _write_map(sheet: Sheet, roster: Roster) -> None:
    styled = _styled_layers(roster)
    height = sheet.room - _BELOW_MAP - SIGNATURE_HEIGHT
    item = add_map(sheet, [layer for layer, _ in styled], tr("Map"), WHOLE, height)
    item.setKeepLayerStyles(True)
    item.setLayerStyleOverrides({layer.id(): style for layer, style in styled if style})
    _follow_the_atlas(item, roster)
    add_scale(sheet, item, in_metres=True)
    sheet.top += height + GAP / 2
    keys = [tr("The ring marks the post, and the black line the beat.")]
    if roster.layer("hot_streets") is not None:
        keys.append(tr("Thick brown lines are the hot streets, by rank."))
    if roster.layer("heat") is not None:
        keys.append(tr("The darker the ground, the more incidents."))
    sheet.write(" ".join(keys), NOTE)


def _add_locator(sheet: Sheet, roster: Roster, top: float) -> None:
    below = max(sheet.top, top + _LOCATOR_SIDE + GAP)
    sheet.top = top
    item = add_map(sheet, [roster.beats], tr("Where the beat lies"), _LOCATOR_COLUMN, _LOCATOR_SIDE)
    item.setFrameEnabled(False)
    item.setKeepLayerStyles(True)
    item.setLayerStyleOverrides({roster.beats.id(): order_styles.locator_style(roster.beats, roster.orders.key)})
    sheet.top = below


def _table_column(expression: str, heading: str, width: float, *, numeric: bool) -> QgsLayoutTableColumn:
    made = QgsLayoutTableColumn(heading)
    made.setAttribute(expression)
    made.setWidth(width)
    made.setHAlignment(Qt.AlignmentFlag.AlignRight if numeric else Qt.AlignmentFlag.AlignLeft)
    return made


def _hot_columns(described: Described, layer: QgsVectorLayer) -> list[QgsLayoutTableColumn]:
    label = described["aliases"]["amount"]
    amount = number_text(column("amount"), decimals_for([row["amount"] for row in first_rows(layer)], label))
    amount_width = SMALL._replace(bold=True).width(label) + 1
    share_width = SMALL._replace(bold=True).width(tr("% of beat")) + 1
    street_width = inner_width(_HOT_COLUMN, 4) - 3 - amount_width - share_width
    return [
        _table_column("rank", "#", 3, numeric=True),
        _table_column("street", tr("Street"), street_width, numeric=False),
        _table_column(amount, label, amount_width, numeric=True),
        _table_column(number_text(column("beat_percent"), 1), tr("% of beat"), share_width, numeric=True),
    ]


def _write_hot_streets(sheet: Sheet, roster: Roster) -> None:
    sheet.heading(tr("Hot streets"), _HOT_COLUMN)
    found = roster.material.find("hot_streets", roster.shift)
    if found is None:
        sheet.write(tr("This result has no incidents or weights by street, so none is listed."), BODY, _HOT_COLUMN)
        return
    table = QgsLayoutItemAttributeTable(sheet.layout)
    set_rules(table)
    table.setHeaderTextFormat(SMALL._replace(bold=True).text_format())
    head = QgsLayoutTableStyle()
    head.enabled = True
    head.cellBackgroundColor = QColor(HEAD_COLOR)
    table.setCellStyle(QgsLayoutTable.CellStyleGroup.HeaderRow, head)
    table.setFeatureFilter(order_styles.is_this_page(roster.orders.key))
    table.setFilterFeatures(True)
    table.setVectorLayer(found[1])
    table.setColumns(_hot_columns(*found))
    table.setWrapBehavior(QgsLayoutTable.WrapBehavior.WrapText)
    table.setEmptyTableBehavior(QgsLayoutTable.EmptyTableMode.ShowMessage)
    table.setEmptyTableMessage(tr("No street of this beat has any."))
    add_frame(
        sheet, table, tr("Hot streets"), _HOT_COLUMN, max(sheet.room - SIGNATURE_HEIGHT / 2, row_height(_HOT_ROWS))
    )


def _fact_lines(roster: Roster) -> list[str]:
    key = roster.orders.key
    rows = first_rows(roster.beats)
    told = (key, "type", roster.orders.address)
    facts = [(label, column(field), field, rows) for field, label in roster.aliases.items() if field not in told]
    post_rows = first_rows(roster.posts)
    for field in roster.orders.post_facts:
        if field in post_rows[0] and field not in rows[0]:
            label = roster.posts.attributeDisplayName(roster.posts.fields().indexOf(field))
            facts.append((label, f"attribute({post_of(roster.posts, key)}, {string(field)})", field, post_rows))
    return [
        f"{literal(label)}: [% {cell_expression(value, field, label, own)} %]"
        for label, value, field, own in facts
        if field in own[0]
    ]


def write_orders(sheet: Sheet, roster: Roster) -> None:
    atlas = sheet.layout.atlas()
    atlas.setCoverageLayer(roster.beats)
    atlas.setPageNameExpression(column(roster.orders.key))
    atlas.setEnabled(True)
    head = sheet.top
    sheet.title(_title(roster), roster.material.name, shift_caption(roster.shift), _BESIDE_LOCATOR)
    _write_post(sheet, roster)
    _add_locator(sheet, roster, head)
    _write_map(sheet, roster)
    top = sheet.top
    _write_hot_streets(sheet, roster)
    sheet.top = top
    sheet.heading(tr("The beat"), _FACT_COLUMN)
    sheet.label("\n".join(_fact_lines(roster)), BODY, _FACT_COLUMN, sheet.top, sheet.room - SIGNATURE_HEIGHT / 2)
    sheet.sign()
