import math

import pandas as pd
import pytest

from rogena_sim.formats import sectorisation as tables
from rogena_sim.model import limits
from rogena_sim.model.area import Area
from rogena_sim.model.errors import InputError
from rogena_sim.sectors.sectorisation import Hours, OpenPeriod, Sectorisation, SectorPlan, Staffing, TimedCapacity

H = 3600
NOON = pd.Timestamp("2031-03-04 12:00", tz="UTC").timestamp()


@pytest.fixture
def written(tmp_path):
    def write(content, name="table.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    "content",
    [
        "sector,capacity_per_h\nZürich,42\nWest,38.5\n",
        "Capacities of 2031\n\nCapacity;Sector\n42; Zürich \n38,5;West\n;Closed\n42;Zürich\n".encode("utf-16"),
        '[{"name": "Zürich", "capacity": "42/h"}, {"name": "West", "capacity": 38.5}]',
    ],
)
def test_tables_as_people_save_them(written, content):
    assert tables.read_declared(written(content)).all_day_per_h == {"Zürich": 42, "West": 38.5}


def test_a_data_frame_with_names_that_look_like_other_things():
    frame = pd.DataFrame({"sector": ["NA", 'a, "b"', "007"], "capacity_per_h": [1, 40.125, 99]})
    assert tables.read_declared(frame.set_index("sector")).all_day_per_h == {"NA": 1, 'a, "b"': 40.125, "007": 99}


def test_capacities_with_hours_and_parts(written):
    text = "sector,from,to,capacity,parts\nA,,,40,\nA,10:00,13:59,20,\nA,22:00,02:00,,\nAB,,,50,A + B\n"
    assert tables.read_declared(written(text)) == (
        {"A": 40, "AB": 50},
        (
            TimedCapacity("A", 20, Hours(10 * H, 14 * H, True)),
            TimedCapacity("A", math.inf, Hours(22 * H, 26 * H, True)),
        ),
        {"AB": ("A", "B")},
    )


@pytest.mark.parametrize(
    ("read", "text", "lines"),
    [
        (tables.read_declared, "sector,capacity_per_h\nA,many\nB,0\n,4\nC,3\nC,4\nD,4,5\n", [2, 3, 4, 6, 7]),
        (tables.read_declared, "sector,entries\nA,3\n", [1]),
        (tables.read_declared, "sector,capacity_per_h\nA,\n", [None]),
        (tables.read_declared, "sector,capacity,weekday\nA,3,Monday\n", [1]),
        (tables.read_declared, "sector,capacity,date\nA,3,2031-03-04\n", [2]),
        (tables.read_declared, "sector,capacity,start,end\nA,3,22:00,02:00\nA,4,01:00,03:00\nB,4,01:00,\n", [3, 4]),
        (tables.read_declared, "sector,capacity,parts\nA,3,B+B\nC,3,C+D\nE,3,F+\nG,3,A+B\nG,3,A+C\n", [2, 3, 4, 6]),
        (tables.read_opening, "start,end,sector\n,,A\n06:00,07:00,\n", [2, 3]),
        (tables.read_opening, "start,end,sector\n", [None]),
        (tables.read_positions, "start,end,positions\n06:00,08:00,2.5\n07:00,09:00,3\n10:00,11:00,0\n", [2, 3, 4]),
        (tables.read_configurations, "centre,configuration,sector\nX,,A\n", [2]),
    ],
)
def test_every_fault_is_named_with_its_line(written, read, text, lines):
    with pytest.raises(InputError) as error:
        read(written(text))
    assert [fault.line for fault in error.value.faults] == lines


def test_too_many_capacities_are_refused_before_the_rest_is_read(written):
    rows = "".join(f"S{number},40\n" for number in range(limits.TABLE_ROWS + 50_000))
    with pytest.raises(InputError, match="more rows than the limit"):
        tables.read_declared(written(f'sector,capacity\n{rows}"never closed'))


def test_999_is_no_capacity(caplog):
    frame = pd.DataFrame({"sector": ["A", "B"], "capacity_per_h": [40, 999]})
    assert tables.read_declared(frame).all_day_per_h == {"A": 40}
    assert "blank capacity or 999; first B" in caplog.text


