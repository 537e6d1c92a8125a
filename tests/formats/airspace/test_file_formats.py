"""Every format gives the same area, and a file in none of them is refused with what it seems to be."""

import contextlib
import gzip
import json
import sys
import zipfile

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from rogena_sim import InputError
from rogena_sim.cli.main import app
from rogena_sim.formats.airspace import read_areas, read_sectors
from tests.formats.airspace.samples import ARE, LEVELS, MOOR, OPENAIR, RING, SLS
from tests.formats.test_any_text import EDITS, edited
from tests.support import box, write_areas

SQUARE = shapely.Polygon(RING)
DRIVERS = {"shp": "ESRI Shapefile", "gpkg": "GPKG", "fgb": "FlatGeobuf", "geojson": "GeoJSON"}


def assert_is_the_moor(path):
    (area,) = read_areas(path)
    assert (area.name, area.lower_fl, area.upper_fl) == ("Moor", 95, 245)
    assert shapely.Polygon(area.polygons[0][0]).symmetric_difference(SQUARE).area < 1e-4


def square_in(crs):
    transformer = pyproj.Transformer.from_crs("OGC:CRS84", crs, always_xy=True)
    return shapely.transform(SQUARE.segmentize(0.05), transformer.transform, interleaved=False)


def write_gis(path, crs="EPSG:4326"):
    columns = [np.array([value], dtype=object if key == "name" else int) for key, value in LEVELS.items()]
    geometry = np.array([square_in(crs).wkb], dtype=object)
    driver = DRIVERS[path.suffix[1:]]
    pyogrio.raw.write(path, geometry, columns, list(LEVELS), driver=driver, geometry_type="Polygon", crs=crs)
    return path


def write_parquet(path, geometry, **described):
    geo = {"primary_column": "shape", "columns": {"shape": described}}
    pq.write_table(pa.Table.from_pylist([LEVELS | {"shape": geometry}], metadata={"geo": json.dumps(geo)}), path)
    return path


def zipped(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("name", MOOR)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_text_formats_are_recognised_by_content(name, encoding, tmp_path):
    (tmp_path / "download").write_bytes(gzip.compress(MOOR[name].encode(encoding)))
    assert_is_the_moor(tmp_path / "download")


@pytest.mark.parametrize("suffix", DRIVERS)
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3035"])
def test_gis_formats_in_any_coordinate_system(suffix, crs, tmp_path):
    assert_is_the_moor(write_gis(tmp_path / f"moor.{suffix}", crs))


def test_geoparquet(tmp_path):
    assert_is_the_moor(write_parquet(tmp_path / "a", SQUARE.wkb, encoding="WKB"))
    utm = pyproj.CRS("EPSG:25832").to_json_dict()
    assert_is_the_moor(write_parquet(tmp_path / "a", square_in("EPSG:25832").wkb, encoding="WKB", crs=utm))
    assert_is_the_moor(write_parquet(tmp_path / "a", [[{"x": x, "y": y} for x, y in RING]], encoding="polygon"))


def test_archives_of_several_files(tmp_path):
    write_gis(tmp_path / "moor.shp", "EPSG:25832")
    parts = {f"export/{part.name.upper()}": part.read_bytes() for part in tmp_path.glob("moor.*")}
    assert_is_the_moor(zipped(tmp_path / "a.zip", parts | {"licence.txt": "free"}))
    assert_is_the_moor(zipped(tmp_path / "a.kmz", {"doc.kml": MOOR["moor.kml"], "icon.png": b"\x89PNG"}))
    assert read_sectors(zipped(tmp_path / "b.zip", {"s.are": ARE, "s.sls": SLS}))[0].name == "WEST"
    with pytest.raises(InputError, match=r"holds 2 files \('a.txt', 'b.txt'\)"):
        read_areas(zipped(tmp_path / "c.zip", {"a.txt": OPENAIR, "b.txt": OPENAIR}))


def test_a_shapefile_with_a_part_missing(tmp_path):
    path = write_gis(tmp_path / "moor.shp", "EPSG:25832")
    assert_is_the_moor(path.with_suffix(".dbf"))
    with pytest.raises(InputError, match="the schedule is in the plane"):
        read_areas(path, planar=True)
    path.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match=r"out of range.*\.prj"):
        read_areas(path)
    path.with_suffix(".dbf").unlink()
    with pytest.raises(InputError, match=r"moor.shp: this is part of a shapefile whose \.dbf is missing"):
        read_areas(path)


def test_a_fir_may_have_several_parts_and_layers_and_its_rows_any_order(tmp_path):
    header, *rows = MOOR["firs.csv"].splitlines(keepends=True)
    island = [row.replace(",8.0", ",11.0").replace(",9.0", ",12.0") for row in rows]
    upper = [rows[at].replace("95,245", "245,999") for at in (2, 0, 3, 1, 4)]
    (tmp_path / "firs.csv").write_text("".join([header, *rows, *island, *upper]))
    volumes = read_sectors(tmp_path / "firs.csv")
    assert [(volume.lower_fl, volume.upper_fl) for volume in volumes] == [(95, 245), (245, np.inf)]
    assert [[shapely.Polygon(p[0]).area for p in volume.polygons] for volume in volumes] == [[1, 1], [1]]


