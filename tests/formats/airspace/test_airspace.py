import math

import numpy as np
import pytest
import shapely

from rogena_sim import InputError
from rogena_sim.formats.airspace import read_areas, read_region, read_sectors, select_areas
from rogena_sim.formats.airspace.polygons import shape_of
from rogena_sim.model import limits
from rogena_sim.model.settings import AreaRule, AreaSettings
from rogena_sim.model.spans import merged
from tests.formats.airspace.samples import ARE, OPENAIR, SIGMETS, SLS
from tests.support import WGS84, box, flight, fly, on_earth, write_areas

NINE_S = 1748854800.0  # 2025-06-02 09:00 UTC


def areas_of(tmp_path, text, encoding="utf-8"):
    (tmp_path / "airspace").write_text(text, encoding)
    return read_areas(tmp_path / "airspace")


def square_nm(area):
    return abs(WGS84.polygon_area_perimeter(*area.polygons[0][0].T)[0]) / 1852**2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_openair(encoding, tmp_path):
    circle, quarter, zone, half = areas_of(tmp_path, OPENAIR, encoding)
    assert (circle.lower_fl, circle.upper_fl, quarter.upper_fl, zone.lower_fl) == (245, math.inf, 25, 10)
    assert (quarter.name, half.kind, half.start_s, half.end_s) == ("Schießplatz", "P", NINE_S, NINE_S + 7200)
    assert (square_nm(circle), square_nm(quarter)) == pytest.approx((math.pi * 100, math.pi * 9), rel=0.002)
    assert half.polygons[0][0][:, 1].min() == pytest.approx(50)  # clockwise from the west is the northern half


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("DC 10", "DC 53:10:00 N 009:00:00 E", "line 7: area 'TRA-Moor 1.*is no radius"),
        ("DP 51:00:00 N 009", "DO 51:00:00 N 009", "line 23: area 'Control zone'.*no OpenAir record"),
        ("AH 2500ft MSL", "AH GND", "line 9: area 'Schießplatz'.*not below"),
    ],
)
def test_a_fault_in_openair_names_the_line_and_the_area(old, new, message, tmp_path):
    with pytest.raises(InputError, match=message):
        areas_of(tmp_path, OPENAIR.replace(old, new))


def test_settings_pick_areas_and_give_them_hours(tmp_path):
    def picked(**settings):
        found = select_areas(areas_of(tmp_path, OPENAIR), AreaSettings(**settings), NINE_S, NINE_S + 100_000)
        return [(area.kind, area.start_s - NINE_S) for area in found]

    assert [kind for kind, _ in picked()] == ["R", "Q", "P"]
    assert picked(names=("tra-moor",), hours=("10:00-11:00",)) == [("R", 3600), ("R", 90_000)]
    rules = (AreaRule(kinds=("D",), hours=("23:00-01:00",)), AreaRule(names=("Sum*",)))
    assert picked(rules=rules) == [("D", 14 * 3600), ("P", 0)]
    with pytest.raises(InputError, match="nearest names are 'TRA-Moor 1"):
        picked(names=("TRA-Mohr",))


def test_sigmets(tmp_path):
    bounded, undecoded = areas_of(tmp_path, SIGMETS)
    assert (bounded.kind, bounded.lower_fl, bounded.upper_fl, bounded.start_s) == ("TS", 100, 380, NINE_S)
    assert undecoded.upper_fl == math.inf
    rows = [on_earth(flight("A", (7, 50.5), (10, 50.5), time_s=NINE_S))]
    assert [fly(rows, name, tmp_path / "airspace").summary["intrusions"] for name in ("direct", "rogena")] == [1, 0]


@pytest.mark.parametrize("base", ['"n/a"', "NaN", "39000"])
def test_a_sigmet_with_an_unusable_base_starts_at_the_ground_and_says_so(base, tmp_path, caplog):
    assert areas_of(tmp_path, SIGMETS)[0].lower_fl == 100
    assert "usable base" not in caplog.text
    assert areas_of(tmp_path, SIGMETS.replace('"base": 10000', f'"base": {base}'))[0].lower_fl == -math.inf
    assert "usable base" in caplog.text


