"""Which of a result's layers are seen together. Layers are given as a result's record describes them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

Described = Mapping[str, Any]  # results of format 1 have no `shift`, `kind` or `views`


def kind_of(layer: Described) -> str:
    """The layer's name, less the number of its shift."""
    return str(layer.get("kind") or layer["name"])


def shifts_of(layers: Sequence[Described]) -> list[str]:
    return list(dict.fromkeys(layer["shift"] for layer in layers if layer.get("shift")))


def views_of(layers: Sequence[Described]) -> list[str]:
    """The titles of the views. A result opens on the first."""
    return list(dict.fromkeys(view for layer in layers for view in layer.get("views", ())))


def shown_in(layers: Sequence[Described], view: str = "", shift: str = "") -> list[str]:
    """The names of the layers that a view of a shift shows. By default that is the first view of the first shift."""
    view = view or next(iter(views_of(layers)), "")
    shift = shift or next(iter(shifts_of(layers)), "")
    shown_at_first = {kind_of(layer) for layer in layers if layer["visible"]}
    return [
        layer["name"]
        for layer in layers
        if layer.get("shift", "") in ("", shift)
        if (view in layer["views"] if layer.get("views") else kind_of(layer) in shown_at_first)
    ]
