"""The backbone tool."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .common import OUTPUT_OPTIONS, SEARCH_OPTIONS, START_OPTION
from .language import tr
from .parameters import Kind, OptionError, OutputLayer, Parameter, Tool
from .points import SNAP_DISTANCE, point_options
from .streets import STREET_OPTIONS

_MOST_COST = 1e12

_CHOOSING = ("goal", ("pays", "budget"))


def _implied_goal(options: Mapping[str, Any]) -> str:
    if options["budget"] is not None:
        return "budget"
    return "pays" if options["value_field"] or options["value"] is not None else "all"


def _check_goal(options: Mapping[str, Any]) -> None:
    goal = options["goal"]
    if (goal == "budget") != (options["budget"] is not None):
        raise OptionError("budget", tr("A budget ({option:budget}) and its goal go together. Give both, or neither."))
    if goal == "all" and (options["value_field"] or options["value"] is not None or options["required_field"]):
        raise OptionError("goal", tr("Values have no effect when every terminal is joined. Choose another goal."))
    if options["max_reach"] is not None and options["sources"] is None:
        raise OptionError("sources", tr("A reach is measured from a source. Give one with {option:sources}."))
    if options["duct_cost_field"] and options["ducts"] is None:
        raise OptionError("ducts", tr("A duct cost field needs a layer of ducts. Choose the layer too."))


_GOAL = Parameter(
    "goal",
    Kind.CHOICE,
    "Goal",
    "Without it, every terminal is joined, unless a budget or the terminals' values are given.",
    choices=(
        ("all", "Join every terminal"),
        ("pays", "Join the terminals that pay"),
        ("budget", "Join the most within a budget"),
    ),
    form_default="all",
    implied=_implied_goal,
)

_CHOICE_OPTIONS = (
    Parameter(
        "budget",
        Kind.NUMBER,
        "Budget",
        "The most that the backbone may cost. With no prices, it is in metres of new line.",
        minimum=0,
        maximum=1e15,
        shown_when=("goal", ("budget",)),
    ),
    Parameter(
        "value_field",
        Kind.FIELD,
        "Value field",
        "What each terminal is worth: money, or within a budget also homes or people. Without it, a field named value.",
        parent="terminals",
        shown_when=_CHOOSING,
    ),
    Parameter(
        "value",
        Kind.NUMBER,
        "Value of a terminal",
        "For those that have no value of their own. Within a budget, each counts as 1 without it.",
        minimum=0,
        maximum=_MOST_COST,
        shown_when=_CHOOSING,
    ),
    Parameter(
        "required_field",
        Kind.FIELD,
        "Required field",
        "True for the terminals that must be joined, whatever they are worth. Without it, a field named required.",
        advanced=True,
        parent="terminals",
        shown_when=_CHOOSING,
    ),
    Parameter(
        "max_reach",
        Kind.NUMBER,
        "Longest reach (metres)",
        "The longest way along the backbone from a source to a terminal, with both drops.",
        minimum=1,
        maximum=10_000_000,
        advanced=True,
    ),
)

_DUCT_OPTIONS = (
    Parameter(
        "ducts",
        Kind.LAYER,
        "Existing ducts",
        "Lines of ducts or poles that the backbone may use. They may leave the streets.",
        advanced=True,
        geometry=("line",),
    ),
    Parameter(
        "duct_cost",
        Kind.NUMBER,
        "Cost per metre of duct",
        "What it costs to use a duct or a line of poles that has no cost of its own.",
        default=0.0,
        minimum=0,
        maximum=_MOST_COST,
        advanced=True,
    ),
    Parameter(
        "duct_cost_field",
        Kind.FIELD,
        "Duct cost field",
        "Each duct's own cost per metre.",
        advanced=True,
        parent="ducts",
    ),
    Parameter(
        "duct_distance",
        Kind.NUMBER,
        "Greatest distance from a duct to a street (metres)",
        "A duct joins the streets where it comes this near. A join of over 8 m is paid as new line.",
        default=20.0,
        minimum=0,
        maximum=1000,
        advanced=True,
    ),
)

_COST_OPTIONS = (
    Parameter(
        "cost_per_metre",
        Kind.NUMBER,
        "Cost per metre",
        "For every street that the cost field and the cost table leave open. With none of the three, cost is length.",
        minimum=0,
        maximum=_MOST_COST,
    ),
    Parameter(
        "cost_field",
        Kind.FIELD,
        "Cost field",
        "Each street's own cost per metre. Where it is filled in, it comes before the cost table.",
        advanced=True,
        parent="streets",
    ),
    Parameter(
        "cost_table",
        Kind.LAYER,
        "Costs by street class",
        "A table with the columns class and cost, per metre. The word forbidden as a cost closes that class.",
        advanced=True,
        geometry=("table",),
    ),
    Parameter(
        "class_field",
        Kind.FIELD,
        "Street class field",
        "For the cost table and the bill of quantities. Without it, a field with a usual name is used.",
        advanced=True,
        parent="streets",
    ),
    Parameter(
        "junction_cost",
        Kind.NUMBER,
        "Cost per junction",
        "Paid at each junction of three or more streets that the backbone uses, as for a manhole.",
        default=0.0,
        minimum=0,
        maximum=_MOST_COST,
        advanced=True,
    ),
    Parameter(
        "drop_cost",
        Kind.NUMBER,
        "Cost per metre of drop",
        "A drop is the straight line from a terminal or source to its street.",
        default=0.0,
        minimum=0,
        maximum=_MOST_COST,
        advanced=True,
    ),
)

BACKBONE = Tool(
    "backbone",
    "Design a network backbone",
    "Finds the cheapest tree of fibre, gas, power or drainage lines along the streets that joins the places to be "
    "served: all of them, those that pay, or the most within a budget.",
    parameters=(
        *STREET_OPTIONS,
        _GOAL,
        *point_options("terminals", "Terminals", "The points or buildings to be served.", required=True),
        *point_options(
            "sources",
            "Sources",
            "Exchanges, substations or outfalls. Each terminal is joined to one. Without any, terminals are joined "
            "to each other.",
        ),
        *_CHOICE_OPTIONS,
        *_COST_OPTIONS,
        *_DUCT_OPTIONS,
        Parameter(
            "forbidden",
            Kind.LAYER,
            "Forbidden streets or areas",
            "The backbone keeps off these lines, and off every street that enters these polygons.",
            advanced=True,
            geometry=("line", "polygon"),
        ),
        SNAP_DISTANCE,
        *SEARCH_OPTIONS,
        *OUTPUT_OPTIONS,
        START_OPTION,
    ),
    layers=(
        OutputLayer("backbone", "Backbone"),
        OutputLayer("drops", "Drops"),
        OutputLayer("terminals", "Terminals"),
        OutputLayer("branch_points", "Branch points"),
        OutputLayer("quantities", "Bill of quantities"),
    ),
    demo={
        "streets": "coquimbo.gpkg|layername=streets",
        "terminals": "synthetic_buildings.csv",
        "sources": "synthetic_exchanges.csv",
        "cost_table": "synthetic_trench_costs.csv",
        "drop_cost": 15,
        "time_limit": 3,
    },
    formats=("steiner", "pcst"),
    rules=(_check_goal,),
)