def test_nest_sectors_take_the_levels_of_the_sls_and_refuse_a_missing_volume(tmp_path):
    (tmp_path / "s.are").write_text(ARE)
    (tmp_path / "s.sls").write_text(SLS)
    (sector,) = read_sectors(tmp_path / "s.are")
    assert (sector.name, sector.lower_fl, sector.upper_fl) == ("WEST", 245, math.inf)
    assert sector.polygons[0][0].max(axis=0).tolist() == [9, 51]
    (tmp_path / "s.sls").write_text(f"{SLS}EAST + HIGH 245 999\n")
    with pytest.raises(InputError, match=r"s.sls, line 2: sector 'EAST'.*'HIGH' is not in"):
        read_sectors(tmp_path / "s.sls")


def test_a_hole_is_free_and_an_area_may_cross_the_date_line(tmp_path):
    areas = write_areas(tmp_path / "a.json", ([box(177, 0, -177, 6), box(178, 2, -178, 4)], {}))
    rows = [flight("HOLE", (179, 3), (-179, 3)), flight("RIM", (179, 1), (-179, 1))]
    flights = fly(list(map(on_earth, rows)), "direct", areas).flights
    assert flights.query("intrusions > 0")["flight_id"].tolist() == ["RIM"]


def test_sectors_and_regions_are_picked_by_name(tmp_path):
    names = ["LSAZM1", "LSAZM2", "LSAGL1", "LSAS FIR", "LSASUIR", "Nord, upper"]
    path = write_areas(tmp_path / "a.json", *(([box(8, 46, 9, 47)], {"name": name}) for name in names))
    assert [area.name for area in read_sectors(path, names=["lsazm*", "LSAGL1"])] == names[:3]
    assert [area.name for area in read_region(path, name="LSAS")] == ["LSAS FIR"]
    assert [area.name for area in read_region(path, name="LSAS*,LSAGL1")] == names[2:5]
    assert [area.name for area in read_region(path, name="Nord, upper")] == ["Nord, upper"]
    assert len(read_region(path)) == len(names)
    with pytest.raises(InputError, match=r"a.json: no sector .* 'LSAZN1'. The nearest names are 'LSAZM1'"):
        read_sectors(path, names=["LSAZN1"])


@pytest.mark.parametrize(
    ("head", "kind", "avoided"),
    [
        ("AC UNCLASSIFIED\nAY RESTRICTED", "R", True),
        ("AC UNC\nAY Danger area", "Q", True),
        ("AC UNC\nAY TFR", "TFR", True),
        ("AC R\nAY GSEC", "GSEC", True),
        ("AC D\nAY CTR", "CTR", False),
        ("AC D\nAY NONE", "D", False),
    ],
)
def test_openair_is_avoided_whether_its_class_or_its_type_says_so(head, kind, avoided, tmp_path):
    areas = areas_of(tmp_path, OPENAIR.replace("AC R", head))
    assert areas[0].kind == kind
    assert (select_areas(areas, AreaSettings(), 0, 1)[0].kind == kind) == avoided


def test_an_unknown_kind_is_not_flown_through_in_silence(tmp_path, caplog):
    areas_of(tmp_path, OPENAIR.replace("AC R", "AC UNC\nAY Rocket range"))
    assert "the kind 'ROCKET RANGE' is unknown, and is avoided only if" in caplog.text


def test_a_kind_is_picked_by_its_code_or_in_words(tmp_path):
    picked = select_areas(areas_of(tmp_path, OPENAIR), AreaSettings(kinds=("restricted", "q")), 0, 1)
    assert [area.kind for area in picked] == ["R", "Q"]


