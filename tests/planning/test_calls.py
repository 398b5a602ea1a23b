"""The calls tool: reading a dispatch log, fitting it, and setting the model beside it."""

import numpy as np
import pandas as pd
import pyogrio
import pytest

import tabuleiro
from support.dispatch_logs import (
    DELAYS,
    MINUTES_PER_KM,
    POSTS,
    SERVICE_MINUTES,
    START_MINUTES,
    dispatch_log,
    post_layer,
)
from support.towns import ORIGIN, grid_town, point_layer
from tabuleiro.planning.calls.driving import fit_driving
from tabuleiro.planning.calls.fitted import fitted_of
from tabuleiro.planning.results import many_points

STAGES = ["received", "dispatched", "en_route", "arrived", "cleared"]
LOG = dispatch_log()
SHORT = LOG.head(150)


def study(log, **options):
    return tabuleiro.calls(grid_town(), log=log, **{"minutes": 6, **options})


def said(result, words):
    return any(words in text for text in result.warnings)


def share_in_time(log):
    return ((log["arrived"] - log["received"]).dropna() <= pd.Timedelta(minutes=6)).mean()


def test_the_fit_returns_what_the_log_was_made_with(tmp_path):
    private = LOG.assign(caller="Maria Souza", address="Rua Secreta 12")
    result = study(private, today=post_layer(), out=tmp_path / "calls.gpkg", report=tmp_path / "calls.html")
    model = fitted_of(tabuleiro.read_result(tmp_path / "calls.gpkg"), "")
    assert (result.calls, model.weekly) == (len(LOG), True)
    assert [result.calls_per_hour, model.per_hour] == pytest.approx([3, 3], rel=0.01)
    assert [kind.name for kind in model.priorities] == ["A", "B"]
    assert model.priorities[0].share == pytest.approx(0.4, abs=0.03)
    for kind in model.priorities:
        assert np.mean(kind.delays) == pytest.approx(DELAYS[kind.name], abs=0.02)
        assert kind.mean_service == pytest.approx(SERVICE_MINUTES + DELAYS[kind.name], rel=0.07)
    travel = result.travel
    assert [travel["start_minutes"], travel["minutes_per_km"]] == pytest.approx(
        [START_MINUTES, MINUTES_PER_KM], rel=0.04
    )
    assert np.std(np.log(model.travel.scatter)) == pytest.approx(0.15, abs=0.02)
    assert result.test["travel_error_minutes"] < 0.7 * result.test["single_speed_error_minutes"]
    assert result.observed_on_time_share == pytest.approx(share_in_time(LOG))
    assert result.test["observed_on_time_share"] == pytest.approx(share_in_time(LOG.tail(len(LOG) // 3)))
    assert result.modelled_on_time_share == pytest.approx(result.observed_on_time_share, abs=0.025)
    assert result["late"]["late_calls"].sum() == round((1 - share_in_time(LOG)) * len(LOG))
    for name in ("calls.gpkg", "calls.html"):
        assert b"Souza" not in (tmp_path / name).read_bytes()
        assert b"Secreta" not in (tmp_path / name).read_bytes()


def test_a_log_without_units_does_not_count_the_wait_twice():
    assert (LOG["en_route"] - LOG["received"])[LOG["priority"] == "A"].mean() > pd.Timedelta(minutes=2)
    result = study(LOG.drop(columns="unit"), today=post_layer())
    assert np.mean(fitted_of(result, "").priorities[0].delays) == pytest.approx(DELAYS["A"], abs=0.05)
    assert result.travel["minutes_per_km"] == pytest.approx(MINUTES_PER_KM, rel=0.1)
    assert said(result, "as if each came from the nearest post")


def test_positions_of_units_give_the_travel_without_posts():
    origins = ORIGIN + POSTS[SHORT["unit"].str[1:].astype(int) - 1]
    result = study(SHORT.assign(unit_x=origins[:, 0], unit_y=origins[:, 1]))
    assert (result.travel["origins"], result.modelled_on_time_share) == ("positions", None)
    assert result.travel["minutes_per_km"] == pytest.approx(MINUTES_PER_KM, rel=0.1)


def test_units_that_roam_are_not_taken_to_leave_from_posts():
    drives = (LOG["arrived"] - LOG["en_route"]).sample(frac=1, random_state=0).to_numpy()
    result = study(LOG.assign(arrived=LOG["en_route"] + drives), today=post_layer())
    assert result.model["travel"] is None
    assert said(result, "Travel could not be fitted")


def test_a_priority_that_drives_slowly_keeps_its_own_pace():
    urgent, other = fitted_of(study(dispatch_log(days=10, slow=1.6), today=post_layer()), "").priorities
    assert other.pace / urgent.pace == pytest.approx(1.6, rel=0.06)


def test_a_model_that_misses_says_so():
    later = pd.Timedelta(minutes=2) * (LOG.index >= 2 * len(LOG) // 3).astype(int)
    result = study(LOG.assign(**{stage: LOG[stage] + later for stage in STAGES[2:]}), today=post_layer())
    assert result.test["modelled_on_time_share"] > result.test["observed_on_time_share"] + 0.2
    assert said(result, "differs from what happened")


def test_too_few_units_give_no_modelled_share():
    result = study(SHORT.assign(cleared=SHORT["arrived"] + pd.Timedelta(hours=2)), today=point_layer(POSTS[:1]))
    assert result.modelled_on_time_share is None
    assert said(result, "cannot keep up")


def test_a_curve_is_taken_only_where_it_tests_better():
    random = np.random.default_rng(0)
    km = random.uniform(0, 5, 900)
    noise = random.normal(0, 0.1, 900)
    assert fit_driving(km, 1 + 2 * km + noise).per_root_km == 0
    assert fit_driving(km, 3 * np.sqrt(km) + noise).per_root_km == pytest.approx(3, rel=0.1)


@pytest.mark.parametrize(
    "headings",
    [
        "Call Number,Unit ID,Final Priority,Received DtTm,Dispatch DtTm,Response DtTm,On Scene DtTm,Available DtTm",
        "cad_number,unit,priority_final,received_datetime,dispatch_datetime,enroute_datetime,onscene_datetime,close_datetime",
        "NOPD_Item,Apparatus,Priority,TimeCreate,TimeDispatch,TimeEnroute,TimeArrive,TimeClosed",
        "Nº da ocorrência,Viatura,Prioridade,Abertura,Despacho,Saída,Chegada ao local,Encerramento",
    ],
)
def test_columns_are_found_by_their_usual_names(tmp_path, headings):
    log = SHORT.set_axis([*headings.split(","), "x", "y"], axis="columns")
    log.insert(0, "Hospital Arrival", SHORT["cleared"])
    log.insert(0, "Call Date", SHORT["received"].dt.strftime("%m/%d/%Y"))
    log.insert(0, "Call Type", "Medical")
    log.to_csv(tmp_path / "log.csv", index=False, date_format="%m/%d/%Y %I:%M:%S %p", sep=";", encoding="cp1252")
    result = study(str(tmp_path / "log.csv"))
    assert set(headings.split(",")) <= {column["column"] for column in result.inputs[1]["columns"]}
    assert result.model == study(SHORT).model


def test_times_without_dates_run_on_past_midnight():
    assert (LOG["received"].dt.day != LOG["arrived"].dt.day).any()
    clocks = {stage: LOG[stage].dt.strftime("%H:%M:%S") for stage in STAGES}
    assert study(LOG.assign(date=LOG["received"].dt.date.astype(str), **clocks)).model == study(LOG).model


@pytest.mark.parametrize("dropped", [[], ["call"]])
def test_the_units_sent_to_one_call_make_one_call(dropped):
    second = SHORT.assign(unit="T9", arrived=SHORT["cleared"])
    result = study(pd.concat([second, SHORT]).drop(columns=dropped))
    assert (result.calls, result.observed_on_time_share) == (len(SHORT), pytest.approx(share_in_time(SHORT)))
    work = (SHORT["cleared"] - SHORT["dispatched"]).dt.total_seconds().sum() / 60
    assert result["calls"]["work_minutes"].sum() == pytest.approx(2 * work, rel=1e-4)


def test_what_is_left_out_or_incomplete_is_counted():
    log = SHORT.assign(on_view="N", disposition="Report")
    log.loc[0:4, "on_view"] = "Y"
    log.loc[5:8, ["disposition", "arrived"]] = ["Cancelled", pd.NaT]
    log.loc[9:11, "received"] = pd.NaT
    log.loc[12:13, "arrived"] = log["received"] - pd.Timedelta(minutes=9)
    log.loc[14, ["x", "y"]] = np.nan
    result = study(log)
    assert result.left_out == {"own_work": 5, "cancelled": 4, "no_time": 3}
    assert result.incomplete == {"no_place": 1, "no_arrival": 2, "stray_date": 0, "rows_out_of_order": 2}
    assert (result.calls, len(result["calls"])) == (138, 137)
    assert result.observed_on_time_share == pytest.approx(share_in_time(log[14:]))
    assert said(result, "too few for a weekly pattern")


@pytest.mark.parametrize(
    ("rows", "dropped", "words"),
    [
        (150, STAGES[1:], "no times of arrival"),
        (150, ["dispatched", "en_route"], "could not be told apart"),
        (150, ["cleared", "priority"], "time on scene could not be fitted"),
        (1, [], "none could be kept apart"),
    ],
)
def test_a_poor_log_gives_what_it_can(tmp_path, rows, dropped, words):
    files = {"out": tmp_path / "calls.gpkg", "report": tmp_path / "calls.html"}
    result = study(LOG.head(rows).drop(columns=dropped), today=post_layer(), **files)
    assert result.calls == rows
    assert said(result, words)
    assert fitted_of(tabuleiro.read_result(files["out"]), "").per_hour > 0


@pytest.mark.parametrize(
    ("log", "options", "cause"),
    [
        (SHORT.drop(columns=STAGES), {}, "time at which each call was received"),
        (SHORT.assign(received=SHORT["received"].dt.strftime("%H:%M")), {}, "both the date and the time"),
        (SHORT, {"log_arrived_field": "priority"}, "holds no dates or times"),
        (SHORT, {"priority_order": "B,C"}, "priority “C”"),
        (SHORT.assign(on_view="yes"), {}, "150 begun by officers"),
    ],
)
def test_a_log_that_cannot_be_used_is_refused(log, options, cause):
    with pytest.raises(tabuleiro.InputError, match=cause):
        study(log, **options)


def test_the_user_may_order_the_priorities():
    assert [row["priority"] for row in study(SHORT, priority_order="b").priorities] == ["B", "A"]


def test_very_many_calls_are_written_as_gdal_writes_few(tmp_path, monkeypatch):
    study(SHORT, out=tmp_path / "few.gpkg")
    monkeypatch.setattr(many_points, "FEWEST", 2)
    result = study(SHORT, out=tmp_path / "many.gpkg")
    assert many_points.is_many_points(next(layer for layer in result.layers if layer.name == "calls"))
    few, many = (tabuleiro.read_result(tmp_path / name)["calls"] for name in ("few.gpkg", "many.gpkg"))
    pd.testing.assert_frame_equal(many, few)
    described = pyogrio.read_info(tmp_path / "many.gpkg", "calls")
    assert (described["features"], described["total_bounds"]) == (len(few), pytest.approx(few.total_bounds))


def test_all_times_of_a_one_day_log_have_the_month_in_the_same_place():
    log = LOG.head(60).copy()
    late_start = pd.Timestamp("2017-01-02 23:59") - log["received"].max()
    expected = share_in_time(log)
    for stage in STAGES:
        log[stage] = (log[stage] + late_start).dt.strftime("%m/%d/%Y %H:%M:%S")
    result = study(log)
    assert result.period["start"].startswith("2017-01-0")
    assert result.observed_on_time_share == pytest.approx(expected, abs=0.02)
    assert sum("whether the day or the month" in text for text in result.warnings) == 1


def test_a_long_delay_that_may_be_a_wait_is_pointed_out():
    slow = SHORT.drop(columns="unit").assign(received=SHORT["received"] - pd.Timedelta(minutes=20))
    assert said(study(slow), "may include waiting for a free one")
    assert not said(study(SHORT.drop(columns="unit")), "may include waiting for a free one")
