"""The air that flights move through: the wind and the temperature at a point of the plane, and the wind triangle."""

import math
from typing import NamedTuple

import numpy as np

from rogena_sim.flying.atmosphere import LAPSE_K_PER_M, SEA_LEVEL_K, TROPOPAUSE_K, temperature_k
from rogena_sim.model.compiled import Record, Records, entry_point, inlined, kernel
from rogena_sim.model.plane import Plane
from rogena_sim.model.trajectory import ALTITUDE_FT, TIME_S, X_NM, Y_NM, Trajectory
from rogena_sim.model.units import M_PER_FT, Floats
from rogena_sim.model.wind import WindField

_ROOM_FOR_DETOURS_NM = 400.0
_WIDEST_SPACING_NM = 20.0  # a place is then found to within a few hundredths of a mile
_FEWEST_PLACES = 129
_LATITUDE, _LONGITUDE, _NORTH_X, _NORTH_Y = range(4)
_PLACE_NUMBERS = 4


class AirLayout(Record):
    """Where things are in `Air.numbers`: the places, the wind's four axes, its nodes, and any temperatures."""

    windy: bool = False  # there is a wind field
    strongest_kt: float = 0.0
    west_nm: float = 0.0  # with `south_nm`, the first of a square grid of places in the plane
    south_nm: float = 0.0
    spacing_nm: float = 0.0
    places_across: int = 0
    middle_longitude: float = 0.0  # longitudes are taken within 180 degrees of this
    times: int = 0  # the index at which the axis of times begins; it ends where the next one begins
    altitudes: int = 0
    latitudes: int = 0
    longitudes: int = 0
    nodes: int = 0  # each node has a component towards true east, and one towards true north
    temperatures: int = 0  # one for each node; 0 in the standard atmosphere
    greatest_sound_ratio: float = 1.0


class Wave(Record):
    """A part of the wind that no forecast has: a vector in space, times the sine of a phase.

    The axes are the plane's x and y, and z upwards at its centre.
    """

    x_kt: float
    y_kt: float
    z_kt: float
    phase_rad: float  # at the centre, at sea level and at time 0
    rad_per_x_nm: float
    rad_per_y_nm: float
    rad_per_z_nm: float
    rad_per_ft: float
    rad_per_s: float
    bend_per_nm: float  # the square root of the plane's curvature


class Air(NamedTuple):
    """The wind of a run. Only the true air has `waves`. One flat array keeps the compiled calls cheap."""

    layout: AirLayout
    numbers: Floats
    waves: Records[Wave]


def still_air() -> Air:
    return Air(AirLayout(), np.empty(0), Wave.array(0))


def air_of(wind: WindField, plane: Plane, origin_s: float) -> Air:
    """A wind field on its own grid, with a table that gives each place of the plane its position and its north."""
    half_nm = plane.reach_nm + _ROOM_FOR_DETOURS_NM
    across = max(math.ceil(2 * half_nm / _WIDEST_SPACING_NM) + 1, _FEWEST_PLACES)
    offsets_nm = np.linspace(-half_nm, half_nm, across)
    x_nm, y_nm = np.meshgrid(plane.x_nm + offsets_nm, plane.y_nm + offsets_nm)
    longitude, latitude = plane.on_earth(x_nm, y_nm)
    places = np.stack([latitude, longitude, *plane.true_north(x_nm, y_nm)], axis=-1)
    axes = [wind.times_s - origin_s, wind.altitudes_ft, wind.latitudes, wind.longitudes]
    starts = np.cumsum([places.size, *map(len, axes)]).tolist()
    layout = AirLayout(
        windy=True,
        strongest_kt=float(np.hypot(wind.east_kt, wind.north_kt).max()),
        west_nm=plane.x_nm - half_nm,
        south_nm=plane.y_nm - half_nm,
        spacing_nm=2 * half_nm / (across - 1),
        places_across=across,
        middle_longitude=float(wind.longitudes[0] + wind.longitudes[-1]) / 2,
        times=starts[0],
        altitudes=starts[1],
        latitudes=starts[2],
        longitudes=starts[3],
        nodes=starts[4],
    )
    nodes = np.stack([wind.east_kt, wind.north_kt], axis=-1)
    parts = [places.ravel(), *axes, nodes.ravel()]
    if wind.temperature_k is not None:
        warmest = (wind.temperature_k.max(axis=(0, 2, 3)) / temperature_k(wind.altitudes_ft)).max()
        layout = AirLayout.copied(layout, temperatures=starts[4] + nodes.size, greatest_sound_ratio=math.sqrt(warmest))
        parts.append(wind.temperature_k.ravel())
    return Air(layout, np.concatenate(parts, dtype=np.float64), Wave.array(0))