@pytest.mark.parametrize(
    ("lines", "levels", "warning"),
    [
        ("AL 1500AMSL FT\nAH UNL FT\nAR 123.455", (15, math.inf), ""),
        ("AL NOTAM\nAH F195", (-math.inf, 195), "'AL NOTAM' is not understood"),
        ("AL FL65\nAH BCTA FT", (65, math.inf), "'AH BCTA FT' is not understood"),
        ("AL 5000ft MSL\nAH 1000ft AGL", (-math.inf, math.inf), "lower is not below the upper"),
        ("AL FL65\nAH FL95\nAZ 7", (65, 95), "'AZ', which is no OpenAir record"),
        ("AL FL65\nAH FL95\nAA Mo-Fr", (65, 95), "were taken as always"),
    ],
)
def test_one_odd_line_does_not_refuse_an_openair_file(lines, levels, warning, tmp_path, caplog):
    terrain = "TO Coast\nDP 50:00:00 N 008:00:00 E\n"
    areas = areas_of(tmp_path, OPENAIR.replace("AL FL245\nAH UNL", lines) + terrain)
    assert (len(areas), areas[0].lower_fl, areas[0].upper_fl) == (4, *levels)
    assert warning in caplog.text
    assert ("TRA-Moor" in caplog.text) == bool(warning)


def test_a_sigmet_with_two_pairs_of_levels_spans_both(tmp_path):
    pairs = '"altitudeLow1": 27000, "altitudeLow2": 23000, "altitudeHi1": 33000, "altitudeHi2": 41000'
    sigmet = areas_of(tmp_path, SIGMETS.replace('"base": 10000, "top": 38000', pairs))[0]
    assert (sigmet.lower_fl, sigmet.upper_fl) == (230, 410)


def picked(areas, planar=False, **settings):
    return select_areas(areas, AreaSettings(**settings), NINE_S, NINE_S + 3600, planar)


def test_the_settings_give_picked_areas_other_levels(tmp_path):
    areas = areas_of(tmp_path, OPENAIR)

    def levels(**settings):
        return [(area.lower_fl, area.upper_fl) for area in picked(areas, **settings)]

    assert levels(names=("Summit",), upper_fl=660) == [(-math.inf, 660)]
    assert levels(names=("Summit",), lower_fl=245, upper_fl=999) == [(245, math.inf)]
    rules = (AreaRule(names=("TRA-Moor",)), AreaRule(names=("Summit",), upper_fl=195))
    assert levels(rules=rules, upper_fl=400) == [(245, 400), (-math.inf, 195)]
    assert levels(rules=rules, kinds=("Q",), upper_fl=400) == [(245, math.inf), (-math.inf, 400), (-math.inf, 195)]
    with pytest.raises(InputError, match="'Summit' a lower limit of FL245 and an upper of FL100"):
        levels(names=("Summit",), lower_fl=245)


@pytest.mark.parametrize("corners", [(8, 50, 9, 51), (178, 60, 179.95, 61), (-20, 60, 0, 70)])
def test_a_buffer_keeps_its_distance_all_round(corners, tmp_path):
    (area,) = picked(read_areas(write_areas(tmp_path / "a.json", ([box(*corners)], {}))), buffer_nm=10)
    outline = shapely.get_coordinates(shapely.segmentize(shapely.LinearRing(box(*corners)), 0.01))
    for east, north in shapely.get_coordinates(shapely.segmentize(shape_of(area.polygons), 0.5)):
        if abs(east) != 180:
            metres = WGS84.inv(*outline.T, *np.broadcast_to([east, north], outline.shape).T)[2]
            assert 9.98 < metres.min() / 1852 < 10.15


