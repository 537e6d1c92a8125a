"""The wind of a field at given points, outside the compiled core."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from rogena_sim.model.units import Floats
from rogena_sim.model.wind import WindField


def wind_kt(
    field: WindField, time_s: ArrayLike, altitude_ft: ArrayLike, latitude: ArrayLike, longitude: ArrayLike
) -> tuple[Floats, Floats]:
    """Towards true east and true north."""
    east_kt, north_kt = sampled(field, [field.east_kt, field.north_kt], time_s, altitude_ft, latitude, longitude)
    return east_kt, north_kt


def sampled(
    field: WindField,
    quantities: Sequence[Floats],
    time_s: ArrayLike,
    altitude_ft: ArrayLike,
    latitude: ArrayLike,
    longitude: ArrayLike,
) -> list[Floats]:
    """Quantities on the field's nodes, at points: linear between the nodes, and that of the edge beyond them."""
    middle = (field.longitudes[0] + field.longitudes[-1]) / 2
    longitude = (np.asarray(longitude) - middle + 180) % 360 - 180 + middle
    axes = (field.times_s, field.altitudes_ft, field.latitudes, field.longitudes)
    values = np.broadcast_arrays(time_s, altitude_ft, latitude, longitude)
    places = [np.interp(value, axis, np.arange(len(axis))) for value, axis in zip(values, axes, strict=True)]
    sides = [[(np.floor(place), 1 - place % 1), (np.ceil(place), place % 1)] for place in places]
    totals: list[Floats] = [np.zeros(values[0].shape) for _ in quantities]
    for corner in product(*sides):
        node = tuple(index.astype(int) for index, _ in corner)
        weight = np.prod([weight for _, weight in corner], axis=0)
        for total, quantity in zip(totals, quantities, strict=True):
            total += weight * quantity[node]
    return totals


def components_kt(from_deg: ArrayLike, speed_kt: ArrayLike) -> tuple[Floats, Floats]:
    """Towards true east and true north, of a wind that blows from a direction."""
    from_rad = np.radians(from_deg)
    return np.asarray(-np.sin(from_rad) * speed_kt, float), np.asarray(-np.cos(from_rad) * speed_kt, float)


def direction_deg(east_kt: ArrayLike, north_kt: ArrayLike) -> Floats:
    """Where a wind blows from."""
    return np.asarray((np.degrees(np.arctan2(east_kt, north_kt)) + 180) % 360)
