"""Numbers as people type them, with either decimal mark and perhaps with marks between the thousands."""

from __future__ import annotations

import math
import re
from typing import Any

from .language import language, tr

# One mark before three digits may part the thousands or begin the decimals.
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_IN_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,\s])\d{3}((?P=mark)\d{3})*((?!(?P=mark))[.,]\d*)?")


def _decimal_mark() -> str:
    return "," if language() == "pt_BR" else "."


def _settled(text: str, mark: str, whole: bool) -> str:
    """A text with two readings is taken only where the language and the kind of number point the same way."""
    thousands = text.replace(mark, "")
    if whole and mark != _decimal_mark():
        return thousands
    if not whole and mark == _decimal_mark():
        return text
    fraction = text.rstrip("0").rstrip(mark).replace(mark, _decimal_mark())
    message = tr(
        "“{value}” can be read in two ways. Write {thousands} or {fraction}.",
        value=text,
        thousands=thousands,
        fraction=fraction,
    )
    raise ValueError(message)


def _without_thousands(text: str, whole: bool) -> str:
    if doubtful := _TWO_READINGS.fullmatch(text):
        return _settled(text, doubtful[1], whole)
    if grouped := _IN_THOUSANDS.fullmatch(text):
        return text.replace(grouped["mark"], "")
    return text


def typed_number(value: Any, *, whole: bool = False) -> float:
    """Read a text or a number. Raises `ValueError` with a translated message."""
    text = _without_thousands(value.strip(), whole) if isinstance(value, str) else str(value)
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(tr("“{value}” is not a number.", value=str(value)))
    if whole and not number.is_integer():
        raise ValueError(tr("“{value}” is not a whole number.", value=str(value)))
    return number


def number_text(number: float) -> str:
    """A text that `typed_number` reads back as the same number in every language."""
    text = repr(float(number)).removesuffix(".0")
    return text + "0" if _TWO_READINGS.fullmatch(text) else text
