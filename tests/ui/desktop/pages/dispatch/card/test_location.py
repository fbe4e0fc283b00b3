"""The location on the card, and what is shown under it."""

import pytest

from cadfallback.dispatch.calls.undo import take_back_last
from cadfallback.places.geometry import meters_between
from tests.support.town import add_town, point
from tests.ui.desktop.user import click, focus, pick, press, type_text
from ui.desktop.actions import location_actions


def sent(user):
    press("Ctrl+Return")
    return user.console.board.calls[user.card.draft.call_id].card


def verdict(user):
    field = user.card.fields.location
    return field.edit.property("tone") or "", field.mark.text(), field.details.text()


def test_a_verified_location_turns_green_and_the_typed_words_are_sent(town, user):
    type_text("412 n main\nlarceny\n")
    details = "Zone 2 · between 4TH ST and OAK AVE"
    assert verdict(user) == ("good", "✓ 412 N MAIN ST, ELMTON", details)
    assert sent(user).location == "412 n main"


def test_enter_never_takes_a_suggestion_that_was_not_picked(town, user):
    type_text("412 n mian")
    assert user.card.fields.location.suggester.offered
    press("Return")
    assert verdict(user)[:2] == ("warning", "? Not verified")
    assert (sent(user).location, user.calls.detail.facts.place.text()) == (
        "412 n mian",
        "? Not verified",
    )


def test_down_and_enter_take_a_suggestion_and_move_on(town, user):
    type_text("412 n mian")
    press("Escape", "Down", "Return")
    assert focus() is user.edits["type"]
    assert sent(user).verified_as == user.edits["location"].text() == "412 N MAIN ST, ELMTON"


def test_an_ambiguous_location_is_chosen_with_the_mouse_on_the_card(town, user):
    type_text("150 cedar\n")
    assert verdict(user)[1:] == ("? Ambiguous", "2 places fit. It can still be sent")
    click(user.card.fields.location.choose)
    pick("150 CEDAR AVE")
    user.activate()
    assert sent(user).verified_as == "150 CEDAR AVE, ELMTON"


def test_the_dispatcher_chooses_for_a_call_that_came_ambiguous(town, user):
    user.select(call := user.elsewhere("NEW NOISE; 150 cedar"))
    assert "? ambiguous" in user.calls.pending.describe(call)
    click(user.calls.detail.facts.choose)
    pick("150 CEDAR ST")
    assert user.stored(call).card.verified_as == "150 CEDAR ST, ELMTON"


def test_with_no_street_file_the_card_says_nothing_until_one_comes(user, session, clock):
    type_text("412 n main\n")
    assert verdict(user) == ("", "", "")
    add_town(session)
    clock.advance(seconds=1)
    user.console.live.refresh()
    assert verdict(user)[0] == "good"


def test_a_location_that_is_chosen_and_then_erased_leaves_an_empty_card(town, user):
    type_text("150 cedar")
    press("Down", "Return", "Shift+Tab", "Ctrl+A", "Delete")
    assert not user.card.draft.has_unsent_text


def test_a_pin_from_the_map_is_kept_with_the_draft_and_sent(town, user, open_window):
    type_text("the gravel pit")
    user.console.navigation.point_picked.emit(point(-700, 700))
    user.window.close()
    card = sent(open_window())
    assert (card.location, card.zone) == ("the gravel pit", "1")
    assert meters_between(card.place.at, point(-700, 700)) < 1


def test_a_fault_in_the_lookup_is_told_and_the_card_goes_on(town, user, monkeypatch):
    monkeypatch.setattr(location_actions, "locate", lambda *_: 1 / 0)
    type_text("412 n main")
    assert verdict(user)[2].startswith("Not checked.")
    assert sent(user).location == "412 n main"


def test_alt_j_adds_the_caller_to_the_call_that_is_shown(town, user, qtbot):
    call = user.elsewhere("NEW NOISE; 420 n main")
    type_text("412 n main\n\n555-0142\nPat Example\nStill loud")
    qtbot.waitUntil(user.card.notices.question.isVisible)
    assert user.card.notices.question.text().startswith("Same call? B-001")
    press("Alt+J")
    assert list(user.console.board.calls) == [user.card.draft.call_id] == [call.id]
    assert "Pat Example, 555-0142" in " ".join(note.text for note in user.stored(call).notes)


@pytest.mark.parametrize(
    ("kind", "keys"), [("chest pain", ()), ("burglary", ()), ("noise", ("Ctrl+Return",))]
)
def test_alt_j_asks_first_for_another_incident_or_a_call_already_sent(user, qtbot, kind, keys):
    call = user.elsewhere("NEW NOISE; 420 n main")
    type_text(f"412 n main\n{kind}\n")
    press(*keys)
    qtbot.waitUntil(user.card.notices.question.isVisible)
    press("Alt+J")
    assert user.stored(call).notes == ()
    press("Return")
    assert "Also reported" in user.stored(call).notes[0].text


def test_undoing_alt_j_leaves_the_caller_with_a_call_of_their_own(user, qtbot):
    call = user.elsewhere("NEW NOISE; 420 n main")
    type_text("412 n main\nnoise\n555-0142\nPat Example\nAnother party")
    qtbot.waitUntil(user.card.notices.question.isVisible)
    press("Alt+J")
    assert "is a call of its own" in user.console.carry_out(take_back_last).text
    (own,) = (other for other in user.console.board.pending() if other.id != call.id)
    assert [(note.text, note.struck) for note in own.notes] == [("Another party", False)]
    assert all(note.struck for note in user.stored(call).notes)
    user.console.carry_out(take_back_last)
    assert list(user.console.board.calls) == [call.id]


def test_alt_j_joins_no_call_that_has_not_been_shown(town, user):
    user.elsewhere("NEW NOISE; 420 n main")
    user.edits["location"].insert("412 n main")
    user.card.notices.join()
    assert user.card.draft.call_id == ""
    assert user.card.notices.question.isVisible()


def test_hazards_and_earlier_calls_show_on_the_card_and_lead_to_the_record(town, user, qtbot):
    old = user.elsewhere("NEW FIGHT; 412 N Main St", "HAZARD LAST; Dog", "CLOSE LAST; REPORT")
    type_text("412 n main\n")
    notices = user.card.notices
    qtbot.waitUntil(notices.hazards.isVisible)
    assert notices.hazards.text() == "▲ PREMISE HAZARD: Dog"
    assert notices.history.text().startswith("1 earlier call here")
    click(notices.history)
    pick("12/21/26 14:30 FIGHT")
    assert user.workspace.page("Records").detail.call.id == old.id


def test_a_hazard_typed_in_set_up_marks_the_waiting_call(user):
    user.select(call := user.elsewhere("NEW FALL; 1 Elm St"))
    section = user.open_section("Premise hazards")
    click(next(iter(section.editors.values())))
    type_text("1 Elm Street")
    press("Tab")
    type_text("Weak floor\n")
    assert [*section.grid.rows] == [["1 Elm Street", "Weak floor"]]
    assert "HAZARD" in user.calls.pending.describe(call)
    assert user.calls.detail.facts.hazards.text() == "▲ PREMISE HAZARD: Weak floor"
