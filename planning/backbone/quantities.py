"""The bill of quantities."""

import pandas as pd

from ..catalogue.language import tr
from ..results.result import Layer
from .design import Design


def quantities_layer(design: Design) -> Layer:
    """Its costs add up to the design's. `item` is the same in every language."""
    case = design.case
    segments = design.segments
    streets = pd.DataFrame(
        {
            "duct": case.duct[segments],
            "street_class": case.street_class[segments],
            "metres": case.network.streets.length[segments],
            "cost": case.cost[segments],
        }
    )
    rows = [
        ("duct" if duct else "new", tr("In existing ducts") if duct else tr("New line"), name, metres, "m", cost)
        for (duct, name), metres, cost in streets.groupby(["duct", "street_class"]).sum().itertuples()
    ]
    rows.append(("drops", tr("Drops"), "", design.drop_metres, "m", design.drop_metres * case.drop_cost))
    if case.junction_cost:
        count = design.active_junctions
        rows.append(("junctions", tr("Active junctions"), "", count, tr("each"), count * case.junction_cost))
    fields = {
        "description": tr("Item"),
        "street_class": tr("Street class"),
        "quantity": tr("Quantity"),
        "unit": tr("Unit of measure"),
        "cost": tr("Cost"),
    }
    frame = pd.DataFrame(rows, columns=["item", *fields]).round(6)
    shown = {field: label for field, label in fields.items() if case.priced or field != "cost"}
    return Layer("quantities", tr("Bill of quantities"), frame, aliases=shown, in_report=True)
