import gzip

import pandas as pd
import pytest

from rogena_sim import InputError, import_tracks
from tests.importing.readers.recordings import track

# The number of fields, and the places of the filed, the regulated and the actual profile.
VERSIONS = {2: (156, 83, 95, 107), 4: (181, 85, 99, 113), 8: (214, 85, 101, 117)}


def profile(minute, top_fl, side="E"):
    """North along 9° 30' through midnight, with a climb and a descent."""
    points = [(0, 100, "4800"), (10, top_fl, "4900"), (20, top_fl, "5015"), (30, 100, "5115")]
    start = pd.Timestamp("2031-05-14 23:40") + pd.Timedelta(minutes=minute)
    times = [start + pd.Timedelta(minutes=after) for after, _, _ in points]
    return " ".join(
        f"{time:%Y%m%d%H%M%S}:FIX:UZ1:{fl}:5:W:{latitude}30N0093000{side}::Y"
        for time, (_, fl, latitude) in zip(times, points, strict=True)
    )


def line(version=4, callsign="ZZA1", state="TE", flown=True, side="E"):
    count, filed, regulated, actual = VERSIONS[version]
    fields = ["LIMC", "EDDH", callsign, "ZZA", "A320", "20310514233000", "AA01"] + [""] * (count - 7)
    fields[19] = state
    for place, text in (
        (filed, profile(0, 300, side)),
        (regulated, profile(5, 310)),
        (actual, profile(9, 320) * flown),
    ):
        fields[place] = text
        fields[place + 2] = fields[place + 4] = "20310514234000:ZZAAFIR:20310515001000:FIR:::100:100:0:9"
    return ";".join(fields) + "\n"


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize(
    ("asked", "entry", "top_fl"), [(None, "23:49", 320), ("actual", "23:49", 320), ("filed", "23:40", 300)]
)
def test_the_filed_or_the_actual_profile_is_read(version, asked, entry, top_fl, tmp_path):
    (tmp_path / "day.gz").write_bytes(gzip.compress(f"{version}\n{line(version)}".encode()))
    flight = import_tracks(tmp_path / "day.gz", profile=asked).squeeze()
    assert flight[["callsign", "aircraft_type", "origin", "destination"]].tolist() == ["ZZA1", "A320", "LIMC", "EDDH"]
    assert (flight["entry_time"], flight["duration_s"]) == (pd.Timestamp(f"2031-05-14 {entry}Z"), 1800)
    assert flight["waypoints"] == f"49.00833 9.5 {top_fl} - 600|50.25833 9.5 {top_fl} - 1200"
    assert flight["doubts"] == ("plan" if asked == "filed" else "sparse")


def test_flights_that_were_not_flown_are_counted(tmp_path):
    lines = [line(side="W"), line(callsign="ZZA2", state="CA"), line(callsign="ZZA3", flown=False)]
    (tmp_path / "day").write_text("".join(lines))
    assert "2: 1 cancelled; 1 without the actual profile" in import_tracks(tmp_path / "day").attrs["account"]
    assert import_tracks(tmp_path / "day", profile="filed")["entry_lon"].tolist() == [-9.5, 9.5]


def test_a_file_that_is_cut_short_is_refused(tmp_path):
    (tmp_path / "day").write_text(f"4\n{line()}{line()[:200]}")
    with pytest.raises(InputError, match=r"line 3: this line has .* fields"):
        import_tracks(tmp_path / "day")


def test_the_profile_picks_among_files_too(tmp_path, caplog):
    flown = track("a", (8, 47), (8, 48)).assign(flight_id="A")
    flown.to_csv(tmp_path / "actual.csv")
    assert import_tracks(tmp_path, profile="filed")["entry_fl"].item() == 350
    assert "--profile filed has no effect" in caplog.text
    flown.assign(altitude=33_000).to_csv(tmp_path / "filed.csv")
    assert [import_tracks(tmp_path, profile=each)["entry_fl"].item() for each in ("filed", "actual")] == [330, 350]


def test_a_file_without_the_profile_says_so(tmp_path):
    (tmp_path / "day").write_text(f"4\n{line(flown=False)}")
    with pytest.raises(InputError, match="1 without the actual profile"):
        import_tracks(tmp_path / "day")
