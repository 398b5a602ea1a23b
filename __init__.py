"""Tabu searches for city planners: a QGIS plugin, a command line and Python functions.

Nothing is imported here until it is used, because QGIS loads this file and must not load the engine's libraries.
"""

__version__ = "0.2.0"

_SHARED = {
    "InputError": ".solvers.errors",
    "Result": ".planning.results.result",
    "export_result": ".planning.results.export",
    "read_result": ".planning.results.geopackage",
}


def classFactory(iface: object) -> object:
    from .plugin.main import TabuleiroPlugin

    return TabuleiroPlugin(iface)


def __getattr__(name: str) -> object:
    from importlib import import_module

    if name in _SHARED:
        return getattr(import_module(_SHARED[name], __name__), name)
    # QGIS asks for qCleanupResources while it unloads the plugin, when an import would leave stale modules behind.
    could_be_tool = name.islower() and not name.startswith("_")
    if could_be_tool and name in (tools := import_module(".planning.catalogue", __name__).TOOLS):
        return import_module(".planning.entry.api", __name__).tool_function(tools[name])
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    from .planning.catalogue import TOOLS

    return sorted([*globals(), *_SHARED, *TOOLS])
