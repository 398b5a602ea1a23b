"""The buses tool: Pepin and others' instances, Porto Alegre, and a synthetic day of 10,000 trips."""

import csv
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import shapely
from measuring import run_command
from scipy import sparse
from scipy.sparse.csgraph import maximum_bipartite_matching

from tabuleiro.planning.catalogue.options import SAMPLE
from tabuleiro.solvers.scheduling.inp import read_inp
from tabuleiro.solvers.scheduling.solve import solve_schedule
from tabuleiro.solvers.search import Settings, Watch

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.bus_rules import RULES, best_of_all_blocks, ruled_problem
from support.timetables import synthetic_day

SECONDS, PEER_SECONDS, VEHICLE_COST = 30, 2, 10_000
# Synthetic: the feed has no depots.
PORTO_ALEGRE_DEPOTS = """name,capacity,lon,lat
East,200,-51.156,-30.053
North,200,-51.170,-30.000
South,200,-51.230,-30.090
Centre,40,-51.215,-30.030
"""


def pepin(data, table):
    """Gaps are to the best known cost: of the total, then of what is left without the vehicles."""
    gaps = []
    for row in csv.DictReader((data / "mdvsp/optima.csv").read_text().splitlines()):
        (problem, _), best = read_inp(data / "mdvsp" / row["file"]), int(row["value"])
        if problem.size < 500:
            continue
        links = sparse.csr_array(np.isfinite(problem.trips.run_time))
        least = np.count_nonzero(maximum_bipartite_matching(links) < 0)
        running = best - least * VEHICLE_COST
        ours, start, published = (
            solve_schedule(problem, method, Settings(seconds), Watch()).outcome
            for method, seconds in (("tabu", SECONDS), ("tabu", 0), ("published", PEER_SECONDS))
        )
        gaps.append([(ours.objective - best) / best, (ours.objective - best) / running])
        table.row(
            f"{row['file']}, best known {best:,}",
            f"{ours.objective:,.0f}, {len(ours.solution)} buses: {gaps[-1][0]:.4%}, {gaps[-1][1]:.3%} "
            f"without vehicles; bound {ours.bound / best - 1:.3%}",
            f"assignment {start.objective / best - 1:.2%}; published {published.objective / best - 1:.1%}, "
            f"{len(published.solution)} buses",
            f"{least} buses",
            ours.feasible and len(ours.solution) == least,
        )
    total, running = np.mean(gaps, axis=0)
    table.row("Mean gap", f"{total:.4%}, {running:.3%} without vehicles", "", "0.05%", total <= 0.0005)


def _whole_command(table, case, streets, seconds, megabytes, **options):
    ours = run_command("buses", streets, **options)
    published = run_command("buses", streets, method="published", iterations=200, **options).figures
    figures = ours.figures
    table.row(
        f"{case}, {figures['trips']:,} trips",
        f"{ours.seconds:.0f} s, {ours.megabytes:,.0f} MB; {figures['buses']} buses, {figures['empty_km']:,.0f} km "
        f"empty; {1 - figures['bound'] / figures['objective']:.4%} above the bound",
        f"published {published['buses']} buses, {published['empty_km']:,.0f} km",
        f"{seconds} s" + (f", {megabytes:,} MB" if megabytes else ""),
        ours.seconds <= seconds
        and ours.megabytes <= (megabytes or np.inf)
        and figures["buses"] == figures["least_buses"],
    )


def porto_alegre(data, table):
    with tempfile.TemporaryDirectory() as folder:
        (depots := Path(folder, "depots.csv")).write_text(PORTO_ALEGRE_DEPOTS)
        streets, feed = data / "osm/porto_alegre_centre.osm.pbf", data / "gtfs/poa_eptc.zip"
        _whole_command(table, "Porto Alegre", streets, 60, None, timetable=feed, depots=depots)
        for km in (250, 120):
            ours = run_command("buses", streets, timetable=feed, depots=depots, range_km=km, max_wait=60)
            figures = ours.figures
            measured = (
                f"{ours.seconds:.0f} s; {figures['buses']} buses, at least {figures['least_buses']}; "
                f"{1 - figures['bound'] / figures['objective']:.4%} above the bound"
            )
            table.row(
                f"The same with a range of {km} km and a wait of 60 minutes", measured, "", "120 s", ours.seconds <= 120
            )


def rules(data, table):
    """Seeds that no tuning saw, beside HiGHS's choice among all possible blocks. Buses cost 1,000 each."""
    for name, rule in RULES.items():
        gaps = []
        for seed in range(500, 505):
            problem = ruled_problem(16, 2, seed, **rule)
            if np.isfinite(optimum := best_of_all_blocks(problem)):
                gaps.append(solve_schedule(problem, "tabu", Settings(2), Watch()).outcome.objective / optimum - 1)
        measured = f"mean {np.mean(gaps):+.2%}, worst {max(gaps):+.2%} in 2 s"
        table.row(f"{len(gaps)} cases of 16 trips: {name}", measured, "HiGHS: optimal", "0.5%", np.mean(gaps) <= 0.005)


def exported_feed(data, table):
    """partridge, which shares no code with this project, reads the copy."""
    import partridge

    with tempfile.TemporaryDirectory() as folder:
        (depots := Path(folder, "depots.csv")).write_text(PORTO_ALEGRE_DEPOTS)
        copy = Path(folder, "copy.zip")
        streets, feed = data / "osm/porto_alegre_centre.osm.pbf", data / "gtfs/poa_eptc.zip"
        figures = run_command("buses", streets, timetable=feed, depots=depots, feed_out=copy, time_limit=1).figures
        _, services = partridge.read_busiest_date(str(copy))
        trips = partridge.load_feed(str(copy), {"trips.txt": {"service_id": services}}).trips
    read = trips["block_id"].notna().sum()
    table.row(
        "Trips with a block in the copy",
        f"{figures['block_ids']:,}",
        f"partridge {read:,}",
        "equal",
        read == figures["block_ids"],
    )


def write_large_day(folder, trips=10_000, terminals=300, depots=8):
    streets = pyogrio.read_dataframe(SAMPLE / "coquimbo.gpkg", layer="streets").sample(
        terminals + depots, random_state=0
    )
    lon, lat = shapely.get_coordinates(streets.centroid.to_crs(4326)).T
    day = synthetic_day(trips, terminals)
    for name, time, stop in (("from", "start", "origin"), ("to", "end", "destination")):
        day[time] = [f"{seconds // 3600}:{seconds // 60 % 60:02}" for seconds in day[time]]
        day[f"{name}_lon"], day[f"{name}_lat"] = lon[day[stop]], lat[day[stop]]
    day.to_csv(folder / "trips.csv", index=False)
    garages = {"capacity": trips // (8 * depots), "lon": lon[terminals:], "lat": lat[terminals:]}
    pd.DataFrame(garages).to_csv(folder / "depots.csv", index=False)
    return {"timetable": folder / "trips.csv", "depots": folder / "depots.csv", "oneway_field": "oneway", "layover": 5}


def large_day(data, table):
    with tempfile.TemporaryDirectory() as folder:
        streets = f"{SAMPLE / 'coquimbo.gpkg'}|layername=streets"
        _whole_command(table, "Synthetic day in the sample city", streets, 300, 3000, **write_large_day(Path(folder)))


PARTS = [pepin, porto_alegre, rules, exported_feed, large_day]
