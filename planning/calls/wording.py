"""A study in plain words: what happened, what was fitted, and what could not be."""

from collections.abc import Iterator

import numpy as np

from ..catalogue.cells import minute_words, shown_share
from ..catalogue.language import tr
from .case import CAR
from .figures import Figures
from .log import reason_counts
from .replay import USUAL_SERVICE_MINUTES
from .study import FEWEST_TO_TEST, Shares, Study

LARGEST_GAP = 5.0  # points between the modelled and the observed share

_NOTABLE_SHARE = 0.05
_MANY_DELAYED = 0.25  # of calls
_STEADY_WEEKS = 4
_SPARE_NAMES = 1.5  # a log names more units than there are posts, since vehicles are swapped


def group_name(name: str) -> str:
    return tr("Priority {name}", name=name)


def compared_groups(study: Study) -> dict[str, Shares]:
    """All the calls of the check, and then each priority if there are several. Empty without a replay."""
    minutes = study.case.minutes
    names = study.case.log.priorities
    groups = {tr("All calls"): study.check.shares(minutes)}
    if len(names) > 1:
        groups |= {group_name(name): study.check.shares(minutes, rank) for rank, name in enumerate(names)}
    return {name: shares for name, shares in groups.items() if shares.modelled is not None}


def _what_happened(study: Study, figures: Figures) -> Iterator[str]:
    if figures["calls_with_arrival"]:
        yield tr(
            "The first unit arrived within {time} of the call in {share:.1%} of the {count:,} calls "
            "with an arrival. Half were reached in {median:.1f} minutes, and nine in ten in {p90:.1f}.",
            time=minute_words(study.case.minutes),
            share=shown_share(figures["observed_on_time_share"]),
            count=figures["calls_with_arrival"],
            median=figures["median_response_minutes"],
            p90=figures["p90_response_minutes"],
        )
    yield from _comparison(study)
    yield tr(
        "There were {count:,} calls from {start} to {end}, or {rate:,.3g} an hour.",
        count=figures["calls"],
        rate=figures["calls_per_hour"],
        **figures["period"],
    )
    if None not in (figures["median_delay_minutes"], figures["median_drive_minutes"]):
        yield tr(
            "Typically {delay:.1f} minutes passed before a unit set out, and the drive took {drive:.1f}.",
            delay=figures["median_delay_minutes"],
            drive=figures["median_drive_minutes"],
        )
    if len(study.case.log.priorities) > 1:
        yield tr("Priorities, the most urgent first: {names}.", names=", ".join(study.case.log.priorities))


def _comparison(study: Study) -> Iterator[str]:
    parts = [
        tr(
            "{group}: {modelled:.1%} against {observed:.1%}",
            group=name[:1].lower() + name[1:],
            modelled=shown_share(shares.modelled or 0.0),
            observed=shown_share(shares.observed or 0.0),
        )
        for name, shares in compared_groups(study).items()
    ]
    if parts and study.test:
        yield tr(
            "Fitted on the earlier calls, the model gives these shares in time for the last {count:,}, against what "
            "happened ({list}).",
            count=len(study.test.calls),
            list="; ".join(parts),
        )
    elif parts:
        yield tr("The model gives these shares in time, against what happened ({list}).", list="; ".join(parts))


def _travel(study: Study, figures: Figures) -> Iterator[str]:
    driving = study.whole.fit.driving
    if driving is None:
        return
    if driving.per_root_km:
        near, middle, far = driving(np.array([0.5, 1.0, 3.0]))
        yield tr(
            "A drive usually takes {near:.1f} minutes for 500 m of street, {middle:.1f} for 1 km and {far:.1f} for "
            "3 km.",
            near=near,
            middle=middle,
            far=far,
        )
    else:
        yield tr(
            "A drive usually takes {start:.1f} minutes, plus {per_km:.2f} for each kilometre of street.",
            start=driving.start,
            per_km=driving.per_km,
        )
    if study.whole.fit.stretch > 1:
        yield tr(
            "Units came from farther away than the log's calls explain, so the model adds {share:.0%} to each drive.",
            share=study.whole.fit.stretch - 1,
        )
    test = figures["test"]
    if test and test["travel_error_minutes"] is not None:
        yield tr(
            "On the later calls, the fitted drives are off by {error:.2f} minutes on average, and the best single "
            "speed by {single:.2f}.",
            error=test["travel_error_minutes"],
            single=test["single_speed_error_minutes"],
        )


def _losses(study: Study, figures: Figures) -> Iterator[str]:
    if any(study.case.log.left_out.values()):
        yield tr("Left out: {list}.", list=reason_counts(study.case.log.left_out))
    labels = {
        "no_place": tr("with no place on these streets, which are not on the map"),
        "no_arrival": tr("with no arrival, which are in no share"),
        "stray_date": tr("with stray dates, which are in no rate"),
    }
    counts = figures["incomplete"]
    parts = [tr("{count:,} {reason}", count=counts[key], reason=text) for key, text in labels.items() if counts[key]]
    if parts:
        yield tr("Calls that count only in part: {list}.", list="; ".join(parts))


