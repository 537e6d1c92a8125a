import sys
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from rogena_sim import InputError
from rogena_sim.formats.wind import Room, read_wind
from rogena_sim.model import limits
from tests.formats.wind.grids import DAY, DAY_S, KT_PER_MPS, NO_ROOM, assert_right, grid, reach, read, write_grib

PACKED = {"dtype": "int16", "scale_factor": 0.002, "add_offset": 10.0, "_FillValue": -32767}


def old_era5(folder):
    grid().to_netcdf(folder / "a", format="NETCDF3_64BIT", encoding={"u": PACKED, "v": PACKED})


def old_era5_with_two_versions(folder):
    whole = grid()
    early = whole.time < whole.time[3]
    planes = xr.concat([whole.where(early), whole.where(~early)], "expver").assign_coords(expver=[1, 5])
    planes.transpose("time", "expver", ...).to_netcdf(folder / "a", encoding={"u": PACKED, "v": PACKED})


def new_era5_zipped(folder):
    new = grid().rename(time="valid_time", level="pressure_level").isel(pressure_level=slice(None, None, -1))
    new = new.assign_coords(number=0, expver=("valid_time", ["0001"] * 7))
    new.pressure_level.attrs["units"] = "hPa"
    new.to_netcdf(folder / "instant.nc")
    new.rename(u="tp", v="sf").to_netcdf(folder / "other.nc")
    with zipfile.ZipFile(folder / "a", "w") as archive:
        for name in ("instant.nc", "other.nc"):
            archive.write(folder / name, name)


def pycontrails(folder):
    met = grid().rename(u="eastward_wind", v="northward_wind").sortby("latitude")
    met = met.assign_coords(air_pressure=("level", met.level.values * 100.0, {"units": "Pa"}))
    met.transpose("longitude", "latitude", "level", "time").to_netcdf(folder / "a")


def ncep(folder):
    both = grid(longitudes=range(0, 360, 2)).rename(u="uwnd", v="vwnd", latitude="lat", longitude="lon")
    for name in ("uwnd", "vwnd"):
        both[[name]].to_netcdf(folder / f"{name}.2031.nc", encoding={"time": {"units": "hours since 1800-01-01"}})
    return folder / "vwnd.2031.nc"


def a_file_an_hour_in_knots_and_pascals(folder):
    for hour in range(6, 13):
        one = grid([hour]).isel(time=0) * KT_PER_MPS
        one.u.attrs["units"] = one.v.attrs["units"] = "knots"
        one.assign_coords(level=("level", one.level.values * 100, {"units": "Pa"})).to_netcdf(folder / f"{hour}.nc")
    return folder


LAYOUTS = [old_era5, old_era5_with_two_versions, new_era5_zipped, pycontrails, ncep]


@pytest.mark.parametrize("write", [*LAYOUTS, a_file_an_hour_in_knots_and_pascals])
def test_each_layout_gives_the_nodes_around_the_traffic(write, tmp_path):
    field = read_wind(write(tmp_path) or tmp_path / "a", reach(), room=NO_ROOM)
    assert ((field.times_s - DAY_S) / 3600).tolist() == [8, 9, 10]
    assert np.round(field.altitudes_ft / 100).tolist() == [301, 340, 387]
    assert field.latitudes.tolist() == [46, 48]
    assert field.longitudes.tolist() == [6, 8, 10]
    assert_right(field, 0.003)


@pytest.mark.parametrize("joined", [False, True])
def test_a_grib_forecast_is_read_by_its_valid_time_and_leaves_no_index(joined, tmp_path):
    path = write_grib(tmp_path / "gfs", joined=joined)
    write_grib(path, [2], level_type="heightAboveGround")
    field = read_wind(path, reach(box=(-5, 46, 5, 48)), room=NO_ROOM)
    assert ((field.times_s - DAY_S) / 3600).tolist() == [8, 9, 10]
    assert field.longitudes.tolist() == [-10, 0, 10]
    assert_right(field, 0.003)
    assert list(tmp_path.iterdir()) == [path]


