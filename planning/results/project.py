"""A QGIS project that opens a result, written without QGIS."""

from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring  # nosec B405  # only written, never parsed

from .files import write_text
from .qgis_version import installed_version
from .qml import add_style
from .result import Result


def _add_texts(parent: Element, **texts: object) -> None:
    for tag, text in texts.items():
        SubElement(parent, tag).text = str(text)


def _add_crs(parent: Element, tag: str, crs: Any) -> None:
    authority = ":".join(crs.to_authority() or ())
    _add_texts(SubElement(SubElement(parent, tag), "spatialrefsys"), wkt=crs.to_wkt(), authid=authority)


def write_project(result: Result, title: str, geopackage: Path) -> Path:
    """Write the project beside the result's GeoPackage, and return its path."""
    project = Element("qgis", version=installed_version(), projectname=title)
    _add_texts(project, title=title)
    widest = max((layer.frame for layer in result.layers if layer.shape and layer.visible), key=len)
    _add_crs(project, "projectCrs", widest.crs)
    group = SubElement(SubElement(project, "layer-tree-group"), "layer-tree-group", name=title, checked="Qt::Checked")
    canvas = SubElement(project, "mapcanvas", name="theMapCanvas")
    _add_texts(SubElement(canvas, "extent"), **dict(zip(("xmin", "ymin", "xmax", "ymax"), widest.total_bounds)))
    _add_crs(canvas, "destinationsrs", widest.crs)
    layers = SubElement(project, "projectlayers")
    for layer in result.layers:
        source = f"./{geopackage.name}|layername={layer.name}"
        key = f"tabuleiro_{result.tool}_{layer.name}"
        checked = "Qt::Checked" if layer.visible else "Qt::Unchecked"
        SubElement(group, "layer-tree-layer", id=key, name=layer.title, source=source, checked=checked, expanded="1")
        element = SubElement(layers, "maplayer", type="vector")
        _add_texts(element, id=key, datasource=source, layername=layer.title, provider="ogr")
        if layer.shape:
            _add_crs(element, "srs", layer.frame.crs)
        add_style(element, layer)
    reprojection = SubElement(SubElement(project, "properties"), "SpatialRefSys")
    SubElement(reprojection, "ProjectionsEnabled", type="int").text = "1"
    path = geopackage.with_suffix(".qgs")
    write_text(path, tostring(project, encoding="unicode"))
    return path
