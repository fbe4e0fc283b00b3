"""Adding people and vehicles from the card, and its caller to any call."""

from PySide6.QtWidgets import QApplication

from tests.ui.desktop.user import (
    click_button,
    focus,
    pick,
    press,
    settle,
    take_call,
    type_text,
    words_in_sight,
)
from ui.desktop.pages.dispatch.board.involved import InvolvedStrip


def type_caller(user):
    press("F2")
    type_text("\n\n555-0142\nKim Example\n")


def test_a_sent_card_takes_a_person_and_keeps_what_is_being_typed(user):
    call = take_call(user, "1 Sample St", "FIGHT")
    type_text("half a sent")
    press("Alt+S")
    type_text("suspect tall, red cap\n")
    assert [person.words for person in user.stored(call).people] == ["Suspect 1: tall, red cap"]
    assert (focus(), user.card.draft.narrative) == (user.card.fields.narrative, "half a sent")


def test_an_unsent_card_goes_with_its_vehicle(user):
    press("F2")
    type_text("1 Sample St\nCRASH")
    press("Alt+V")
    type_text("gray van; AB123\n")
    [call] = user.console.board.calls.values()
    assert (call.plates, user.card.draft.call_id) == (["AB123"], call.id)


def test_a_person_that_is_refused_sends_nothing_and_stays_as_typed(user):
    press("F2")
    type_text("1 Sample St")
    press("Alt+S")
    type_text("tall, red cap\n")
    assert not user.console.board.calls
    assert (focus().text(), user.card.draft.card.location) == ("tall, red cap", "1 Sample St")


def test_the_caller_joins_the_selected_call_only_once_it_has_been_named(user):
    far = user.elsewhere("NEW CRASH; 70 Figment Dr; name=Lee")
    type_caller(user)
    press("F4", "Ctrl+J")
    assert "B-001, CRASH at 70 Figment Dr?" in words_in_sight()
    assert not user.stored(far).people
    press("Return")
    assert [one.words for one in user.stored(far).people] == ["Caller 2: Kim Example, 555-0142"]
    assert list(user.console.board.calls) == [far.id]


def test_the_caller_joins_by_mouse(user):
    far = user.elsewhere("NEW CRASH; 70 Figment Dr")
    type_caller(user)
    user.select(far)
    click_button(user.card, "Card")
    pick("Add this caller to B-001")
    click_button(user.window, "Merge")
    assert user.stored(far).card.caller_name == "Kim Example"


def test_with_no_other_call_selected_it_asks_which(user):
    far = user.elsewhere("NEW CRASH; 70 Figment Dr")
    own = take_call(user, "9 Oak Ave", "CRASH")
    press("Ctrl+J")
    type_text("B-001\n")
    settle()
    assert "the same incident as B-001" in words_in_sight()
    press("Return")
    assert user.stored(own).merged_into == far.id


def test_a_blank_card_joins_nothing(user):
    user.select(user.elsewhere("NEW CRASH; 70 Figment Dr"))
    press("Ctrl+J")
    assert "blank" in user.said


def test_a_half_typed_answer_waits_in_view_and_never_takes_the_cursor(user):
    first = take_call(user, "1 Sample St", "FIGHT")
    press("Alt+S")
    type_text("suspect tall")
    second = take_call(user, "9 Oak Ave", "CRASH")
    for text in ("gray van\n", "red car\n"):
        press("Alt+V")
        type_text(text)
    assert focus() is user.card.fields.narrative
    assert "Person on B-001: “suspect tall”" in words_in_sight()
    press("Alt+U")
    type_text(", red cap\n")
    assert [one.words for one in user.stored(first).involved] == ["Suspect 1: tall, red cap"]
    assert len(user.stored(second).vehicles) == 2
    assert not user.workspace.question.isVisible()


def test_alt_v_in_the_person_question_asks_for_a_vehicle_on_the_same_card(user):
    press("F2")
    type_text("1 Sample St")
    press("Alt+S")
    type_text("suspect tall")
    press("Alt+X", "Alt+V")
    type_text("van, plate AB1234\n")
    press("F2")
    click_button(user.workspace.question, "Alt+U finish it")
    type_text("\n")
    [call] = user.console.board.calls.values()
    assert ([one.text for one in call.people], call.plates) == (["tall"], ["AB1234"])


def test_a_long_alert_is_read_in_full_before_it_is_acknowledged(user):
    call = user.elsewhere("ON P1", "NEW FIGHT; 1 Elm St")
    user.elsewhere("D 1 P1", *(f"NOTE 1; gun number {n}" for n in range(8)))
    user.select(call)
    click_button(user.calls.selected, "Read it all")
    assert "“gun number 0”" in [one.text() for one in QApplication.activePopupWidget().actions()]
    pick("I told the units")
    assert user.stored(call).unacknowledged is None


def test_the_strip_cuts_a_description_and_never_its_plate(user):
    long = "heading north on Main toward the river with no lights"
    call = user.elsewhere("NEW FIGHT; 1 Elm St")
    user.elsewhere(f"PERSON 1; suspect; {long}", f"VEHICLE 1; van, plate 7ABC123, {long * 4}")
    user.select(call)
    pins = user.window.findChild(InvolvedStrip).pins
    assert pins[-1].text.endswith("…, plate 7ABC123")


def test_the_alerts_menu_lists_what_its_line_leaves_out(user):
    user.elsewhere("ON P1", "NEW FIGHT; 1 Elm St", "D 1 P1")
    user.elsewhere(*(f"NOTE 1; gun number {n}" for n in range(8)))
    for _ in range(2):
        if QApplication.activePopupWidget() is None:
            press("F9")
    assert "“gun number 0”" in [one.text() for one in QApplication.activePopupWidget().actions()]
    pick("I told the units")