def test_one_forecast_step_needs_its_moment_named(tmp_path):
    path = write_grib(tmp_path / "gfs", [12])
    with pytest.raises(InputError, match=r"only the moment 2031-05-14 18:00 UTC.*wind.at=2031-05-14T18:00"):
        read_wind(path, reach())
    assert_right(read_wind(path, reach(), "2031-05-14T18:00"), 0.003)


def test_analyses_and_forecasts_of_either_edition_are_joined(tmp_path):
    path = write_grib(write_grib(tmp_path / "ifs", [0], data_type="an", edition=1), [3, 6], edition=1)
    field = read_wind(write_grib(path, [9]), reach(hours=[(7, 14)]))
    assert ((field.times_s - DAY_S) / 3600).tolist() == [6, 9, 12, 15]
    assert_right(field, 0.003)


def test_two_runs_of_a_forecast_are_joined(tmp_path):
    path = write_grib(write_grib(tmp_path / "gfs", [0, 3], run_hour=6), [0, 3], run_hour=12)
    field = read_wind(path, reach(hours=[(7, 14)]))
    assert ((field.times_s - DAY_S) / 3600).tolist() == [6, 9, 12, 15]
    assert_right(field, 0.003)


@pytest.mark.parametrize(
    ("longitudes", "box", "expected"),
    [
        (range(0, 360, 10), (-15, 46, 5, 48), [-20, -10, 0, 10]),
        (range(-180, 180, 10), (165, 46, 185, 48), [160, 170, 180, 190]),
        (range(-180, 181, 10), (165, 46, 185, 48), [160, 170, 180, 190]),
        ([-180, -170, -160, 150, 160, 170], (165, 46, 185, 48), [160, 170, 180, 190]),
        (range(230, 300, 10), (-105, 46, -95, 48), [-110, -100, -90]),
        ([0, 10, 20, 340, 350], (-5, 46, 5, 48), [-10, 0, 10]),
        (range(0, 360, 90), (-170, 46, 170, 48), [-180, -90, 0, 90, 180]),
    ],
)
def test_longitudes_run_on_through_greenwich_and_the_date_line(longitudes, box, expected, tmp_path):
    field = read(grid(longitudes=longitudes), tmp_path, box=box)
    assert field.longitudes.tolist() == expected
    assert_right(field)


def test_room_is_read_where_the_file_has_it(tmp_path):
    field = read(grid(), tmp_path, room=Room(120, 4000, 3600, 9 * 3600))
    assert ((field.times_s - DAY_S) / 3600).tolist() == [7, 8, 9, 10, 11, 12]
    assert np.round(field.altitudes_ft / 100).tolist() == [183, 301, 340, 387, 446]
    assert field.latitudes.tolist() == [44, 46, 48, 50]
    assert field.longitudes.tolist() == [2, 4, 6, 8, 10, 12, 14]


def test_only_the_needed_part_of_a_large_file_is_held(tmp_path):
    large = grid(range(24), np.arange(90, -91, -2), np.arange(0, 360, 2)).astype("float32")
    large.to_netcdf(tmp_path / "large.nc")
    tracemalloc.start()
    field = read_wind(tmp_path / "large.nc", reach(box=(-3, 46, 3, 48)))
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_right(field)
    assert peak_bytes < large.nbytes / 10


def test_a_moment_between_two_is_interpolated(tmp_path):
    field = read(grid(), tmp_path, "2031-05-14T11:15", hours=[(100, 101)])
    assert field.times_s.tolist() == [DAY_S + 11.25 * 3600]
    assert_right(field)


def test_another_place_and_time_are_refused_with_both_extents(tmp_path):
    with pytest.raises(InputError) as refusal:
        read(grid(), tmp_path, box=(19, 46, 23.5, 48), hours=[(32, 33)])
    place, time = map(str, refusal.value.faults)
    assert "covers 40°N to 56°N and 6°W to 20°E, but the traffic flies in 46°N to 48°N and 19°E to 23.5°E" in place
    assert "Give wind for 45°N to 49°N and 17°E to 26°E" in place
    assert "covers 2031-05-14 06:00 to 12:00 UTC, but the traffic flies from 2031-05-15 08:00 to 09:00 UTC" in time
    assert "wind.at=2031-05-14T12:00" in time


