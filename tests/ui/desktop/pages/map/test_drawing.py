import pytest
from PySide6.QtGui import QColor

from cadfallback.places.addresses.house_numbers import HouseNumber
from cadfallback.places.geometry import LatLon
from cadfallback.places.street_files.features import Area, Site
from tests.ui.desktop.pages.map.map_user import MapUser, add, at, road, square
from tests.ui.desktop.user import click_button
from ui.desktop.widgets import theme


@pytest.fixture
def drawn(session, open_window):
    def drawn(kind, *features):
        add(session, kind, *features)
        return MapUser(open_window()).open().drawn()

    return drawn


def ground():
    return QColor(theme.theme().map_colors.ground)


def row_of_houses(street, north, count=60):
    sides = (-15, 15)
    return [
        Site(HouseNumber(100 + 5 * n), street, at(15 * n, north + sides[n % 2]))
        for n in range(count)
    ]


def test_places_and_house_numbers_appear_as_it_zooms_in(town):
    assert {"SAMPLE ST", "HWY 12", "Zone 1"} <= town.names
    assert not {"TOWN HALL", "133"} & town.names
    assert {"TOWN HALL", "YARN ST"} <= town.look(at(0, 0), 2).names
    assert "133" not in town.names
    assert "133" in town.look(at(0, 0), 0.5).names


def test_one_disciplines_zones_show_at_a_time_or_none(town):
    zones = {"Zone 1", "Station 1", "Medic 1"}
    assert town.names & zones == {"Zone 1"}
    click_button(town.panel, "Fire")
    assert town.names & zones == {"Station 1"}
    click_button(town.panel, "None")
    assert town.names & zones == set()


def test_the_zones_follow_the_boards_filter_until_some_are_chosen(town):
    town.user.calls.show_only("fire")
    assert town.canvas.discipline == "fire"
    click_button(town.panel, "EMS")
    town.user.calls.show_only("police")
    assert town.canvas.discipline == "ems"


@pytest.mark.parametrize("name", ["dark", "light"])
def test_a_street_is_drawn_where_it_is_in_either_theme(drawn, qapp, name):
    theme.apply_theme(qapp, name, 100)
    there = drawn("streets", road("", (0, 0), (900, 0)), road("", (0, 400), (900, 400)))
    assert there.color_at(at(200, 0)) == QColor(theme.theme().map_colors.minor)
    assert there.color_at(at(200, 100)) == ground()


def test_a_street_that_only_passes_through_the_view_is_drawn_and_named(drawn):
    there = drawn("streets", road("LONG RD", (-9000, -9000), (9000, 9000))).look(at(0, 0), 0.5)
    assert "LONG RD" in there.names
    assert any(there.color_at(at(n, n)) != ground() for n in (-90, 90))


def test_a_zone_filed_in_pieces_has_no_border_between_them(drawn):
    pieces = square("7", 0, 0), square("7", 1000, 0), square("8", 2000, 0)
    there = drawn("zones", *pieces)
    inside, next_door = there.color_at(at(500, 100)), there.color_at(at(2500, 100))
    assert len({color.name() for color in (inside, next_door, ground())}) == 3
    assert {there.color_at(at(1000 + x, 100)).name() for x in range(-6, 7)} == {inside.name()}
    assert len({there.color_at(at(2000 + x, 100)).name() for x in range(-6, 7)}) > 2


def test_a_hole_in_a_zone_is_not_tinted(drawn):
    rings = [*square("", 0, 0, 3000).rings, *square("", 1000, 1000).rings]
    there = drawn("zones", Area("County", "police", rings), square("County", 3000, 0))
    assert there.color_at(at(1500, 1500)) == ground() != there.color_at(at(200, 200))


def test_zones_that_touch_never_share_a_tint(drawn):
    cells = [(x, y) for x in range(6) for y in range(6)]
    there = drawn("zones", *(square(f"{x}-{y}", 1000 * x, 1000 * y) for x, y in cells))
    tints = {shape.name: shape.tint for shape in there.canvas.map_data.shapes["police"]}
    for x, y in cells:
        assert tints[f"{x}-{y}"] not in (tints.get(f"{x + 1}-{y}"), tints.get(f"{x}-{y + 1}"))


def test_address_points_alone_make_a_map_with_street_names(drawn):
    there = drawn("addresses", *row_of_houses("ELM ST", 0), *row_of_houses("OAK ST", 300))
    assert len(there.canvas.map_data.dots) == 120
    assert {"ELM ST", "OAK ST"} <= there.names


def test_only_the_points_with_no_road_near_are_held_in_memory(session, drawn):
    add(session, "addresses", *row_of_houses("ELM ST", 100, 9), *row_of_houses("FAR RD", 9000, 5))
    there = drawn("streets", road("ELM ST", (0, 100), (60, 100), (130, 100)))
    assert len(there.canvas.map_data.dots) == 5


def test_a_tower_of_apartments_does_not_crowd_out_its_neighbors_numbers(drawn):
    tower = [Site(HouseNumber(1), "ELM ST", at(-40, -60), str(unit)) for unit in range(600)]
    there = drawn("addresses", *tower, Site(HouseNumber(77), "ELM ST", at(60, -60)))
    assert {"1", "77"} <= there.look(at(0, 0), 0.5).names


def test_a_point_on_the_wrong_continent_does_not_shrink_the_town(drawn):
    houses = [house for n in range(20) for house in row_of_houses(f"{n} ST", 100 * n)]
    there = drawn("addresses", *houses, Site(HouseNumber(1), "LOST LN", LatLon(1, 1)))
    assert there.view.meters_per_pixel < 10
