"""A run's layouts in the project. They are made once, so that the planner's edits are in every later PDF."""

from __future__ import annotations

from collections.abc import Callable

from qgis.core import QgsExpressionContextUtils, QgsPrintLayout, QgsProject

from ...planning.catalogue.language import tr
from ...planning.catalogue.views import shifts_of
from ..result_layers import Run, unused_name
from .material import material_of
from .order_pages import roster_of, write_orders
from .plan_pages import shift_caption, write_plan
from .sheet import RUN_NAME, Sheet

_RUN = "tabuleiro/run"
_PLACE = "tabuleiro/place"  # among the run's layouts


def layouts_of(project: QgsProject, run_id: str) -> list[QgsPrintLayout]:
    """In the order in which they are printed."""
    own = [layout for layout in project.layoutManager().printLayouts() if layout.customProperty(_RUN) == run_id]
    return sorted(own, key=lambda layout: int(layout.customProperty(_PLACE)))


def remove_layouts(project: QgsProject, run_id: str) -> None:
    for layout in layouts_of(project, run_id):
        project.layoutManager().removeLayout(layout)


def _new_layouts(project: QgsProject, run: Run, pause: Callable[[], None]) -> dict[str, QgsPrintLayout]:
    material = material_of(run)
    sheet = Sheet(project, material.record["credits"], pause)
    write_plan(sheet, material)
    layouts = {material.name: sheet.finished()}
    for shift in shifts_of(material.record["layers"]) or [""]:
        if roster := roster_of(material, shift):
            sheet = Sheet(project, material.record["credits"], pause)
            write_orders(sheet, roster)
            layouts[" · ".join([material.name, tr("Orders"), *shift_caption(shift)])] = sheet.finished()
    return layouts


def make_layouts(project: QgsProject, run: Run, pause: Callable[[], None]) -> list[QgsPrintLayout]:
    """Those that the run has, or else new ones. If `pause` raises, the project is left as it was."""
    if not layouts_of(project, run.record["id"]):
        for place, (name, layout) in enumerate(_new_layouts(project, run, pause).items()):
            layout.setName(unused_name(project.layoutManager().layoutByName, name))
            layout.setCustomProperty(_RUN, run.record["id"])
            layout.setCustomProperty(_PLACE, place)
            project.layoutManager().addLayout(layout)
    layouts = layouts_of(project, run.record["id"])
    for layout in layouts:
        QgsExpressionContextUtils.setLayoutVariable(layout, RUN_NAME, run.group.name())
    return layouts
