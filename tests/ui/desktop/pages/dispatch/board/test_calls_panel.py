from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from cadfallback.agency.operators import add_operator
from cadfallback.agency.people import Operator, Role
from tests.support.agency import OPERATOR
from tests.ui.desktop.seat import LEFT, PLAIN, click, click_button, hold_unit_over, middle_of
from ui.desktop.widgets.row_pen import RowPen


def test_pending_calls_are_by_priority_and_then_age(seat, clock):
    calls = []
    for kind in ("PARKING", "NOISE", "NOISE", "FIGHT"):
        clock.advance(minutes=1)
        calls.append(seat.elsewhere(f"NEW {kind}; Elm St").id)
    assert seat.calls.pending.keys == [calls[3], calls[1], calls[2], calls[0]]


def test_a_call_taker_is_not_offered_what_would_be_refused(seat, session):
    add_operator(session, "boss", Role.ADMINISTRATOR, "lantern over harbor")
    seat.console.selection.select(seat.elsewhere("ON P11", "NEW NOISE; 1 Elm St").id)
    assert seat.calls.detail.proposal.isVisible()
    session.agency.save(Operator(OPERATOR, role=Role.CALL_TAKER), ["role"])
    seat.console.live.refresh()
    assert not seat.calls.detail.proposal.isVisible()
    assert "Drag" not in seat.calls.active.when_empty


def test_a_call_that_needs_two_disciplines_shows_under_both(seat):
    both = seat.elsewhere("NEW ASSAULT; 1 Elm St").id
    police = seat.elsewhere("NEW NOISE; 2 Elm St").id
    for name, expected in {"police": [both, police], "ems": [both], "fire": []}.items():
        click(seat.calls.filters[name])
        assert seat.calls.pending.keys == expected


def test_moving_a_pressed_unit_drags_it_instead_of_opening_its_menu(seat, monkeypatch):
    seat.elsewhere("ON P11")
    units, dragged = seat.units.units, []
    monkeypatch.setattr(units, "_drag", dragged.append)
    start = middle_of(units, "P11")
    QTest.mousePress(units.viewport(), LEFT, PLAIN, start)
    QTest.mouseMove(units.viewport(), start - QPoint(60, 0))
    QTest.mouseRelease(units.viewport(), LEFT, PLAIN, start - QPoint(60, 0))
    assert dragged == ["P11"]
    assert QApplication.activePopupWidget() is None


def test_a_dropped_unit_goes_to_the_call_aimed_at_although_another_slid_in(seat):
    call = seat.elsewhere("ON P11", "NEW NOISE; 1 Elm St")
    let_go = hold_unit_over(seat.calls.pending, call.id, "P11")
    seat.elsewhere("NEW FIGHT; 2 Oak Ave")
    let_go()
    assert seat.console.board.units["P11"].call.id == call.id


def test_a_busy_unit_that_is_dropped_goes_only_after_a_yes(seat):
    first = seat.elsewhere("ON P11", "NEW NOISE; 1 Elm St", "D 1 P11")
    second = seat.elsewhere("NEW FIGHT; 2 Oak Ave")
    hold_unit_over(seat.calls.pending, second.id, "P11")()
    assert first.number in seat.workspace.question.prompt.text()
    assert seat.stored(second).status == "pending"

    click_button(seat.window, "Send P11")
    assert (seat.stored(first).status, seat.stored(second).status) == ("pending", "active")


def test_two_hundred_pending_calls_keep_the_selection_and_the_scroll(seat):
    seat.select(last := seat.elsewhere(*(f"NEW NOISE; {n} Elm St" for n in range(200))))
    bar = seat.calls.pending.verticalScrollBar()
    bar.setValue(500)
    seat.elsewhere("NEW FIGHT; 2 Oak Ave")
    assert (seat.calls.pending.chosen_key, bar.value()) == (last.id, 500)


def test_a_full_list_takes_the_empty_rows_of_the_other(seat, clock):
    seat.elsewhere(*(f"NEW NOISE; {n} Elm St" for n in range(7)))
    clock.advance(seconds=1)
    seat.console.live.refresh()
    QApplication.processEvents()
    assert seat.calls.pending.verticalScrollBar().maximum() == 0


def test_a_long_location_gets_the_room_that_its_neighbors_can_spare(seat, monkeypatch):
    location, fitted = "STORYBOOK CT / MOCKINGBIRD LN", {}

    def measure(pen, cell, text, font, *_, **__):
        fitted[text] = pen.width_of(text, font) <= cell.width()

    monkeypatch.setattr(RowPen, "text", measure)
    seat.elsewhere(f"NEW CRASH INJURY; {location}")
    seat.calls.pending.grab()
    assert fitted[location] and fitted["CRASH INJURY"]


def test_the_longest_fields_can_be_read_in_full_and_leave_room_for_the_timeline(seat):
    seat.select(seat.elsewhere(f"NEW NOISE; {'far ' * 124}end; name={'N' * 500}"))
    detail = seat.calls.detail
    assert detail.facts.verticalScrollBar().maximum() > 0
    for label in (detail.location, detail.caller):
        assert label.width() <= detail.width()
        assert label.height() >= label.heightForWidth(label.width()) > 30
    assert detail.timeline.height() > 60


def test_a_row_never_shows_an_older_picture_of_its_call_or_unit(seat, clock):
    seat.select(seat.elsewhere("ON P11", "NEW NOISE; 1 Elm St", "D 1 P11"))
    lists = (seat.calls.active, seat.units.units, seat.calls.detail.timeline)
    before = [rows.grab().toImage() for rows in lists]
    clock.advance(minutes=1)
    seat.elsewhere("PRI 1 1", "AR P11", "NOTE 1; wrong door", "STRIKE 1")
    for rows, earlier in zip(lists, before, strict=True):
        shown = rows.grab().toImage()
        rows.redraw()
        assert shown == rows.grab().toImage() != earlier
