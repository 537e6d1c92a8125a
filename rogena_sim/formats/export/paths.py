"""The flown paths of a run, flight by flight."""

import logging
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rogena_sim.formats.run.folder import Run
from rogena_sim.model.units import Floats


class FlownPath(NamedTuple):
    """`row` is the flight's row of flights.parquet. `longitude` runs on past 180°, without a jump."""

    row: dict[Any, Any]
    time_s: Floats
    longitude: Floats
    latitude: Floats
    altitude_ft: Floats

    def at(self, time_s: Floats) -> "FlownPath":
        """The path at other times."""
        return FlownPath(
            row=self.row,
            time_s=time_s,
            longitude=np.interp(time_s, self.time_s, self.longitude),
            latitude=np.interp(time_s, self.time_s, self.latitude),
            altitude_ft=np.interp(time_s, self.time_s, self.altitude_ft),
        )

    def text(self, column: str) -> str:
        value = self.row.get(column)
        return value if isinstance(value, str) else ""


def flown_paths(run: Run) -> Iterator[FlownPath]:
    """In the order of flights.parquet."""
    log = run.trajectories
    time_s = (log["timestamp"] - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy()
    longitude, latitude, altitude_ft = (log[name].to_numpy() for name in ("longitude", "latitude", "altitude"))
    rows_of = log.groupby("flight_id", observed=True, sort=False).indices
    for row in run.flights.to_dict("records"):
        own = rows_of[row["flight_id"]]
        yield FlownPath(row, time_s[own], np.unwrap(longitude[own], period=360), latitude[own], altitude_ft[own])


def wrapped(longitude: Floats) -> Floats:
    return longitude - 360 * np.round(longitude / 360)


def one_word(text: str) -> str:
    """The text with `_` for every character that could end a field, a line or a command."""
    return re.sub(r"[^A-Za-z0-9_-]", "_", text)


def log_renamed(renamed: dict[str, str], format_name: str) -> None:
    if renamed:
        old, new = next(iter(renamed.items()))
        message = "%d names were changed to suit %s, such as %r to %s."
        logging.getLogger(__name__).warning(message, len(renamed), format_name, old, new)
