"""Levels, names and kinds under the conventions of those who publish airspace."""

import json
import math

import pytest
import shapely

from rogena_sim import InputError
from rogena_sim.formats.airspace import read_areas, read_region, select_areas, write_areas
from rogena_sim.formats.airspace.listing import listing
from rogena_sim.model.settings import AreaSettings
from tests import support
from tests.support import box

GND, UNL = -math.inf, math.inf
RING = box(8, 50, 9, 51)


@pytest.fixture
def read(tmp_path):
    return lambda *stated: read_areas(support.write_areas(tmp_path / "a.json", *(([RING], each) for each in stated)))


def openaip(value, unit, datum):
    return {"value": value, "unit": unit, "referenceDatum": datum}


def in_both_units(metres, in_metres, imperial, in_imperial):
    return {
        "Metric": {"Alt": {"Type": in_metres, "Altitude": metres}},
        "Imperial": {"Alt": {"Type": in_imperial, "Altitude": imperial}},
    }


def faa(side, value, unit, code):
    return {f"{side}_VAL": value, f"{side}_UOM": unit, f"{side}_CODE": code, f"{side}_DESC": "TI"}


@pytest.mark.parametrize(
    ("properties", "levels"),
    [
        ({"minFL": 0, "maxFL": 195}, (0, 195)),
        ({"min_fl": 245, "max_fl": 999}, (245, UNL)),
        ({"MIN_FLIGHT": 95, "MAX_FLIGHT": "285"}, (95, 285)),
        ({"LOWERLIMIT": "3048", "LOWERUNIT": "M", "UPPERLIMIT": "195", "UPPERUNIT": "FL"}, (100, 195)),
        ({"lowerLimit": openaip(0, 1, 0), "upperLimit": openaip(4500, 1, 1)}, (GND, 45)),
        ({"lowerLimit": openaip(3048, 0, 1), "upperLimit": json.dumps(openaip(660, 6, 2))}, (100, 660)),
        ({"lowerCeiling": openaip(500, "FT", "MSL"), "upperCeiling": openaip(65, "FL", "STD")}, (5, 65)),
        (faa("LOWER", "0", "FT", "SFC") | faa("UPPER", "190", "FL", "STD"), (GND, 190)),
        (faa("LOWER", 18000, "FT", "MSL") | faa("UPPER", -9998, None, None), (180, UNL)),
        (faa("LOWER", 180, "FL", "STD") | faa("UPPER", "UNLTD", None, "UNLTD"), (180, UNL)),
        ({"valDistVerLower": 95, "uomDistVerLower": "FL", "valDistVerUpper": 999, "uomDistVerUpper": "FL"}, (95, UNL)),
        ({"floor": "2,500 ft AMSL", "ceiling": "FL 245"}, (25, 245)),
        ({"alt_min_ft": 500, "alt_max_ft": 900}, (5, 9)),
        ({"min_altitu": 1000, "max_altitu": 9000, "alt_unit": "ft"}, (10, 90)),
        (
            {"Lower": in_both_units(1700, "m QNH", 5500, "ft QNH"), "Upper": in_both_units(3050, "m STD", 100, "FL")},
            (55, 100),
        ),
        ({"lower_ft": "2.500", "upper": "3,048", "upper_unit": "m"}, (25, 100)),
        ({"lower": "3048 AMSL", "lower_unit": "m", "upper": "245 STD", "upper_unit": "FL"}, (100, 245)),
        ({"levels": "FL245-660"}, (245, 660)),
        ({"vertical limits": "FL100 / GND"}, (GND, 100)),
        ({"lower_fl": 100, "upper_fl": 999, "max_fl": 999}, (100, 999)),
        ({"left": 8, "top": 51, "right": 9, "bottom": 50}, (GND, UNL)),
    ],
)
def test_levels_are_found_without_a_warning(properties, levels, read, caplog):
    (area,) = read(properties)
    assert (area.lower_fl, area.upper_fl) == pytest.approx(levels)
    assert not caplog.text


@pytest.mark.parametrize(
    ("properties", "levels", "warning"),
    [
        ({"lower": 100, "upper": 245}, (100, 245), "'upper' states no unit, and was read as a flight level"),
        ({"LOWALT": "500", "HIGHALT": "7000"}, (5, 70), "'lowalt' states no unit, and was read as feet"),
        ({"UPPER_VAL": 700, "UPPER_CODE": "MSL"}, (GND, 7), "'upper_val' states no unit, and was read as feet"),
        ({"floor": "FL100", "ceiling": "by NOTAM"}, (100, UNL), "'ceiling' is 'by NOTAM', which is not understood"),
        ({"upper": 12, "upper_unit": "km"}, (GND, UNL), "'upper' is '12 KM', which is not understood"),
        ({"max_fl": 24500}, (GND, UNL), "'max_fl' is '24500 FL', which is not understood"),
        ({"min_fl": 300, "max_fl": 200}, (GND, UNL), "lower is not below the upper"),
        ({"upperLimit": openaip(1000, 1, 0)}, (GND, 10), "above the ground"),
        ({"altitude": 5000}, (GND, UNL), "'altitude' may hold a level"),
        ({"upper_fl": 300, "ceiling": "FL200"}, (GND, 300), "'ceiling' is not used"),
        ({"remark": "closed up to FL195"}, (GND, UNL), "'remark' may hold a level"),
        ({"validFrom": "2031-05-01"}, (GND, UNL), "'validfrom' is not used; times come from"),
    ],
)
def test_what_is_assumed_or_not_understood_is_said(properties, levels, warning, read, caplog):
    (area,) = read(properties)
    assert (area.lower_fl, area.upper_fl) == levels
    assert warning in caplog.text


