"""Adding people and vehicles from the card, and its caller to any call."""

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
