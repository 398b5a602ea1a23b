"""Messages in the user's language. English text is its own key."""

from __future__ import annotations

import json
import numbers
import os
import string
from functools import cache
from pathlib import Path
from typing import Any

RESOURCES = Path(__file__).resolve().parents[2] / "resources"
LABEL_JOINT = " – "  # the parts of a label that is joined with it are translated one by one

_chosen = {"language": "en"}


def set_language(locale: str) -> None:
    """Any Portuguese locale gives Brazilian Portuguese; all others give English."""
    _chosen["language"] = "pt_BR" if locale.lower().startswith("pt") else "en"


def language() -> str:
    return _chosen["language"]


@cache
def _translations(name: str) -> dict[str, str]:
    texts: dict[str, str] = {}
    for file in sorted((RESOURCES / "translations" / name).glob("*.json")):
        texts.update(json.loads(file.read_text(encoding="utf-8")))
    return texts


class _LocalNumbers(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        text = format(value, format_spec)
        if language() == "pt_BR" and isinstance(value, numbers.Real):
            return text.translate(str.maketrans(",.", ".,"))
        return text


def tr(template: str, /, **values: object) -> str:
    """Translate a template, then fill in its values."""
    texts = _translations(language())
    text = texts.get(template) or LABEL_JOINT.join(texts.get(part, part) for part in template.split(LABEL_JOINT))
    return _LocalNumbers().format(text, **values) if values else text


set_language(os.environ.get("TABULEIRO_LANGUAGE", "en"))
