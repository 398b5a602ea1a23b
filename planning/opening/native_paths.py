"""Paths for compiled libraries that open files through the C runtime, as osmium does."""

import locale
import sys


def allow_any_letter_in_paths() -> None:
    """They are given paths in UTF-8, which Windows reads in its ANSI code page unless it is told otherwise.

    The setting holds for the whole process and is not put back, since another thread may be opening a file.
    Python's own files do not depend on it.
    """
    if sys.platform == "win32":
        locale.setlocale(locale.LC_CTYPE, ".UTF-8")
