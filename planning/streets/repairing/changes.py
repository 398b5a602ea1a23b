"""The record of a repair, and the layers that show it."""

from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from ....solvers.arrays import Floats
from ...catalogue.language import tr
from ...entry.monitor import Monitor
from ...entry.subjects import about
from ...results import style
from ...results.result import Layer, with_columns
from ...results.style import Category, Style, Symbol
from ..draft import Draft

_WORTH_A_WARNING = 0.001  # of the length


def _repair_looks() -> dict[str, tuple[str, Symbol]]:
    return {
        "crossing": (tr("Split at a crossing"), Symbol(style.SKY, 1.5, "square")),
        "t_junction": (tr("Split at a T-junction"), Symbol(style.GREEN, 2.0, "triangle")),
        "flyover": (tr("Crossing with no junction"), Symbol(style.BLACK, 2.0, "diamond")),
        "joined": (tr("Gap closed"), Symbol(style.ORANGE, 1.8)),
    }


def _reason_looks() -> dict[str, tuple[str, Symbol]]:
    return {
        "duplicate": (tr("Duplicate"), Symbol(style.PINK, 0.3, dashed=True)),
        "closed": (tr("Closed to the public"), Symbol("#8a5a00", 0.3, dashed=True)),
        "no_length": (tr("Too short to be a street"), Symbol(style.BLACK, 1.0)),
        "small_piece": (tr("Small disconnected piece"), Symbol(style.RED, 0.7)),
    }


def style_of_used(looks: dict[str, tuple[str, Symbol]], frame: pd.DataFrame, field: str) -> Style:
    used = set(frame[field].unique())
    return Style(tuple(Category(value, *look) for value, look in looks.items() if value in used), field)


class Changes:
    def __init__(self, crs: Any) -> None:
        self._crs = crs
        self._marks: list[tuple[str, Floats, Floats]] = []
        self._left_out: list[tuple[str, Draft]] = []
        self.doubtful_flyovers = False

    def mark(self, repair: str, xy: Floats, gap: Floats | None = None) -> None:
        """Places in the input's coordinate system, and how far the lines there were moved."""
        if len(xy):
            self._marks.append((repair, xy, np.zeros(len(xy)) if gap is None else gap))

    def leave_out(self, reason: str, lines: Draft) -> None:
        if len(lines.lines):
            self._left_out.append((reason, lines))

    def count(self, kind: str) -> int:
        marked = sum(len(xy) for repair, xy, _ in self._marks if repair == kind)
        return marked + sum(len(draft.lines) for reason, draft in self._left_out if reason == kind)

    def figures(self) -> dict[str, dict[str, int]]:
        return {
            "repairs": {repair: self.count(repair) for repair in _repair_looks()},
            "left_out": {reason: self.count(reason) for reason in _reason_looks()},
        }

    def tell(self, kept_metres: float, monitor: Monitor) -> None:
        for sentence in repair_sentences(self.figures()["repairs"]):
            monitor.note(sentence)
        if self.doubtful_flyovers:
            text = tr(
                "The layer is split at its junctions, so the places where lines only cross were taken as bridges or "
                "tunnels, though they are many: {flyover:,}. Check the layer Repairs. If streets meet there, set "
                "{option:split_crossings} to split always.",
                flyover=self.count("flyover"),
            )
            monitor.warn(about(text, "repairs", repair="flyover"))
        for reason, sentence in left_out_sentences(self.figures()["left_out"]).items():
            metres = sum(shapely.length(draft.lines).sum() for why, draft in self._left_out if why == reason)
            if metres > _WORTH_A_WARNING * kept_metres and reason != "closed":
                text = tr(
                    "{sentence} That is {km:,.1f} km; see the layer Left out.", sentence=sentence, km=metres / 1000
                )
                monitor.warn(about(text, "left_out", reason=reason))
            else:
                monitor.note(sentence)

    def layers(self) -> list[Layer]:
        layers = []
        if self._marks:
            repairs, places, gaps = zip(*self._marks)
            columns = {"repair": np.repeat(repairs, list(map(len, gaps))), "moved_m": np.concatenate(gaps).round(3)}
            frame = geopandas.GeoDataFrame(columns, geometry=shapely.points(np.vstack(places)), crs=self._crs)
            aliases = {"repair": tr("Repair"), "moved_m": tr("Moved (m)")}
            look = style_of_used(_repair_looks(), frame, "repair")
            layers.append(Layer("repairs", tr("Repairs"), frame, look, aliases, visible=False))
        if self._left_out:
            frames = [with_columns(draft.frame(), {"reason": reason}) for reason, draft in self._left_out]
            frame = pd.concat(frames, ignore_index=True)
            look = style_of_used(_reason_looks(), frame, "reason")
            layers.append(Layer("left_out", tr("Left out"), frame, look, {"reason": tr("Reason")}, visible=False))
        return layers


def repair_sentences(repairs: dict[str, int]) -> list[str]:
    sentences = []
    if repairs["joined"] or repairs["t_junction"] or repairs["crossing"]:
        text = tr(
            "Gaps closed: {joined:,}. T-junctions split: {t_junction:,}. Crossings split: {crossing:,}.", **repairs
        )
        sentences.append(text)
    if repairs["flyover"]:
        sentences.append(tr("Crossings taken as bridges or tunnels, with no junction: {flyover:,}.", **repairs))
    return sentences


def left_out_sentences(counts: dict[str, int]) -> dict[str, str]:
    sentences = {
        "small_piece": tr("Segments left out in small disconnected pieces: {small_piece:,}.", **counts),
        "duplicate": tr("Duplicate lines left out: {duplicate:,}.", **counts),
        "no_length": tr("Lines left out as too short to be streets: {no_length:,}.", **counts),
        "closed": tr("Segments left out as closed to the public: {closed:,}.", **counts),
    }
    return {reason: sentence for reason, sentence in sentences.items() if counts[reason]}
