"""The units as tiles or a list: their groups, folds, keys, stations and the selected unit."""

import random

import pytest
from PySide6.QtCore import QEvent, QObject, QPoint
from PySide6.QtGui import QHelpEvent, QRegion
from PySide6.QtWidgets import QApplication, QToolTip

from cadfallback.agency.entries import RosterUnit
from cadfallback.dispatch.model.unit import UnitStatus
from tests.ui.desktop.user import (
    click,
    click_button,
    click_row,
    enter_commands,
    focus,
    middle_of,
    pick,
    press,
    settle,
    type_text,
)
from ui.desktop.console.conflict_watch import ConflictWatch
from ui.desktop.console.preferences import change_preferences
from ui.desktop.pages.dispatch.board.units_panel import UnitsPanel
from ui.desktop.widgets import theme

KINDS = (("E", "engine", "fire", 12), ("M", "medic", "ems", 8), ("P", "patrol", "police", 10))


def add_units(session, kinds=KINDS):
    names = []
    with session.context().transaction():
        for letters, kind, discipline, count in kinds:
            for number in range(1, count + 1):
                names.append(name := f"{letters}{number:02}")
                station = str(number) * (discipline != "police")
                session.agency.save(
                    RosterUnit(name, discipline=discipline, kind=kind, station=station)
                )
    return names


@pytest.fixture
def city(session, run, open_window):
    """Thirty units: all free, but for P10, not heard from, and P08 and P09, off duty."""
    run(f"ON {' '.join(add_units(session)[:-1])}")
    run("OFF P08 P09")
    return open_window()


def places(units):
    return {name: units.visualRect(units.index_of(name)) for name in units.keys}


def counts(units):
    return {heading.title: heading.remarks[0] for heading in units.headings.values()}


def folds(user):
    return [fold.text() for fold in user.units.folds.values() if fold.isVisible()]


def details(user):
    lines = user.units.detail.lines
    return [user.units.detail.title.text(), *(line.text for line in lines.items.values())]


def view(user, choice):
    click_button(user.units, "Tiles" if user.units.units.as_tiles else "List")
    pick(choice)
    user.activate()


def test_a_small_agency_has_a_plain_list_of_every_unit(user):
    user.elsewhere(f"ON {' '.join(f'P{number}' for number in range(1, 13))}", "OFF P1 P2 P3 P4 P5")
    units = user.units.units
    assert (units.as_tiles, len(units.keys), counts(units), folds(user)) == (False, 12, {}, [])
    assert (user.units.stations.text(), user.units.detail.isVisible()) == ("", False)


def test_a_large_agency_has_tiles_by_kind_with_the_free_counted(city):
    city.elsewhere("BUSY E01; hydrants", "NEW FALL; 1 Elm St", "D 1 M01")
    assert city.units.units.as_tiles
    assert counts(city.units.units) == {
        "Engine": "11 free of 12",
        "Patrol": "7 free of 8 · 1 not heard from",
        "Medic": "7 free of 8",
    }
    assert folds(city) == ["▸ 1 not heard from", "▸ 2 off duty"]


def test_the_view_is_remembered_and_one_that_is_not_known_is_ignored(city, open_window, session):
    view(city, "List")
    view(city, "Grouped by station")
    units = open_window().units.units
    assert (units.as_tiles, next(iter(counts(units)))) == (False, "Station 1")
    change_preferences(session.folder, unit_view="globe", unit_grouping="color")
    units = open_window().units.units
    assert (units.as_tiles, next(iter(counts(units)))) == (True, "Engine")


def test_the_view_menu_has_the_key_to_the_signs(city):
    click_button(city.units, "Tiles")
    key = QApplication.activePopupWidget().actions()[-1].menu()
    assert {"» en route", "≈ assumed free", "green free"} < {one.text() for one in key.actions()}
    press("Escape")


def test_no_tile_moves_when_a_status_changes_or_a_unit_is_selected(city):
    before = places(city.units.units)
    for line in ("NEW FALL; 1 Elm St", "D 1 M01", "OUT E02", "OFF E03", "UNDO", "OFF E04"):
        city.elsewhere(line)
    city.console.unit_selection.select("E05")
    settle()
    assert places(city.units.units) == before


