import datetime
from collections import Counter

import pytest

import rogena_sim
from rogena_sim.flying.sources.classes import CLASSES
from rogena_sim.flying.sources.designators import KNOWN
from rogena_sim.formats.schedule.files import read_schedule
from rogena_sim.scheduling.generate import generate
from rogena_sim.scheduling.recipe import Recipe
from tests.support import command


def test_the_seed_decides_the_schedule():
    assert generate(Recipe(seed=1)) == generate(Recipe(seed=1)) != generate(Recipe(seed=2))


def test_the_fleet_mix_and_the_daily_profile(tmp_path):
    words = ("--flights", 4000, "--hours", 24, "--start", "2025-01-01T00:00Z", "--profile", "0,1,3,0")
    command("generate", "-o", tmp_path / "day.csv", *words, "--fleet", "A320=9,AT76=1")
    flights = read_schedule(tmp_path / "day.csv").flights
    assert Counter(each.entry_time_s % 86_400 // 21_600 for each in flights) == pytest.approx({1: 1000, 2: 3000}, 0.1)
    assert Counter(each.aircraft_type for each in flights) == pytest.approx({"A320": 3600, "AT76": 400}, 0.15)
    assert max(max(each.entry_fl, each.exit_fl) for each in flights if each.aircraft_type == "AT76") <= 250


def test_every_class_gets_levels_that_it_can_fly(tmp_path):
    fleet = {category.kind: designator for designator, category in KNOWN.items()}
    command("generate", "-o", tmp_path / "day.csv", "--flights", 300, "--fleet", ",".join(fleet.values()))
    run = rogena_sim.simulate(tmp_path / "day.csv", planner="direct", settings={"performance.source": "classes"})
    assert run.flights["performance_model"].nunique() == len(CLASSES)
    assert not run.flights["outside_envelope"].any()
    assert run.summary["missed_exit_level"] == 0


def test_every_pair_of_a_circle_meets(tmp_path):
    command("generate", "-o", tmp_path / "day.csv", "--pattern", "circle", "--flights", 8, "--fleet", "A320,B77W")
    assert rogena_sim.simulate(tmp_path / "day.csv", planner="direct").summary["losses"] == 8 * 7 / 2


def test_two_flows_cross_at_their_angle(tmp_path):
    command("generate", "-o", tmp_path / "day.csv", "--pattern", "flows", "--angle", 60, "--level", 350, "--planar")
    angles = rogena_sim.simulate(tmp_path / "day.csv", planner="direct").conflicts["angle_deg"]
    assert set(angles.round()) - {0} == {60}


def test_a_bad_option_is_refused(tmp_path):
    said = command("generate", "-o", tmp_path / "day.csv", "--flights", 0, "--pattern", "star", status=2).stderr
    assert "--flights is 0" in said
    assert "no pattern 'star'" in said


def test_the_function_takes_python_values_and_returns_the_schedule_that_it_writes(tmp_path):
    start = datetime.datetime(2024, 3, 1, 6, tzinfo=datetime.UTC)
    frame = rogena_sim.generate(9, start=start, centre=(47, 8), fleet={"a320": 3, "B77W": 1}, profile=[1, 2])
    rogena_sim.generate(
        9, start="2024-03-01T06:00Z", centre="47,8", fleet="A320=3,B77W", profile="1,2", out=tmp_path / "day.csv"
    )
    assert read_schedule(frame) == read_schedule(tmp_path / "day.csv")
    assert frame["entry_time"].between(start, start + datetime.timedelta(hours=2)).all()
    assert frame["entry_lat"].between(45, 49).all()
    with pytest.raises(rogena_sim.InputError, match="whole number"):
        rogena_sim.generate(2.5)