def test_a_gap_in_a_table_of_levels_is_said(tmp_path, caplog):
    (tmp_path / "a.csv").write_text(MOOR["wkt.csv"].replace("245", "n/a"))
    assert read_areas(tmp_path / "a.csv")[0].upper_fl == np.inf
    assert "'max_fl' is 'n/a FL', which is not understood" in caplog.text


def test_a_missing_extra_is_named_with_its_command(tmp_path, monkeypatch):
    (tmp_path / "a.kml").write_text(MOOR["moor.kml"])
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(InputError, match=r'Reading KML needs the \'gis\' extra.*pip install "\.\[gis\]"'):
        read_areas(tmp_path / "a.kml")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "an empty file"),
        (b"%PDF-1.7\n\xe2\xe3", "a PDF"),
        (b"\x89HDF\r\n\x1a\n\0\0\0\0" + bytes(range(256)), "a weather file.*--wind"),
        (b"<!DOCTYPE html><html></html>", "a web page.*Raw"),
        (b'<?xml version="1.0"?><AIXM-Snapshot/>', "AIXM.*GeoJSON"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (b"flight_id,entry_time,entry_lat\n", "a schedule.*rogena-sim run"),
        (b'[{"icao24": "abc123", "latitude": 50}]', "recorded flights.*rogena-sim import"),
        (b"[INFO]\nSector file\n", "EuroScope"),
        (SLS.encode(), r"NEST.*\.are"),
        (b"\xc2CUBSeeYou\0\0", "SeeYou.*OpenAir"),
        (b'{"features": [{"geometry": [{"uomDimensions": "M"}]}]}', "drones"),
        (b"// saved on Monday\n" + MOOR["openaip.json"].encode(), "not valid JSON"),
        (b'name,geometry,"polygon of"\n', "has no rows"),
        (b"a,b,c\n1,2,3\n", "a table without outlines"),
        (MOOR["moor.kml"][:200].encode(), "seems to be KML, and is damaged"),
    ],
)
def test_a_refusal_says_what_the_file_seems_to_be(content, message, tmp_path):
    (tmp_path / "download").write_bytes(content)
    with pytest.raises(InputError, match=f"download.*{message}"):
        read_areas(tmp_path / "download")


def test_the_areas_command(tmp_path):
    (tmp_path / "a.txt").write_text(OPENAIR, "utf-8")
    rows = json.loads(CliRunner().invoke(app, ["areas", str(tmp_path / "a.txt"), "--json"]).stdout)
    assert [(row["kind"], row["lower_fl"], row["upper_fl"], row["avoided"]) for row in rows] == [
        ("R", 245, None, True),
        ("Q", None, 25, True),
        ("D", 10, 100, False),
        ("P", None, 100, True),
    ]
    text = " ".join(CliRunner().invoke(app, ["areas", str(tmp_path / "a.txt")]).stdout.split())
    assert "Summit P GND to FL100 yes 2025-06-02 09:00 to 11:00 Areas: 4. Avoided by default: 3" in text


def test_the_areas_command_has_a_row_for_each_name_and_narrows_a_long_list(tmp_path):
    volumes = [
        ([box(n, 50, n + 1, 51)], {"name": f"EDD{n}", "kind": "RQ"[n % 2], "lower_fl": fl, "upper_fl": fl + 100})
        for n in range(50)
        for fl in (0, 100 + n)
    ]
    path = write_areas(tmp_path / "a.json", *volumes)

    def listed(*options):
        lines = CliRunner().invoke(app, ["areas", str(path), *options]).stdout.splitlines()
        return [" ".join(line.split()) for line in lines if line.startswith("EDD")]

    assert [len(listed(*options)) for options in ([], ["--all"], ["--kind", "danger"])] == [40, 50, 25]
    assert listed("--name", "ED-D7") == listed("--at", "7.5,50.5") == ["EDD7 Q FL0 to FL207 2 yes always"]
    assert listed("--level", "248.5") == ["EDD49 Q FL149 to FL249 yes always"]


def test_a_gdal_that_would_lose_the_levels_of_kml_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("pyogrio.list_drivers", lambda: {"KML": "rw"})
    (tmp_path / "a.kml").write_text("<kml/>")
    with pytest.raises(InputError, match="lacks the LIBKML driver"):
        read_areas(tmp_path / "a.kml")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("airspace")
    for suffix in ("shp", "gpkg"):
        write_gis(folder / f"moor.{suffix}", "EPSG:25832")
    write_parquet(folder / "moor.parquet", SQUARE.wkb, encoding="WKB")
    return folder


@given(name=st.sampled_from(list(MOOR)), edits=EDITS)
def test_no_text_gives_a_traceback(folder, name, edits):
    (folder / name).write_text(edited(MOOR[name], edits), "utf-8")
    with contextlib.suppress(InputError):
        read_areas(folder / name)


@settings(max_examples=settings().max_examples // 3)
@given(suffix=st.sampled_from(["shp", "dbf", "prj", "gpkg", "parquet"]), share=st.floats(0, 1))
def test_no_file_that_was_cut_short_gives_a_traceback(folder, suffix, share):
    path = folder / f"moor.{suffix}"
    whole = path.read_bytes()
    path.write_bytes(whole[: int(share * len(whole))])
    try:
        with contextlib.suppress(InputError):
            read_areas(path)
    finally:
        path.write_bytes(whole)