def test_a_gap_in_time_matters_only_to_flights_in_it(tmp_path):
    days = grid([10, 11, 12, 34, 35, 36])
    assert_right(read(days, tmp_path, hours=[(10, 11), (35, 36)]))
    with pytest.raises(InputError, match=r"with gaps \(it has 2031-05-14 10:00 to 12:00, 2031-05-15.*1 of 2 flights"):
        read(days, tmp_path, hours=[(10, 11), (20, 21)])
    with pytest.raises(InputError, match="with gaps"):
        read(days, tmp_path, hours=[(11, 35)])
    with pytest.raises(InputError, match=r"wind\.at is 2031-05-14 20:00 UTC"):
        read(days, tmp_path, "2031-05-14T20:00")


def test_half_an_hour_beyond_the_end_is_allowed_and_daily_steps_are_said(tmp_path, caplog):
    read(grid(), tmp_path, hours=[(11, 12.4)])
    with pytest.raises(InputError, match="traffic flies from"):
        read(grid(), tmp_path, hours=[(11, 12.6)])
    read(grid([6, 30, 54]), tmp_path)
    assert "moments 24 hours apart" in caplog.text


@pytest.mark.parametrize("mark", [np.nan, 9.969e36, -9999.0])
def test_a_hole_is_refused_only_where_the_traffic_flies(mark, tmp_path, caplog):
    holed = grid()
    holed.v.loc[{"level": 250, "latitude": 50, "longitude": 8}] = mark
    assert_right(read(holed, tmp_path, room=Room()))
    assert "lacks values near the traffic" in caplog.text
    with pytest.raises(InputError, match=r"missing at 3 of .* 08:00 UTC, FL340, latitude 50, longitude 8"):
        read(holed, tmp_path, box=(7, 46, 10, 49))


def test_a_level_under_the_ground_gets_the_wind_above_it(tmp_path, caplog):
    alps = grid()
    for name in "uv":
        alps[name].loc[{"level": 850, "latitude": 46, "longitude": 8}] = np.nan
    field = read(alps, tmp_path, feet=(5000, 36_000))
    assert (field.east_kt[:, 0, 0, 1] == field.east_kt[:, 1, 0, 1]).all()
    assert (field.east_kt[:, 0, 1, 1] != field.east_kt[:, 1, 1, 1]).all()
    assert "no wind at 3 low nodes" in caplog.text


def projected():
    flat = grid().rename(latitude="y", longitude="x")
    latitude, longitude = xr.broadcast(flat.y, flat.x)
    return flat.assign_coords(latitude=latitude, longitude=longitude)


