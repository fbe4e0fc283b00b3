import pytest
from PySide6.QtCore import QTimer

from cadfallback.agency.entries import CommandAlias
from cadfallback.commands.own_words import save_own_word
from cadfallback.dispatch.units.duty import end_outage
from cadfallback.errors import StoreFault
from cadfallback.log.store import STILL_WAITING
from cadfallback.outages.outage import outages_of
from sync.cad.handback.closing import close_outage
from sync.cad.handback.ledger import Ledger
from tests.ui.desktop.user import (
    click_button,
    enter_commands,
    paste,
    press,
    settle,
    type_text,
)


@pytest.fixture
def call(user):
    press("F3")
    return user.elsewhere("ON P11 P12", "NEW NOISE; 1 Elm St")


def test_the_preview_says_what_enter_will_do_and_does_nothing(user, call):
    type_text("d 1 p11")
    assert user.said.startswith(f"Enter: Dispatch P11 to {call.number}")
    assert user.status("P11") == "available"
    press("Return")
    assert user.said.startswith("✓")
    assert (user.status("P11"), user.line.text()) == ("dispatched", "")


def test_enter_paints_the_board_before_any_timer_can_run(user, call, monkeypatch):
    units, painted = user.workspace.dispatch.units.units, []
    user.line.setText("d 1 p11")
    monkeypatch.setattr(units, "paint_row", lambda _, unit: painted.append(unit.status))
    timer = QTimer(singleShot=True)
    timer.timeout.connect(lambda: painted.append("timer"))
    timer.start(0)
    user.line.returnPressed.emit()
    settle()
    assert painted == ["dispatched", "timer"]


def test_the_preview_follows_the_board(user, call):
    type_text("d 1 p11")
    user.elsewhere("STOP P11; Oak Ave")
    assert "D! pulls it" in user.said


def test_a_refused_command_stays_to_be_mended(user, call):
    type_text("d 1 p99\n")
    assert user.line.text() == "d 1 p99"
    assert "Not done" in user.said


def test_tab_completes_and_down_picks(user, call):
    type_text("d ")
    press("Tab", "Down", "Down", "Return")
    assert user.line.text() == "d 1 P12 "


def test_a_finished_word_gets_no_list_but_tab_still_moves_on(user, call):
    type_text("er p11")
    assert not user.workspace.command.suggester.offered
    press("Tab")
    assert user.line.text() == "er P11 "


def test_up_recalls_even_while_suggestions_are_showing(user, call):
    type_text("ok p11\ner ")
    assert user.workspace.command.suggester.offered
    press("Up")
    assert user.line.text() == "ok p11"
    press("Down")
    assert user.line.text() == "er "


def test_a_long_refusal_keeps_its_remedy_in_view(user, call):
    user.elsewhere(f"STOP P11; {'a long way off ' * 33}")
    paste("d 1 p11")
    words = user.workspace.command.words
    assert user.said.startswith("P11 is on")
    assert "D! pulls it" in user.said
    assert words.heightForWidth(words.width()) <= words.height()


def test_undo_asks_and_then_takes_back(user, call):
    type_text("d 1 p11\n")
    click_button(user.window, "Undo")
    assert user.status("P11") == "dispatched"
    click_button(user.window, "Take back")
    assert user.status("P11") == "available"


@pytest.mark.parametrize("fault", [StoreFault("The disk failed."), KeyError()])
def test_a_saved_command_looks_saved_and_a_stale_board_looks_stale(user, call, monkeypatch, fault):
    def fail():
        raise fault

    with monkeypatch.context() as patch:
        patch.setattr(user.console.board, "refresh", fail)
        type_text("d 1 p11\n")
        assert (user.status("P11"), user.line.text()) == ("dispatched", "")
        assert user.said.startswith("✓")
        assert "not up to date" in user.workspace.strip.text.text()

    user.console.live.refresh()
    assert call.id in user.calls.active.items
    assert "not up to date" not in user.workspace.strip.text.text()


