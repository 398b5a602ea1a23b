"""Requests that give up in time, can be stopped, and never pass off part of a reply as the whole."""

import io
import json
import math
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlsplit

from ....solvers.errors import CancelledError, InputError
from ...catalogue.language import language, tr
from ...entry.monitor import Monitor

USER_AGENT = "Tabuleiro/0.1 (QGIS plugin for city planning)"
TRIES = 3
TIMEOUT_SECONDS = 180
PAUSE_SECONDS = {429: 30.0, 502: 10.0, 503: 10.0, 504: 10.0}  # Overpass asks for 30 s after a 429
MOST_MEGABYTES = 500
_LONGEST_PAUSE = 120.0
_REMINDER_SECONDS = 15.0

_lending = threading.Lock()
_borrowers: set[threading.Thread] = set()
_usual: dict[tuple[Any, str], Any] = {}


@contextmanager
def _borrowed(settings: Any, values: dict[str, Any]) -> Iterator[None]:
    """osmnx's settings are global, and it patches name look-up. The last request to end puts both back."""
    with _lending:
        for owner, name in [(socket, "getaddrinfo"), *((settings, name) for name in values)]:
            _usual.setdefault((owner, name), getattr(owner, name))
        vars(settings).update(values)
        _borrowers.add(threading.current_thread())
    try:
        yield
    finally:
        with _lending:
            _borrowers.discard(threading.current_thread())
            while _usual and not _borrowers:
                (owner, name), value = _usual.popitem()
                setattr(owner, name, value)


def _on_response(response: Any, **sending: Any) -> Any:
    thread = threading.current_thread()
    return thread.receive(response, sending) if isinstance(thread, _Call) and not response.is_redirect else response


_WATCHED: dict[str, Any] = {"hooks": {"response": _on_response}, "stream": True}


class _Call(threading.Thread):
    """A request cannot be interrupted, so it runs on a thread that can be abandoned."""

    def __init__(self, url: str, ask: Callable[[], Any], monitor: Monitor) -> None:
        super().__init__(daemon=True)
        self.url = url
        self.ask = ask
        self.monitor = monitor
        self.server = urlsplit(url).netloc.rpartition("@")[2]
        self.abandoned = threading.Event()
        self.replies: list[Any] = []
        self.answer: Any = None
        self.error: BaseException | None = None

    def run(self) -> None:
        try:
            self.answer = self.ask()
        except BaseException as error:
            self.error = error

    def _pause(self, response: Any, attempt: int) -> None:
        asked = response.headers.get("Retry-After", "")
        seconds = min(float(asked), _LONGEST_PAUSE) if asked.isdecimal() else PAUSE_SECONDS[response.status_code]
        response.close()
        if not self.abandoned.is_set():
            text = tr(
                "{server} is busy (HTTP {status}). Trying again in {seconds:.0f} s: attempt {attempt} of {tries}.",
                server=self.server,
                status=response.status_code,
                seconds=seconds,
                attempt=attempt,
                tries=TRIES,
            )
            self.monitor.note(text)
        if self.abandoned.wait(seconds):
            raise CancelledError

    def _body(self, response: Any) -> bytes:
        body = bytearray()
        deadline = time.monotonic() + 5 * TIMEOUT_SECONDS
        for chunk in response.iter_content(65536):
            body += chunk
            if self.abandoned.is_set():
                raise CancelledError
            if len(body) > MOST_MEGABYTES * 10**6 or time.monotonic() > deadline:
                raise InputError("The reply of {server} is too long. Choose a smaller area.", server=self.server)
        return bytes(body)

    def _parse(self, response: Any) -> Any:
        details = {"server": self.server, "status": response.status_code}
        if response.status_code in PAUSE_SECONDS:
            raise InputError(
                "{server} is still busy after {tries} attempts (HTTP {status}). Try later, or choose a smaller area "
                "or another server.",
                tries=TRIES,
                **details,
            )
        if not response.ok:
            raise InputError(
                "{server} refused the request (HTTP {status}). Check its address, or choose another server.", **details
            )
        try:
            reply = json.loads(self._body(response))
        except (ValueError, OSError, RecursionError) as error:
            if isinstance(error, InputError):
                raise
            raise incomplete(self.server, tr("it was cut off, or is not map data")) from None
        if isinstance(reply, dict) and "remark" in reply:
            raise incomplete(self.server, str(reply["remark"])[:200])
        return reply

    def receive(self, response: Any, sending: dict[str, Any]) -> Any:
        """Sees each response before osmnx, which would retry without end and ignore a remark."""
        for attempt in range(2, TRIES + 1):
            if response.status_code in PAUSE_SECONDS:
                self._pause(response, attempt)
                response = response.connection.send(response.request, **sending)
        with response:
            self.replies.append(self._parse(response))
        if self.abandoned.is_set():
            raise CancelledError
        stand_in = type(response)()
        stand_in.status_code = 200
        stand_in.url = response.url
        stand_in.raw = io.BytesIO(json.dumps(self.replies[-1] if isinstance(self.replies[-1], list) else {}).encode())
        return stand_in


