import pytest
from PySide6.QtCore import QPoint

from cadfallback.places.geometry import METERS_PER_FOOT, LatLon, meters_between
from tests.ui.desktop.pages.map.map_user import at
from tests.ui.desktop.user import click_button, focus, press
from ui.desktop.pages.map.canvas import scale_bar
from ui.desktop.pages.map.view import View, on_earth, on_plane


@pytest.mark.parametrize("place", [LatLon(40, -100), LatLon(71.3, -156.8), LatLon(-14.3, 170.7)])
def test_a_pixel_is_as_many_meters_north_as_east_at_any_latitude(place):
    view = View(on_plane(place), 0.5, 800 + 600j)
    assert on_earth(view.middle) == pytest.approx(place)
    for pixels in (100, 100j):
        meters = meters_between(place, on_earth(view.under(view.size / 2 + pixels)))
        assert meters == pytest.approx(100 * view.meters_per_pixel, rel=0.001)


def test_the_scale_bar_is_as_long_as_it_says():
    view = View(on_plane(at(0, 0)), 0.5)
    pixels, text = scale_bar(view)
    assert text == "500 ft"
    assert pixels * view.meters_per_pixel == pytest.approx(500 * METERS_PER_FOOT)


def test_it_opens_on_the_whole_town_with_the_keys_on_the_map(town):
    assert focus() is town.canvas
    assert all(town.canvas.rect().contains(town.pixel(at(x, -500))) for x in (-2100, 2100))


def test_dragging_carries_the_map_along_and_drops_no_pin(town):
    before = town.pixel(at(0, 0))
    town.drag(QPoint(300, 200), QPoint(420, 150))
    assert town.pixel(at(0, 0)) == before + QPoint(120, -50)
    assert town.pin_bar.title.text() == "No call is selected"


def test_the_wheel_zooms_about_the_pointer(town):
    place = town.view.under(300 + 200j)
    before = town.view.scale
    town.wheel(QPoint(300, 200), 4)
    assert town.view.scale > 2 * before
    assert town.view.pixel_of(place) == pytest.approx(300 + 200j, abs=0.01)


def test_keys_pan_and_zoom_and_home_shows_it_all_again(town):
    whole, before = town.view, town.pixel(at(0, 0))
    press("Right", "Shift+Up")
    assert town.pixel(at(0, 0)) == before + QPoint(-80, 8)
    press("+", "+", "-")
    assert town.view.scale == pytest.approx(1.6 * whole.scale)
    press("Home")
    assert town.view == whole


@pytest.mark.parametrize("notches", [-200, 200])
def test_however_far_it_is_zoomed_it_draws_and_fit_all_brings_it_back(town, notches):
    whole = town.view
    town.wheel(QPoint(5, 5), notches)
    town.drawn()
    click_button(town.panel, "Fit all")
    assert town.view == whole


def test_f11_goes_back_to_the_card_and_the_map_keeps_its_place(town):
    press("+", "Left")
    moved = town.view
    press("F11")
    assert focus() is town.user.edits["location"]
    press("Ctrl+M")
    assert (focus(), town.view) == (town.canvas, moved)
