"""What a run would make of its inputs, found by starting the tool and ending it once they are read."""

import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

import geopandas
import pyogrio

from ...solvers.search import Watch
from ..catalogue.language import tr
from ..catalogue.options import Options, check_options
from ..catalogue.parameters import Tool
from ..points import Placed
from ..results.files import replacing
from ..streets.network import Network
from .monitor import Monitor
from .running import run_tool


class _AllReadError(Exception):
    """Ends the tool, which has nothing more to tell of its inputs."""


class _Listener(Monitor):
    def __init__(self, awaited: set[str], stop: threading.Event) -> None:
        super().__init__(stop=stop)
        self._awaited = awaited
        self.inputs: dict[str, Any] = {}

    def understand(self, option: str, outcome: object) -> None:
        self.inputs[option] = outcome
        if self._awaited <= set(self.inputs):
            raise _AllReadError

    def watch(self, *shown: object, **more: object) -> Watch:
        raise _AllReadError  # a solver is about to start


def _streets_sentence(network: Network) -> str:
    kilometres = network.streets.length.sum() / 1000
    return tr(
        "{km:,.0f} km of streets, in {count:,} segment.",
        "{km:,.0f} km of streets, in {count:,} segments.",
        km=kilometres,
        count=len(network.lines),
    )


def _points_sentence(label: str, points: Placed) -> str:
    total = len(points) + len(points.rejected.frame)
    return tr(
        "{label}: {count:,} of {total:,} lies on these streets.",
        "{label}: {count:,} of {total:,} lie on these streets.",
        label=label,
        count=len(points),
        total=total,
    )


def _draw(network: Network, path: Path) -> None:
    lines = geopandas.GeoDataFrame({"name": network.name}, geometry=network.frame.geometry.array)
    with replacing(path) as partial:
        pyogrio.write_dataframe(lines, partial, "streets", "GPKG", dataset_options={"VERSION": "1.2"})


def survey(tool: Tool, given: Options, stop: threading.Event, draw_to: str | None = None) -> dict[str, Any]:
    """Sentences on the streets and on each point input, and the number of segments. Bad input raises as in a run.

    The engine remembers the network, so the run that follows need not read it again.
    """
    options = check_options(tool, given)
    point_inputs = [name for name, value in options.items() if value is not None and f"{name}_x_field" in options]
    listener = _Listener({"streets", *point_inputs}, stop)
    with suppress(_AllReadError):
        run_tool(tool, given, listener)
    network = listener.inputs.get("streets")
    sentences = [] if network is None else [_streets_sentence(network)]
    for name in point_inputs:
        if name in listener.inputs:
            sentences.append(_points_sentence(tr(tool.parameter(name).label), listener.inputs[name]))
    if draw_to and network is not None:
        _draw(network, Path(draw_to))
    return {"sentences": sentences, "segments": 0 if network is None else len(network.lines)}
