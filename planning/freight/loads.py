"""What each shipment measures: its volume, and its weight where the vehicles have a limit on that too."""

from typing import NamedTuple

from ...solvers.arrays import Floats
from ...solvers.errors import InputError
from ..catalogue.options import Options
from ..tables import Table
from ..tables.units import heading_unit

_WEIGHTS = ("weight", "peso", "tonnes", "tons", "toneladas", "mass", "massa", "kg")
_GROSS_WEIGHTS = ("gross_weight", "peso_bruto", "total_weight", "peso_total")
_VOLUMES = ("volume", "quantity", "quantidade", "demand", "demanda", "amount")
_PACKINGS = ("carga", "pallets", "m3", "cubagem")


class Loads(NamedTuple):
    volume_column: str
    weight_column: str | None  # None unless the table has a second measure

    def volume(self, table: Table) -> Floats:
        return table.amounts(self.volume_column)

    def weight(self, table: Table) -> Floats:
        if self.weight_column is None:
            raise InputError(
                "A limit on weight was given, but {file} has no column of weights beside “{field}”. Add one, choose "
                "it with {option:shipments_weight_field}, or give only {option:vehicle_capacity}.",
                file=table.file,
                field=self.volume_column,
            )
        return table.amounts(self.weight_column)


def find_loads(table: Table, options: Options) -> Loads:
    """Where only one measure is limited, a weight may serve as the volume."""
    has_both = options["vehicle_weight_capacity"] or options["shipments_weight_field"]
    others = (*_PACKINGS, *_WEIGHTS) if has_both else (*_WEIGHTS[:2], *_PACKINGS, *_WEIGHTS[2:])
    named = [column for column in table.all_named(others) if column != options["shipments_weight_field"]]
    volume = table.require(
        options["shipments_volume_field"], _VOLUMES if table.named(_VOLUMES) else named or _VOLUMES, role="volume"
    )
    masses = [column for column in table.columns if (unit := heading_unit(column)) and unit.kind == "mass"]
    weights = [column for column in (*table.all_named((*_WEIGHTS, *_GROSS_WEIGHTS)), *masses) if column != volume]
    return Loads(volume, table.find(options["shipments_weight_field"], weights[:1], role="weight"))
