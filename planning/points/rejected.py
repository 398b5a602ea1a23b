"""The rows that were left out, and why."""

from enum import IntEnum

import geopandas
import numpy as np

from ...solvers.arrays import Integers
from ..catalogue.language import tr
from ..results import style
from ..results.result import Layer, with_columns
from ..results.style import Category, Style, Symbol


class Reason(IntEnum):
    """The `reason` field holds these names in lower case, in every language."""

    PLACED = 0
    TOO_FAR = 1
    NO_COORDINATES = 2
    BAD_COORDINATES = 3
    DUPLICATE = 4
    CUT_OFF = 5
    OUTSIDE = 6


def reason_labels(limit: float) -> dict[Reason, str]:
    return {
        Reason.TOO_FAR: tr("farther than {limit:,.10g} m from a usable street", limit=limit),
        Reason.NO_COORDINATES: tr("without readable coordinates"),
        Reason.BAD_COORDINATES: tr("with impossible coordinates"),
        Reason.DUPLICATE: tr("with a repeated id"),
        Reason.CUT_OFF: tr("on streets that are cut off from the rest"),
        Reason.OUTSIDE: tr("outside the areas"),
    }


def reason_counts(reasons: Integers, limit: float) -> str:
    counts = np.bincount(reasons, minlength=len(Reason))
    labels = reason_labels(limit).items()
    return "; ".join(tr("{count:,} {reason}", count=counts[key], reason=text) for key, text in labels if counts[key])


def rejected_layer(
    name: str, file: str, rows: geopandas.GeoDataFrame, reasons: Integers, limit: float, *, visible: bool
) -> Layer:
    labels = reason_labels(limit)
    columns = {
        "reason": np.array([reason.name.lower() for reason in Reason], object)[reasons],
        "explanation": np.array([labels.get(reason, "") for reason in Reason], object)[reasons],
        "input_row": rows.index.to_numpy(),
    }
    symbols = {
        reason: Symbol(style.BLACK if reason != Reason.DUPLICATE else style.GREY, 2.4, "diamond") for reason in labels
    }
    categories = tuple(
        Category(reason.name.lower(), tr("Left out: {reason}", reason=label), symbols[reason])
        for reason, label in labels.items()
        if reason in reasons
    )
    return Layer(
        f"rejected_{name}",
        tr("Left out of {file}", file=file),
        with_columns(rows, columns).reset_index(drop=True),
        Style(categories, "reason"),
        {"reason": tr("Reason"), "explanation": tr("Explanation"), "input_row": tr("Row in the input")},
        visible=visible,
    )
