"""A plan made from the earlier incidents, scored on the later ones, which it never saw."""

from collections.abc import Sequence
from typing import Any

from ...solvers.search import Settings, Watch
from ..catalogue.cells import shown_share
from ..catalogue.fleet import UnitGroup
from ..catalogue.language import tr
from ..entry.monitor import Monitor
from .advice import side_effort
from .case import HoldOut
from .placing import new_placing
from .search_space import SearchSpace

_POST_STEP = 3  # the test is of the incidents, and needs no fine choice of posts


def hold_out_figures(
    space: SearchSpace, split: HoldOut, fleet: Sequence[UnitGroup], settings: Settings, monitor: Monitor
) -> dict[str, Any] | None:
    """None if it was stopped, or if the fleet cannot keep up."""
    monitor.stage(tr("Testing a plan on the later incidents"))
    placing = new_placing(space.coarser(_POST_STEP) if space.case.goal == "calls" else space, split.made_from, fleet)
    plan = placing.quick_plan(side_effort(settings, placing.size), Watch(stop=monitor.stop))
    if monitor.stop.is_set():
        return None
    earlier = placing.share(plan, split.earlier)
    later = placing.share(plan, split.later)
    if earlier is None or later is None:
        return None
    return {
        "earlier_incidents": split.counts[0],
        "later_incidents": split.counts[1],
        "first_later_day": split.first_later_day.isoformat(),
        "earlier_share": earlier,
        "later_share": later,
    }


def pooled_figures(tests: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """Of several shifts."""
    pooled = {}
    for side in ("earlier", "later"):
        pooled[f"{side}_incidents"] = count = sum(test[f"{side}_incidents"] for test in tests)
        pooled[f"{side}_share"] = sum(test[f"{side}_incidents"] * test[f"{side}_share"] for test in tests) / count
    return pooled


def hold_out_sentence(figures: dict[str, Any], *, busy: bool) -> str:
    values = {
        "earlier": figures["earlier_incidents"],
        "later": figures["later_incidents"],
        "own": shown_share(figures["earlier_share"]),
        "unseen": shown_share(figures["later_share"]),
    }
    if busy:
        return tr(
            "As a test, a quick plan made from the earlier {earlier:,} incidents reaches {own:.1%} of calls like them "
            "in time, and {unseen:.1%} of calls like the later {later:,}, which it never saw.",
            **values,
        )
    return tr(
        "As a test, a quick plan made from the earlier {earlier:,} incidents covers {own:.1%} of them, and "
        "{unseen:.1%} of the later {later:,}, which it never saw.",
        **values,
    )
