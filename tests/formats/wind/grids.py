"""An invented wind that differs at every node, in the layouts of the real sources."""

import warnings

import numpy as np
import pandas as pd
import xarray as xr

from rogena_sim.formats.wind import Reach, Room, read_wind
from rogena_sim.formats.wind.reach import Extent

with warnings.catch_warnings(action="ignore"):  # It may be built against another NumPy, and says so.
    import netCDF4  # noqa: F401

KT_PER_MPS = 3600 / 1852
DAY = pd.Timestamp("2031-05-14")
DAY_S = DAY.timestamp()
HPA_OF_FT = {4781: 850, 18289: 500, 30065: 300, 33999: 250, 38662: 200, 44647: 150}  # ICAO's standard atmosphere
NO_ROOM = Room(0, 0, 0, 0)


def east_mps(hour, hpa, latitude, longitude):
    return 10 + 0.5 * hour - 0.02 * hpa + 0.3 * latitude + 5 * np.sin(np.radians(longitude))


def north_mps(hour, hpa, latitude, longitude):
    return -4 - 0.25 * hour + 0.01 * hpa - 0.1 * latitude + 7 * np.cos(np.radians(longitude))


def grid(hours=range(6, 13), latitudes=range(56, 39, -2), longitudes=range(-6, 21, 2)):
    """As the old ERA5 has it."""
    axes = {"time": list(hours), "level": sorted(HPA_OF_FT.values()), "latitude": latitudes, "longitude": longitudes}
    nodes = np.meshgrid(*map(np.array, axes.values()), indexing="ij")
    unit = {"units": "m s**-1"}
    dataset = xr.Dataset({"u": (list(axes), east_mps(*nodes), unit), "v": (list(axes), north_mps(*nodes), unit)}, axes)
    dataset["time"] = DAY + pd.to_timedelta(axes["time"], "h")
    dataset["level"].attrs["units"] = "millibars"
    return dataset


def reach(box=(7, 46, 10, 48), hours=((8.5, 9.5),), feet=(31_000, 36_000)):
    starts_s, ends_s = DAY_S + 3600 * np.array(hours, float).T
    return Reach(Extent(*box), *feet, starts_s, ends_s)


def read(dataset, folder, at="", room=NO_ROOM, **traffic):
    dataset.to_netcdf(folder / "wind.nc")
    return read_wind(folder / "wind.nc", reach(**traffic), at, room)


def assert_right(field, within_kt=1e-4):
    """Every node has the invented wind of its time, level and place."""
    hpa = [HPA_OF_FT[min(HPA_OF_FT, key=lambda known: abs(known - feet))] for feet in field.altitudes_ft]
    assert all(min(abs(known - feet) for known in HPA_OF_FT) < 1.5 for feet in field.altitudes_ft)
    axes = ((field.times_s - DAY_S) / 3600, hpa, field.latitudes, field.longitudes)
    assert all((np.diff(axis) > 0).all() for axis in (field.times_s, field.altitudes_ft, *axes[2:]))
    nodes = np.meshgrid(*axes, indexing="ij")
    np.testing.assert_allclose(field.east_kt, east_mps(*nodes) * KT_PER_MPS, atol=within_kt)
    np.testing.assert_allclose(field.north_kt, north_mps(*nodes) * KT_PER_MPS, atol=within_kt)


def write_grib(path, steps=(2, 3, 4), run_hour=6, level_type="isobaricInhPa", joined=False, edition=2, data_type="fc"):
    """A forecast on a global grid of 10°. If `joined`, u and v share each message, as NCEP's do."""
    import eccodes

    latitude, longitude = np.meshgrid(np.arange(90, -91, -10), np.arange(0, 360, 10), indexing="ij")
    keys = {
        "Ni": 36,
        "Nj": 19,
        "latitudeOfFirstGridPointInDegrees": 90,
        "latitudeOfLastGridPointInDegrees": -90,
        "longitudeOfFirstGridPointInDegrees": 0,
        "longitudeOfLastGridPointInDegrees": 350,
        "iDirectionIncrementInDegrees": 10,
        "jDirectionIncrementInDegrees": 10,
        "dataDate": 20310514,
        "dataTime": 100 * run_hour,
        "typeOfLevel": level_type,
        "dataType": data_type,
        "bitsPerValue": 16,
    }
    with path.open("ab") as stream:
        for step in steps:
            for hpa in (200, 250, 300):
                messages = []
                for name, wind in (("u", east_mps), ("v", north_mps)):
                    message = eccodes.codes_grib_new_from_samples(f"regular_ll_pl_grib{edition}")
                    for key, value in (keys | {"step": step, "level": hpa, "shortName": name}).items():
                        eccodes.codes_set(message, key, value)
                    eccodes.codes_set_values(message, wind(run_hour + step, hpa, latitude, longitude).ravel())
                    messages.append(eccodes.codes_get_message(message))
                    product_start = eccodes.codes_get(message, "offsetSection4")
                    eccodes.codes_release(message)
                if joined:
                    both = messages[0][:-4] + messages[1][product_start:]
                    messages = [both[:8] + len(both).to_bytes(8, "big") + both[16:]]
                stream.writelines(messages)
    return path
