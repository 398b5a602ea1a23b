"""The steps of bench_plugin.py that run inside QGIS."""

import os
import time

from qgis.core import QgsProject, QgsSettings, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer
from qgis.utils import loadPlugin, plugin_times, plugins, startPlugin, unloadPlugin

FLEETS = ("car=20,motorcycle=15,foot=15", "car=22,motorcycle=15,foot=10", "car=18,motorcycle=20,foot=15")


class Pulse:
    """A timer that is late whenever QGIS stalls."""

    def __init__(self):
        self.beats, self.timer = [], QTimer()
        self.timer.timeout.connect(lambda: self.beats.append(time.perf_counter()))
        self.timer.start(5)

    def take_longest_gap(self):
        beats, self.beats = self.beats, []
        return max(later - earlier for earlier, later in zip(beats, beats[1:]))


def seconds_until(act, condition):
    start = time.perf_counter()
    act()
    yield condition
    return time.perf_counter() - start


def start_up(report):
    """The start is the one that QGIS itself timed. The panel is then built afresh, with its imports."""
    report["start"], report["processing_start"] = (
        float(plugin_times[name][:-1]) for name in ("tabuleiro", "processing")
    )
    yield 1
    unloadPlugin("tabuleiro")
    QgsSettings().setValue("tabuleiro/panel_open", False)
    yield 0.2
    loadPlugin("tabuleiro")
    startPlugin("tabuleiro")
    start = time.perf_counter()
    plugins["tabuleiro"].action.trigger()
    report["start_with_panel"] = report["start"] + time.perf_counter() - start


def steps(report, folder):
    yield from start_up(report)
    panel = plugins["tabuleiro"].panel
    QgsProject.instance().addMapLayer(QgsVectorLayer(os.environ["BENCHMARK_STREETS"], "Valadares"))
    panel.streets.choices["streets"].click()
    panel.streets.next.click()
    yield 1
    pulse = Pulse()
    yield 1
    report["idle_stall"] = pulse.take_longest_gap()

    def first_plan(fleet):
        panel.result.back.click()
        panel.question.form["units"].set_value(fleet)
        panel.question.form["time_limit"].set_value(600)
        return seconds_until(panel.question.run.click, lambda: panel.running.preview.bands)

    plans, stops, layers = [], [], []
    for fleet in FLEETS:
        plans.append((yield from first_plan(fleet)))
        yield 1
        stages = len(panel.progress.stages)
        stops.append((yield from seconds_until(panel.progress.stop.click, lambda n=stages: panel.progress.stages[n:])))
        layers.append(stops[-1] + (yield from seconds_until(lambda: None, lambda: panel.running is None)))
        yield 1
    yield from first_plan(FLEETS[0])
    report["cancel"] = yield from seconds_until(panel.progress.cancel.click, lambda: panel.running is None)
    report.update(first_plan=plans[0], rerun=max(plans[1:]), stop=max(stops), stop_to_layers=max(layers))
    report["stall"] = pulse.take_longest_gap()
