import json
import random

import pytest
import shapely

from cadfallback.places.gis.importing import import_street_file
from cadfallback.places.lookup.locate import locate
from cadfallback.progress import no_progress
from tests.support.gis_files import read_features, request_for, write_layer_file
from tests.support.shared_files import shared_file

WEST, EAST = (shapely.box(x, 41, x + 0.1, 41.1).wkt for x in (-88.2, -88.1))


def zones_in(path, columns, geometries=(WEST, EAST), **options):
    areas, _ = read_features("zones", write_layer_file(path, columns, geometries), **options)
    return [(area.discipline, area.name) for area in areas]


@pytest.mark.parametrize(
    ("name", "column", "discipline", "options"),
    [
        ("cambridge_ma_fire_engine_districts", "ENGINE", "fire", {}),
        (
            "cambridge_ma_police_response_districts",
            "CADRA",
            "police",
            {"mapped": {"name": "CADRA"}},
        ),
        ("sf_police_districts", "DISTRICT", "police", {}),
    ],
)
def test_the_zone_of_a_point_is_the_one_that_shapely_finds_in_the_file(
    session, name, column, discipline, options
):
    path = shared_file(f"data/gis/{name}.geojson")
    import_street_file(session.agency, request_for("zones", path, **options), "", no_progress)
    zones = [
        (str(one["properties"][column]).upper(), shapely.geometry.shape(one["geometry"]))
        for one in json.loads(path.read_bytes())["features"]
    ]
    west, south, east, north = shapely.total_bounds([shape for _, shape in zones])
    chance, seen = random.Random(1), set()
    for _ in range(2000):
        lat, lon = round(chance.uniform(south, north), 6), round(chance.uniform(west, east), 6)
        expected = {zone for zone, shape in zones if shapely.contains_xy(shape, lon, lat)} or {""}
        found = locate(session.atlas, f"{lat:.6f}, {lon:.6f}").place.zone_of(discipline)
        assert found in expected, (lat, lon)
        seen.add(found)
    assert len(seen) > len({zone for zone, _ in zones}) * 0.8


def test_a_town_in_a_hole_of_the_county_s_zone_is_not_in_that_zone(session, tmp_path):
    county = shapely.from_wkt(WEST) - shapely.box(-88.16, 41.04, -88.14, 41.06)
    path = write_layer_file(tmp_path / "beats.shp", {"BEAT": ["County"]}, [county])
    import_street_file(session.agency, request_for("zones", path), "", no_progress)
    assert locate(session.atlas, "41.01, -88.15").place.zones == (("police", "COUNTY"),)
    assert locate(session.atlas, "41.05, -88.15").place.zones == ()


@pytest.mark.parametrize(
    ("name", "discipline"),
    [("PatrolAreas", "police"), ("fire_boxes", "fire"), ("EMS", "ems"), ("el_paso_areas", "")],
)
def test_the_file_s_name_says_whose_the_zones_are(tmp_path, name, discipline):
    assert zones_in(tmp_path / f"{name}.shp", {"ZONE": ["1", "2"]})[0] == (discipline, "1")


def test_a_column_may_say_whose_each_zone_is_and_the_option_overrules_it(tmp_path):
    path, columns = tmp_path / "fire.geojson", {"ZONE": ["A", "B"], "TYPE": ["Law", "Fire/EMS"]}
    assert zones_in(path, columns) == [("police", "A"), ("fire", "B"), ("ems", "B")]
    assert zones_in(path, columns, discipline="all") == [("", "A"), ("", "B")]


def test_city_limits_need_no_name(tmp_path):
    found = zones_in(tmp_path / "city_limits.shp", {"ACRES": [1.5]}, [WEST])
    assert found == [("limits", "LIMITS")]


def test_an_outline_that_crosses_itself_is_mended_and_reported(tmp_path):
    bow_tie = "POLYGON ((-88 41, -87 42, -87 41, -88 42, -88 41))"
    path = write_layer_file(tmp_path / "zones.geojson", {"ZONE": ["A", ""]}, [bow_tie, WEST])
    areas, report = read_features("zones", path)
    assert [area.name for area in areas] == ["A", "A"]
    assert report.skipped == [
        "An outline that crosses itself was mended: 1 row (row 1 'A').",
        "Left out, no name: 1 row (row 2).",
    ]