def study_summary(study: Study, figures: Figures) -> list[str]:
    return [*_what_happened(study, figures), *_travel(study, figures), *_losses(study, figures)]


def _model_warnings(study: Study) -> Iterator[str]:
    posts = study.case.posts
    if posts is None:
        return
    if study.whole.replayed is None or study.check.replayed is None:
        yield tr(
            "The {count:,} units of today's posts cannot keep up with these calls, so there is no modelled share. "
            "Give a point for each unit, or keep only their calls with {option:log_filter}.",
            count=len(posts),
        )
    gaps = [
        tr("{group}: {gap:+.1f} points in {count:,} calls", group=name, gap=shares.gap, count=shares.calls)
        for name, shares in compared_groups(study).items()
        if abs(shares.gap) > LARGEST_GAP
    ]
    if gaps:
        yield tr(
            "The model differs from what happened by more than {limit:g} points ({list}). Do not rely on its shares "
            "until you know why. Check that the posts are those of the units in the log.",
            limit=LARGEST_GAP,
            list="; ".join(gaps),
        )
    if study.case.log.units > _SPARE_NAMES * len(posts):
        yield tr(
            "The log names {units:,} units, but the replay has only the {count:,} of today's posts. If the log holds "
            "other kinds of unit, leave them out with {option:log_filter}.",
            units=study.case.log.units,
            count=len(posts),
        )


def _travel_warnings(study: Study, figures: Figures) -> Iterator[str]:
    if not figures["calls_with_arrival"]:
        yield tr(
            "The log has no times of arrival, so response and travel are unknown. If it has such a column, choose it "
            "with {option:log_arrived_field}."
        )
    elif study.whole.fit.driving is None:
        yield tr(
            "Travel could not be fitted: the log does not show where units set out from, or has too few such drives. "
            "The model drives at a steady {speed:g} km/h. To fit it, give {option:today} with a field that names each "
            "post as the log names its unit.",
            speed=CAR.speed,
        )
    elif study.origins == "nearest":
        yield tr(
            "The log does not say where units set out from. Travel was fitted as if each came from the nearest post, "
            "on the calls at which that post had a free unit."
        )
    if figures["calls_with_arrival"] and not study.case.log.tells_departures:
        yield tr("The log does not say when units set out, so the delay could not be told apart from the drive.")


def _log_warnings(study: Study) -> Iterator[str]:
    log = study.case.log
    fit = study.whole.fit
    days = len(fit.rates.hours) / 24
    if days < 1:
        yield tr("The log covers less than a day, so the hours that it lacks were given its mean rate.")
    if not fit.model.weekly:
        yield tr(
            "The log covers {days:.1f} days, too few for a weekly pattern, so the model takes all weekdays as alike.",
            days=days,
        )
    elif days < 7 * _STEADY_WEEKS:
        yield tr("The weekly pattern rests on {days:.0f} days, so one holiday can distort it.", days=days)
    if study.test is None:
        yield tr("With fewer than {count} calls, none could be kept apart to test the model.", count=FEWEST_TO_TEST)
    if fit.model.priorities[0].services is None:
        yield tr(
            "The log does not say when units were free again, so the time on scene could not be fitted. A replay "
            "takes {minutes:g} minutes.",
            minutes=USUAL_SERVICE_MINUTES,
        )
    if log.disordered:
        yield tr(
            "{count:,} row of {file} has a time that is out of order or days late. That time was not used.",
            "{count:,} rows of {file} have times that are out of order or days late. Those times were not used.",
            count=log.disordered,
            file=log.file,
        )
    if (instant := int((log.calls["response"] == 0).sum())) > _NOTABLE_SHARE * len(log.calls):
        yield tr(
            "{count:,} calls were reached at the moment they came, and count as in time. If officers began them "
            "themselves, leave them out with {option:log_filter}.",
            count=instant,
        )
    if log.own_work_minutes > _NOTABLE_SHARE * log.calls["work"].sum():
        yield tr(
            "Work that officers began took {hours:,.0f} hours, beside {work:,.0f} on calls. The model counts that "
            "time as free.",
            hours=log.own_work_minutes / 60,
            work=log.calls["work"].sum() / 60,
        )


def _delay_warnings(study: Study) -> Iterator[str]:
    priorities = study.whole.fit.model.priorities
    too_late = sum(kind.share * np.mean(np.array(kind.delays) > study.case.minutes) for kind in priorities)
    if too_late > _MANY_DELAYED and "unit" not in study.case.log.columns:
        yield tr(
            "In {share:.0%} of calls the delay alone is longer than the response time. The log names no units, so that "
            "may include waiting for a free one. The model takes it as fixed, and may understate what more units gain.",
            share=too_late,
        )


def study_warnings(study: Study, figures: Figures) -> list[str]:
    return [*_model_warnings(study), *_travel_warnings(study, figures), *_delay_warnings(study), *_log_warnings(study)]
