"""The map and the tables of a freight plan."""

from collections.abc import Iterable

import geopandas
import numpy as np
import pandas as pd

from ...solvers.netdesign.network import HOLDING
from ...solvers.netdesign.problem import Plan, Score, evaluate
from ..catalogue.language import tr
from ..results import style
from ..results.result import Layer, with_columns
from ..results.style import Category, Sizing, Style, Symbol, single
from .case import Case
from .schedule import departure_table, leg_table, shipment_columns


def _aliases(names: Iterable[str]) -> dict[str, str]:
    known = {
        "terminal": tr("Terminal"),
        "sent": tr("Volume sent"),
        "received": tr("Volume received"),
        "transferred": tr("Volume transferred"),
        "throughput": tr("Throughput"),
        "service": tr("Service"),
        "from_terminal": tr("From"),
        "to_terminal": tr("To"),
        "leaves": tr("Leaves in period"),
        "arrives": tr("Arrives in period"),
        "departures": tr("Departures"),
        "vehicles_run": tr("Vehicles"),
        "load": tr("Load"),
        "room": tr("Capacity offered"),
        "utilisation": tr("Utilisation (%)"),
        "filling": tr("How full"),
        "km": tr("Length (km)"),
        "cost": tr("Cost"),
        "shipment": tr("Shipment"),
        "part": tr("Part"),
        "leg": tr("Leg"),
        "status": tr("Status"),
        "explanation": tr("Explanation"),
        "delivered": tr("Volume delivered"),
        "undelivered": tr("Volume not delivered"),
        "itinerary": tr("Itinerary"),
        "transfers": tr("Transfers"),
        "item": tr("Kind of cost"),
    }
    return {name: known[name] for name in names if name in known}


def preview_lines(case: Case, plan: Plan) -> geopandas.GeoDataFrame:
    """Straight lines, which are quick to draw."""
    arcs, services = case.problem.arcs, case.problem.services
    used = np.setdiff1d(arcs.service[plan.arcs], [HOLDING])
    lines = case.terminals.straight_lines(services.tail[used], services.head[used])
    return geopandas.GeoDataFrame(geometry=lines, crs=case.terminals.network.frame.crs)


def _service_layer(case: Case, departures: pd.DataFrame) -> Layer:
    groups = departures.groupby("service")
    totals = groups[["vehicles_run", "load", "room", "cost"]].sum().sort_values("load", ascending=False, kind="stable")
    used, terminals = totals.index.to_numpy() - 1, case.terminals
    tail, head = case.problem.services.tail[used], case.problem.services.head[used]
    utilisation, km = (100 * totals["load"] / totals["room"]).round(1), terminals.km[tail, head]
    columns = {
        "service": used + 1,
        "from_terminal": terminals.names[tail],
        "to_terminal": terminals.names[head],
        "departures": groups.size()[totals.index],
        **{name: totals[name] for name in ("vehicles_run", "load", "room")},
        "utilisation": utilisation,
        "filling": np.select([utilisation >= 80, utilisation >= 50], ["high", "medium"], "low").astype(object),
        "km": np.where(np.isfinite(km), km, np.nan).round(3),
        "cost": totals["cost"],
    }
    own = with_columns(case.candidates.attributes.iloc[used].reset_index(drop=True), columns)
    frame = geopandas.GeoDataFrame(own, geometry=terminals.street_lines(tail, head), crs=terminals.network.frame.crs)
    categories = (
        Category("high", tr("80% full or more"), Symbol(style.BLUE, 0.2, opacity=0.8)),
        Category("medium", tr("50 to 80% full"), Symbol(style.ORANGE, 0.2, opacity=0.9)),
        Category("low", tr("Under 50% full"), Symbol(style.RED, 0.2, opacity=0.9)),
    )
    look = Style(categories, "filling", Sizing("load", float(max(totals["load"], default=1.0)), 1.8))
    return Layer("services", tr("Services"), frame, look, _aliases(columns))


def _terminal_layer(case: Case, legs: pd.DataFrame) -> Layer:
    names = case.terminals.names

    def total(rows: pd.DataFrame, end: str) -> pd.Series:
        return rows.groupby(end)["load"].sum().reindex(names, fill_value=0.0)

    sent, transferred = (total(legs[rows], "from_terminal") for rows in (legs["leg"] == 1, legs["leg"] > 1))
    received = total(legs.drop_duplicates(["shipment", "part"], keep="last"), "to_terminal")
    throughput = sent + received + transferred
    columns = {
        "terminal": names,
        "sent": sent,
        "received": received,
        "transferred": transferred,
        "throughput": throughput,
    }
    frame = with_columns(case.terminals.placed.frame, columns)
    look = single(Symbol(style.BLACK, 2.0), Sizing("throughput", float(throughput.max()) or 1.0, 6.5), "terminal")
    return Layer("terminals", tr("Terminals"), frame, look, _aliases(columns), in_report=True)


def _shipment_layers(case: Case, score: Score, legs: pd.DataFrame) -> list[Layer]:
    columns, table = shipment_columns(case, score, legs), case.table
    frame = with_columns(pd.DataFrame(table.frame[table.columns]).reset_index(drop=True), columns)
    layers = [Layer("shipments", tr("Shipments"), frame, aliases=_aliases(columns))]
    if len(missed := frame[frame["undelivered"] > 0].reset_index(drop=True)):
        aliases = _aliases(["shipment", "explanation", "delivered", "undelivered"])
        layers.append(Layer("undelivered", tr("Not delivered"), missed, aliases=aliases, in_report=True))
    return layers


def plan_layers(case: Case, plan: Plan) -> list[Layer]:
    score = evaluate(case.problem, plan)
    departures, legs = departure_table(case, score), leg_table(case, plan)
    costs = pd.DataFrame(
        {
            "kind": ["fixed", "moving", "holding"],
            "item": [tr("Running the vehicles"), tr("Moving the loads"), tr("Holding the loads")],
            "cost": [score.fixed, score.moving, score.holding],
        }
    )
    streets = case.terminals.network.street_frame({})
    return [
        _terminal_layer(case, legs),
        _service_layer(case, departures),
        Layer("streets", tr("Streets"), streets, single(Symbol(style.GREY, 0.12))),
        Layer("costs", tr("Costs"), costs, aliases=_aliases(costs), in_report=True),
        Layer("departures", tr("Departures"), departures, aliases=_aliases(departures), in_report=True),
        *_shipment_layers(case, score, legs),
        Layer("itineraries", tr("Itineraries"), legs, aliases=_aliases(legs)),
    ]
