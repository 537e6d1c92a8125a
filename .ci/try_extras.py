"""Use each extra once, in the folder that try-install has filled. The argument is the address of its console."""

import sys
import urllib.request
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

import rogena_sim

WEST_WIND_MPS = 20.0
WEST_WIND_KT = WEST_WIND_MPS * 3600 / 1852
LEVELS_HPA = [150, 700]


def console(address):
    fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
    assert b"<canvas" in fetch(address, timeout=60).read()
    assert b"import" in fetch(f"{address}main.js", timeout=60).read()


def assert_flown_in_the_west_wind(file):
    flown = rogena_sim.simulate("day.csv", wind=file).trajectories
    assert np.allclose(flown["wind_u"], WEST_WIND_KT, atol=0.5), file


def weather():
    import xarray

    axes = {
        "valid_time": pd.to_datetime(["2025-06-02 06:00", "2025-06-02 12:00"]),
        "pressure_level": LEVELS_HPA,
        "latitude": [60.0, 45.0],
        "longitude": [0.0, 20.0],
    }
    east = xarray.DataArray(WEST_WIND_MPS, axes, list(axes), attrs={"units": "m s**-1"})
    xarray.Dataset({"u": east, "v": xarray.zeros_like(east)}).to_netcdf("wind.nc")
    assert_flown_in_the_west_wind("wind.nc")


def grib():
    import eccodes

    with Path("wind.grib").open("wb") as file:
        for hour in (600, 1200):
            for level in LEVELS_HPA:
                for name, value in (("u", WEST_WIND_MPS), ("v", 0.0)):
                    # The sample's grid reaches from 60 N to the equator, and from 0 to 30 E.
                    message = eccodes.codes_grib_new_from_samples("regular_ll_pl_grib2")
                    keys = {"dataDate": 20250602, "dataTime": hour, "level": level, "shortName": name}
                    eccodes.codes_set_key_vals(message, keys)
                    eccodes.codes_set_values(message, np.full(eccodes.codes_get_size(message, "values"), value))
                    eccodes.codes_write(message, file)
    assert_flown_in_the_west_wind("wind.grib")


def gis():
    from pyogrio import raw

    outlines = np.array([shapely.box(9.9, 52.9, 10.1, 53.1).wkb], object)
    names = np.array(["Box"], object)
    raw.write("areas.gpkg", outlines, [names], ["name"], geometry_type="Polygon", crs="EPSG:4326")
    assert [area.name for area in rogena_sim.simulate("day.csv", "areas.gpkg").areas] == ["Box"]


def cluster():
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0") as local:
        swept = rogena_sim.sweep("study.toml", scheduler=local.scheduler_address)
    pd.testing.assert_frame_equal(swept.results, pd.read_parquet("study/results.parquet"), check_exact=True)


if __name__ == "__main__":
    console(sys.argv[1])
    weather()
    grib()
    gis()
    cluster()
