"""Hands a QGIS layer to the engine as a file, just as the user sees it."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeatureRequest,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from ..planning.catalogue.language import tr
from .engine_link import EngineError
from .result_layers import CLICKED, DRAFT

_LONGEST_NAME = 36  # of a copy, since Windows limits the length of a path


def unchanged_file(layer: QgsVectorLayer) -> str | None:
    """The layer's own file, if the engine would read from it exactly what QGIS shows."""
    if layer.providerType() != "ogr" or layer.subsetString() or layer.isModified():
        return None
    provider = layer.dataProvider()
    if layer.crs() != provider.crs() or layer.fields().names() != provider.fields().names():
        return None
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    path = Path(parts.get("path") or "")
    if path.suffix.lower() == ".pbf" or path.suffix.lower() == ".osm":
        return str(path)  # QGIS shows the ways uncut; the engine joins them at their shared nodes
    simple = not any(parts.get(key) for key in ("layerId", "geometryType", "vsiPrefix", "openOptions"))
    if path.suffix.lower() != ".gpkg" or not simple or not path.is_file():
        return None
    return f"{path}|layername={parts['layerName']}" if parts.get("layerName") else str(path)


class Heading(NamedTuple):
    """What a copy needs to know of a layer besides its features."""

    name: str
    fields: Any
    shape: Any
    crs: Any


def _heading(source: Any) -> Heading:
    return Heading(source.sourceName(), source.fields(), source.wkbType(), source.sourceCrs())


def _export_features(features: Any, source: Heading, folder: Path, cancelled: Callable[[], bool]) -> str:
    """Write features to a GeoPackage that is named after their layer, for the sake of messages."""
    name = re.sub(r"[^\w -]", "_", source.name)[:_LONGEST_NAME] or "layer"
    path = Path(tempfile.mkdtemp(prefix="input_", dir=folder)) / f"{name}.gpkg"
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    options.layerName = "features"
    # A field of the user's that is called fid or geom stays an ordinary field.
    options.layerOptions = ["FID=tabuleiro_row", "GEOMETRY_NAME=tabuleiro_shape", "SPATIAL_INDEX=NO"]
    writer = QgsVectorFileWriter.create(
        str(path), source.fields, source.shape, source.crs, QgsCoordinateTransformContext(), options
    )
    for feature in features:
        if cancelled() or writer.hasError() or not writer.addFeature(feature):
            break
    failure = writer.errorMessage() if writer.hasError() else None
    del writer  # closes the file
    if failure is not None:
        raise EngineError(tr("The layer {name} could not be copied: {detail}", name=name, detail=failure))
    return str(path)


def export_source(source: Any, folder: Path, cancelled: Callable[[], bool]) -> str:
    """Export a Processing feature source. Invalid shapes go too: the engine reports what it cannot use."""
    features = source.getFeatures(QgsFeatureRequest(), source.Flag.FlagSkipGeometryValidityChecks)
    return _export_features(features, _heading(source), folder, cancelled)


class Snapshot:
    """A layer as it is now, with its filter, joins and unsaved edits. Make it on the main thread; export it on any."""

    def __init__(self, layer: QgsVectorLayer, selected_only: bool) -> None:
        self._heading = _heading(layer)
        self._source = QgsVectorLayerFeatureSource(layer)
        self._request = QgsFeatureRequest()
        if selected_only:
            self._request.setFilterFids(layer.selectedFeatureIds())

    def export(self, folder: Path, cancelled: Callable[[], bool]) -> str:
        features = self._source.getFeatures(self._request)
        if self._request.filterType() == QgsFeatureRequest.FilterType.FilterFids:
            features = sorted(features, key=lambda feature: feature.id())  # a selection has no order of its own
        return _export_features(features, self._heading, folder, cancelled)


class LayerChoice(NamedTuple):
    layer: QgsVectorLayer
    selected_only: bool = False

    def for_engine(self) -> str | Snapshot:
        """Clicked points and drafts are always copied: they go on changing, and a run must keep what it was given."""
        changing = self.layer.customProperty(CLICKED) or self.layer.customProperty(DRAFT)
        path = None if self.selected_only or changing else unchanged_file(self.layer)
        return path or Snapshot(self.layer, self.selected_only)
