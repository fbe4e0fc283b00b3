from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from cadfallback.agency.operators import add_operator
from cadfallback.agency.people import Operator, Role
from tests.support.agency import OPERATOR
from tests.ui.desktop.user import LEFT, PLAIN, click, click_button, hold_unit_over, middle_of
from ui.desktop.widgets.row_pen import RowPen


def test_pending_calls_are_by_priority_and_then_age(user, clock):
    calls = []
    for kind in ("PARKING", "NOISE", "NOISE", "FIGHT"):
        clock.advance(minutes=1)
        calls.append(user.elsewhere(f"NEW {kind}; Elm St").id)
    assert user.calls.pending.keys == [calls[3], calls[1], calls[2], calls[0]]


def test_a_call_taker_is_not_offered_what_would_be_refused(user, session):
    add_operator(session, "boss", Role.ADMINISTRATOR, "lantern over harbor")
    user.select(user.elsewhere("ON P11", "NEW NOISE; 1 Elm St"))
    assert user.calls.detail.proposal.isVisible()
    session.agency.save(Operator(OPERATOR, role=Role.CALL_TAKER), ["role"])
    user.console.live.refresh()
    assert not user.calls.detail.proposal.isVisible()
    assert "Drag" not in user.calls.active.when_empty


def test_a_call_that_needs_two_disciplines_shows_under_both(user):
    both = user.elsewhere("NEW ASSAULT; 1 Elm St").id
    police = user.elsewhere("NEW NOISE; 2 Elm St").id
    for name, expected in {"police": [both, police], "ems": [both], "fire": []}.items():
        click(user.calls.filters[name])
        assert user.calls.pending.keys == expected


def test_moving_a_pressed_unit_drags_it_instead_of_opening_its_menu(user, monkeypatch):
    user.elsewhere("ON P11")
    units, dragged = user.units.units, []
    monkeypatch.setattr(units, "_drag", dragged.append)
    start = middle_of(units, "P11")
    QTest.mousePress(units.viewport(), LEFT, PLAIN, start)
    QTest.mouseMove(units.viewport(), start - QPoint(60, 0))
    QTest.mouseRelease(units.viewport(), LEFT, PLAIN, start - QPoint(60, 0))
    assert dragged == ["P11"]
    assert QApplication.activePopupWidget() is None


def test_a_dropped_unit_goes_to_the_call_aimed_at_although_another_slid_in(user):
    call = user.elsewhere("ON P11", "NEW NOISE; 1 Elm St")
    let_go = hold_unit_over(user.calls.pending, call.id, "P11")
    user.elsewhere("NEW FIGHT; 2 Oak Ave")
    let_go()
    assert user.console.board.units["P11"].call.id == call.id


def test_a_busy_unit_that_is_dropped_goes_only_after_a_yes(user):
    first = user.elsewhere("ON P11", "NEW NOISE; 1 Elm St", "D 1 P11")
    second = user.elsewhere("NEW FIGHT; 2 Oak Ave")
    hold_unit_over(user.calls.pending, second.id, "P11")()
    assert first.number in user.workspace.question.prompt.text()
    assert user.stored(second).status == "pending"

    click_button(user.window, "Send P11")
    assert (user.stored(first).status, user.stored(second).status) == ("pending", "active")


def test_two_hundred_pending_calls_keep_the_selection_and_the_scroll(user):
    user.select(last := user.elsewhere(*(f"NEW NOISE; {n} Elm St" for n in range(200))))
    bar = user.calls.pending.verticalScrollBar()
    bar.setValue(500)
    user.elsewhere("NEW FIGHT; 2 Oak Ave")
    assert (user.calls.pending.chosen_key, bar.value()) == (last.id, 500)


def test_a_full_list_takes_the_empty_rows_of_the_other(user, clock):
    user.elsewhere(*(f"NEW NOISE; {n} Elm St" for n in range(7)))
    clock.advance(seconds=1)
    user.console.live.refresh()
    QApplication.processEvents()
    assert user.calls.pending.verticalScrollBar().maximum() == 0


def test_a_long_location_gets_the_room_that_its_neighbors_can_spare(user, monkeypatch):
    location, fitted = "STORYBOOK CT / MOCKINGBIRD LN", {}

    def measure(pen, cell, text, font, *_, **__):
        fitted[text] = pen.width_of(text, font) <= cell.width()

    monkeypatch.setattr(RowPen, "text", measure)
    user.elsewhere(f"NEW CRASH INJURY; {location}")
    user.calls.pending.grab()
    assert fitted[location] and fitted["CRASH INJURY"]


def test_the_longest_fields_can_be_read_in_full_and_leave_room_for_the_timeline(user):
    user.select(user.elsewhere(f"NEW NOISE; {'far ' * 124}end; name={'N' * 500}"))
    detail = user.calls.detail
    assert detail.facts.verticalScrollBar().maximum() > 0
    for label in (detail.facts.location, detail.facts.caller):
        assert label.width() <= detail.width()
        assert label.height() >= label.heightForWidth(label.width()) > 30
    assert detail.timeline.height() > 60


def test_a_row_never_shows_an_older_picture_of_its_call_or_unit(user, clock):
    user.select(user.elsewhere("ON P11", "NEW NOISE; 1 Elm St", "D 1 P11"))
    lists = (user.calls.active, user.units.units, user.calls.detail.timeline)
    before = [rows.grab().toImage() for rows in lists]
    clock.advance(minutes=1)
    user.elsewhere("PRI 1 1", "AR P11", "NOTE 1; wrong door", "STRIKE 1")
    for rows, earlier in zip(lists, before, strict=True):
        shown = rows.grab().toImage()
        rows.redraw()
        assert shown == rows.grab().toImage() != earlier