@pytest.mark.parametrize(
    ("dataset", "words"),
    [
        (lambda: grid()[["u"]], "the northward wind is missing"),
        (lambda: grid().rename(u="t", v="q"), "no wind on pressure levels here, only q, t"),
        (lambda: grid().isel(level=0, drop=True), "has no pressure levels"),
        (lambda: grid().assign_coords(level=range(60, 66)), "from 60 to 65 .* not on model levels"),
        (lambda: grid().assign_coords(time=range(7)), "holds no dates"),
        (lambda: grid().assign(u=grid().u.assign_attrs(units="Beaufort")), "unknown unit 'Beaufort'"),
        (lambda: xr.concat([grid(), grid() + 1], "number"), "several different winds .* along number"),
        (lambda: grid().assign_coords(step=6), "lead time, step, has no known unit"),
        (projected, "projected or irregular grid"),
    ],
)
def test_what_cannot_be_used_is_named(dataset, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read(dataset(), tmp_path)


@pytest.mark.parametrize("write", [old_era5, pycontrails, lambda folder: write_grib(folder / "a")])
@pytest.mark.parametrize("share", [0.01, 0.52, 0.95])
def test_a_download_that_was_cut_short_is_refused(write, share, tmp_path):
    write(tmp_path)
    whole = (tmp_path / "a").read_bytes()
    (tmp_path / "cut").write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(InputError, match="damaged or cut short"):
        read_wind(tmp_path / "cut", reach())


def test_too_many_nodes_are_refused_before_they_are_read(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "WIND_NODES", 53)
    with pytest.raises(InputError, match="needs 54 nodes"):
        read(grid(), tmp_path)


@pytest.mark.parametrize(
    ("start", "module", "extra"), [(b"CDF\x01", "netCDF4", "weather"), (b"GRIB\0\0\0\2", "eccodes", "grib")]
)
def test_a_missing_extra_gets_its_command(start, module, extra, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    (tmp_path / "a").write_bytes(start)
    with pytest.raises(InputError, match=rf'pip install "\.\[{extra}\]"'):
        read_wind(tmp_path / "a", reach())


def made_earlier(hours):
    return grid().assign_coords(time=grid().time - pd.Timedelta(hours=hours))


def steps_of_one_run(start, lead):
    run = grid().rename(time=lead).assign_coords({lead: (lead, np.arange(6, 13), {"units": "hours"})})
    return run.expand_dims({start: [DAY]})


@pytest.mark.parametrize(
    "forecast",
    [
        lambda: made_earlier(48).assign_coords(prediction_timedelta=pd.Timedelta(days=2)),
        lambda: made_earlier(3).expand_dims(lead_time=[pd.Timedelta(hours=3)]),
        lambda: made_earlier(3).assign(step=((), 180, {"units": "minutes"})),
        lambda: made_earlier(3).assign(valid_time=("time", grid().time.values)),
        lambda: steps_of_one_run("time", "step"),
        lambda: steps_of_one_run("init_time", "lead_time").squeeze(),
        # In these two, `time` is already the valid time.
        lambda: grid().assign_coords(forecast_period=("time", np.arange(6, 13), {"units": "hours"})),
        lambda: grid().assign_coords(forecast_period=pd.Timedelta(hours=6), reftime=made_earlier(6).time.variable),
    ],
)
def test_a_forecast_holds_at_its_start_plus_its_lead_time(forecast, tmp_path):
    for field in (read(forecast(), tmp_path), read_wind(forecast(), reach(), room=NO_ROOM)):
        assert ((field.times_s - DAY_S) / 3600).tolist() == [8, 9, 10]
        assert_right(field)


@pytest.mark.parametrize(("name", "unit", "zero_k"), [("t", "K", 0), ("air", "degC", 273.15)])
def test_the_temperature_is_read_with_the_wind(name, unit, zero_k, tmp_path):
    dataset = grid()
    dataset[name] = (dataset.u + 200 - zero_k).assign_attrs(units=unit)
    for at in ("", "2031-05-14T09:20"):
        field = read(dataset, tmp_path, at)
        np.testing.assert_allclose(field.temperature_k, field.east_kt / KT_PER_MPS + 200)


def test_a_temperature_that_cannot_be_used_is_named_and_leaves_the_wind_alone(tmp_path, caplog):
    warm = grid().u + 200
    assert read(grid().assign(t=warm.assign_attrs(units="K").where(warm.level != 250)), tmp_path).temperature_k is None
    assert "lacks the temperature at 18 of the wind's 54 nodes" in caplog.text
    assert read(grid().assign(t=warm.assign_attrs(units="Rankine")), tmp_path).temperature_k is None
    assert "the temperature is not used" in caplog.text


def test_tiles_are_joined_unless_the_traffic_flies_between_them(tmp_path):
    grid(longitudes=range(-6, 9, 2)).to_netcdf(tmp_path / "west.nc")
    grid(longitudes=range(10, 21, 2)).to_netcdf(tmp_path / "east.nc")
    assert_right(read_wind(tmp_path, reach()))
    grid(longitudes=range(14, 21, 2)).to_netcdf(tmp_path / "east.nc")
    with pytest.raises(InputError, match="flies between them"):
        read_wind(tmp_path, reach())


def test_a_small_file_with_a_huge_axis_is_refused_before_that_is_loaded(tmp_path):
    import netCDF4

    with netCDF4.Dataset(tmp_path / "a", "w") as file:
        file.createDimension("time", 10**10)
        file.createVariable("time", "f8", ["time"], zlib=True)
    with pytest.raises(InputError, match="an axis has 10,000,000,000 values"):
        read_wind(tmp_path / "a", reach())
