"""A copy of a feed whose trips carry their blocks."""

import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

from ...solvers.scheduling.problem import Trips, link_costs
from ..results.files import replacing
from .feed import Feed, column, texts
from .services import Services


def trips_that_take_a_block(trips: pd.DataFrame, services: Services, links: Trips) -> pd.DataFrame:
    """The rows of `Duties.trips` whose block can be written into the feed.

    A block_id holds on every day on which its trip runs, so what is left of the block on each day must be possible
    too. A trip that runs at a headway has one row for many buses, and so takes none.
    """
    trips = trips[~trips["by_headway"]]
    block = trips["block"].to_numpy()
    service = trips["service"].to_numpy()
    position = trips.index.to_numpy()
    continues_as = trips["continues_as"].to_numpy()
    broken: set[int] = set()
    for running in {services.running(day).tobytes() for day in services.distinct_days()}:
        rows = np.flatnonzero(np.frombuffer(running, np.bool_)[service])
        before = rows[:-1]
        after = rows[1:]
        impossible = np.isinf(link_costs(links, position[before], position[after]))
        impossible &= continues_as[before] != position[after]  # linked trips need no layover
        broken.update(block[before][impossible & (block[before] == block[after])].tolist())
    return trips[~trips["block"].isin(broken)]


def write_feed(feed: Feed, blocks: pd.Series, prefix: str, path: Path) -> int:
    """`blocks` gives the block of each trip id. Other trips keep the block_id that they had.

    Returns the number of the feed's own blocks that are split by that: some trips keep the old id and some lose it.
    """
    table = feed.table("trips.txt")
    block = pd.Series(table.texts(column(table, "trip_id"))).map(blocks)
    old = pd.Series(texts(table, "block_id"))
    while old[block.isna()].str.startswith(prefix).any():
        prefix += "b"
    filled = old.where(block.isna(), prefix + block.astype("Int64").astype(str)).to_numpy()
    frame = table.frame.assign(**{table.find(None, ["block_id"]) or "block_id": filled})
    with replacing(path) as partial, zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as copy:
        for name in feed.members:
            copy.writestr(
                name, frame.to_csv(index=False, lineterminator="\n") if name == "trips.txt" else feed.data(name)
            )
    return len((set(old[block.isna()]) & set(old[block.notna()])) - {""})
