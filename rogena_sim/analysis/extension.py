"""Route extension as EUROCONTROL measures it (KEA): the distance flown en route, against the distance achieved."""

import numpy as np
import pandas as pd
import pyproj

from rogena_sim.analysis.flown import FlownLog
from rogena_sim.model.airports import airports_of, fits_track
from rogena_sim.model.flight import Position
from rogena_sim.model.units import M_PER_NM, Floats, Ints

_TERMINAL_NM = 40.0
_MOST_BACKWARDS_NM = 100.0  # our own assumption: more than any departure, hold or approach takes
_WGS84 = pyproj.Geod(ellps="WGS84")


class EnRoute:
    """Each flight's airports, and the part of its path that lies between the circles of 40 NM about them.

    A flight `counts` if both of its airports are known, and fit its path.
    """

    def __init__(self, log: FlownLog) -> None:
        self._log = log
        self._origins, self._destinations = _ends_of(log)
        places = _from_earths_centre_nm(log.column("longitude"), log.column("latitude"))
        behind_nm, ahead_nm = (
            np.linalg.norm(places - _from_earths_centre_nm(*airports.T)[log.flight], axis=1)
            for airports in (self._origins, self._destinations)
        )
        # The ends of a path can fit its airports though the rest does not, as when two flights share one track.
        backwards_nm = np.maximum(self._greatest_fall(behind_nm), self._greatest_fall(-ahead_nm))
        self.counts = ~np.isnan(self._origins[:, 0]) & (backwards_nm <= _MOST_BACKWARDS_NM)
        self._start_s = self._first_reaching_s(behind_nm - _TERMINAL_NM)
        self._end_s = self._first_reaching_s(_TERMINAL_NM - ahead_nm)

    def distances_nm(self, flight: Ints, start_s: Floats, end_s: Floats) -> tuple[Floats, Floats]:
        """The flown and the achieved distance of each stay. Both are zero for a flight that does not count."""
        start_s = np.maximum(start_s, self._start_s[flight])
        end_s = np.minimum(end_s, self._end_s[flight])
        counted = self.counts[flight] & (start_s < end_s)
        flight, start_s, end_s = flight[counted], start_s[counted], end_s[counted]
        flown_nm = np.zeros(len(counted))
        achieved_nm = np.zeros(len(counted))
        flown_nm[counted] = self._log.gained(start_s, end_s, self._log.flown_nm)
        achieved_nm[counted] = self._progress_nm(flight, end_s) - self._progress_nm(flight, start_s)
        return flown_nm, achieved_nm

    def _progress_nm(self, flight: Ints, clock_s: Floats) -> Floats:
        """Half of the distance from the origin, less half of that to the destination."""
        log = self._log
        place = log.run.plane.on_earth(log.at(clock_s, log.column("x_nm")), log.at(clock_s, log.column("y_nm")))
        behind_m = _WGS84.inv(*place, *self._origins[flight].T)[2]
        ahead_m = _WGS84.inv(*place, *self._destinations[flight].T)[2]
        progress_nm: Floats = (behind_m - ahead_m) / 2 / M_PER_NM
        return progress_nm

    def _greatest_fall(self, values: Floats) -> Floats:
        """For each flight, the most that a quantity ever lies below its own earlier peak."""
        flight = self._log.flight
        falls = pd.Series(values).groupby(flight).cummax() - values
        greatest: Floats = falls.groupby(flight).max().to_numpy()
        return greatest

    def _first_reaching_s(self, values: Floats) -> Floats:
        """For each flight, when a quantity is first zero or more; or else when the flight exits."""
        log = self._log
        reached = np.flatnonzero(values >= 0)
        flights, first = np.unique(log.flight[reached], return_index=True)
        after = reached[first]
        before = np.maximum(after - 1, log.firsts[flights])
        rise = np.where(before < after, values[after] - values[before], np.inf)
        times_s: Floats = log.clock_s[log.lasts]
        times_s[flights] = log.clock_s[before] - log.piece_s[before] * values[before] / rise
        return times_s


def _from_earths_centre_nm(longitude: Floats, latitude: Floats) -> Floats:
    """Over 40 NM, the straight line between two such points is as long as the great circle, to within a metre."""
    to_centre = pyproj.Transformer.from_pipeline("+proj=cart +ellps=WGS84")
    places_m: Floats = np.column_stack(to_centre.transform(longitude, latitude, np.zeros(len(longitude))))
    return np.where(np.isfinite(places_m), places_m / M_PER_NM, np.nan)


def _ends_of(log: FlownLog) -> tuple[Floats, Floats]:
    """Rows of longitude and latitude: of each flight's origin, and of its destination. NaN where it does not count."""
    run = log.run
    origins = np.full((len(run.flights), 2), np.nan)
    destinations = origins.copy()
    if run.plane.flat:
        return origins, destinations
    places = np.column_stack([log.column("longitude"), log.column("latitude")])
    flown_nm = run.flights["flown_nm"].to_numpy()
    for flight, (origin, destination) in enumerate(run.flights[["origin", "destination"]].fillna("").to_numpy()):
        if not origin or not destination or origin == destination:
            continue
        start, end = (next(iter(airports_of(code).values()), None) for code in (origin, destination))
        first = Position(*places[log.firsts[flight]])
        last = Position(*places[log.lasts[flight]])
        if start and end and fits_track(origin, destination, first, last, flown_nm[flight]):
            origins[flight] = start.position
            destinations[flight] = end.position
    return origins, destinations
