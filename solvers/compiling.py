"""How kernels are compiled and cached, and how long that took."""

import hashlib
import os
import re
import threading
import time
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event
from numba.core.registry import CPUDispatcher

from .parts import KernelCompiler, PartCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

_SOLVERS = Path(__file__).parent
_DEFINES_KERNELS = re.compile(rb"^@(kernel|step|inlined)\b", re.MULTILINE)
_SIBLING_IMPORT = re.compile(rb"^from \.(\w*) import", re.MULTILINE)
_DECORATING = threading.Lock()


def cache_root() -> Path:
    """The folder for all that can be made again; TABULEIRO_CACHE overrides it."""
    return Path(os.environ.get("TABULEIRO_CACHE") or platformdirs.user_cache_dir("tabuleiro", False))


def _kernel_sources(folder: Path) -> set[Path]:
    """The files that define kernels, and those beside them from which they may take types and constants."""
    everything = set(folder.glob("*.py"))
    waiting = {source for source in everything if _DEFINES_KERNELS.search(source.read_bytes())}
    found: set[Path] = set()
    while waiting:
        source = waiting.pop()
        found.add(source)
        names = _SIBLING_IMPORT.findall(source.read_bytes())
        if b"" in names:
            return everything
        waiting |= ({folder / f"{name.decode()}.py" for name in names} & everything) - found
    return found


@cache
def source_digest(folder: Path) -> str:
    """A hash of one solver's kernels and of the shared ones that they may call."""
    digest = hashlib.sha256(f"{__name__} {numba.__version__}".encode())
    shared = [source for source in _SOLVERS.glob("*.py") if _DEFINES_KERNELS.search(source.read_bytes())]
    own = set() if folder == _SOLVERS else _kernel_sources(folder)
    for source in sorted([Path(__file__), _SOLVERS / "parts.py", *shared, *own]):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def _compile(function: Function, **options: Any) -> Function:
    # numba's own cache misses edits to a kernel that is called from another file.
    folder = cache_root() / "kernels" / source_digest(Path(function.__code__.co_filename).parent)
    jit: Any = numba.njit
    config: Any = numba.config
    with _DECORATING:
        usual = config.CACHE_DIR
        config.CACHE_DIR = str(folder)
        try:
            return cast(Function, jit(nogil=True, no_cfunc_wrapper=True, **options)(function))
        except RuntimeError:  # nowhere to write a cache
            return cast(Function, jit(nogil=True, **{**options, "cache": False})(function))
        finally:
            config.CACHE_DIR = usual


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It frees the GIL and is cached on disk."""
    return _compile(function, cache=True, pipeline_class=KernelCompiler)


class _Part(CPUDispatcher):
    """Compiled without the wrapper through which Python calls it, as that takes longer to compile than most steps."""

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self._for_python(*arguments, **named)

    @cached_property
    def _for_python(self) -> Any:
        return _compile(self.py_func, _nrt=False)


def _compile_part(function: Function, **options: bool) -> Function:
    part: Any = _compile(function, _nrt=False, no_cpython_wrapper=True, pipeline_class=PartCompiler, **options)
    if isinstance(part, CPUDispatcher):  # it is not while the JIT is switched off
        part.__class__ = _Part
    return cast(Function, part)


def step(function: Function) -> Function:
    """Compile a part of a kernel that creates and returns no array.

    It does no reference counting, which would otherwise dominate calls that pass tuples of arrays.
    """
    return _compile_part(function)


def inlined(function: Function) -> Function:
    """Compile a step so small and hot that the call itself would cost more than its work."""
    return _compile_part(function, forceinline=True)


class _Stopwatch(event.Listener):
    """Adds up the time in which any thread compiles or loads a kernel."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0
        self._since = 0.0
        self._total = 0.0

    def on_start(self, _: object) -> None:
        with self._lock:
            if self._depth == 0:
                self._since = time.perf_counter()
            self._depth += 1

    def on_end(self, _: object) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                self._total += time.perf_counter() - self._since

    def working_time(self) -> float:
        with self._lock:
            return (self._since if self._depth else time.perf_counter()) - self._total


class CompileNotice(event.Listener):
    """While installed, calls back the first time that a kernel is not in the cache."""

    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce = announce
        self._announced = False

    def on_start(self, _: object) -> None:
        if not self._announced:
            self._announced = True
            self._announce()

    def on_end(self, _: object) -> None:
        """The end needs no notice: the next stage replaces it."""

    def installed(self) -> Any:
        return event.install_listener("numba:compile", self)


_STOPWATCH = _Stopwatch()
event.register("numba:compiler_lock", _STOPWATCH)


def working_time() -> float:
    """Seconds on a clock that stands still while compiling, so that a first run gets its full search."""
    return _STOPWATCH.working_time()
