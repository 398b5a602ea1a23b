"""How a running tool talks to whoever waits for it, and learns that it should stop."""

import json
import threading
import time
from collections.abc import Callable
from typing import Any

import geopandas

from ..solvers.search import Progress, Settings, Watch, available_cores
from .catalogue.options import Options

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

    def check(self) -> None:
        """Raise `CancelledError` if the user has asked to stop."""
        Watch(stop=self.stop).check()

    def stage(self, text: str) -> None:
        self.emit({"event": "stage", "text": text})

    def begin(self, text: str) -> None:
        """Name a stage before the search, when a stop still has no answer to keep."""
        self.check()
        self.stage(text)

    def note(self, text: str) -> None:
        self.emit({"event": "note", "text": text})

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
            self.emit({"event": "warning", "text": text})

    def watch(self, preview: Callable[[Any], geopandas.GeoDataFrame] | None = None) -> Watch:
        """A solver's watch. `preview` draws a solution as a few features, with an optional `type` column."""
        return Watch(_Reporter(self.emit, preview if self.previews else None), self.stop)


class _Reporter:
    """Passes on a solver's progress, but no faster than a person can follow."""

    def __init__(self, emit: Callable[[Event], None], preview: Callable[[Any], Any] | None) -> None:
        self._emit, self._preview = emit, preview
        self._next_progress = self._next_preview = 0.0
        self._unshown: Any = None

    def __call__(self, progress: Progress) -> None:
        now = time.monotonic()
        if progress.solution is not None:
            self._unshown = progress.solution
        if now >= self._next_progress:
            self._next_progress = now + _PROGRESS_SECONDS
            figures = {
                "fraction": progress.fraction,
                "seconds": progress.seconds,
                "objective": progress.objective,
            }
            self._emit({"event": "progress", **figures})
        if self._preview and self._unshown is not None and now >= self._next_preview:
            frame, self._unshown = self._preview(self._unshown), None
            features = json.loads(frame.to_json(drop_id=True))["features"]
            self._emit({"event": "preview", "crs": frame.crs.to_wkt(), "features": features})
            self._next_preview = now + max(_PREVIEW_SECONDS, 10 * (time.monotonic() - now))


def search_settings(options: Options) -> Settings:
    threads = options["threads"] or min(available_cores(), 16)
    return Settings(options["time_limit"], options["iterations"], options["seed"], threads)
