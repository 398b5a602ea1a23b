"""Warnings that know what they are about, so that the panel can show it on the map."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ..catalogue.language import tr


class Located(str):
    """A warning's text. It stays a plain string to all but the engine, which sends its `subject` too."""

    __slots__ = ("subject",)
    subject: dict[str, Any]


def _with_subject(text: str, subject: dict[str, Any]) -> str:
    located = Located(text)
    located.subject = subject
    return located


def about(text: str, layer: str, **values: Any) -> str:
    """Mark a warning as being about a layer of the result, or about its features that have these values."""
    return _with_subject(text, {"layer": layer, "values": values})


def subject_of(text: str) -> dict[str, Any]:
    return text.subject if isinstance(text, Located) else {}


def _wording(text: str) -> str:
    """What two warnings share if they differ only in their numbers. The first sentence tells them apart."""
    return re.sub(r"\d[\d.,]*\d|\d", "#", text).partition(". ")[0]


def _one_for_all(texts: Mapping[str, str], shift_count: int) -> str:
    (name, text), *others = texts.items()
    if others and len(texts) == shift_count and len(set(texts.values())) == 1:
        return tr("Every shift: {text}", text=text)
    first = tr("Shift {name}: {text}", name=name, text=text)
    if not others:
        return first
    return tr("{text} Likewise in: {names}.", text=first, names=", ".join(other for other, _ in others))


def said_once(warnings: Mapping[str, Sequence[str]]) -> list[str]:
    """One warning for each that the shifts repeat. Its subject keeps every shift's own text, for the panel's switch."""
    alike: dict[str, dict[str, str]] = {}
    for name, texts in warnings.items():
        for text in texts:
            taken = name in alike.get(_wording(text), {})
            alike.setdefault(text if taken else _wording(text), {})[name] = text
    merged = []
    for by_shift in alike.values():
        subject = subject_of(next(iter(by_shift.values())))
        merged.append(_with_subject(_one_for_all(by_shift, len(warnings)), {**subject, "shifts": by_shift}))
    return merged
