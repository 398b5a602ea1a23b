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
from .schedule import departure_table, leg_table, shipment_columns, used_room

FULL_SERVICE = Symbol("#0b3c6f", 0.2, opacity=0.9)


def field_aliases(names: Iterable[str]) -> dict[str, str]:
    known = {
        "terminal": tr("Terminal"),
        "sent": tr("Volume sent"),
        "received": tr("Volume received"),
        "transferred": tr("Volume transferred"),
        "throughput": tr("Throughput"),
        "service": tr("Service"),
        "from_terminal": tr("From"),
        "to_terminal": tr("To"),
        "leaves": tr("Leaves"),
        "arrives": tr("Arrives"),
        "departures": tr("Departures"),
        "vehicles_run": tr("Vehicles"),
        "load": tr("Load"),
        "weight": tr("Weight carried"),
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
    arcs = case.problem.arcs
    services = case.problem.services
    used = np.setdiff1d(arcs.service[plan.arcs], [HOLDING])
    lines = case.terminals.straight_lines(services.tail[used], services.head[used])
    return geopandas.GeoDataFrame(geometry=lines, crs=case.terminals.network.frame.crs)


def _service_layer(case: Case, score: Score, departures: pd.DataFrame) -> Layer:
    groups = departures.groupby("service")
    totals = groups[["vehicles_run", "load", "room", "cost"]].sum().sort_values("load", ascending=False, kind="stable")
    used = totals.index.to_numpy() - 1
    terminals = case.terminals
    tail = case.problem.services.tail[used]
    head = case.problem.services.head[used]
    taken = pd.Series(used_room(case, score)[1]).groupby(departures["service"]).sum()[totals.index]
    utilisation = (100 * taken / totals["room"]).round(1)
    km = terminals.km[tail, head]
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
        Category("high", tr("80% full or more"), FULL_SERVICE),
        Category("medium", tr("50 to 80% full"), Symbol(style.SKY, 0.2, opacity=0.9)),
        Category("low", tr("Under 50% full"), Symbol(style.RED, 0.2, opacity=0.9, dashed=True)),
    )
    look = Style(categories, "filling", Sizing("load", float(max(totals["load"], default=1.0)), 1.8))
    return Layer("services", tr("Services"), frame, look, field_aliases(columns))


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
    return Layer("terminals", tr("Terminals"), frame, look, field_aliases(columns), in_report=True)


def _shipment_layers(case: Case, score: Score, legs: pd.DataFrame) -> list[Layer]:
    columns = shipment_columns(case, score, legs)
    table = case.table
    frame = with_columns(pd.DataFrame(table.frame[table.columns]).reset_index(drop=True), columns)
    layers = [Layer("shipments", tr("Shipments"), frame, aliases=field_aliases(columns))]
    if len(missed := frame[frame["undelivered"] > 0].reset_index(drop=True)):
        aliases = field_aliases(["shipment", "explanation", "delivered", "undelivered"])
        layers.append(Layer("undelivered", tr("Not delivered"), missed, aliases=aliases, in_report=True))
    return layers


def plan_layers(case: Case, plan: Plan) -> list[Layer]:
    score = evaluate(case.problem, plan)
    departures = departure_table(case, score)
    legs = leg_table(case, plan)
    costs = pd.DataFrame(
        {
            "kind": ["fixed", "moving", "holding"],
            "item": [tr("Running the vehicles"), tr("Moving the loads"), tr("Holding the loads")],
            "cost": [score.fixed, score.moving, score.holding],
        }
    )
    if case.problem.returning:
        costs.loc[len(costs)] = ["empty", tr("Bringing the vehicles back"), score.empty]
    streets = case.terminals.network.street_frame({})
    return [
        _terminal_layer(case, legs),
        _service_layer(case, score, departures),
        Layer("streets", tr("Streets"), streets, single(Symbol(style.GREY, 0.12))),
        Layer("costs", tr("Costs"), costs, aliases=field_aliases(costs), in_report=True),
        Layer("departures", tr("Departures"), departures, aliases=field_aliases(departures), in_report=True),
        *_shipment_layers(case, score, legs),
        Layer("itineraries", tr("Itineraries"), legs, aliases=field_aliases(legs)),
    ]
