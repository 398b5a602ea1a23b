"""What a metre of backbone costs along each street."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...solvers.arrays import Floats
from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..opening.reading import source_name
from ..streets.network import Network
from ..tables import Table, read_table

_CLASS_NAMES = ("class", "street_class", "road_class", "classe", "highway", "fclass", "hierarquia", "categoria")
_CLASS_NAMES_IN_TABLE = (*_CLASS_NAMES, "category", "type", "tipo")
_COST_NAMES = ("cost", "cost_per_metre", "cost_per_meter", "price", "custo", "custo_por_metro", "preco", "valor")
_FORBIDDEN = ("forbidden", "proibido", "proibida")


class Prices(NamedTuple):
    """By segment."""

    per_metre: Floats  # infinite in a forbidden class
    street_class: Any  # "" where unknown


def _class_costs(source: Any, class_field: str) -> dict[str, float]:
    table = read_table(source)
    class_column = table.require(None, dict.fromkeys([class_field, *_CLASS_NAMES_IN_TABLE]))
    cost_column = table.require(None, _COST_NAMES)
    allowed = ~np.isin(table.keys(cost_column), _FORBIDDEN)
    costs = np.full(len(table), np.inf)
    costs[allowed] = table.take(allowed).amounts(cost_column, unit="/m")
    classes = table.keys(class_column)
    by_class = dict(zip(classes, costs))
    if (twice := costs != np.array([by_class[name] for name in classes])).any():
        raise InputError(
            "{file} gives the class “{value}” two different costs, first in row {row}. Keep one.",
            **table.fault(class_column, twice),
        )
    return by_class


def _table_costs(streets: Table, class_field: str | None, source: Any) -> Floats:
    """NaN where the table lacks a street's class."""
    if class_field is None:
        raise InputError(
            "The cost table needs each street's class. Choose the street class field among those of {file}: {names}.",
            file=streets.file,
            names=", ".join(streets.columns[:40]),
        )
    costs = pd.Series(streets.keys(class_field)).map(_class_costs(source, class_field)).to_numpy(np.float64)
    if np.isnan(costs).all():
        raise InputError(
            "No class in {file} is a value of the streets' “{field}”, which has: {values}. Correct the table, or "
            "choose another street class field.",
            file=source_name(source),
            field=class_field,
            values=", ".join(pd.unique(streets.texts(class_field))[:12]),
        )
    return costs


def street_prices(network: Network, options: Options, monitor: Monitor) -> Prices:
    """A street's cost comes from the field, else from the table, else from the one number."""
    streets = Table(network.frame.set_axis(network.frame.index + 1), source_name(options["streets"]))
    class_field = streets.find(options["class_field"], _CLASS_NAMES)
    classes = streets.texts(class_field) if class_field else np.full(len(streets), "", object)
    per_metre = np.full(len(streets), np.nan)
    usual = options["cost_per_metre"]
    if cost_field := streets.find(options["cost_field"]):
        per_metre = streets.amounts(cost_field, empty=np.nan, unit="/m")
    if options["cost_table"] is not None:
        by_class = _table_costs(streets, class_field, options["cost_table"])
        per_metre = np.where(np.isnan(per_metre) | np.isinf(by_class), by_class, per_metre)
    unpriced = np.isnan(per_metre)
    if unpriced.any() and (cost_field or options["cost_table"] is not None):
        count = int(unpriced.sum())
        names = ", ".join(f"“{name}”" for name in pd.unique(classes[unpriced])[:12])
        if usual is None and options["cost_table"] is not None:
            raise InputError(
                "{file} has no cost for these street classes: {names}. Add them, or give a general cost per metre.",
                file=source_name(options["cost_table"]),
                names=names,
            )
        if usual is None:
            raise InputError(
                "In {file}, {count:,} street segment has an empty “{field}”. Fill it in, or give a cost per "
                "metre for the rest.",
                "In {file}, {count:,} street segments have an empty “{field}”. Fill it in, or give a cost "
                "per metre for the rest.",
                file=streets.file,
                count=count,
                field=cost_field,
            )
        monitor.note(
            tr(
                "{count:,} street segment takes the general cost per metre.",
                "{count:,} street segments take the general cost per metre.",
                count=count,
            )
        )
    return Prices(np.where(unpriced, 1.0 if usual is None else usual, per_metre), classes)
