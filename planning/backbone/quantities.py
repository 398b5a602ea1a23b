"""The bill of quantities."""

import pandas as pd

from ..catalogue.language import tr
from ..results.result import Layer
from .design import Design


def quantities_layer(design: Design) -> Layer:
    """Its costs add up to the design's. `item` is the same in every language."""
    site, segments = design.site, design.segments
    streets = pd.DataFrame(
        {
            "duct": site.duct[segments],
            "street_class": site.street_class[segments],
            "metres": site.network.streets.length[segments],
            "cost": site.cost[segments],
        }
    )
    rows = [
        ("duct" if duct else "new", tr("In existing ducts") if duct else tr("New line"), name, metres, "m", cost)
        for (duct, name), metres, cost in streets.groupby(["duct", "street_class"]).sum().itertuples()
    ]
    rows.append(("drops", tr("Drops"), "", site.drop_metres, "m", site.drop_metres * site.drop_cost))
    if site.junction_cost:
        count = design.active_junctions
        rows.append(("junctions", tr("Active junctions"), "", count, tr("each"), count * site.junction_cost))
    fields = {
        "description": tr("Item"),
        "street_class": tr("Street class"),
        "quantity": tr("Quantity"),
        "unit": tr("Unit of measure"),
        "cost": tr("Cost"),
    }
    frame = pd.DataFrame(rows, columns=["item", *fields]).round(6)
    return Layer("quantities", tr("Bill of quantities"), frame, aliases=fields, in_report=True)