def test_a_shift_that_goes_off_is_folded_away(city):
    city.elsewhere("OFF P01 P02 P03 P04 P05")
    assert [name for name in city.units.units.keys if name[0] == "P"] == ["P06", "P07"]


def test_a_fold_opens_and_closes_by_a_click_or_its_key(city):
    units = city.units.units
    click(city.units.folds[UnitStatus.OFF])
    assert ({"P08", "P10"} & set(units.keys), folds(city)[1]) == ({"P08"}, "▾ 2 off duty")
    press("F6")
    type_text("-?")
    assert {"P08", "P10"} & set(units.keys) == {"P10"}


def test_when_an_outage_starts_every_unit_shows_and_turns_in_its_place(session, open_window):
    names = add_units(session)
    user = open_window()
    before = places(user.units.units)
    assert (set(before), counts(user.units.units)["Medic"]) == (set(names), "8 not heard from")
    press("F7")
    user.elsewhere(f"ON {' '.join(names[2:])}")
    assert places(user.units.units) == before
    press("Escape")
    assert set(user.units.units.keys) == set(names[2:])
    user.elsewhere("ROLLCALL")
    assert places(user.units.units) == before


def test_a_unit_with_an_alert_is_never_folded_away(city):
    city.elsewhere("NEW NOISE; 1 Elm St", "STACK 1 P07", "OFF P07")
    city.units.units.tidy()
    assert "P07" in city.units.units.keys
    city.units.units.mark_conflicts({"P08"})
    assert "P08" in city.units.units.keys


@pytest.mark.parametrize("choice", ["Tiles", "List"])
@pytest.mark.parametrize(
    ("typed", "name"), [("m03", "M03"), ("e1", "E01"), ("e12", "E12"), ("p9", "P09"), ("mm", "M02")]
)
def test_typing_a_name_finds_the_unit_even_if_it_is_folded(city, choice, typed, name):
    view(city, choice)
    press("F6")
    type_text(f"{typed}\n")
    assert QApplication.activePopupWidget().actions()[0].text().startswith(f"{name} is ")
    assert city.console.unit_selection.name == name


def test_the_arrows_cross_the_grid_and_its_groups_and_reach_every_tile(city):
    view(city, "Grouped by station")
    units = city.units.units
    at = places(units)
    press("F6", "Down")
    assert at[units.chosen_key].left() == 0 < at[units.chosen_key].top() - at["E01"].top()
    press("Up")
    reached = [units.chosen_key]
    for _ in range(len(at) - 1):
        press("Right")
        reached.append(units.chosen_key)
    assert reached == list(at)
    assert units.viewport().rect().contains(places(units)[reached[-1]])
    assert not any(at[a].intersects(at[b]) for a in at for b in at if a < b)


def test_a_tile_has_its_menu_and_says_in_its_tip_what_it_has_no_room_for(city):
    call = city.elsewhere("NEW FALL; 1 Elm St", "NEW FALL; 2 Oak Ave", "D 1 M01", "STACK 2 M01")
    click_row(units := city.units.units, "M01")
    pick("En route")
    point = middle_of(units, "M01")
    QApplication.sendEvent(units.viewport(), QHelpEvent(QEvent.Type.ToolTip, point, point))
    assert f"to 1 Elm St, next {call.short_number}\n» en route, for 0:00" in QToolTip.text()
    QToolTip.hideText()
    assert units.tip_at(QPoint(5, 5))[0] == "Engine: 12 free of 12"


def test_an_empty_station_is_named_and_covered_from_its_menu(city):
    city.elsewhere("OUT E03 M03 E04")
    assert city.units.stations.text() == "Empty stations: 3 · Stations with no engine: 4"
    click(city.units.stations)
    pick("Station 3 empty", "Move up E12")
    assert city.console.board.units["E12"].post == "3"
    assert city.units.stations.text().startswith("Empty stations: 12 ·")
    view(city, "Grouped by station")
    assert counts(city.units.units)["Station 3"] == "1 free of 3"
    click(city.units.stations)
    pick("Send E12 home")
    assert counts(city.units.units)["Station 3"] == "0 free of 2"


def test_any_unit_may_be_typed_to_cover_a_station(city):
    city.elsewhere("OUT E12")
    click(city.units.stations)
    pick("Station 12", "Another unit")
    city.activate()
    type_text("M01\n")
    assert city.console.board.units["M01"].post == "12"


