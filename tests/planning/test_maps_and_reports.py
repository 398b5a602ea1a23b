"""What a planner sees of a result: its views, its colours and its report."""

import itertools
import re

import numpy as np
import pytest
import shapely

import tabuleiro
from support.towns import grid_town, line_layer, point_layer
from tabuleiro.planning.catalogue import TOOLS
from tabuleiro.planning.catalogue.cells import shown_share, text_table
from tabuleiro.planning.catalogue.presentations import presentation_of
from tabuleiro.planning.catalogue.views import shown_in, views_of
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.planning.entry.running import run_tool
from tabuleiro.planning.results.report import report_html
from tabuleiro.planning.results.result import Layer

# Half of the incidents are on one block of Rua 2, and the others are spread along Avenida 7.
INCIDENTS = point_layer([(300, 200)] * 7 + [(1200, 100 + 200 * block) for block in range(7)])
OPTIONS = {"units": "car=1,foot=1", "minutes": 2, "incidents": INCIDENTS, "iterations": 50, "threads": 1}


@pytest.fixture(scope="module")
def plan():
    return tabuleiro.police(grid_town(), today=point_layer([(0, 1400)], type=["car"]), **OPTIONS)


def test_gains_and_losses_never_lie_on_top_of_coverage(plan):
    described = [layer.described() for layer in plan.layers]
    views = {view: set(shown_in(described, view)) - {"comparison"} for view in views_of(described)}
    assert views["Plan"] == {layer.name for layer in plan.layers if layer.visible and layer.shape}
    assert views["Plan"] == {"units", "beats", "streets", "heat"}
    assert "changes" in views["Changes"]
    assert all(len(shown & {"streets", "changes", "today_streets"}) <= 1 for shown in views.values())


def test_the_heat_map_is_hottest_where_the_incidents_are(plan):
    areas = plan["heat"].set_index("held_percent").geometry
    assert areas[25].contains(INCIDENTS.geometry[0])
    assert not areas[25].intersects(INCIDENTS.geometry[10])
    assert areas[75].contains(areas[25])


def test_hot_streets_add_up_the_incidents_of_a_whole_street():
    plan = tabuleiro.police(grid_town(), **{**OPTIONS, "units": "car=1", "incidents": INCIDENTS[1:]})
    hot = plan["hot_streets"]
    assert hot[["rank", "street", "amount"]].to_numpy().tolist() == [[1, "Avenida 7", 7], [2, "Rua 2", 6]]
    assert hot["beat_percent"].tolist() == pytest.approx([700 / 13, 600 / 13])


def test_each_post_lies_in_its_beat_and_is_named_by_two_streets(plan):
    assert shapely.intersects(plan["beats"].geometry.array, plan["units"].geometry.array).all()
    assert all(re.fullmatch(r"(Rua|Avenida) \d / (Rua|Avenida) \d", name) for name in plan["units"]["street"])


def test_a_post_on_one_street_is_placed_by_the_nearest_other():
    streets = line_layer([[(0, 0), (100, 0)], [(100, 0), (200, 0)], [(200, 0), (200, 90)]], name=["A", "A", "B"])
    plan = tabuleiro.police(streets, question="score", today=point_layer([(0, 0)], type=["car"]), repair="none")
    assert plan["units"]["street"].tolist() == ["A, near B"]


def lightness(color):
    """CIE L*, from 0 to 100, which is what is left in a grey print, and what colour-blind readers see too."""
    linear = (np.frombuffer(bytes.fromhex(color[1:]), np.uint8) / 255) ** 2.2
    return 116 * np.cbrt(linear @ [0.2126, 0.7152, 0.0722]) - 16


def told_apart_in_grey(one, other, shape):
    if shape == "polygon":
        return abs(lightness(one.color) - lightness(other.color)) > 6  # large patches need less
    sizes = sorted([one.size, other.size])
    differs = (one.shape, one.dashed) != (other.shape, other.dashed) or sizes[1] >= 1.6 * sizes[0]
    return differs or abs(lightness(one.color) - lightness(other.color)) > 15


def test_the_classes_of_every_layer_stay_apart_in_grey(plan):
    for layer in [*plan.layers, *tabuleiro.streets(grid_town(3).assign(oneway=["FT", "B"] * 6)).layers]:
        for one, other in itertools.combinations(layer.style.categories if layer.style else (), 2):
            assert told_apart_in_grey(one.symbol, other.symbol, layer.shape), (layer.name, one.label, other.label)


def report_rows(page):
    rows = [re.findall("<td.*?>(.*?)</td>", row) for row in re.findall("<tr>(.*?)</tr>", page)]
    return [row for row in rows if row]


def test_the_report_agrees_with_the_summary_and_counts_in_whole_numbers(plan):
    rows = {label: values for label, *values in report_rows(report_html(plan))}
    today, planned = rows["Covered (%)"]
    assert plan.summary[0].startswith(f"{planned}%")
    assert f"cover {today}%" in " ".join(plan.summary)
    assert f"{planned}%" in {figure.text(plan.figures) for figure in presentation_of(TOOLS["police"]).figures}
    assert rows["Units"] == ["1", "2"]


def test_the_report_has_a_map_for_each_view_with_the_units_numbers(plan):
    maps = re.findall('<svg class="map".*?</svg>', report_html(plan))
    assert len(maps) == 4
    assert re.findall(r"<text [^>]*>(\d)</text>", maps[0]) == ["1", "2"]


@pytest.mark.parametrize(("share", "text"), [(0.19096, "19.1%"), (0.99996, "99.9%"), (1.0, "100.0%")])
def test_only_everything_is_shown_as_all(share, text):
    assert f"{shown_share(share):.1%}" == text


def test_an_empty_cell_has_a_dash_and_a_reason():
    aliases = {"unit": "Unit", "worst": "Worst", "busy_share": "Busy"}
    layer = Layer("beats", "Beats", None, None, aliases, blanks={"worst": "It has no street."}).described()
    rows = [{"unit": 1.0, "worst": None, "busy_share": 0.4126}, {"unit": 2.0, "worst": 3.26, "busy_share": 0.0}]
    table = text_table(layer, [layer], rows, 2)
    assert table.rows == [["1", "–", "41.3%"], ["2", "3.3", "0.0%"]]
    assert table.notes == ["A dash under “Worst”: It has no street."]


def test_a_search_shows_the_results_headline_and_symbols():
    events = []
    plan = run_tool(TOOLS["police"], {"streets": grid_town(), **OPTIONS}, Monitor(events.append, previews=True))
    last = [event["headline"] for event in events if "headline" in event][-1]
    assert (last["label"], last["value"]) == ("Incidents covered", pytest.approx(plan.incidents_covered_share))
    symbols = next(event["symbols"] for event in events if event["event"] == "preview")
    units = next(layer for layer in plan.layers if layer.name == "units").described()
    assert symbols == {item["value"]: item["symbol"] for item in units["style"]["categories"]}
