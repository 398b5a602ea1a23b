"""Angles written with degrees, minutes, seconds or a compass letter."""

import re

import numpy as np

_PART = r"(\d{1,3}(?:[.,]\d+)?)"
# Folding turns º, which is often typed for °, into o.
_ANGLE = re.compile(
    rf"""([-+nsewol]?) ?{_PART}(?:[°o] ?{_PART}['′’] ?(?:{_PART}["”'′’]*)?|°)? ?([nsewol]?)""", re.ASCII
)


def angle(text: str) -> float:
    """Degrees from folded text such as 30°03'12.5"s or 51,2 w."""
    match = _ANGLE.fullmatch(text[:60])
    if not match:
        return np.nan
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.group(2, 3, 4))
    negative = match[1] == "-" or (match[5] or match[1]) in ("s", "w", "o")
    return np.nan if max(minutes, seconds) > 60 else (degrees + minutes / 60 + seconds / 3600) * (1 - 2 * negative)
