"""Each node of a GRIB message, held against the point that ecCodes gives its value."""

import eccodes
import numpy as np
import pytest

from rogena_sim import InputError
from rogena_sim.formats.wind import Room, read_wind
from rogena_sim.formats.wind.sampling import wind_kt
from tests.formats.wind.grids import DAY_S, KT_PER_MPS, NO_ROOM, reach

WESTWARDS, NORTHWARDS, BY_COLUMNS, SNAKING = 128, 64, 32, 16


def write(path, name, west, east, south=46, north=50, step=2, hour=9, edition=2, mode=0, seed=0, mean=0):
    """Append a message of random values. Returns the latitudes, longitudes and values of its points."""
    shape = (round((north - south) / step) + 1, round((east - west) % 360 / step or 360 / step) + 1)
    longitudes = (east, west) if mode & WESTWARDS else (west, east)
    latitudes = (south, north) if mode & NORTHWARDS else (north, south)
    keys = {
        "Nj": shape[0],
        "Ni": shape[1],
        "scanningMode": mode,
        "latitudeOfFirstGridPointInDegrees": latitudes[0],
        "latitudeOfLastGridPointInDegrees": latitudes[1],
        "longitudeOfFirstGridPointInDegrees": longitudes[0],
        "longitudeOfLastGridPointInDegrees": longitudes[1],
        "iDirectionIncrementInDegrees": step,
        "jDirectionIncrementInDegrees": step,
        "dataDate": 20310514,
        "dataTime": 100 * hour,
        "level": 250,
        "shortName": name,
        "bitsPerValue": 16,
    }
    message = eccodes.codes_grib_new_from_samples(f"regular_ll_pl_grib{edition}")
    for key, value in keys.items():
        eccodes.codes_set(message, key, value)
    eccodes.codes_set_values(message, mean + np.random.default_rng([seed, ord(name)]).uniform(-40, 40, shape).ravel())
    content = eccodes.codes_get_message(message)
    eccodes.codes_release(message)
    with path.open("ab") as stream:
        stream.write(content)
    message = eccodes.codes_new_from_message(content)
    if mode & SNAKING:
        eccodes.codes_set(message, "swapScanningAlternativeRows", 1)
    points = [eccodes.codes_get_array(message, key) for key in ("latitudes", "longitudes", "values")]
    eccodes.codes_release(message)
    return points


def assert_at_points(field, component, points, hour=9):
    latitudes, longitudes, values_mps = points
    found_kt = wind_kt(field, DAY_S + 3600 * hour, 34_000, latitudes, longitudes)[component]
    np.testing.assert_allclose(found_kt, values_mps * KT_PER_MPS, atol=0.01)


@pytest.mark.parametrize(
    ("edition", "mode"),
    [
        *((edition, mode) for edition in (1, 2) for mode in range(0, 256, 32)),
        *((2, SNAKING + 64 * n) for n in range(4)),
    ],
)
@pytest.mark.parametrize(
    ("west", "east", "middle"),
    [
        (4, 12, 8),
        (-6, 6, 0),
        (354, 6, 0),
        (174, -174, 180),
        (174, 186, 180),
        (0, -2, 0),
        (0, 358, 180),
        (-180, 178, 180),
    ],
)
def test_every_node_has_the_wind_of_its_point(edition, mode, west, east, middle, tmp_path):
    winds = [write(tmp_path / "a", name, west, east, edition=edition, mode=mode) for name in "uv"]
    traffic = reach((middle - 3, 47, middle + 3, 49), [(9, 9.2)])
    field = read_wind(tmp_path / "a", traffic, room=Room(sideways_nm=10_000))
    for component, points in enumerate(winds):
        assert_at_points(field, component, points)


def test_each_message_has_its_own_grid(tmp_path):
    path = tmp_path / "a"
    grids = {
        ("u", 9): {"west": 0, "east": 16, "south": 44},
        ("v", 9): {"west": 1, "east": 15, "south": 45, "north": 51, "mode": WESTWARDS},
        ("u", 12): {"west": -2, "east": 14, "step": 1, "mode": NORTHWARDS, "edition": 1},
        ("v", 12): {"west": 2, "east": 18, "north": 54, "step": 4},
    }
    winds = {(name, hour): write(path, name, hour=hour, **keys) for (name, hour), keys in grids.items()}
    field = read_wind(path, reach((2, 46, 14, 50), [(9, 12)]))
    for (name, hour), (latitudes, longitudes, values) in winds.items():
        inside = (abs(latitudes - 48) <= 2) & (abs(longitudes - 8) <= 6)
        assert_at_points(field, "uv".index(name), (latitudes[inside], longitudes[inside], values[inside]), hour)


def test_a_message_may_stand_twice_but_not_with_another_wind(tmp_path):
    for name in "uvu":
        write(tmp_path / "a", name, 4, 12)
    assert read_wind(tmp_path / "a", reach(hours=[(9, 9.2)])).east_kt.shape == (1, 1, 3, 5)
    write(tmp_path / "a", "v", 4, 12, seed=1)
    with pytest.raises(InputError, match="several different winds for 2031-05-14 09:00"):
        read_wind(tmp_path / "a", reach(hours=[(9, 9.2)]))


def test_the_temperature_is_read_in_kelvin(tmp_path):
    *_, (_, _, kelvin) = [write(tmp_path / "a", name, 6, 10, 46, 48, mean=230 * (name == "t")) for name in "uvt"]
    field = read_wind(tmp_path / "a", reach(hours=[(9, 9.2)]), room=NO_ROOM)
    np.testing.assert_allclose(field.temperature_k[0, 0, ::-1].ravel(), kelvin)


@pytest.mark.parametrize("sample", ["rotated_ll_pl_grib2", "reduced_gg_pl_32_grib2", "sh_pl_grib2"])
def test_other_grids_are_refused(sample, tmp_path):
    message = eccodes.codes_grib_new_from_samples(sample)
    eccodes.codes_set(message, "shortName", "u")
    (tmp_path / "a").write_bytes(eccodes.codes_get_message(message))
    eccodes.codes_release(message)
    with pytest.raises(InputError, match=f"grid \\({sample.partition('_pl')[0]}\\).*cdo remapbil"):
        read_wind(tmp_path / "a", reach())
