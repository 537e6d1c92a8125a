"""Whatever is done to a file, its reader gives a result or an InputError.

For a longer search: pytest tests/formats/test_any_text.py tests/flying/test_bada_files.py --hypothesis-profile fuzz
"""

import contextlib
import gzip
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rogena_sim import InputError
from rogena_sim.formats.airspace import read_areas, read_sectors, select_areas
from rogena_sim.formats.run.decisions import read_decisions
from rogena_sim.formats.schedule.files import read_schedule
from rogena_sim.formats.settings import choice_from_word, choices_from_file, resolve
from rogena_sim.formats.wind import read_wind
from rogena_sim.importing.readers import TrackOptions, read_tracks
from rogena_sim.importing.scheduling import schedule_of
from rogena_sim.importing.tracks.clipping import Region, Selection, box_shape
from rogena_sim.model.settings import AreaSettings
from rogena_sim.studies.study_file import read_study
from tests.formats.airspace.samples import ARE, OPENAIR, SIGMETS, SLS
from tests.formats.wind.grids import reach
from tests.importing.readers.adapters.samples import FLIGHT_LIST
from tests.importing.readers.adapters.samples import SAMPLES as ADAPTED
from tests.importing.readers.recordings import track
from tests.support import EXAMPLE_AREAS, SCHEDULES

POINTS = track("a1", (7, 47), (7.2, 47.05))
SO6 = "A_B LSZH EDDM A320 235800 000100 350 360 0 SWR1 180813 180813 2820 420 2830 450 77 0 0 0\n"
TIMES = (
    "Wed, 1 Aug 2018 5:00 PM CEST",
    "01.08.2018 07:00:30,5 +02:00",
    "20180801 0500Z",
    "8/13/18 24:00 Europe/Zurich",
)
TIMED = "flight_id;entry_time;entry_x_nm;entry_y_nm;exit_x_nm;exit_y_nm;entry_fl;exit_fl\n" + "".join(
    f"F{at};{time};0;0;1,5;9;FL350;350\n" for at, time in enumerate(TIMES)
)
WIND = "time,fl,from_deg,speed_kt\n08:00,300,235,28.5\n08:00,390,240,36\n11:00,300,215,25\n11:00,390,220,31\n"
SETTINGS = 'seed = 1\n[planner]\nmanoeuvres = ["level"]\n[performance]\nsource = "bada"\nbada_dir = "~/b"\n'
SETTINGS += '[[areas.rules]]\nnames = "A"\nhours = ["09:00-10:00"]\n'
DECISIONS = (
    '{"format_version": 1, "decisions": [{"flight_id": "A", "searches": [3], "gives_way": null}], "scenario": 1}'
)


def tracks(path):
    schedule_of(read_tracks([path], TrackOptions()), Selection(Region(box_shape(7.05, 46, 8, 48)), shortest_s=1))


def adapted(path):
    schedule_of(read_tracks([path], TrackOptions()), Selection(Region(box_shape(8, 48.1, 13, 56)), shortest_s=1))


def areas(path):
    select_areas(read_areas(path), AreaSettings(), 1.7488e9, 1.749e9)


def sectors(path):
    for suffix, text in ((".are", ARE), (".sls", SLS)):
        if not path.with_suffix(suffix).exists():
            path.with_suffix(suffix).write_text(text)
    read_sectors(path)


READERS = {
    "schedule.csv": (read_schedule, (SCHEDULES / "filed-route.csv").read_text()),
    "times.csv": (read_schedule, TIMED),
    "tracks.csv": (tracks, POINTS.to_csv(index=False)),
    "tracks.json": (tracks, POINTS.to_json(orient="records", date_format="iso")),
    "tracks.so6": (tracks, SO6 * 2),
    **{name: (adapted, text) for name, text in ADAPTED.items()},
    "flight-list.csv": (adapted, FLIGHT_LIST),
    "wind.csv": (lambda path: read_wind(path, reach()), WIND),
    "openair.txt": (areas, OPENAIR),
    "areas.geojson": (areas, " ".join(EXAMPLE_AREAS.read_text().split())),
    "sigmets.json": (areas, SIGMETS),
    "sectors.are": (sectors, ARE),
    "sectors.sls": (sectors, SLS),
    "settings.toml": (lambda path: resolve(choices_from_file(path)), SETTINGS),
    "study.toml": (read_study, (SCHEDULES / "study.toml").read_text()),
    "decisions.json": (read_decisions, DECISIONS),
}
AWKWARD = "0 -1 90 -90 180 360 1e308 -1e308 1e-320 nan inf null true [] {} [[]] ² ٣ \\ud800 \\u0000 0001 9999 FL ~x"
PIECES = st.sampled_from([*AWKWARD.split(), *",;:\"'|\n\r\t\0 =*-.[]{}", "", "9" * 400, "9" * 5000]) | st.text(
    max_size=6
)
EDITS = st.lists(st.tuples(st.integers(0, 10_000), st.sampled_from([0, 1, 1, 1, 2, 5, 40]), PIECES), max_size=4)


def edited(text, edits):
    tokens = re.findall(r"\d+\.\d+|\w+|\W", text)
    for place, length, piece in edits:
        place %= len(tokens)
        tokens[place : place + length] = [piece]
    return "".join(tokens)


@pytest.mark.parametrize("name", READERS)
def test_the_undamaged_sample_is_read(name, tmp_path):
    reader, text = READERS[name]
    (tmp_path / name).write_text(text, "utf-8")
    reader(tmp_path / name)
    (tmp_path / name).write_bytes(bytes(range(256)))
    with pytest.raises(InputError, match=name):
        reader(tmp_path / name)


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    return {name: tmp_path_factory.mktemp("text") for name in READERS}


@pytest.mark.parametrize("name", READERS)
@given(edits=EDITS)
def test_any_edit(name, folders, edits):
    reader, text = READERS[name]
    (folders[name] / name).write_text(edited(text, edits), "utf-8")
    with contextlib.suppress(InputError):
        reader(folders[name] / name)


@given(
    name=st.sampled_from(list(READERS)),
    start=st.sampled_from(
        [b"", b"PAR1", b"PK\x03\x04", b"\xff\xfe", b"7z\xbc\xaf\x27\x1c", gzip.compress(b"a,b")[:12]]
    ),
    rest=st.binary(max_size=200),
)
def test_any_bytes(folders, name, start, rest):
    (folders[name] / name).write_bytes(start + rest)
    with contextlib.suppress(InputError):
        READERS[name][0](folders[name] / name)


@given(word=st.sampled_from(["seed=1", "planner.manoeuvres=[hold,level]", "areas.rules=[{names='a'}]"]), edits=EDITS)
def test_any_word_after_set(word, edits):
    with contextlib.suppress(InputError):
        resolve([choice_from_word(edited(word, edits))])


@pytest.mark.parametrize("name", READERS)
def test_no_huge_number_overflows(name, tmp_path):
    reader, text = READERS[name]
    for number in list(re.finditer(r"\d+(\.\d+)?", text))[-40:]:
        (tmp_path / name).write_text(f"{text[: number.start()]}1e308{text[number.end() :]}", "utf-8")
        with contextlib.suppress(InputError):
            reader(tmp_path / name)
