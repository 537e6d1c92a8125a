"""The rows of trajectories.parquet, made for a batch of flights at once."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rogena_sim.formats.tables.parquet_writer import Coded, Column
from rogena_sim.model.plane import WGS84_ECCENTRICITY_SQUARED, Plane
from rogena_sim.model.results import FlownFlight
from rogena_sim.model.trajectory import ALTITUDE_FT, FLOWN_NM, FUEL_KG, HOLDING, TIME_S, X_NM, Y_NM
from rogena_sim.model.units import S_PER_HOUR, Floats, Ints

_PHASES = ("descent", "cruise", "climb", "hold")


def timestamps(origin_s: float, times_s: ArrayLike) -> NDArray[Any]:
    """Times of a run as datetime64, to the microsecond."""
    microseconds: Ints = np.rint(np.asarray(times_s, float) * 1e6).astype(np.int64) + round(origin_s * 1e6)
    return microseconds.view("datetime64[us]")


def _true_tracks(longitude: Floats, latitude: Floats, start: Ints, at: Ints) -> Floats:
    """The direction from each row in `start` to the next, in degrees from true north at the row in `at`."""
    lon, lat = np.radians(longitude), np.radians(latitude)
    sin_lon, cos_lon, sin_lat, cos_lat = np.sin(lon), np.cos(lon), np.sin(lat), np.cos(lat)
    radius = 1 / np.sqrt(1 - WGS84_ECCENTRICITY_SQUARED * sin_lat**2)
    axes = (radius * cos_lat * cos_lon, radius * cos_lat * sin_lon, radius * (1 - WGS84_ECCENTRICITY_SQUARED) * sin_lat)
    dx, dy, dz = (np.diff(axis)[start] for axis in axes)
    east = cos_lon[at] * dy - sin_lon[at] * dx
    north = cos_lat[at] * dz - sin_lat[at] * (cos_lon[at] * dx + sin_lon[at] * dy)
    track_deg: Floats = np.degrees(np.arctan2(east, north))
    return track_deg


def _piece_winds_kt(winds_kt: Floats, last: Ints) -> NDArray[np.complex128]:
    """The mean wind of each piece, as y + ix, so that its angle is a direction. `last` are the flights' last rows."""
    at_corners = winds_kt[:, 1] + 1j * winds_kt[:, 0]
    means: NDArray[np.complex128] = (at_corners + np.roll(at_corners, -1)) / 2
    means[last] = means[last - 1]
    return means


def _air_columns(ground_kt: Floats, track_deg: Floats, wind_kt: NDArray[np.complex128]) -> dict[str, Floats]:
    """The wind triangle. The wind is north + i east."""
    through_air_kt = ground_kt * np.exp(1j * np.radians(track_deg)) - wind_kt
    heading_deg = (np.degrees(np.angle(through_air_kt)) + 360) % 360
    return {"TAS": np.abs(through_air_kt), "heading": heading_deg, "wind_u": wind_kt.imag, "wind_v": wind_kt.real}


def trajectory_rows(
    flights: Sequence[FlownFlight], plane: Plane, origin_s: float, interval_s: float
) -> dict[str, Column]:
    """Every corner, and rows between that divide a piece evenly into at most `interval_s`.

    A row's motion, wind and phase are those of the piece that begins at it, or that ends at a flight's last.
    """
    corners = np.concatenate([flown.trajectory for flown in flights])
    lengths = [len(flown.trajectory) for flown in flights]
    last = np.cumsum(lengths) - 1
    steps = np.diff(corners, axis=0, append=corners[-1:])
    steps[:-1, HOLDING] = corners[1:, HOLDING]
    steps[last] = steps[last - 1]
    parts = np.maximum(np.ceil(steps[:, TIME_S] / interval_s), 1).astype(np.int64)
    parts[last] = 1

    corner = np.repeat(np.arange(len(corners)), parts)
    row = np.arange(len(corner))
    first_row = np.cumsum(parts) - parts
    share = (row - first_row[corner]) / parts[corner]
    time_s, x_nm, y_nm, altitude_ft = (
        corners[corner, column] + share * steps[corner, column] for column in (TIME_S, X_NM, Y_NM, ALTITUDE_FT)
    )
    longitude, latitude = plane.on_earth(x_nm, y_nm)
    start = row.copy()
    start[first_row[last]] -= 1
    plane_track_deg = np.degrees(np.arctan2(steps[:, X_NM], steps[:, Y_NM]))[corner]
    track_deg = plane_track_deg if plane.flat else _true_tracks(longitude, latitude, start, row)
    ground_kt = (steps[:, FLOWN_NM] / steps[:, TIME_S] * S_PER_HOUR)[corner]
    air = {"TAS": ground_kt, "heading": (track_deg + 360) % 360, "wind_u": 0 * ground_kt, "wind_v": 0 * ground_kt}
    if winds := [flown.winds_kt for flown in flights if flown.winds_kt is not None]:
        wind_kt = _piece_winds_kt(np.concatenate(winds), last)[corner]
        air = _air_columns(ground_kt, track_deg, wind_kt * np.exp(1j * np.radians(track_deg - plane_track_deg)))
    phase = np.where(steps[:, HOLDING] > 0, 3, np.sign(steps[:, ALTITUDE_FT]) + 1).astype(np.int32)
    owner = np.repeat(np.arange(len(flights), dtype=np.int32), lengths)[corner]
    callsigns: dict[str, int] = {}
    codes = [callsigns.setdefault(each.flight.callsign or each.flight.flight_id, len(callsigns)) for each in flights]
    return {
        "flight_id": Coded([flown.flight.flight_id for flown in flights], owner),
        "callsign": Coded(list(callsigns), np.array(codes, np.int32)[owner]),
        "timestamp": timestamps(origin_s, time_s),
        "latitude": latitude,
        "longitude": longitude,
        "altitude": altitude_ft,
        "groundspeed": ground_kt,
        "track": (track_deg + 360) % 360,
        "vertical_rate": (steps[:, ALTITUDE_FT] / steps[:, TIME_S] * 60)[corner],
        "x_nm": x_nm,
        "y_nm": y_nm,
        "phase": Coded(_PHASES, phase[corner]),
        **air,
        "fuel_kg": corners[corner, FUEL_KG] + share * steps[corner, FUEL_KG],
    }