@kernel
def _near(longitude: float, to: float) -> float:
    """The same meridian, within 180 degrees of another."""
    return longitude - 360 * math.floor((longitude - to) / 360 + 0.5)


@inlined
def _place(layout: AirLayout, numbers: Floats, x: float, y: float) -> tuple[float, float, float, float]:
    """The latitude and longitude of a point, and the unit vector of true north there."""
    last = layout.places_across - 1.000001
    across = min(max(0.0, (x - layout.west_nm) / layout.spacing_nm), last)
    up = min(max(0.0, (y - layout.south_nm) / layout.spacing_nm), last)
    column, row = int(across), int(up)
    first_longitude = numbers[(row * layout.places_across + column) * _PLACE_NUMBERS + _LONGITUDE]
    latitude = longitude = north_x = north_y = 0.0
    for corner in range(4):
        right = corner & 1
        above = corner >> 1
        weight = (1 - abs(across - column - right)) * (1 - abs(up - row - above))
        at = ((row + above) * layout.places_across + column + right) * _PLACE_NUMBERS
        latitude += weight * numbers[at + _LATITUDE]
        longitude += weight * _near(numbers[at + _LONGITUDE], first_longitude)
        north_x += weight * numbers[at + _NORTH_X]
        north_y += weight * numbers[at + _NORTH_Y]
    return latitude, _near(longitude, layout.middle_longitude), north_x, north_y


@kernel
def _between(numbers: Floats, first: int, end: int, value: float) -> tuple[int, float]:
    """The node of an axis at or before a value, and the weight of the next one. Beyond an end, that end counts."""
    low, high = first, end - 1
    if not numbers[low] < value < numbers[high]:
        return (high - first if value >= numbers[high] else 0), 0.0
    while high - low > 1:
        middle = (low + high) // 2
        if numbers[middle] <= value:
            low = middle
        else:
            high = middle
    return low - first, (value - numbers[low]) / (numbers[high] - numbers[low])


@inlined
def _blended(
    air: Air, start: int, width: int, time_s: float, altitude_ft: float, latitude: float, longitude: float
) -> tuple[float, float]:
    """The first and the last number of a node, blended for a point. Nodes begin at `start`, of `width` numbers each."""
    layout, numbers, _ = air
    moment, later = _between(numbers, layout.times, layout.altitudes, time_s)
    level, higher = _between(numbers, layout.altitudes, layout.latitudes, altitude_ft)
    row, northern = _between(numbers, layout.latitudes, layout.longitudes, latitude)
    column, eastern = _between(numbers, layout.longitudes, layout.nodes, longitude)
    levels = layout.latitudes - layout.altitudes
    rows = layout.longitudes - layout.latitudes
    columns = layout.nodes - layout.longitudes
    first = last = 0.0
    for t in range(2 if later else 1):
        for z in range(2 if higher else 1):
            layer_weight = abs(1 - t - later) * abs(1 - z - higher)
            for j in range(2 if northern else 1):
                node = (((moment + t) * levels + level + z) * rows + row + j) * columns + column
                for i in range(2 if eastern else 1):
                    weight = layer_weight * abs(1 - j - northern) * abs(1 - i - eastern)
                    first += weight * numbers[start + width * (node + i)]
                    last += weight * numbers[start + width * (node + i) + width - 1]
    return first, last


