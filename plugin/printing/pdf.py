"""Several layouts, and every page of their atlases, as one PDF."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsAbstractLayoutIterator, QgsLayoutExporter, QgsPrintLayout

from ...planning.catalogue.language import tr
from .material import PrintError

_DOTS_PER_INCH = 300  # lines are simplified to this, which keeps a large city's file small

Going = Callable[[int, int], bool]  # takes the parts done and their number, and says whether to go on


class _Chain(QgsAbstractLayoutIterator):
    """QGIS's own reports chain layouts too, but only copies of them, which the planner would not find to edit."""

    def __init__(self, layouts: Sequence[QgsPrintLayout], going: Going) -> None:
        super().__init__()
        self._layouts = layouts
        self._going = going
        self._total = sum(layout.atlas().updateFeatures() if layout.atlas().enabled() else 1 for layout in layouts)
        self._parts = enumerate(self._walk())
        self._current = layouts[0]
        self.cancelled = False

    def _walk(self) -> Iterator[QgsPrintLayout]:
        for layout in self._layouts:
            atlas = layout.atlas()
            if not atlas.enabled():
                yield layout
            elif atlas.beginRender():
                while atlas.next():
                    yield layout
                atlas.endRender()

    def layout(self) -> QgsPrintLayout:
        return self._current

    def beginRender(self) -> bool:
        return True

    def endRender(self) -> bool:
        return True

    def count(self) -> int:
        return self._total

    def filePath(self, base: str, extension: str) -> str:
        return base

    def next(self) -> bool:
        part = next(self._parts, None)
        if part is None:
            return False
        done, self._current = part
        self.cancelled = not self._going(done, self._total)
        if self.cancelled:
            self._current.atlas().endRender()
        return not self.cancelled


def _settings() -> Any:
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.dpi = _DOTS_PER_INCH
    settings.forceVectorOutput = True
    settings.appendGeoreference = False
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText  # so that it can be searched
    return settings


def _take_place(partial: Path, path: Path) -> Path:
    """On Windows, a viewer holds the PDF that it shows. The new one then takes a name beside it."""
    try:
        return partial.replace(path)
    except PermissionError:
        number = 2
        while (other := path.with_name(f"{path.stem}_{number}.pdf")).exists():
            number += 1
        return partial.replace(other)


def write_pdf(layouts: Sequence[QgsPrintLayout], path: Path, going: Going) -> Path | None:
    """Returns the file written, or None if cancelled. An older file is replaced only by a complete one."""
    try:
        with tempfile.TemporaryDirectory(prefix=".print", dir=path.parent) as folder:
            partial = Path(folder) / path.name
            chain = _Chain(layouts, going)
            outcome, detail = QgsLayoutExporter.exportToPdf(chain, str(partial), _settings())
            if chain.cancelled:
                return None
            if outcome != QgsLayoutExporter.ExportResult.Success:
                raise PrintError(tr("A file could not be written: {detail}", detail=detail or path))
            return _take_place(partial, path)
    except OSError as error:
        raise PrintError(tr("A file could not be written: {detail}", detail=error)) from None