CFG = "#;CONFIGURATION;1\nXCTA;ONE;ALL\nXCTA;TWO;A\nXCTA;TWO;B\n"
COS = "04/03/2031;XCTA;00:00;11:59;ONE;E\n04/03/2031;XCTA;12:00;12:16;TWO;E\n"


def test_a_nest_scheme_takes_the_configurations_beside_it(written):
    written(CFG, "Configuration_3103.cfg")
    assert tables.read_opening(written(COS, "OpeningScheme_3103.cos")) == (
        OpenPeriod(("ALL",), Hours(NOON - 12 * H, NOON)),
        OpenPeriod(("A", "B"), Hours(NOON, NOON + 17 * 60)),
    )


@pytest.mark.parametrize(
    ("cfg", "cos", "message"),
    [
        ("", COS, "none are given"),
        (CFG, COS.replace("TWO", "SIX"), "line 2.*no configuration 'SIX'"),
        (CFG, COS.replace("04/03", "03/31"), "line 1.*is no period"),
        (CFG, "04/03/2031;XCTA;00:00\n", "line 1.*3 fields"),
    ],
)
def test_a_faulty_nest_scheme(written, cfg, cos, message):
    if cfg:
        written(cfg, "x.cfg")
    with pytest.raises(InputError, match=message):
        tables.read_opening(written(cos, "x.cos"))


def test_collapsed_sectors_beside_a_nest_file(written):
    text = "2\nA;LAND;A LAND;NAS;1\nS;XCTA;AUA\nA;ALL;A AND B;CS;2\nS;A;ES\nS;B;ES\n"
    sectors = written(text, "x.spc").with_suffix(".are")
    assert tables.collapsed_beside(sectors) == {"ALL": ("A", "B")}
    written(text.removesuffix("S;B;ES\n"), "x.spc")
    with pytest.raises(InputError, match=r"line 4.*cut short"):
        tables.collapsed_beside(sectors)


def test_what_a_run_keeps_is_read_back_the_same(tmp_path):
    kept = Sectorisation(
        timed=(TimedCapacity("A", math.inf, Hours(0, H, True)),),
        parts={"AB": ("A", "B")},
        opening=(OpenPeriod(("AB",), Hours(NOON, NOON + H)),),
        positions=(Staffing(3),),
    )
    tables.keep_sectorisation(kept, tmp_path / "kept.json")
    assert tables.kept_sectorisation(tmp_path / "kept.json") == kept
    (tmp_path / "kept.json").write_text('{"timed": [3]}')
    assert tables.kept_sectorisation(tmp_path / "kept.json") is None


def test_names_match_by_code_and_in_any_case_and_spacing_unless_that_is_ambiguous():
    areas = [
        *(Area(name, ()) for name in ("NORTH", "South", "East", "EAST", "West high")),
        Area("Alpha", (), code="ZZA"),
    ]
    declared = {"north": 1, "SOUTH": 3, "South": 2, "east": 4, "West\xa0 high": 5, "zza": 6}
    plan = SectorPlan(areas, declared, Sectorisation(), (0, 0))
    assert plan.all_day_per_h == {"NORTH": 1, "South": 2, "West high": 5, "Alpha": 6}
    assert plan.unmatched == ["east", "SOUTH"]


def test_collapsed_sectors_may_be_nested_and_need_all_their_parts():
    parts = {"ALL": ("ab", "C"), "AB": ("A", "B"), "AX": ("A", "X"), "P": ("Q", "A"), "Q": ("P", "B")}
    sectorisation = Sectorisation(parts=parts, glossary={"BC": ("B", "C"), "AC": ("A", "C")})
    plan = SectorPlan([Area(name, ()) for name in "ABC"], {"BC": 9}, sectorisation, (0, 0))
    assert plan.names.parts == {"BC": ("B", "C"), "AB": ("A", "B"), "ALL": ("A", "B", "C")}
    assert (plan.unmatched, plan.names.lacking["AX"]) == (["AX", "P", "Q"], "X")