def test_the_selected_unit_shows_its_facts_and_history_and_follows_them(city, clock):
    first = city.elsewhere("NEW FALL; 1 Elm St", "D 1 M01", "AR M01", "PT M01")
    city.elsewhere("NEW FALL; 2 Oak Ave", "STACK 2 M01", "POST M01; 5")
    second = city.console.board.pending()[0]
    city.console.unit_selection.select("M01")
    clock.advance(minutes=1)
    city.elsewhere("TR M01; County General")
    clock.advance(seconds=20)
    city.console.live.refresh()
    assert details(city)[:4] == [
        "M01 · transporting · 0:20",
        f"{first.short_number} FALL · to County General",
        f"next {second.short_number} FALL · covers Station 5",
        f"transporting to County General ({first.short_number})",
    ]
    assert "available" not in details(city)
    click_button(city.units.detail, "More")
    assert details(city)[-1] == "available"


def test_a_tall_screen_shows_more_of_the_selected_unit_unasked(city):
    city.elsewhere("NEW FALL; 1 Elm St", "D 1 M01", "ER M01", "AR M01", "PT M01")
    city.console.unit_selection.select("M01")
    city.window.resize(1920, 1400)
    settle()
    lines = city.units.detail.lines
    assert (details(city)[-1], len(lines.rows_in_view())) == ("available", len(lines.keys))


def test_a_bare_unit_is_shown_although_folded_and_filtered_and_the_focus_stays(city):
    city.calls.show_only("fire")
    enter_commands("P09")
    assert (city.units.units.chosen_key, "P09" in city.units.units.keys) == ("P09", True)
    assert (details(city)[0], focus()) == ("P09 · off duty · 0:00", city.line)
    press("F6", "Escape")
    assert ("P09" in city.units.units.keys, city.units.detail.isVisible()) == (False, False)


class Paints(QObject):
    def __init__(self, widget):
        super().__init__(widget)
        self.region = QRegion()
        widget.installEventFilter(self)

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            self.region += event.region()
        return False


def test_a_status_repaints_one_tile_and_its_count_and_the_clock_repaints_none(city, clock):
    units = city.units.units
    settle()
    paints = Paints(units.viewport())
    clock.advance(seconds=1)
    city.console.live.refresh()
    settle()
    assert paints.region.isEmpty()
    city.elsewhere("OUT P02")
    assert [name for name, at in places(units).items() if paints.region.intersects(at)] == ["P02"]
    assert paints.region.rectCount() == 2


@pytest.mark.parametrize("choice", ["Grouped by station", "List"])
def test_what_is_on_the_screen_is_what_painting_afresh_gives(city, choice):
    view(city, choice)
    units, chance = city.units.units, random.Random(choice)
    names = list(units.every_unit)
    for _ in range(25):
        name = chance.choice(names)
        city.elsewhere(f"ON {name}", chance.choice(("ON {}", "OUT {}", "OFF {}")).format(name))
        if chance.random() < 0.3:
            units.toggle_fold(UnitStatus.OFF)
        units.verticalScrollBar().setValue(chance.choice((0, 0, 40, 300)))
        city.console.unit_selection.select(chance.choice(("", name)))
        settle()
        corner = units.mapTo(city.window, QPoint())
        area = city.window.winId(), corner.x(), corner.y(), units.width(), units.height()
        patched = units.screen().grabWindow(*area).toImage()
        units.redraw()
        settle()
        assert patched == units.screen().grabWindow(*area).toImage()


def test_a_laptop_shows_over_120_units_whole(session, user):
    kinds = [("M", "medic", "", 24), ("E", "engine", "", 40), ("T", "truck", "", 16)]
    names = add_units(session, [*kinds, ("B", "chief", "", 8), ("P", "patrol", "", 40)])
    user.elsewhere(f"ON {' '.join(names)}")
    panel = UnitsPanel(user.console, ConflictWatch(user.console.live, user.window))
    theme.apply_stylesheet(panel)
    panel.resize(500, 620)
    panel.show()
    user.console.unit_selection.select("M04")
    settle()
    room = panel.units.viewport().rect()
    assert sum(map(room.contains, places(panel.units).values())) > 120