@kernel
def forecast_kt(air: Air, time_s: float, x: float, y: float, altitude_ft: float) -> tuple[float, float]:
    """The wind field's wind, along the plane's x and y."""
    layout, numbers, _ = air
    if not layout.windy:
        return 0.0, 0.0
    latitude, longitude, north_x, north_y = _place(layout, numbers, x, y)
    east_kt, north_kt = _blended(air, layout.nodes, 2, time_s, altitude_ft, latitude, longitude)
    return east_kt * north_y + north_kt * north_x, north_kt * north_y - east_kt * north_x


@inlined
def _sin(angle_rad: float) -> float:
    """The sine to within 0.001, from a parabola and its square. It is several times as quick as `math.sin`."""
    turns = angle_rad * (1 / math.tau)
    half_turns = 2 * (turns - np.floor(turns + 0.5))
    parabola: float = 4 * half_turns * (1 - abs(half_turns))
    return parabola * (0.776 + 0.224 * abs(parabola))


@kernel
def sound_ratio(air: Air, time_s: float, x: float, y: float, altitude_ft: float) -> float:
    """The speed of sound over the standard atmosphere's. A Mach number or a CAS is that much more true airspeed.

    Beyond the top or bottom level of the temperatures, it is that of the level.
    """
    layout, numbers, _ = air
    if not layout.temperatures:
        return 1.0
    latitude, longitude, _north_x, _north_y = _place(layout, numbers, x, y)
    altitude_ft = min(max(altitude_ft, numbers[layout.altitudes]), numbers[layout.latitudes - 1])
    kelvin = _blended(air, layout.temperatures, 1, time_s, altitude_ft, latitude, longitude)[0]
    return math.sqrt(kelvin / max(SEA_LEVEL_K - LAPSE_K_PER_M * M_PER_FT * altitude_ft, TROPOPAUSE_K))


@kernel
def unforeseen_kt(waves: Records[Wave], time_s: float, x: float, y: float, altitude_ft: float) -> tuple[float, float]:
    """What the true wind adds to the forecast: the part of the waves that lies along the Earth's surface."""
    bend = waves[0].bend_per_nm if len(waves) else 0.0
    u, v = x * bend, y * bend
    shrink = 1 / (1 + u * u + v * v)
    z = -bend * (x * x + y * y)
    x_kt = y_kt = z_kt = 0.0
    for index in range(len(waves)):
        wave = waves[index]
        in_space = (wave.rad_per_x_nm * x + wave.rad_per_y_nm * y + wave.rad_per_z_nm * z) * shrink
        sin = _sin(wave.phase_rad + in_space + wave.rad_per_ft * altitude_ft + wave.rad_per_s * time_s)
        x_kt += wave.x_kt * sin
        y_kt += wave.y_kt * sin
        z_kt += wave.z_kt * sin
    along_x = (1 - u * u + v * v) * x_kt - 2 * u * v * y_kt - 2 * u * z_kt
    along_y = (1 + u * u - v * v) * y_kt - 2 * u * v * x_kt - 2 * v * z_kt
    return along_x * shrink, along_y * shrink


@kernel
def ground_speed_kt(airspeed_kt: float, wind_x_kt: float, wind_y_kt: float, east: float, north: float) -> float:
    """The speed along a track, given as a unit vector. It is 0 or less if the wind does not let the track be flown."""
    cross_kt = wind_x_kt * north - wind_y_kt * east
    if abs(cross_kt) >= airspeed_kt:
        return 0.0
    return math.sqrt(airspeed_kt**2 - cross_kt**2) + wind_x_kt * east + wind_y_kt * north


@entry_point
def _fill_winds(air: Air, path: Floats, winds_kt: Floats) -> None:
    for row in range(len(path)):
        time_s = path[row, TIME_S]
        x, y = path[row, X_NM], path[row, Y_NM]
        forecast_x, forecast_y = forecast_kt(air, time_s, x, y, path[row, ALTITUDE_FT])
        error_x, error_y = unforeseen_kt(air.waves, time_s, x, y, path[row, ALTITUDE_FT])
        winds_kt[row, 0] = forecast_x + error_x
        winds_kt[row, 1] = forecast_y + error_y


def winds_along(air: Air, path: Trajectory) -> Floats:
    """The wind at each row of a trajectory, along the plane's x and y."""
    winds_kt = np.empty((len(path), 2))
    _fill_winds(air, path, winds_kt)
    return winds_kt
