import itertools

import numpy as np
import pytest
import shapely

from rogena_sim.model.plane import Plane
from rogena_sim.report.basemap import airports, basemap
from rogena_sim.report.figures import panels
from rogena_sim.report.labels import add_label, labels_of
from rogena_sim.report.map_axes import view_of

ALPS = Plane(8.0, 47.0)


def inside(filled, plane, longitude, latitude):
    return sum(shapely.contains_xy(shapely.Polygon(ring), *plane.place(longitude, latitude)) for ring in filled) % 2


def distance_nm(lines, plane, longitude, latitude):
    return shapely.MultiLineString(lines).distance(shapely.Point(*plane.place(longitude, latitude)))


def test_land_lakes_coasts_and_borders_lie_where_they_are():
    found = basemap(ALPS, (-300, -300, 300, 300))
    assert inside(found.land, ALPS, 7.45, 46.95)  # Bern
    assert not inside(found.land, ALPS, 8.8, 43.5)  # the Ligurian Sea
    assert inside(found.lakes, ALPS, 6.55, 46.45)  # Lake Geneva
    assert distance_nm(found.coasts, ALPS, 8.93, 44.40) < 2  # Genoa
    assert distance_nm(found.borders, ALPS, 7.589, 47.590) < 2  # where three countries meet at Basel


@pytest.mark.parametrize(
    ("centre", "land", "sea", "inland_on_a_seam"),
    [
        ((180.0, 66.0), [(175, 67), (-177, 67)], (-178, 63), (180, 67.3)),
        ((20.0, -88.0), [(100, -85), (-100, -85)], (-170, -72), (0, -85)),
    ],
)
def test_the_date_line_and_the_pole_are_no_coast(centre, land, sea, inland_on_a_seam):
    plane = Plane(*centre)
    found = basemap(plane, (-1400, -1400, 1400, 1400))
    assert all(inside(found.land, plane, *place) for place in land)
    assert not inside(found.land, plane, *sea)
    assert distance_nm(found.coasts, plane, *inland_on_a_seam) > 30


def test_open_sea_and_a_planar_schedule_have_no_geography():
    assert not any(basemap(Plane(-40.0, 40.0), (-50, -50, 50, 50)))
    flat = Plane(10.0, 53.0, flat=True)
    assert not any(basemap(flat, (-200, -200, 200, 200)))
    assert not airports(flat, ["EDDH"], np.zeros((1, 3)))


def test_airports_are_those_named_or_under_a_low_end():
    geneva = ALPS.place(6.13, 46.25)
    basel = ALPS.place(7.53, 47.59)
    ends = np.array([(0, 0, 35000), (0, 0, 35000), (0, 0, 35000), (*geneva, 3000), (*basel, 35000)], float)
    found = airports(ALPS, ["LSZH", "zrh", "ZZZZ", "", ""], ends)
    assert [(each.code, each.movements) for each in found] == [("LSZH", 2), ("LSGG", 1)]
    assert ALPS.on_earth(found[0].x_nm, found[0].y_nm) == pytest.approx((8.55, 47.46), abs=0.02)


def test_a_view_holds_each_outline_whole_unless_it_dwarfs_the_traffic():
    area = shapely.box(90, 40, 180, 130)
    view = shapely.box(*view_of(np.array([[0.0, 0], [100, 50]]), [area, shapely.box(-3000, -3000, 3000, 3000)]))
    assert view.contains(area)
    assert view.contains(shapely.box(0, 0, 100, 50))
    assert view.length < 1000


def test_labels_keep_clear_of_each_other_and_the_highest_rank_stays():
    picture, (axes,) = panels(1, 1, 2.0)
    for index in range(30):
        add_label(axes, f"name {index}", 0.999, 0.5 + index / 1000, beside=index % 2 == 0, rank=index == 29)
    picture.png()
    names, boxes = zip(*labels_of(axes).shown, strict=True)
    assert names[0] == "name 29"
    assert 1 < len(names) < 30
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
