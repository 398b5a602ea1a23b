"""How a running tool talks to whoever waits for it, and learns that it should stop."""

import json
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, NamedTuple

from ...solvers.search import Progress, Settings, Watch, available_cores
from ..catalogue.options import Options
from ..catalogue.symbols import Symbol
from .headline import Headline

if TYPE_CHECKING:
    import geopandas

Event = dict[str, Any]

_PROGRESS_SECONDS = 0.1
_PREVIEW_SECONDS = 0.5


class Monitor:
    """Turns a run into events that JSON can hold. docs/architecture.md lists them."""

    def __init__(
        self,
        emit: Callable[[Event], None] = lambda event: None,
        stop: threading.Event | None = None,
        *,
        previews: bool = False,
    ) -> None:
        self.emit = emit
        self.stop = stop or threading.Event()
        self.previews = previews
        self.warnings: list[str] = []
        self._has_searched = False

    def check(self) -> None:
        """Raise `CancelledError` if the user has asked to stop."""
        Watch(stop=self.stop).check()

    def stage(self, text: str) -> None:
        self.emit({"event": "stage", "text": text})

    def begin(self, text: str) -> None:
        """Name a stage before the search, when a stop still has no answer to keep."""
        self.check()
        self.emit({"event": "stage", "text": text, "preparing": not self._has_searched})

    def begin_search(self, text: str) -> None:
        """Name the stage from which on a stop keeps an answer."""
        self._has_searched = True
        self.begin(text)

    def note(self, text: str) -> None:
        self.emit({"event": "note", "text": text})

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
            self.emit({"event": "warning", "text": text})

    def understand(self, option: str, outcome: object) -> None:
        """Hear what was made of an input: the network, or the placed points. Only a survey has a use for it."""

    def watch(
        self,
        preview: Callable[[Any], "geopandas.GeoDataFrame"] | None = None,
        symbols: Mapping[str, Symbol] | None = None,
        headline: Headline | None = None,
    ) -> Watch:
        """A solver's watch. `preview` draws a solution as a few features, with an optional `type` column.

        `symbols` are the result's own for each type, or for "" without that column.
        """
        sketch = _Sketch(preview, symbols or {}) if preview and self.previews else None
        return Watch(_Reporter(self.emit, sketch, headline if self.previews else None), self.stop)


class _Sketch(NamedTuple):
    draw: Callable[[Any], "geopandas.GeoDataFrame"]
    symbols: Mapping[str, Symbol]

    def event(self, solution: Any) -> Event:
        frame = self.draw(solution)
        return {
            "event": "preview",
            "crs": frame.crs.to_wkt(),
            "features": json.loads(frame.to_json(drop_id=True))["features"],
            "symbols": {look: asdict(symbol) for look, symbol in self.symbols.items()},
        }


class _Reporter:
    """Passes on a solver's progress, but no faster than a person can follow."""

    def __init__(self, emit: Callable[[Event], None], sketch: _Sketch | None, headline: Headline | None) -> None:
        self._emit = emit
        self._sketch = sketch
        self._headline = headline
        self._headline_value: float | None = None
        self._next_progress = 0.0
        self._next_preview = 0.0
        self._unshown: Any = None

    def _follow_headline(self, progress: Progress) -> bool:
        """Whether it has changed. If a change were skipped, the chart could end on another figure than the result."""
        value = self._headline.value(progress) if self._headline else None
        if value is None or value == self._headline_value:
            return False
        self._headline_value = value
        return True

    def _progress_event(self, progress: Progress) -> Event:
        event: Event = {
            "event": "progress",
            "fraction": progress.fraction,
            "seconds": progress.seconds,
            "objective": progress.objective,
        }
        if self._headline and self._headline_value is not None:
            event["headline"] = self._headline.described(self._headline_value)
        return event

    def __call__(self, progress: Progress) -> None:
        now = time.monotonic()
        if progress.solution is not None:
            self._unshown = progress.solution
        if self._follow_headline(progress) or now >= self._next_progress:
            self._next_progress = now + _PROGRESS_SECONDS
            self._emit(self._progress_event(progress))
        if self._sketch and self._unshown is not None and now >= self._next_preview:
            self._emit(self._sketch.event(self._unshown))
            self._unshown = None
            self._next_preview = now + max(_PREVIEW_SECONDS, 10 * (time.monotonic() - now))


def search_settings(options: Options) -> Settings:
    threads = options["threads"] or min(available_cores(), 16)
    return Settings(options["time_limit"], options["iterations"], options["seed"], threads)
