"""From a blank card to a dispatched call: how few keys it takes, and what a slip does."""

import pytest
from msgspec.structs import replace

from cadfallback.agency.people import Role
from tests.support.rules import ROSTER
from tests.ui.desktop.user import focus, pick, press, type_text

WHERE, WHAT, WHO = "1 Elm St", "larc", "P21"
WORDS = WHERE, WHAT, WHO
ON_THE_CARD = WHERE, "Return", WHAT
ON_THE_LINE = "F3", "N", "Tab", WHAT, "Tab", WHERE


@pytest.fixture(autouse=True)
def on_duty(user, session):
    """With zones and no street file, each recommendation would be a guess."""
    for unit in ROSTER:
        session.agency.save(replace(unit, zone=""))
    user.elsewhere("ON P11 P21")


def play(user, *steps):
    """With the pause in which an operator reads what the card offers."""
    for step in steps:
        if step in WORDS:
            type_text(step)
            user.card.quick_dispatch.refresh()
        else:
            press(step)


def units_by_location(user):
    calls = user.console.board.calls.values()
    return {call.card.location: [a.unit for a in user.stored(call).assignments] for call in calls}


@pytest.mark.parametrize(
    ("steps", "keys", "unit"),
    [
        ((*ON_THE_CARD, "Ctrl+Shift+Return"), 2, "P11"),
        ((*ON_THE_CARD, "Ctrl+Return", "F5"), 3, "P11"),
        ((*ON_THE_CARD, "Alt+Return", WHO, "Return"), 3, WHO),
        ((*ON_THE_CARD, "Ctrl+Return", "Shift+F5", WHO, "Return"), 4, WHO),
        ((*ON_THE_LINE, "Return", "F5"), 6, "P11"),
        ((*ON_THE_LINE, "Alt+Return", WHO, "Return"), 6, WHO),
        ((*ON_THE_LINE, "Return", "Shift+F5", WHO, "Return"), 7, WHO),
    ],
)
def test_the_keys_besides_the_words_from_a_blank_card_to_a_dispatched_call(user, steps, keys, unit):
    play(user, *steps)
    assert units_by_location(user) == {WHERE: [unit]}
    assert user.calls.detail.call.card.type == "LARCENY"
    assert sum(step not in WORDS for step in steps) == keys


def test_a_card_goes_without_units_whose_names_it_did_not_show(user):
    play(user, *ON_THE_CARD)
    assert user.card.quick_dispatch.go.isVisible() and "P11" in user.card.quick_dispatch.go.text()
    user.elsewhere("OUT P11")
    # The key comes before the card has caught up.
    user.card.quick_dispatch.names = ["P11"]
    press("Ctrl+Shift+Return")
    assert units_by_location(user) == {WHERE: []}
    assert "no unit was sent" in user.said


def test_a_card_is_offered_no_unit_that_is_a_guess(user):
    user.elsewhere("UNIT P11; zone=1", "UNIT P21; zone=2")
    play(user, *ON_THE_CARD)
    assert not user.card.quick_dispatch.isVisible()


def test_a_card_is_offered_no_unit_that_an_earlier_call_waits_for(user):
    user.select(user.elsewhere("NEW LARCENY; 9 Oak Ave"))
    play(user, "F2", *ON_THE_CARD)
    assert not user.card.quick_dispatch.isVisible()
    press("Ctrl+Shift+Return")
    assert units_by_location(user) == {"9 Oak Ave": [], WHERE: []}


def test_an_urgent_call_below_one_with_no_priority_keeps_its_units_too(user):
    user.elsewhere("NEW lumbago; 8 Oak Ave; needs=ems", "NEW LARCENY; 9 Oak Ave; p=1")
    play(user, "F2", *ON_THE_CARD, "Alt+1")
    user.card.quick_dispatch.refresh()
    assert not user.card.quick_dispatch.isVisible()
    user.elsewhere("CLOSE 2; GOA")
    user.card.quick_dispatch.refresh()
    assert user.card.quick_dispatch.isVisible()


def test_a_card_is_offered_no_unit_that_would_be_pulled_from_a_call(user):
    user.elsewhere("NEW NOISE; 9 Oak Ave", "D 1 P11 P21")
    play(user, *ON_THE_CARD, "Alt+1")
    user.card.quick_dispatch.refresh()
    press("Ctrl+Shift+Return")
    assert units_by_location(user) == {"9 Oak Ave": ["P11", "P21"], WHERE: []}


def test_a_call_taker_is_offered_no_units(user, monkeypatch):
    monkeypatch.setattr(user.console.context.agency, "role_of", lambda _: Role.CALL_TAKER)
    play(user, *ON_THE_CARD)
    assert not user.card.quick_dispatch.isVisible()
    press("Alt+Return")
    assert units_by_location(user) == {WHERE: []}
    assert (user.line.text(), "dispatcher role" in user.said) == ("", True)


def test_f9_offers_the_dispositions_of_a_call_whose_units_are_clear(user):
    call = user.elsewhere("NEW NOISE; 9 Oak Ave", "D 1 P11", "CL P11")
    user.elsewhere("ON P12 P31 S1 E1 E2 E3 L1 M2")
    press("F9")
    assert user.stored(call).is_open
    pick("REPORT")
    assert user.stored(call).disposition == "REPORT"


def test_a_card_or_a_command_that_is_refused_starts_no_dispatch_to_another_call(user):
    user.select(user.elsewhere("NEW NOISE; 9 Oak Ave"))
    press("F2", "Alt+Return")
    assert (user.line.text(), focus()) == ("", user.edits["location"])
    press("F3")
    type_text("NEW FALL; 1 Elm St; p=x")
    press("Alt+Return")
    assert user.line.text() == "NEW FALL; 1 Elm St; p=x"


def test_f5_before_the_first_card_is_sent_says_how_to_send_it(user):
    play(user, WHERE, "F5")
    assert "Ctrl+Enter sends the card" in user.said
    assert focus() is user.edits["location"]
