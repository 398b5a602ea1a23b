"""What the panel offers to do next with a result. Labels and hints are English, and are translated when shown."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any

START_FROM = "start_from"  # the option, where a tool has it, by which “Search longer” passes on the result's file


@dataclasses.dataclass(frozen=True)
class Rescoring:
    """Edit a layer of the result by hand, and run the tool again on it.

    The new run has the old one's options, less those that describe `option`'s old layer or that `sets` hides.
    """

    layer: str  # the result's layer that is edited
    option: str  # the option that gets it, with its unsaved edits
    label: str  # of the button that starts the editing
    hint: str  # tells the user what to do then
    title: str  # of the new result
    field: str = ""  # the field to which the user gives other values; without it, features are moved
    sets: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    unless: tuple[str, ...] = ()  # it is not offered for a run that had any of these options
    lock_field: str = ""  # a boolean field that keeps a feature's value in a new search; assigning a value sets it
    searching: Mapping[str, Any] = dataclasses.field(default_factory=dict)  # in place of `sets`, for that search


@dataclasses.dataclass(frozen=True)
class Handover:
    """A button that opens another tool's form with this result in it. The form's other inputs stay as they are."""

    label: str
    tool: str
    option: str
    layer: str = ""  # the result's layer that `option` gets; without it, the result's file
    sets: Mapping[str, Any] = dataclasses.field(default_factory=dict)  # "" empties an input
    carries: tuple[str, ...] = ()  # options of this run that the other tool has too
