"""A backbone in plain words."""

import math

from ..catalogue.cells import shown_share
from ..catalogue.language import tr
from .design import Design
from .wishes import Wishes

_USEFUL_BOUND = 0.5  # of the objective: a bound that is further off tells a planner nothing


def _bound_sentences(cost: float, bound: float | None) -> list[str]:
    if bound is None or bound < _USEFUL_BOUND * cost:
        return []
    if bound == cost:
        return [tr("No cheaper backbone is possible.")]
    return [tr("No backbone can cost less than {bound:,.2f}.", bound=math.floor(bound * 100) / 100)]


def _length_sentences(design: Design, bound: float | None) -> list[str]:
    """With no prices, the objective is the length of new line."""
    joins = tr(
        "The backbone joins {count:,} terminal with {km:,.2f} km along the streets.",
        "The backbone joins {count:,} terminals with {km:,.2f} km along the streets.",
        count=int(design.joined.sum()),
        km=design.metres / 1000,
    )
    if bound is None or bound < _USEFUL_BOUND * design.cost:
        return [joins]
    if bound == design.cost:
        return [joins, tr("No backbone needs less new line.")]
    return [joins, tr("No backbone needs less than {km:,.2f} km of new line.", km=math.floor(bound / 10) / 100)]


def _cost_sentences(design: Design, bound: float | None) -> list[str]:
    joins = tr(
        "The backbone joins {count:,} terminal with {km:,.2f} km along the streets, and costs {cost:,.2f}.",
        "The backbone joins {count:,} terminals with {km:,.2f} km along the streets, and costs {cost:,.2f}.",
        count=int(design.joined.sum()),
        km=design.metres / 1000,
        cost=design.cost,
    )
    return [joins, *_bound_sentences(design.cost, bound)]


def _budget_sentences(design: Design, bound: float | None, wishes: Wishes) -> list[str]:
    value = wishes.value[design.joined].sum()
    total = wishes.value.sum()
    sentences = [
        tr(
            "That is {share:.1%} of the value ({value:,.10g} of {total:,.10g}), within a budget of {budget:,.10g}.",
            share=shown_share(value / total),
            value=round(value, 2),
            total=round(total, 2),
            budget=wishes.budget,
        )
    ]
    if bound == value:
        sentences.append(tr("This budget cannot join more value."))
    elif bound is not None and value >= _USEFUL_BOUND * bound:
        most = math.ceil(bound * 100) / 100
        sentences.append(tr("This budget cannot join a value above {bound:,.10g}.", bound=most))
    return sentences


def _paying_sentences(design: Design, bound: float | None, wishes: Wishes) -> list[str]:
    value = wishes.value[design.joined].sum()
    gain = value - design.cost
    sentences = [
        tr(
            "They are worth {value:,.2f}, which leaves {gain:,.2f} after the cost. Terminals not joined: {count:,}.",
            value=value,
            gain=gain,
            count=int((~design.joined).sum()),
        )
    ]
    best_gain = math.inf if bound is None else wishes.value.sum() - bound
    if math.isclose(best_gain, gain, abs_tol=1e-9 * wishes.value.sum()):
        sentences.append(tr("No backbone leaves more."))
    elif gain >= _USEFUL_BOUND * best_gain:
        sentences.append(tr("No backbone leaves more than {bound:,.2f}.", bound=math.ceil(best_gain * 100) / 100))
    return sentences


def design_summary(design: Design, bound: float | None, wishes: Wishes | None) -> list[str]:
    case = design.case
    sentences = _cost_sentences if case.priced else _length_sentences
    if wishes is None or wishes.goal == "all":
        summary = sentences(design, bound)
    else:
        choice = _budget_sentences if wishes.goal == "budget" else _paying_sentences
        summary = [*sentences(design, None), *choice(design, bound, wishes)]
    if wishes is not None and math.isfinite(wishes.reach):
        summary.append(tr("The longest way from a source is {metres:,.0f} m.", metres=design.reach))
    if in_ducts := case.network.streets.length[design.segments] @ case.duct[design.segments]:
        summary.append(tr("{km:,.2f} km of it runs in existing ducts.", km=in_ducts / 1000))
    if round(design.drop_metres):
        summary.append(tr("The drops add {metres:,.0f} m of line.", metres=design.drop_metres))
    return summary