def test_a_flight_keeps_clear_of_the_buffer(tmp_path):
    areas = write_areas(tmp_path / "a.json", ([box(70, 2, 90, 30)], {"upper_fl": 100}))
    settings = {"areas.rules": [{"upper_fl": 660, "buffer_nm": 5}], "log.interval_s": 5}
    run = fly([flight("A", (0, 0), (160, 0))], areas=areas, settings=settings)
    passing_nm = shapely.box(70, 2, 90, 30).distance(shapely.LineString(run.trajectories[["x_nm", "y_nm"]]))
    assert 5 <= passing_nm < 6


@pytest.mark.parametrize(
    ("pattern", "found"),
    [
        ("ED-D100", ["EDD100"]),
        ("ed d 100 a", ["EDD100A"]),
        ("ED-D10*", ["EDD100", "EDD100A"]),
        ("EDR11", ["ED-R 11 Heath"]),
        ("EDR1", ["ED-R1 1"]),
    ],
)
def test_a_name_is_found_with_or_without_its_punctuation(pattern, found, tmp_path):
    names = ["EDD100", "EDD100A", "ED-R 11 Heath", "ED-R1 1"]
    path = write_areas(tmp_path / "a.json", *(([box(8, 50, 9, 51)], {"name": name}) for name in names))
    assert [area.name for area in read_sectors(path, names=[pattern])] == found


def sigmet(tmp_path, text, **more):
    stated = {
        "validTimeFrom": "2025-06-02T09:00Z",
        "validTimeTo": "2025-06-02T13:00Z",
        "top": 33_000,
        "rawSigmet": text,
    }
    return read_areas(write_areas(tmp_path / "a.json", ([box(179, 0, 179.5, 0.5)], stated | more)))


@pytest.mark.parametrize(
    ("text", "levels"),
    [
        ("TOP FL330", (-math.inf, 330)),
        ("TOP BLW FL330", (-math.inf, 330)),
        ("CB TOP\nABV FL330", (-math.inf, math.inf)),
        ("TOPS ABV FL330", (-math.inf, math.inf)),
        ("SEV TURB ABV FL330", (330, math.inf)),
    ],
)
def test_a_sigmet_that_reaches_above_a_level_has_no_top(text, levels, tmp_path):
    (area,) = sigmet(tmp_path, text)
    assert (area.lower_fl, area.upper_fl) == levels


@pytest.mark.parametrize(
    ("text", "more", "east_nm", "north_nm"),
    [
        ("MOV N 15KT", {}, 0, 45),
        ("MOV E 37KMH", {"dir": "E", "spd": "37"}, 60, 0),
        ("MOV FROM 09020KT. OUTLOOK MOV E 50KT", {}, -60, 0),
        ("OBS AT 0800Z WI N0000 E17900 MOV S 20KT", {}, 0, -80),
        ("", {"dir": "S", "spd": "10"}, 0, -30),
    ],
)
def test_a_sigmet_is_where_it_has_moved_to(text, more, east_nm, north_nm, tmp_path):
    areas = sigmet(tmp_path, text, **more)
    assert merged([(area.start_s, area.end_s) for area in areas]) == [(NINE_S, NINE_S + 4 * 3600)]
    (at_noon,) = [area for area in areas if area.start_s <= NINE_S + 3 * 3600 < area.end_s]
    west = (179 + east_nm / 60 + 180) % 360 - 180
    moved = shapely.box(west, north_nm / 60, west + 0.5, north_nm / 60 + 0.5)
    assert shape_of(at_noon.polygons).intersection(moved).area == pytest.approx(0.25, rel=0.005)
    assert shape_of(at_noon.polygons).area < 0.5 * (0.5 + 5.1 / 60)


@pytest.mark.parametrize("text", ["MOV NE NC", "VA CLD OBS AT 0900Z WI N0000 E17900 FCST AT 1300Z WI N0100 E17900"])
def test_a_sigmet_that_moves_at_no_stated_speed_says_so(text, tmp_path, caplog):
    assert len(sigmet(tmp_path, text)) == 1
    assert "stay where they are drawn" in caplog.text


