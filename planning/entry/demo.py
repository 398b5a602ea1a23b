"""A tool's answer on the sample city, in every form."""

from pathlib import Path

from ..catalogue.language import tr
from ..catalogue.options import demo_options
from ..catalogue.parameters import Tool
from ..results.project import write_project
from ..results.result import Result
from .monitor import Monitor
from .running import run_tool


def run_demo(tool: Tool, folder: Path, monitor: Monitor) -> tuple[Result, list[Path]]:
    """Returns the result and the files written: a GeoPackage, a QGIS project and an HTML page."""
    geopackage = folder / f"{tool.name}.gpkg"
    page = folder / f"{tool.name}.html"
    result = run_tool(tool, {**demo_options(tool), "out": geopackage, "report": page}, monitor)
    return result, [geopackage, write_project(result, tr(tool.title), geopackage), page]
