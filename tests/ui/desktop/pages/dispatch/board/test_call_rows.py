"""What a call's row shows, how many rows fit, and how the rest are counted."""

import pytest

from tests.support.rules import ROSTER
from tests.ui.desktop.user import click, rows_in_sight, settle
from ui.desktop.pages.dispatch.board import call_row
from ui.desktop.widgets.row_pen import RowPen
from ui.desktop.widgets.rows import ROW_HEIGHT


@pytest.fixture
def radio(user):
    user.choose_layout("Radio")
    return user


@pytest.fixture
def painted(monkeypatch):
    """Paints a list afresh, and gives the texts that fitted whole, and the units."""

    def painted(rows):
        found = []

        def text(pen, cell, text, font, *_, **__):
            if pen.width_of(text, font) - 2 <= cell.width():
                found.append(text)

        with monkeypatch.context() as patch:
            patch.setattr(RowPen, "text", text)
            patch.setattr(call_row, "paint_chip", lambda _, __, chip: found.append(chip))
            rows.redraw()
            rows.grab()
        return found

    return painted


def fill_board(user, pending, active):
    user.elsewhere(*(f"NEW NOISE; {n} Elm St" for n in range(pending + active)))
    if active:
        user.elsewhere(f"ON {' '.join(f'P{n}' for n in range(1, active + 1))}")
        user.elsewhere(*(f"D {n} P{n}" for n in range(1, active + 1)))


@pytest.mark.parametrize(("pending", "active"), [(3, 15), (9, 9), (17, 1)])
def test_18_calls_fit_a_laptop_however_they_are_divided(radio, pending, active):
    fill_board(radio, pending, active)
    shown = [len(rows_in_sight(rows)) for rows in (radio.calls.pending, radio.calls.active)]
    assert shown == [pending, active]


def test_rows_close_up_only_while_the_board_is_busy(radio):
    fill_board(radio, 2, 1)
    assert radio.calls.pending.row_height() == ROW_HEIGHT
    radio.elsewhere(*(f"NEW NOISE; {n} Oak Ave" for n in range(15)))
    assert radio.calls.pending.row_height() < ROW_HEIGHT
    radio.elsewhere(*(f"CLOSE {n}; GOA" for n in range(4, 19)))
    assert radio.calls.pending.row_height() == ROW_HEIGHT


def test_a_changed_call_below_the_fold_is_counted_as_such(radio):
    fill_board(radio, 0, 25)
    hidden = 25 - len(rows_in_sight(radio.calls.active))
    radio.elsewhere("LOC 25; 9 Oak Ave")
    assert radio.calls.active_count.text() == f"25, ▼ {hidden} below (1 changed)"
    radio.calls.active.scrollToBottom()
    settle()
    assert radio.calls.active_count.text() == f"25, ▲ {hidden} above"


def test_an_urgent_call_that_the_filter_hides_is_counted(radio):
    radio.elsewhere("NEW NOISE; 1 Elm St", "NEW STRUCTURE FIRE; 2 Elm St")
    click(radio.calls.filters["police"])
    assert radio.calls.pending_count.text() == "1 shown, 1 filtered out (1 urgent)"


def test_a_large_fire_shows_its_alarm_some_units_and_a_count_of_the_rest(radio, painted):
    units = " ".join(f"E{n}" for n in range(1, 21))
    radio.elsewhere(f"ON {units}", "NEW STRUCTURE FIRE; 1250 Myth St", f"D 1 {units}")
    radio.elsewhere("ALARM 1 2", "AR E1", "ER E2")
    found = painted(radio.calls.active)
    chips = [(one.name, one.state.words) for one in found if not isinstance(one, str)]
    assert chips[:3] == [("E1", "on scene"), ("E2", "en route"), ("E3", "dispatched")]
    assert {"STRUCTURE FIRE", "1250 Myth St", "2nd alarm", f"+{20 - len(chips)}"} <= set(found)


def test_a_unit_in_trouble_is_never_among_those_only_counted(radio, painted):
    units = " ".join(f"P{n}" for n in range(1, 21))
    call = radio.elsewhere(f"ON {units}", "NEW FIGHT; 1 Elm St", f"D 1 {units}")
    radio.elsewhere("EMER P20")
    first = radio.calls.active.row_of(radio.console.board.calls[call.id]).chips[0]
    assert (first.name, first.sign) == ("P20", "▲")


def test_a_waiting_row_says_stacked_or_held(radio, painted):
    radio.elsewhere("ON P14", *["NEW NOISE; 1 Elm St"] * 3, "D 1 P14", "STACK 2 P14")
    radio.elsewhere("HOLD 3; until morning")
    assert {"stacked on P14", "HELD until morning"} <= set(painted(radio.calls.pending))


def test_a_waiting_row_names_whom_to_send_and_follows_the_units(radio, session, painted):
    for unit in ROSTER:
        session.agency.save(unit)
    call, pending = radio.elsewhere("ON P11", "NEW NOISE; 1 Elm St"), radio.calls.pending

    def says(text):
        radio.qtbot.waitUntil(lambda: text in pending.describe(pending.items[call.id]))

    says("Send P11")
    assert any("Send P11" in text for text in painted(pending))
    radio.elsewhere("OUT P11", "ON P12")
    says("Send P12")


def test_the_selected_call_has_the_room_that_a_quiet_board_can_spare(radio):
    roomy = radio.calls.selected.height()
    fill_board(radio, 14, 0)
    assert radio.calls.selected.height() < roomy - 60
    radio.elsewhere(*(f"CLOSE {n}; GOA" for n in range(1, 12)))
    assert radio.calls.selected.height() == roomy
