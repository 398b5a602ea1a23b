"""Compiles a part of a kernel only as far as its callers need it, and then as the kernel's private code.

numba optimises each function and makes machine code of it, and then does both again in every caller, which links in
its own copy. Python never runs a part's own code, so all but the last round is waste, and it is most of the time.
"""

from typing import Any

from numba.core import compiler
from numba.core.codegen import JITCodeLibrary


class _NoEngine:
    """Stands in for the code generator, which would look for the machine code."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: Any) -> None:
        """Only code that handles Python objects reads its environment."""


class _PartLibrary(JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        return _NoEngine(self._codegen)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """The kernel's turn does it."""

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class PartCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _PartLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _KernelLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """A private part is passed only what it reads. Any other is passed every field of every array in a tuple."""
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr" and not function.name.startswith("NRT_"):
                function.linkage = "internal"
                function.name += "_private"  # or later code that shares the name would call it, with the old arguments
        super()._optimize_final_module()


class KernelCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _KernelLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)
