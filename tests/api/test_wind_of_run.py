"""A wind file in a whole run: what is flown, what is kept, and what a repeat may change."""

import numpy as np
import pandas as pd
import pytest
import shapely

import rogena_sim
from rogena_sim import InputError
from rogena_sim.api.scenario import read_scenario
from rogena_sim.api.wind import wind_for
from rogena_sim.formats.schedule.files import read_schedule
from rogena_sim.formats.settings import choice_from_word
from tests.formats.wind.grids import DAY_S, KT_PER_MPS, east_mps, grid, north_mps
from tests.support import flight, fly, on_earth, seconds

ROWS = [on_earth(flight("A", (2, 44), (14, 50), 340, "2031-05-14T08:00Z"))]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("windy")
    grid().to_netcdf(folder / "era5.nc")
    flown = fly(ROWS, wind=folder / "era5.nc", out=folder / "run")
    (folder / "era5.nc").unlink()
    return flown


def test_the_log_has_the_wind_of_the_file_at_each_point(run):
    log = run.trajectories
    nodes = ((seconds(log["timestamp"]) - DAY_S) / 3600, 250, log["latitude"], log["longitude"])
    np.testing.assert_allclose(log["wind_u"], east_mps(*nodes) * KT_PER_MPS, atol=0.15)
    np.testing.assert_allclose(log["wind_v"], north_mps(*nodes) * KT_PER_MPS, atol=0.15)
    assert run.manifest["wind"]["mean_kt"] == pytest.approx(np.hypot(log["wind_u"], log["wind_v"]).mean(), abs=0.2)
    assert "(era5.nc)" in run.manifest["wind"]["words"]


def test_a_run_repeats_without_the_file(run):
    again = rogena_sim.simulate(run.folder)
    pd.testing.assert_frame_equal(again.trajectories, run.trajectories, check_exact=True)
    assert again.manifest["inputs"]["wind"] == run.manifest["inputs"]["wind"]


def test_a_repeat_may_pick_a_moment_of_what_was_kept_but_no_other(run):
    def repeated(source, word):
        return read_scenario(source, choices=[choice_from_word(word)])

    assert repeated(run, "wind.at=2031-05-14T09:30").wind.times_s.tolist() == [DAY_S + 9.5 * 3600]
    with pytest.raises(InputError, match=r"the wind that this run keeps: wind\.at is 2031-05-15"):
        repeated(run, "wind.at=2031-05-15T09:30")
    with pytest.raises(InputError, match="given twice"):
        repeated(run, "wind.speed_kt=10")
    frozen = rogena_sim.simulate(run, settings={"wind.at": "2031-05-14T09:30"})
    with pytest.raises(InputError, match="one moment only"):
        repeated(frozen, "wind.at=2031-05-14T10:00")


def test_clones_need_wind_too(run):
    with pytest.raises(InputError, match="with clones 240 min early or late"):
        rogena_sim.simulate(run, settings={"traffic.factor": 2, "traffic.shift_s": 14_400})


def test_a_great_circle_that_leaves_the_grid_is_refused(tmp_path):
    grid(latitudes=[40, 48, 56]).to_netcdf(tmp_path / "era5.nc")
    schedule = read_schedule(pd.DataFrame([on_earth(flight("A", (-5, 55.9), (19, 55.9), 340, "2031-05-14T08:00Z"))]))
    with pytest.raises(InputError, match=r"traffic flies in 55\.9°N to 56\.49°N"):
        wind_for(tmp_path / "era5.nc", schedule)


def test_a_dataset_is_flown_as_its_file_is(run):
    flown = fly(ROWS, wind=grid())
    pd.testing.assert_frame_equal(flown.trajectories, run.trajectories, check_exact=True)
    assert flown.manifest["inputs"]["wind"]["name"] == "a Dataset"


def hourly(last_hour):
    """A tail wind that rises by 2 kt an hour."""
    return pd.DataFrame(
        [{"time": 3600 * h, "fl": 350, "from_deg": 270, "speed_kt": 2 * h} for h in range(last_hour + 1)]
    )


def test_the_times_that_are_flown_decide_whether_the_wind_lasts(caplog):
    def cessna(nm):
        return [flight("A", (0, 0), (nm, 0), 70, speed_kt=None, aircraft_type="C172")]

    fly(cessna(150), wind=hourly(1))
    assert "up to 16 min beyond" in caplog.text
    with pytest.raises(InputError, match=r"covers 1970-01-01 00:00 to 01:00 UTC.*flies from 1970-01-01 00:00 to 01:4"):
        fly(cessna(200), wind=hourly(1))
    # In still air this would take 100 minutes.
    fly([flight("A", (0, 0), (750, 0))], wind=hourly(1).assign(speed_kt=150))


def test_regulated_flights_get_the_wind_of_their_slots_or_are_refused():
    rows = [on_earth(flight(f"F{n}", (6, 47), (9, 47), 340, DAY_S + 60 * n)) for n in range(10)]
    sector = {"type": "Feature", "properties": {"name": "S"}, "geometry": shapely.box(7, 46, 8, 48)}
    regulated = {"settings": {"flow.regulate": True}, "sectors": sector, "declared": {"S": 1}}
    log = fly(rows, wind=grid(range(12)), **regulated).trajectories
    hours = (seconds(log["timestamp"]) - DAY_S) / 3600
    assert hours.max() > 9
    np.testing.assert_allclose(log["wind_u"], east_mps(hours, 250, 47, log["longitude"]) * KT_PER_MPS, atol=0.15)
    with pytest.raises(InputError, match=r"with its speeds and delays.* of 10 flights lack wind"):
        fly(rows, wind=grid(range(4)), **regulated)
