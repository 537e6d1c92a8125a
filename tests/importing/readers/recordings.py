"""Made-up radar tracks."""

import numpy as np
import pandas as pd

from tests.support import WGS84

START = pd.Timestamp("2018-08-13 08:00:00Z")


def track(icao24, *corners, altitude_ft=35_000, after_s=0):
    """At 450 kt through (longitude, latitude) corners, with a point about every 10 s."""
    points = [corners[0]]
    for end in corners[1:]:
        points += [*WGS84.npts(*points[-1], *end, int(WGS84.inv(*points[-1], *end)[2] / 2315)), end]
    longitude, latitude = np.array(points).T
    time_s = after_s + np.r_[0, np.cumsum(WGS84.line_lengths(longitude, latitude))] / 231.5
    columns = {"latitude": latitude.round(5), "longitude": longitude.round(5), "altitude": float(altitude_ft)}
    stamps = START + pd.to_timedelta(time_s.round(), "s")
    return pd.DataFrame({"timestamp": stamps, "icao24": icao24, "callsign": f"TST{icao24.upper()}", **columns})


def write_traffic(path, *tracks):
    pd.concat(tracks).sort_values("timestamp").to_csv(path, index=False)
    return path