def incomplete(server: str, detail: str) -> InputError:
    return InputError(
        "The reply of {server} is incomplete ({detail}), so it was not used. Try again, or choose a smaller area.",
        server=server,
        detail=detail,
    )


def _explain(call: _Call, error: OSError) -> InputError:
    from requests.exceptions import ProxyError, SSLError, Timeout

    if isinstance(error, Timeout):
        return InputError(
            "{server} did not answer in {seconds} s. Try later, or choose a smaller area or another server.",
            server=call.server,
            seconds=TIMEOUT_SECONDS,
        )
    causes: dict[type, str] = {ProxyError: tr("the proxy failed"), SSLError: tr("its certificate is not trusted")}
    return InputError(
        "{server} cannot be reached ({detail}). Check the internet connection, the proxy and the server's address.",
        server=call.server,
        detail=causes.get(type(error), tr("no connection")),
    )


def _wait_for(url: str, ask: Callable[[], Any], monitor: Monitor) -> tuple[Any, list[Any]]:
    call = _Call(url, ask, monitor)
    call.start()
    try:
        start = time.monotonic()
        reminders = 1
        while call.is_alive():
            call.join(0.05)
            monitor.check()
            if (waited := time.monotonic() - start) > reminders * _REMINDER_SECONDS:
                reminders += 1
                monitor.note(
                    tr("Still waiting for {server} after {seconds:.0f} s.", server=call.server, seconds=waited)
                )
    finally:
        call.abandoned.set()
    if isinstance(call.error, OSError):
        raise _explain(call, call.error)
    if call.error and (isinstance(call.error, (InputError, MemoryError)) or not call.replies):
        raise call.error
    return call.answer, call.replies


def ask_server(url: str, ask: Callable[[Any], Any], monitor: Monitor) -> tuple[Any, list[Any]]:
    """What `ask(osmnx)` returns, and the server's replies. It is None where osmnx found nothing in them."""

    def ask_with_settings() -> Any:
        import osmnx  # takes a second, which other runs should not pay

        values = {
            **dict.fromkeys(["http_user_agent", "http_referer"], USER_AGENT),
            **dict.fromkeys(["overpass_url", "nominatim_url"], url),
            "http_accept_language": language().replace("_", "-"),
            "requests_kwargs": _WATCHED,
            "requests_timeout": TIMEOUT_SECONDS,
            "overpass_rate_limit": False,
            "doh_url_template": None,
            "use_cache": False,
        }
        with _borrowed(osmnx.settings, values):
            monitor.check()
            return ask(osmnx)

    return _wait_for(url, ask_with_settings, monitor)


def ask_overpass(url: str, query: str, monitor: Monitor) -> Any:
    """Not through osmnx, whose queries leave out turn restrictions."""

    def ask() -> None:
        import requests

        data = {"data": f"[out:json][timeout:{math.ceil(TIMEOUT_SECONDS)}];{query}"}
        headers = dict.fromkeys(["User-Agent", "Referer"], USER_AGENT)
        requests.post(f"{url.rstrip('/')}/interpreter", data, headers=headers, timeout=TIMEOUT_SECONDS, **_WATCHED)

    _, replies = _wait_for(url, ask, monitor)
    return replies[0]
