"""Messages in the user's language, through gettext. English text is its own key.

A template names an option as `{option:today}`. That reads as the flag on the command line, and as the label in QGIS.
"""

from __future__ import annotations

import gettext
import numbers
import os
import string
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

from .parameters import Tool, flag_of

RESOURCES = Path(__file__).resolve().parents[2] / "resources"
TRANSLATIONS = RESOURCES / "translations"
DOMAIN = "tabuleiro"
LABEL_JOINT = " – "  # the parts of a label that is joined with it are translated one by one

_chosen = {"language": "en"}
_labelled: ContextVar[Tool | None] = ContextVar("labelled", default=None)


def set_language(locale: str) -> None:
    """Any Portuguese locale gives Brazilian Portuguese; all others give English."""
    _chosen["language"] = "pt_BR" if locale.lower().startswith("pt") else "en"


def language() -> str:
    return _chosen["language"]


@contextmanager
def options_by_label(tool: Tool | None) -> Iterator[None]:
    """Meanwhile, this thread's messages name the tool's options as its forms do."""
    token = _labelled.set(tool)
    try:
        yield
    finally:
        _labelled.reset(token)


@cache
def _translations(name: str) -> gettext.NullTranslations:
    if name == "en":
        return gettext.NullTranslations()
    with (TRANSLATIONS / name / "LC_MESSAGES" / f"{DOMAIN}.mo").open("rb") as file:
        return gettext.GNUTranslations(file)  # gettext's own cache would outlive an update of the plugin


class _OptionNames:
    def __format__(self, name: str) -> str:
        tool = _labelled.get()
        return flag_of(name) if tool is None else f"“{tr(tool.parameter(name).label)}”"


class _LocalNumbers(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        text = format(value, format_spec)
        if language() == "pt_BR" and isinstance(value, numbers.Real):
            return text.translate(str.maketrans(",.", ".,"))
        return text


def _translated(template: str) -> str:
    translate = _translations(language()).gettext
    if template and (text := translate(template)) != template:
        return text
    return LABEL_JOINT.join(part and translate(part) for part in template.split(LABEL_JOINT))


def tr(template: str, plural: str | None = None, /, **values: Any) -> str:
    """Translate a template, then fill in its values. With a `plural`, the value `count` chooses between the two."""
    if plural is None:
        text = _translated(template)
    else:
        count = values["count"]
        text = _translations(language()).ngettext(template, plural, int(count) if count == int(count) else 2)
    if not values and "{option:" not in template:
        return text
    return _LocalNumbers().format(text, **{"option": _OptionNames(), **values})


set_language(os.environ.get("TABULEIRO_LANGUAGE", "en"))
