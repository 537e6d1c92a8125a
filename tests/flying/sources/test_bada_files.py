import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rogena_sim.flying import table
from rogena_sim.flying.sources.bada import files
from rogena_sim.model.errors import InputError
from tests.flying.sources.performance_checks import BADA3, BADA4, assert_sound, bada

PTF = """BADA PERFORMANCE FILE
AC/Type: TEST__
 Speeds:   CAS(LO/HI)  Mach   Mass Levels [kg]         Temperature:  ISA
 cruise  - 200/200     0.50   nominal -  20000         Max Alt. [ft]:  20000
 descent - 200/200     0.50   high    -  24000
==========
 FL |          CRUISE           |               CLIMB               |       DESCENT
==========
  0 |                           |  150    3000  2000  1500    30.0  |  140    700    6.0
    |                           |                                   |
100 |  230    11.0  12.0  13.0  |  200    2000  1400  1000    24.0  |  220   1500    4.0
200 |  270    12.0  14.0  15.0  |  240    1000   600     0    18.0  |  260   1700    0.0
==========
"""
FILES = {
    "TEST__.PTF": PTF,
    "SYNONYM.NEW": "CC a comment /\nCD - TEST  MAKER  One  TEST__  Y /\nCD * AT72  MAKER  Two 200  TEST__ /\nFI /\n",
    "SYNONYM.xml": "<list><SYN><code>AT72</code><file>TEST__</file></SYN></list>",
}


def release(folder, name="TEST__.PTF", old="", new="", encoding="ascii"):
    """A folder with the table and one more of `FILES`, in which `old` is replaced."""
    (folder / "TEST__.PTF").write_text(PTF)
    assert old in FILES[name]
    (folder / name).write_bytes(FILES[name].replace(old, new).encode(encoding))
    return folder


def test_the_columns_come_from_the_right_cells(tmp_path):
    performance = bada(release(tmp_path)).lookup("test")
    assert (performance.model, performance.ceiling_ft, performance.size) == ("bada:TEST", 20_000, "medium")
    row = performance.rows[15]
    assert row[[table.CRUISE_KT, table.CLIMB_KT, table.DESCENT_KT]].tolist() == [250, 220, 240]
    assert row[[table.CLIMB_FPM, table.MAX_CLIMB_FPM, table.DESCENT_FPM]].tolist() == [1000, 1500, 1600]
    assert row[[table.CRUISE_FUEL, table.CLIMB_FUEL, table.DESCENT_FUEL]].tolist() == [13, 21, 2]
    assert_sound(performance)


@pytest.mark.parametrize("name", ["SYNONYM.NEW", "SYNONYM.xml"])
def test_a_synonym_is_a_stand_in_and_serves_its_relatives(tmp_path, name):
    source = bada(release(tmp_path, name))
    found = [(source.lookup(each).model, source.lookup(each).stand_in) for each in ("TEST", "AT72", "AT76", "")]
    assert found == [("bada:TEST", False), ("bada:TEST", True), ("bada:TEST", True), ("classes:medium_jet", True)]


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows_read_the_same(tmp_path, name, encoding):
    plain = bada(release(tmp_path, name)).lookup("TEST")
    saved = bada(release(tmp_path, name, FILES[name], FILES[name].replace("\n", "\r\n"), encoding)).lookup("TEST")
    assert np.array_equal(saved.rows, plain.rows)


@pytest.mark.parametrize("model", ["Dummy-TWIN", "Dummy-TWIN-plus", "Dummy-TBP", "Dummy-PST"])
def test_bada_4_models_are_read_for_the_standard_day(model):
    performance = bada(BADA4).lookup(model)
    assert_sound(performance)
    lines = (BADA4 / model / f"{model}_ISA.PTF").read_text().splitlines()
    _, _, climb, descent = next(line for line in lines if line.startswith("100 |")).split("|")
    assert performance.rows[10, table.CLIMB_FPM] == float(climb.split()[2])
    assert performance.rows[10, table.DESCENT_FPM] == float(descent.split()[2])


