import pytest
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QLineEdit

from cadfallback.dispatch.model.call import CallStatus
from tests.support.exports import export
from tests.support.pdfs import pages_of
from tests.support.positions import exchange, joined, type_at
from tests.ui.desktop.user import (
    click_row,
    enter_commands,
    focus,
    press,
    take_call,
    type_text,
)


def test_a_call_is_taken_dispatched_and_closed_by_keyboard_while_others_arrive(user):
    user.elsewhere("ON P11 P12")

    def interrupted(text):
        """Urgent calls arrive in the middle of the text, and sort above ours."""
        type_text(text[:2])
        field, selected = focus(), user.console.selection.call_id
        typed = field.property("text") or field.property("plainText")
        other = user.elsewhere("NEW CHEST PAIN; 9 Elm St")
        assert other.id in user.calls.pending.items
        assert focus() is field
        assert (field.property("text") or field.property("plainText")) == typed
        assert user.console.selection.call_id == selected
        assert getattr(user.calls.detail.call, "id", "") == selected
        type_text(text[2:])

    for text in ("412 N Main St\n", "nois\n", "555-0142\n", "Pat Example\n", "Loud party"):
        interrupted(text)
    press("Ctrl+Return")
    call = user.calls.detail.call
    interrupted("Twenty people")
    press("Ctrl+Return", "Shift+F5")
    for text in ("P11\n", "ER P11\n", "AR P11\n", "CL P11; REPORT\n"):
        interrupted(text)

    call = user.stored(call)
    card, (trip,) = call.card, call.assignments
    assert (card.location, card.type, card.priority) == ("412 N Main St", "NOISE", 2)
    assert (card.caller_phone, card.caller_name) == ("555-0142", "Pat Example")
    assert [note.text for note in call.notes] == ["Loud party", "Twenty people"]
    assert (trip.unit, call.status, call.disposition) == ("P11", CallStatus.CLOSED, "REPORT")
    assert len(user.calls.pending.keys) == 10


def test_the_window_notices_another_connection_by_itself(user, run, qtbot):
    call = run("NEW NOISE; 1 Elm St").call
    qtbot.waitUntil(lambda: call.id in user.calls.pending.items)


def test_the_command_line_is_one_key_away_and_the_card_waits(user):
    type_text("412 Main St")
    press(*["Left"] * 7, "F3")
    type_text("ON P11\n")
    press("Esc")
    type_text("N ")

    assert user.status("P11") == "available"
    assert user.edits["location"].text() == "412 N Main St"


@pytest.mark.parametrize("key", ["F1", "F4", "F6", "F8", "Ctrl+F", "Ctrl+,"])
def test_the_command_line_and_a_new_card_are_reached_from_everywhere(user, key):
    press(key, "F3")
    assert focus() is user.line
    press(key, "F2")
    assert focus() is user.edits["location"]


def test_an_open_menu_does_not_hold_up_the_next_call(user):
    user.elsewhere("ON P11")
    click_row(user.units.units, "P11")
    assert QApplication.activePopupWidget() is not None

    press("F2")
    assert QApplication.activePopupWidget() is None
    assert focus() is user.edits["location"]


def test_f1_shows_the_guide_and_comes_back_to_the_same_field(user):
    type_text("1 Elm St\n")
    press("F1")
    assert user.workspace.page("Guide").isVisible()
    press("F1")
    assert focus() is user.edits["type"]


def test_f4_goes_to_the_pending_calls_and_then_the_active_ones(user):
    active = user.elsewhere("ON P11", "STOP P11; Oak Ave")
    pending = user.elsewhere("NEW NOISE; 1 Elm St")
    press("F4")
    assert user.calls.detail.call.id == pending.id
    press("F4")
    assert user.calls.detail.call.id == active.id


def test_f9_shows_a_waiting_priority_1_that_the_filter_hides(user):
    user.calls.show_only("police")
    call = user.elsewhere("NEW CHEST PAIN; 9 Elm St")
    assert "Priority 1 is waiting" in user.workspace.strip.text.text()
    press("F9")
    assert user.calls.pending.chosen_key == call.id
    assert call.id in user.calls.pending.items


def test_enter_on_cancel_cancels(user):
    type_text("1 Elm St")
    press("Ctrl+W", "Tab", "Return")
    assert user.workspace.question.isHidden()
    assert focus() is user.edits["location"]
    assert focus().text() == "1 Elm St"


@pytest.mark.parametrize("keys", [["F2"], ["F2", *["Return"] * 4], ["F3"], ["F4"], ["F6"]], ids=str)
def test_nothing_that_arrives_moves_the_focus_or_the_selection(
    session, user, clock, tmp_path, keys
):
    with joined(session, tmp_path / "c", "C") as other:
        user.select(
            chosen := user.elsewhere("ON P1 P2", "NEW NOISE; 1 Elm St", "D 1 P1", "FREE P1")
        )
        exchange(session, other)
        press(*keys)
        field = focus()
        user.elsewhere("PRI B-1 3")
        for lines in (
            ["NEW CHEST PAIN; 9 Elm St"],
            ["PRI B-1 1"],
            ["MSG B; call me"],
            ["BOLO STOLEN; red truck; plate=ABC123", "STOP P2; Oak Ave; ABC123"],
            ["EMER P2"],
            ["PLAN CAD"],
            ["D B-1 P1"],
        ):
            type_at(other, *lines)
            exchange(session, other)
            clock.advance(minutes=11)
            user.console.live.poll()
            user.workspace.alerts.refresh()
            user.workspace.conflicts.refresh()
            QApplication.processEvents()
            assert (focus(), user.console.selection.call_id) == (field, chosen.id), lines
            assert QApplication.activePopupWidget() is None
        assert user.status("P1") == "dispatched"


def test_a_call_is_shown_and_printed_by_its_number_and_never_by_its_inner_id(
    user, context, tmp_path
):
    call = take_call(user, "1 Elm St")
    enter_commands("ON P1", "D 1 P1")
    user.select(call)
    kinds = QLabel, QLineEdit, QAbstractButton
    widgets = [widget for kind in kinds for widget in user.window.findChildren(kind)]
    for words in (
        " ".join(f"{widget.text()} {widget.toolTip()}" for widget in widgets),
        " ".join(pages_of(export(context, "pdf", tmp_path / "cards.pdf"))),
        export(context, "unit-csv", tmp_path / "calls.csv").read_text(encoding="utf-8"),
    ):
        assert call.number in words
        assert call.id not in words
