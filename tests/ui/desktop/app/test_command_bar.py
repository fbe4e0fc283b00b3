import pytest

from cadfallback.errors import StoreFault
from tests.ui.desktop.seat import click_button, paste, press, type_text


@pytest.fixture
def call(seat):
    press("F3")
    return seat.elsewhere("ON P11 P12", "NEW NOISE; 1 Elm St")


def test_the_preview_says_what_enter_will_do_and_does_nothing(seat, call):
    type_text("d 1 p11")
    assert seat.said.startswith(f"Enter: Dispatch P11 to {call.number}")
    assert seat.status("P11") == "available"
    press("Return")
    assert seat.said.startswith("✓")
    assert (seat.status("P11"), seat.line.text()) == ("dispatched", "")


def test_enter_paints_the_board_before_any_timer_can_run(seat, call, monkeypatch):
    units, painted = seat.workspace.dispatch.units.units, []
    seat.line.setText("d 1 p11")
    monkeypatch.setattr(units, "paint_row", lambda _, unit: painted.append(unit.status))
    seat.line.returnPressed.emit()
    assert "dispatched" in painted


def test_the_preview_follows_the_board(seat, call):
    type_text("d 1 p11")
    seat.elsewhere("STOP P11; Oak Ave")
    assert "D! pulls it" in seat.said


def test_a_refused_command_stays_to_be_mended(seat, call):
    type_text("d 1 p99\n")
    assert seat.line.text() == "d 1 p99"
    assert "Not done" in seat.said


def test_tab_completes_and_down_picks(seat, call):
    type_text("d ")
    press("Tab", "Down", "Down", "Return")
    assert seat.line.text() == "d 1 P12 "


def test_a_finished_word_gets_no_list_but_tab_still_moves_on(seat, call):
    type_text("er p11")
    assert not seat.workspace.command.suggester.offered
    press("Tab")
    assert seat.line.text() == "er P11 "


def test_up_recalls_even_while_suggestions_are_showing(seat, call):
    type_text("ok p11\ner ")
    assert seat.workspace.command.suggester.offered
    press("Up")
    assert seat.line.text() == "ok p11"
    press("Down")
    assert seat.line.text() == "er "


def test_a_long_refusal_keeps_its_remedy_in_view(seat, call):
    seat.elsewhere(f"STOP P11; {'a long way off ' * 33}")
    paste("d 1 p11")
    words = seat.workspace.command.words
    assert seat.said.startswith("P11 is on")
    assert "D! pulls it" in seat.said
    assert words.heightForWidth(words.width()) <= words.height()


def test_undo_asks_and_then_takes_back(seat, call):
    type_text("d 1 p11\n")
    click_button(seat.window, "Undo")
    assert seat.status("P11") == "dispatched"
    click_button(seat.window, "Take back")
    assert seat.status("P11") == "available"


@pytest.mark.parametrize("fault", [StoreFault("The disk failed."), KeyError()])
def test_a_saved_command_looks_saved_and_a_stale_board_looks_stale(seat, call, monkeypatch, fault):
    def fail():
        raise fault

    with monkeypatch.context() as patch:
        patch.setattr(seat.console.board, "refresh", fail)
        type_text("d 1 p11\n")
        assert (seat.status("P11"), seat.line.text()) == ("dispatched", "")
        assert seat.said.startswith("✓")
        assert "not up to date" in seat.workspace.strip.text.text()

    seat.console.live.refresh()
    assert call.id in seat.calls.active.items
    assert "not up to date" not in seat.workspace.strip.text.text()


def test_a_fault_in_one_widget_does_not_unsave_a_command(seat, call, qtbot):
    seat.console.live.changed.connect(lambda update: 1 / 0)
    with qtbot.captureExceptions() as faults:
        type_text("d 1 p11\n")
    assert faults
    assert (seat.status("P11"), seat.line.text()) == ("dispatched", "")