def test_bada_4_types_come_from_the_mapping_file_or_the_models_themselves(tmp_path):
    shutil.copytree(BADA4 / "Dummy-TWIN", tmp_path / "Dummy-TWIN")
    mapping = "<list><MAP><code>B738</code><file>Dummy-TWIN</file></MAP></list>"
    (tmp_path / "aircraft_model_default.xml").write_text(mapping)
    own, mapped = map(bada(tmp_path).lookup, ("DUM2", "B738"))
    assert (own.model, own.stand_in, mapped.model, mapped.stand_in) == ("bada:DUMMY-TWIN", False, own.model, True)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("TEST__.PTF", "1400", "14x0", r"TEST__.PTF, line 11, column climb ROCD nom: '14x0' is not a number"),
        ("TEST__.PTF", "12.0", "nan", r"line 11, column cruise fuel nom.*\n.*line 12, column cruise fuel lo"),
        ("TEST__.PTF", " 230 ", " 0 ", "line 11, column cruise TAS"),
        ("TEST__.PTF", "200 |", " 50 |", "line 12, column FL: FL50 follows FL100"),
        ("TEST__.PTF", "  24.0", "", "line 11, column climb: 4 values"),
        ("TEST__.PTF", "|  220", "220", "line 11: a row needs"),
        ("TEST__.PTF", "0.0\n==========", "0.0", "line 8: is cut short"),
        ("TEST__.PTF", "270    12.0  14.0  15.0", "", "line 13: .* two levels or more"),
        ("TEST__.PTF", "ISA", "ISA+20", "line 6: .*lacks 'Temperature: ISA'"),
        ("TEST__.PTF", "nominal -", "", "lacks 'nominal mass'"),
        ("TEST__.PTF", "24000", "20000", "line 6: the high mass, 20000 kg, is not above"),
        ("TEST__.PTF", "Max Alt.", "", "lacks 'Max Alt"),
        ("SYNONYM.NEW", "CD *", "XX", "SYNONYM.NEW, line 3: this is neither"),
        ("SYNONYM.NEW", "One  TEST__", "One  GONE__", "SYNONYM.NEW, line 2: TEST is flown as GONE__"),
        ("SYNONYM.NEW", "CD", "CC", "lists no aircraft types"),
        ("SYNONYM.xml", "</list>", "", "SYNONYM.xml, line 1: is not well-formed"),
        ("SYNONYM.xml", "AT72", "", "number 1 lacks its <code>"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, name, old, new, message):
    with pytest.raises(InputError, match=message):
        bada(release(tmp_path, name, old, new)).lookup("TEST")


def test_a_wrong_folder_is_refused(tmp_path):
    wrong = {"": "no folder is named", tmp_path / "absent": "cannot be read", tmp_path: "holds no BADA"}
    for folder, message in (wrong | {BADA3 / "SYNONYM.NEW": "cannot be read"}).items():
        with pytest.raises(InputError, match=f"{message}.*performance.bada_dir"):
            bada(folder)


def test_two_releases_in_one_folder_are_refused(tmp_path):
    for name in ("old", "new"):
        (tmp_path / name).mkdir()
        release(tmp_path / name)
    with pytest.raises(InputError, match="is also in"):
        bada(tmp_path)


def test_an_oversized_file_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "BADA_FILE_BYTES", 100)
    with pytest.raises(InputError, match="which no BADA file is"):
        bada(release(tmp_path)).lookup("TEST")


PATCHES = st.one_of(
    st.binary(max_size=40),
    st.text("0123456789 .-|=\n<>/eE", max_size=8).map(str.encode),
    st.sampled_from([b" nan ", b" inf ", b" 1e308 ", b"\xff\xfe", b"<?xml version='1.0' encoding='x'?>"]),
)


@pytest.mark.parametrize("name", FILES)
@given(edits=st.lists(st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 4, 50, 10_000]), PATCHES), max_size=3))
def test_a_damaged_file_gives_a_sound_table_or_an_input_error(tmp_path_factory, name, edits):
    data = FILES[name].encode()
    for place, length, patch in edits:
        start = int(place * len(data))
        data = data[:start] + patch + data[start + length :]
    folder = release(tmp_path_factory.mktemp("bada"))
    (folder / name).write_bytes(data)
    try:
        performances = list(map(bada(folder).lookup, ("TEST", "AT72")))
    except InputError as error:
        assert all(fault.file and fault.cure for fault in error.faults)
    else:
        for performance in performances:
            assert_sound(performance)
