"""Keeps the import paths and names of earlier releases working. Nothing else in the package uses them.

A moved module is the very module that stands at its new path. A renamed name is looked up when it is first asked for.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

_PACKAGE = __name__.rpartition(".")[0]

# A key is an old module, or `module:name` with the module at today's path. A value is where that is now.
OLD_PATHS = {
    "planning.api": "planning.entry.api",
    "planning.archives": "planning.opening.archives",
    "planning.arguments": "planning.entry.arguments",
    "planning.backbone.case:Site": "planning.backbone.case:Case",
    "planning.backbone.case:load_site": "planning.backbone.case:load_case",
    "planning.backbone.site": "planning.backbone.case",
    "planning.buses.duties:build_problem": "planning.buses.modelling:build_problem",
    "planning.catalogue.street_fields:plain_word": "planning.catalogue.folding:fold",
    "planning.command_line": "planning.entry.command_line",
    "planning.datasets": "planning.opening.datasets",
    "planning.demo": "planning.entry.demo",
    "planning.engine": "planning.entry.engine",
    "planning.facilities.tool:build_problem": "planning.facilities.solving:build_problem",
    "planning.ground": "planning.opening.ground",
    "planning.instances": "planning.entry.instances",
    "planning.monitor": "planning.entry.monitor",
    "planning.police.answers:shortfall_warning": "planning.police.advice:shortfall_warning",
    "planning.police.case:Setting": "planning.police.case:Case",
    "planning.police.case:new_setting": "planning.police.case:new_case",
    "planning.police.setting": "planning.police.case",
    "planning.police.wording:bound_sentences": "planning.police.bounds:bound_sentences",
    "planning.reading": "planning.opening.reading",
    "planning.results.result:Figure": "planning.results.result:Chart",
    "planning.running": "planning.entry.running",
    "planning.shapefiles": "planning.opening.shapefiles",
    "planning.streets.changes": "planning.streets.repairing.changes",
    "planning.streets.checked_layer": "planning.streets.reading.checked_layer",
    "planning.streets.crossings": "planning.streets.repairing.crossings",
    "planning.streets.directions": "planning.streets.reading.directions",
    "planning.streets.download": "planning.streets.downloading.download",
    "planning.streets.downloading.download:KEEP_DAYS": "planning.streets.downloading.kept:KEEP_DAYS",
    "planning.streets.downloading.download:MOST_PARTS": "planning.streets.downloading.tiles:MOST_PARTS",
    "planning.streets.downloading.download:MOST_SQUARE_KM": "planning.streets.downloading.tiles:MOST_SQUARE_KM",
    "planning.streets.duplicates": "planning.streets.repairing.duplicates",
    "planning.streets.fields": "planning.streets.reading.fields",
    "planning.streets.graphs": "planning.streets.reading.graphs",
    "planning.streets.joining": "planning.streets.repairing.joining",
    "planning.streets.levels": "planning.streets.reading.levels",
    "planning.streets.line_layer": "planning.streets.reading.line_layer",
    "planning.streets.memory:file_digest": "planning.streets.digests:file_digest",
    "planning.streets.osm_file": "planning.streets.reading.osm_file",
    "planning.streets.osm_tags": "planning.streets.reading.osm_tags",
    "planning.streets.osm_ways": "planning.streets.reading.osm_ways",
    "planning.streets.repair": "planning.streets.repairing.repair",
    "planning.streets.servers": "planning.streets.downloading.servers",
    "planning.streets.speeds": "planning.streets.reading.speeds",
    "planning.streets.steps": "planning.streets.repairing.steps",
    "planning.streets.study_area": "planning.streets.reading.study_area",
    "planning.streets.words": "planning.streets.reading.words",
    "plugin.panel.look": "plugin.look",
    "solvers.dispatch": "solvers.netdesign.dispatch",
    "solvers.dispatch.chains": "solvers.netdesign.dispatch.chains",
    "solvers.dispatch.problem": "solvers.netdesign.dispatch.problem",
    "solvers.dispatch.tabu": "solvers.netdesign.dispatch.tabu",
}


def _look_up(path: str) -> Any:
    module, _, name = path.partition(":")
    found = import_module(f"{_PACKAGE}.{module}")
    return getattr(found, name) if name else found


class _MovedModule(Loader):
    def __init__(self, path: str) -> None:
        self._path = path

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = _look_up(self._path)


class _WithOldNames:
    """Wraps the loader of a module that has lost some of its names."""

    def __init__(self, loader: Any, path: str) -> None:
        self._loader = loader
        self._path = path

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        self._loader.exec_module(module)
        module.__dict__["__getattr__"] = self._old_name

    def _old_name(self, name: str) -> Any:
        if (path := OLD_PATHS.get(f"{self._path}:{name}")) is None:
            raise AttributeError(f"module '{_PACKAGE}.{self._path}' has no attribute '{name}'")
        return _look_up(path)


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, folders: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        if not name.startswith(f"{_PACKAGE}."):
            return None
        path = name.removeprefix(f"{_PACKAGE}.")
        if path in OLD_PATHS:
            return ModuleSpec(name, _MovedModule(OLD_PATHS[path]))
        if not any(old.startswith(f"{path}:") for old in OLD_PATHS):
            return None
        spec: Any = PathFinder.find_spec(name, folders)
        spec.loader = _WithOldNames(spec.loader, path)
        return spec


def keep_old_paths() -> None:
    """QGIS imports a plugin afresh when it is updated, so this replaces the finder of any earlier import."""
    others = [finder for finder in sys.meta_path if type(finder).__module__ != __name__]
    sys.meta_path[:] = [_Finder(), *others]
