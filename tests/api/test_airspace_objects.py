"""Airspace as a notebook holds it."""

import math

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import rogena_sim
from rogena_sim import InputError
from rogena_sim.api.scenario import read_scenario
from rogena_sim.api.sources import Sources
from rogena_sim.formats.airspace import read_areas
from rogena_sim.formats.airspace.listing import listing
from rogena_sim.formats.airspace.polygons import shape_of
from rogena_sim.studies.study_file import read_study
from tests.formats.airspace.samples import OPENAIR
from tests.support import flight, fly, on_earth

SQUARE = shapely.box(8, 50, 9, 51)
ROWS = [on_earth(flight("A", (7, 50.4), (10, 50.4)))]


def frame():
    cells = {"name": ["Moor"], "lower_fl": [np.int64(95)], "upper_fl": [math.inf], "code": [None]}
    times = {"start": [pd.Timestamp("2025-06-02 11:00", tz="Europe/Berlin")], "end": [pd.NaT]}
    return geopandas.GeoDataFrame(cells | times, geometry=[SQUARE], crs=4326)


@pytest.mark.parametrize("role", ["areas", "sectors", "region", "free_route"])
@pytest.mark.parametrize(
    "make",
    [
        lambda: SQUARE,
        lambda: shapely.geometry.mapping(SQUARE),
        lambda: {"type": "FeatureCollection", "features": ({"geometry": SQUARE, "properties": {"name": "Moor"}},)},
        lambda: pd.DataFrame({"name": ["Moor"], "wkt": [SQUARE.wkt]}),
        lambda: geopandas.GeoSeries([SQUARE], crs=4326).to_crs(3857),
        lambda: geopandas.GeoDataFrame(geometry=[SQUARE], crs=4326).rename_geometry("outline").to_crs(3857),
    ],
)
def test_each_kind_of_object_serves_for_each_kind_of_airspace(make, role):
    (area,) = getattr(read_scenario(pd.DataFrame(ROWS), Sources.of({role: make()})), role)
    assert shape_of(area.polygons).symmetric_difference(SQUARE).area < 1e-9


def test_the_cells_and_the_index_of_a_frame_are_properties():
    (area,) = read_areas(frame().set_index("name"))
    assert (area.name, area.code, area.lower_fl, area.upper_fl) == ("Moor", "", 95, math.inf)
    assert (area.start_s, area.end_s) == (pd.Timestamp("2025-06-02 09:00Z").timestamp(), math.inf)


def test_what_read_airspace_returns_stands_for_its_file(tmp_path):
    (tmp_path / "a.txt").write_text(OPENAIR, "utf-8")
    table = rogena_sim.read_airspace(tmp_path / "a.txt")
    assert table["avoided"].tolist() == [True, True, False, True]
    for read, again in zip(read_areas(tmp_path / "a.txt"), read_areas(table), strict=True):
        assert listing([read]) == listing([again])
        assert shape_of(read.polygons).equals(shape_of(again.polygons))


def test_an_area_that_is_picked_and_changed_is_avoided(tmp_path):
    (tmp_path / "a.txt").write_text(OPENAIR, "utf-8")
    zone = rogena_sim.read_airspace(tmp_path / "a.txt", "control zone").assign(upper_fl=660, start="00:00", end="02:00")
    rows = [on_earth(flight("A", (7, 51.2), (10, 51.2)))]
    assert fly(rows, "direct", zone).summary["intrusions"] == 1
    run = fly(rows, areas=[zone, SQUARE], sectors=zone)
    assert (run.summary["intrusions"], run.manifest["inputs"]["areas"][0]["name"]) == (0, "a DataFrame")


def test_a_report_takes_them_as_sectors():
    run = fly(ROWS)
    summary = rogena_sim.report.sector_summary(run, {"geometry": SQUARE, "properties": {"name": "Moor"}})
    assert summary.reset_index().set_index("sector").loc["Moor", "entries"] == 1
    with pytest.raises(InputError):
        rogena_sim.report.sector_summary(run, ["Moor"])


@pytest.mark.parametrize(
    "arguments",
    [
        {"areas": 5},
        {"areas": shapely.Point(8, 50)},
        {"areas": {"name": "Moor"}},
        {"areas": {(1, 2): 3}},
        {"sectors": [SQUARE]},
        {"sectors": pd.DataFrame({"name": ["Moor"]})},
        {"sectors": SQUARE, "sector_names": 5},
        {"region": np.zeros((4, 2))},
        {"wind": [270, 50]},
        {"settings": 5},
        {"preset": ["realistic"]},
        {"planner": 5},
        {"schedule": ROWS},
        {"schedule": None},
    ],
)
def test_anything_else_is_an_input_error(arguments):
    with pytest.raises(InputError):
        rogena_sim.simulate(**{"schedule": pd.DataFrame(ROWS)} | arguments)


def test_a_study_takes_them_and_tells_rules_apart_by_their_levels_and_buffers():
    rules = [[{"upper_fl": 245}], [{"upper_fl": 660, "buffer_nm": 5}]]
    study = read_study({"schedule": pd.DataFrame(ROWS), "areas": frame(), "sweep": {"areas.rules": rules}})
    assert [case.values["areas.rules"] for case in study.cases] == ["all up to FL245", "all up to FL660 +5 NM"]
