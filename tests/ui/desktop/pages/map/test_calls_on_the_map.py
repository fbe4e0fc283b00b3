import pytest
from PySide6.QtWidgets import QApplication

from cadfallback.places.geometry import meters_between
from tests.ui.desktop.pages.map.map_user import at
from tests.ui.desktop.user import click, click_button, focus, pick, press
from ui.desktop.pages.map.view import on_plane
from ui.desktop.widgets.theme import priority_fill

WEST, EAST = "SAMPLE ST / MOCKINGBIRD LN", "SAMPLE ST / NOTIONAL RD"


def is_centered(town, call):
    return town.view.middle == pytest.approx(on_plane(call.card.place.at), abs=0.01)


def test_a_call_shows_its_units_and_leaves_the_map_when_closed(town):
    town.elsewhere(f"NEW CRASH; {WEST}")
    town.until(lambda: town.tags == [["B-001 CRASH", "PENDING"]])
    town.elsewhere("ON P1 P2 M1", "D 1 P1 P2 M1", "AR P1 P2", "ER M1")
    town.until(lambda: town.tags == [["B-001 CRASH", "M1 en route", "P1 P2 on scene"]])
    town.elsewhere("CLOSE 1; REPORT")
    town.counts("0 calls shown")
    assert town.tags == []


def test_a_pin_is_at_the_place_in_the_color_of_its_priority(town):
    town.elsewhere(f"NEW CRASH; {WEST}; p=1", f"NEW NOISE; {EAST}; p=3")
    town.counts("2 calls shown")
    aside = 7 * town.view.meters_per_pixel
    colors = [town.color_at(at(east + aside, 0)).name() for east in (-1300, 1260)]
    assert colors == [priority_fill(1), priority_fill(3)]


def test_every_open_call_is_accounted_for(town):
    lost = town.elsewhere(f"NEW CRASH; {WEST}", f"NEW CRASH; {EAST}", "NEW NOISE; by the old barn")
    town.look(at(-1300, 0), 1).counts("1 call shown · 1 out of view")
    click_button(town.panel, "▲ 1 call not on the map")
    pick("B-003")
    assert town.user.console.selection.call_id == lost.id
    assert "B-003 is not on the map" in town.pin_bar.title.text()


def test_calls_that_the_boards_filter_hides_are_counted(town):
    town.elsewhere(f"NEW LARCENY; {WEST}")
    town.user.calls.show_only("fire")
    town.counts("0 calls shown · 1 filtered out")


def test_clicking_a_call_selects_it_and_the_map_stays_still(town):
    call = town.elsewhere(f"NEW CRASH; {WEST}")
    town.counts("1 call shown")
    click(town.panel.follow)
    before = town.view
    town.click(call.card.place.at)
    assert (town.user.console.selection.call_id, town.view) == (call.id, before)


def test_calls_at_one_place_share_a_pin_that_offers_each(town):
    second = town.elsewhere(f"NEW CRASH; {WEST}", f"NEW NOISE; {WEST}")
    town.counts("2 calls shown")
    town.click(second.card.place.at)
    assert len(QApplication.activePopupWidget().actions()) == 2
    pick("B-002")
    assert town.user.console.selection.call_id == second.id


def test_following_goes_to_each_selected_call_and_lets_the_map_be_moved_meanwhile(town):
    west, east = (town.elsewhere(f"NEW CRASH; {place}") for place in (WEST, EAST))
    town.user.console.selection.select(west.id)
    town.counts("2 calls shown")
    assert not is_centered(town, west)
    click(town.panel.follow)
    assert is_centered(town, west)
    press("Left")
    town.elsewhere("ON P1", "D 1 P1")
    town.until(lambda: ["B-001 CRASH", "P1 dispatched"] in town.tags)
    assert not is_centered(town, west)
    town.user.console.selection.select(east.id)
    town.until(lambda: is_centered(town, east))


def test_page_down_and_up_visit_each_call(town):
    west, east = (town.elsewhere(f"NEW CRASH; {place}") for place in (WEST, EAST))
    town.counts("2 calls shown")
    for key, call in (("PgDown", west), ("PgDown", east), ("PgDown", west), ("PgUp", east)):
        press(key)
        assert town.user.console.selection.call_id == call.id and is_centered(town, call)


def test_a_click_says_what_is_there_and_changes_no_call(town):
    call = town.elsewhere("NEW NOISE; by the old barn")
    town.user.console.selection.select(call.id)
    town.click(at(-560, 5))
    assert "SAMPLE ST" in town.pin_bar.title.text() and "Zone 1" in town.pin_bar.detail.text()
    press("Esc")
    assert "Pin" not in town.pin_bar.title.text()
    assert town.user.stored(call).card == call.card


def test_a_pin_places_the_selected_call_and_keeps_its_words(town):
    call = town.elsewhere("NEW NOISE; by the old barn")
    town.user.console.selection.select(call.id)
    town.look(at(700, 700), 1).click(at(720, 650))
    click_button(town.panel, "Put B-001 here")
    card = town.user.stored(call).card
    assert meters_between(card.place.at, at(720, 650)) < 1
    assert (card.location, card.place.zone_of("police")) == ("by the old barn", "Zone 2")
    town.until(lambda: town.tags == [["B-001 NOISE", "PENDING", "? unverified"]])


def test_the_keyboard_alone_gives_the_open_card_a_point(town):
    town.look(at(300, 200), 1)
    press("Right", "Return", "Tab")
    assert focus().text() == "Use for the open card"
    press("Return")
    press("Ctrl+Return")
    (call,) = town.user.console.board.calls.values()
    assert meters_between(call.card.place.at, at(380, 200)) < 1


def test_a_unit_away_from_a_pin_is_shown_where_it_said(town):
    def units():
        return {one.caption: one.point for one in town.canvas.units}

    scene = town.elsewhere(f"NEW CRASH; {WEST}").card.place.at
    east = town.elsewhere(f"NEW NOISE; {EAST}", "CLOSE 2; GOA").card.place.at
    town.elsewhere("ON P1 P2 M1", "D 1 P1 P2 M1", "AR P1", "ER P2", f"STAGE M1; {EAST}")
    town.until(lambda: units() == {"M1 staged": on_plane(east)})
    town.elsewhere("AR M1", "CL P1; GOA")
    town.until(lambda: units() == {"P1 available": on_plane(scene)})
    town.elsewhere("OFF P1")
    town.until(lambda: not units())