@pytest.mark.parametrize("stated", [{"upper_fl": 24500}, {"upper_fl": "high"}, {"lower_fl": 300, "upper_fl": 200}])
def test_a_fault_in_our_own_properties_is_refused(stated, read):
    with pytest.raises(InputError, match=r"a\.json: feature 1"):
        read(stated)


def test_kinds_decide_what_is_avoided(read):
    expected = [
        ({"type": 1, "icaoClass": 8}, "R", True),
        ({"type": 2, "icaoClass": 8}, "Q", True),
        ({"type": 4, "icaoClass": 3}, "CTR", False),
        ({"type": 0, "icaoClass": 3}, "D", False),
        ({"type": 31, "icaoClass": 8}, "TRAFR", False),
        ({"TYPE_CODE": "W"}, "WARNING", True),
        ({"TYPE_CODE": "CLASS", "CLASS": "B"}, "B", False),
        ({"type": "Class D"}, "D", False),
        ({"type": "Prohibited area"}, "P", True),
        ({"type": "FIR"}, "FIR", False),
        ({"type": "Rocket launch"}, "ROCKET LAUNCH", True),
        ({"kind": "CTR"}, "CTR", True),
        ({"type": "TMA", "upper_fl": 195}, "TMA", True),
    ]
    rows = listing(read(*(properties for properties, _, _ in expected)))
    assert [(row["kind"], row["avoided"]) for row in rows] == [(kind, avoided) for _, kind, avoided in expected]
    assert listing(read({"type": "FIR"}))[0]["avoided"]


@pytest.mark.parametrize(("beside", "kind", "avoided"), [("R", "Q", True), ("Q", "D", False), ("C", "D", False)])
def test_type_d_is_a_danger_area_unless_the_file_gives_classes_as_types(beside, kind, avoided, read):
    row = listing(read({"type": "D"}, {"type": beside}))[0]
    assert (row["kind"], row["avoided"]) == (kind, avoided)


def test_names_and_codes(read, tmp_path):
    areas = read({"id": "ZZ-LOW"}, {"NAME": "UPLAND FIR", "IDENT": "ZZUP"}, {"code": "ZZZZUIR", "id": "17"}, {"Id": 0})
    assert [area.name for area in areas] == ["ZZ-LOW", "UPLAND FIR", "ZZZZUIR", "a 4"]
    assert [area.name for area in read_region(tmp_path / "a.json", name="zzup")] == ["UPLAND FIR"]
    assert read({"name": "Zu\u0308rich"})[0].name == "Zürich"
    assert len(read_region(tmp_path / "a.json", name="zu\u0308rich")) == 1


def test_a_flight_above_published_levels_flies_direct(tmp_path):
    rows = [support.on_earth(support.flight("A", (7, 50.5), (10, 50.5)))]
    for upper_fl, intrusions in ((195, 0), (660, 1)):
        path = support.write_areas(tmp_path / "a.json", ([RING], {"minFL": 0, "maxFL": upper_fl}))
        assert support.fly(rows, "direct", path).summary["intrusions"] == intrusions


def test_what_is_written_winds_as_rfc_7946_wants_and_reads_back_the_same(tmp_path):
    hole = box(8.2, 50.2, 8.4, 50.4)
    stated = {"name": "Zone", "ident": "ZZ1", "type": "CTR", "max_fl": 95}
    source = support.write_areas(tmp_path / "a.json", ([RING, hole], stated), ([RING[::-1], hole[::-1]], stated))
    picked = select_areas(read_areas(source), AreaSettings(names=("ZZ1",)), 0, 1)
    write_areas(picked, tmp_path / "b.json")
    for feature in json.loads((tmp_path / "b.json").read_text())["features"]:
        assert [shapely.LinearRing(ring).is_ccw for ring in feature["geometry"]["coordinates"]] == [True, False]
    assert listing(read_areas(tmp_path / "b.json")) == [listing(picked)[0] | {"avoided": True}]


def test_a_pole_that_is_off_by_rounding_is_read(tmp_path):
    (area,) = read_areas(support.write_areas(tmp_path / "a.json", ([box(0, 80, 30, 90.00000006)], {})))
    assert area.polygons[0][0][:, 1].max() == 90


def test_a_second_ring_beyond_180_degrees_is_a_part_and_no_hole(tmp_path):
    rings = [box(-180, -12, -174, -5), box(176, -12, 180, -5), box(-179, -10, -178, -9)]
    (area,) = read_areas(support.write_areas(tmp_path / "a.json", (rings, {})))
    assert sorted(shapely.Polygon(outer, holes).area for outer, *holes in area.polygons) == [28, 41]