GAR = "1\nA;LOW;4\nP;50;8\nP;50;9\nP;51;9\nP;50;8\n"
GSL = "1\nS;WEST;WEST SECTOR;2;_;ES\nA;LOW;+;195;245\nA;LOW;+;245;999\n"


@pytest.mark.parametrize(("suffix", "outlines"), [(".gar", GAR), (".are", ARE)])
def test_a_gsl_file_goes_with_either_file_of_outlines(suffix, outlines, tmp_path):
    (tmp_path / f"s{suffix}").write_text(outlines)
    (tmp_path / "s.gsl").write_text(GSL)
    for named in (suffix, ".gsl"):
        lower, upper = read_sectors(tmp_path / f"s{named}")
        assert (lower.name, lower.lower_fl, lower.upper_fl, upper.upper_fl) == ("WEST", 195, 245, math.inf)
        assert upper.polygons[0][0].tolist() == [[8, 50], [9, 50], [9, 51], [8, 50]]


@pytest.mark.parametrize(
    ("gar", "gsl", "message"),
    [
        (GAR, None, "no levels.*Put s.gsl or s.sls beside it"),
        (GAR.removesuffix("P;50;8\n"), GSL, "s.gar, line 2: volume 'LOW'.*announces '4' vertices, and 3 follow"),
        (GAR, GSL.replace("1", "2", 1), "s.gsl: this announces 2 entries, and has 1"),
        (GAR, GSL.replace("+;195", "-;195"), "s.gsl, line 3: sector 'WEST'"),
    ],
)
def test_a_fault_in_nests_newer_files_is_named(gar, gsl, message, tmp_path):
    (tmp_path / "s.gar").write_text(gar)
    if gsl:
        (tmp_path / "s.gsl").write_text(gsl)
    with pytest.raises(InputError, match=message):
        read_sectors(tmp_path / "s.gar")


def test_a_table_of_areas_has_codes_and_dates_and_names_what_it_leaves_unused(tmp_path, caplog):
    outline = '"POLYGON ((8 50, 9 50, 9 51, 8 50))"'
    rows = [f"ZZW,West,02.06.2025,0900,1100,x,{outline}", f"ZZE,_,13.06.2025,2200,0100,y,{outline}"]
    west, east = areas_of(tmp_path, "\n".join(["AV_AIRSPACE_ID,AV_NAME,Date,Start (UTC),End,owner,WKT", *rows]))
    assert (west.name, west.code, east.name) == ("West", "ZZW", "ZZE")
    assert (west.start_s, west.end_s, west.daily, east.end_s - east.start_s) == (NINE_S, NINE_S + 7200, False, 10_800)
    assert "ignoring the columns 'owner'" in caplog.text
    with pytest.raises(InputError, match="column days: this column would change the meaning"):
        areas_of(tmp_path, f"name,days,wkt\nA,Mo-Fr,{outline}")


def test_a_vertex_with_a_misspelt_airspace_is_refused(tmp_path):
    rows = [f"{n},ZZAA,{lat},{lon}" for n, (lon, lat) in enumerate(box(8, 50, 9, 51))]
    text = "\n".join(["id,Airspace ID,Latitude,Longitude", *rows])
    assert shape_of(areas_of(tmp_path, text)[0].polygons).area == 1
    with pytest.raises(InputError, match="line 4: this volume has only 1 vertex"):
        areas_of(tmp_path, text.replace("2,ZZAA", "2,zzaa"))


@pytest.mark.parametrize(("start", "vertex"), [('{"coordinates": [', "[0, 0], "), ("AC R\n", "DP 50:00 N 8:00 E\n")])
def test_a_text_of_too_many_vertices_is_refused_before_it_is_parsed(start, vertex, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "AIRSPACE_VERTICES", 100)
    monkeypatch.setattr(limits, "AREAS", 1)
    with pytest.raises(InputError, match=r"longer than .* 100 vertices"):
        areas_of(tmp_path, start + vertex * 200)
