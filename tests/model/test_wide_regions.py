"""Separation, areas and distances are as exact 2,500 NM from the centre as at it."""

import numpy as np
import pytest

from rogena_sim import InputError
from tests.oracle import pairs_in_loss
from tests.support import WGS84, flight, fly, on_earth, path_of, row_of, write_areas

CENTRES = {"Europe": (10, 50), "the equator and the date line": (179, 0), "the Arctic": (-40, 72)}


def away(place, bearing_deg, distance_nm):
    return WGS84.fwd(*place, bearing_deg, distance_nm * 1852)[:2]


def stretchers(centre, radius_nm=2440):
    """Three short low flights that keep the map's centre where it is."""
    ends = {bearing: away(centre, bearing, radius_nm) for bearing in (5, 125, 245)}
    return [flight(f"S{bearing}", end, away(end, bearing + 90, 10), 100) for bearing, end in ends.items()]


@pytest.mark.parametrize("centre", CENTRES.values(), ids=CENTRES)
def test_a_pass_at_the_edge_is_judged_to_a_few_metres(centre):
    rows = stretchers(centre)
    for bearing in (0, 70, 180, 300):
        for fl, apart_nm in ((300, 4.997), (350, 5.003)):
            middle = away(centre, bearing, 2400)
            *beside, back_deg = WGS84.fwd(*middle, 37, apart_nm * 1852)
            rows.append(flight(f"A{bearing}-{fl}", away(middle, 127, 40), away(middle, 307, 40), fl))
            rows.append(
                flight(f"B{bearing}-{fl}", away(beside, back_deg + 90, 40), away(beside, back_deg - 90, 40), fl)
            )
    run = fly([on_earth(row) for row in rows], "direct")
    assert sorted(run.conflicts["altitude_ft"]) == [30_000] * 4
    assert run.conflicts["min_horizontal_nm"].to_numpy() == pytest.approx(4.997, abs=0.002)


@pytest.mark.parametrize("centre", CENTRES.values(), ids=CENTRES)
def test_long_flights_along_the_edge_follow_their_geodesics_and_are_kept_apart(centre):
    start, end = away(centre, 20, 2400), away(centre, 100, 2400)
    rows = [*stretchers(centre), flight("A", start, end), flight("B", end, start)]
    run = fly([on_earth(row) for row in rows])
    length_nm = WGS84.inv(*start, *end)[2] / 1852
    assert row_of(run, "A")["flown_nm"] == pytest.approx(length_nm, rel=2e-5)
    path = path_of(run, "A")
    assert WGS84.line_length(path["longitude"], path["latitude"]) / 1852 == pytest.approx(length_nm, rel=2e-5)
    assert row_of(run, "B")["outcome"] == "rerouted"
    assert not pairs_in_loss(run, 0)


def test_the_time_in_an_area_at_the_edge_is_exact(tmp_path):
    ring = [[9, 10], [11, 10], [11, 10.5], [9, 10.5], [9, 10]]
    areas = write_areas(tmp_path / "areas.json", ([ring], {"name": "R"}))
    rows = [on_earth(row) for row in (*stretchers((10, 50)), flight("A", (10, 9.5), (10, 11)))]
    inside_s = WGS84.inv(10, 10, 10, 10.5)[2] / 1852 / 450 * 3600
    assert fly(rows, "direct", areas).events.query("event == 'intrusion'")["detail"].item() == f"R, {inside_s:.0f} s"
    path = path_of(fly(rows, None, areas, {"log.interval_s": 1}), "A")
    assert not np.any(path["latitude"].between(10, 10.5) & path["longitude"].between(9, 11))


def test_a_wider_region_is_refused():
    with pytest.raises(InputError, match="2,500 NM"):
        fly([on_earth(row) for row in stretchers((10, 50), 2600)])