def test_a_fault_in_one_widget_does_not_unsave_a_command(user, call, qtbot):
    user.console.live.changed.connect(lambda update: 1 / 0)
    with qtbot.captureExceptions() as faults:
        type_text("d 1 p11\n")
    assert faults
    assert (user.status("P11"), user.line.text()) == ("dispatched", "")


def test_os_does_nothing_until_the_agency_chooses_and_the_line_says_what_it_will_do(user, context):

    user.elsewhere("ON P1", "NEW NOISE; 1 Elm St", "D 1 P1")
    enter_commands("OS P1")
    assert "Use AR or OUT" in user.said
    assert (user.status("P1"), user.line.text()) == ("dispatched", "OS P1")

    save_own_word(context.agency, CommandAlias("OS", command="AR"), None)
    user.console.live.refresh()
    type_text(" ")
    assert user.said.startswith("Enter: Mark P1 on scene")
    press("Return")
    assert user.status("P1") == "on_scene"


def test_undo_of_a_hand_back_names_the_call_and_the_outage_that_would_reopen(user, context):
    call = user.elsewhere("NEW FALL; 1 Elm St", "CAD! 1; C1")
    user.elsewhere("WAIVE 1; Keyed twice")
    end_outage(context)
    close_outage(context, Ledger(context), outages_of(context.agency, False)[0], {})
    for reopens in (False, True):
        click_button(user.window, "Undo")
        prompt = user.workspace.question.prompt.text()
        assert f"hand-back ({call.number})" in prompt
        assert ("Outage 1 is closed, and will reopen." in prompt) is reopens
        click_button(user.window, "Take back")


def test_a_command_waits_for_a_store_that_another_process_holds_and_says_so(user, session):
    said = []

    def let_go():
        said.append(user.said)
        session.store.run("ROLLBACK")

    user.line.setText("NEW FALL; 1 Elm St")
    user.console.prompts.paint_requested.connect(let_go)
    session.store.run("BEGIN IMMEDIATE")
    user.line.returnPressed.emit()
    assert (said, len(user.console.board.calls)) == ([STILL_WAITING], 1)


def test_a_call_or_a_unit_alone_is_shown_even_if_the_call_is_closed(user, call, context):
    other = user.elsewhere("D 1 P11", "CL P11; GOA", "NEW FALL; 2 Oak St", "D 2 P12")
    type_text("p12")
    assert user.said.startswith("P12 is dispatched since")
    press("Return")
    assert (user.console.selection.call_id, user.console.unit_selection.name) == (other.id, "P12")
    type_text("1\n")
    assert (user.console.selection.call_id, user.line.text()) == (call.id, "")
    assert user.said.endswith("closed as GOA") and user.line.hasFocus()


def test_what_does_not_fit_is_shown_whole_above_the_bar_and_nothing_moves(user, call):
    bar = user.workspace.command
    enter_commands("ON P13")
    assert bar.long_message is None
    place, names = bar.geometry(), " ".join(f"ENGINE{n}" for n in range(40))
    paste(f"ON {names}")
    assert bar.words.fitted() != user.said == bar.long_message.words.fitted()
    assert bar.long_message.isVisible() and not bar.long_message.timer.isActive()
    press("Return")
    assert bar.long_message.words.fitted().startswith("✓") and bar.long_message.timer.isActive()
    assert bar.geometry() == place
    press("Esc")
    assert not bar.long_message.isVisible()
    press("F3")
    assert bar.long_message.isVisible()
    type_text("ER")
    assert not bar.long_message.isVisible()


def test_a_long_message_does_not_cover_a_question(user):
    user.console.prompts.confirm("Really?", "Yes", lambda: None)
    settle()
    user.console.prompts.complain("There is much to say. " * 30)
    message = user.workspace.command.long_message
    assert message.isVisible()
    assert not message.geometry().intersects(user.workspace.question.geometry())
