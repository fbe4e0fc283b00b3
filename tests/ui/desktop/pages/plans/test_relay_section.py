import pytest

from tests.support.partners import sign
from tests.ui.desktop.seat import click, click_button, focus, pick, press, type_text

NEW = "NEW FALL; 9 Far Rd; phone=555-0101; for=PINE"


@pytest.fixture
def seat(session, sit_down):
    sign(session)
    return sit_down()


def open_queue(seat):
    seat.console.navigation.plans_wanted.emit("Relay queue")
    return seat.workspace.page("Plans").show_section("Relay queue")


def test_the_card_says_nothing_of_partners_until_one_is_covered_or_asked_for(sit_down, session):
    seat = sit_down()
    press("F2", "Alt+P")
    assert not seat.card.fields.whose.isVisible()
    assert not seat.card.draft.has_unsent_text
    sign(session)
    seat.console.live.refresh()
    assert not seat.card.fields.whose.isVisible()
    click_button(seat.card, "Card")
    pick("This call is another")
    assert seat.card.fields.whose.isVisible()
    assert seat.card.draft.card.condition == "misrouted"


def test_one_key_marks_the_card_for_the_center_being_covered_and_back(seat, session):
    sign(session, key="OAK", name="")
    seat.elsewhere("COVER PINE")
    press("F2", "Alt+P")
    assert (seat.card.draft.card.partner, seat.card.draft.card.condition) == ("PINE", "diversion")
    assert focus() is seat.edits["location"]
    type_text("9 Far Rd")
    advice = seat.card.fields.whose.advice
    assert advice.text() == "Ask for: callback number, nature of the call, any danger."
    press("Alt+P")
    assert (seat.card.draft.card.partner, advice.isVisible()) == ("", False)


def test_a_partners_call_goes_from_the_card_to_the_partner_by_keyboard(seat, town):
    press("F2", "Alt+P")
    type_text("9 Far Rd\nFALL\n555-0101\n")
    assert seat.card.fields.location.mark.text() == ""
    press("Ctrl+Return")
    (call,) = seat.calls.pending.items.values()
    assert seat.calls.pending.describe(call).endswith("FOR PINE · pass on")
    press("F5")
    queue = seat.workspace.page("Plans").show_section("Relay queue")
    assert "LOCATION: 9 Far Rd" in queue.script.text
    click(queue.failed)
    assert queue.ways.currentText() == "2. Administrative line 555-0150"
    type_text("Lee\n")
    assert [(one.about, one.text) for one in seat.stored(call).marks] == [
        ("Radio MA-1", "no answer"),
        ("Administrative line 555-0150", "Lee"),
    ]
    assert queue.empty.isVisible()


def test_the_alert_leads_to_its_call_and_the_next_follows_but_not_on_a_second_enter(seat):
    later, urgent = seat.elsewhere(NEW), seat.elsewhere("NEW SHOOTING; 8 Far Rd; for=PINE")
    seat.console.selection.select(later.id)
    press("F9")
    type_text("Lee\n\n")
    assert (seat.stored(urgent).is_open, seat.stored(later).is_open) == (False, True)
    assert seat.said == "✗ Type who took it."


def test_a_call_passed_on_elsewhere_is_not_replaced_under_the_reader(seat):
    first, second = seat.elsewhere(NEW), seat.elsewhere(NEW)
    queue = open_queue(seat)
    type_text("Le")
    seat.elsewhere("NOTE 1; More", "NEW SHOOTING; 1 Far Rd; for=PINE")
    assert (queue.chosen.id, queue.taker.text()) == (first.id, "Le")
    seat.elsewhere("RELAY 1; Sam")
    assert (queue.chosen, seat.said) == (None, "▲ B-001 has left the relay queue.")
    queue.turn_to(second.id)
    assert queue.taker.text() == ""


def test_an_abandoned_call_is_called_back_and_then_passed_on(seat):
    call = seat.elsewhere("HANGUP PINE; 555-0101")
    queue = open_queue(seat)
    assert queue.number.text() == "Call back 555-0101"
    type_text("Pocket dial\n")
    assert "WE CALLED: Pocket dial" in queue.script.text
    type_text("Lee\n")
    assert not seat.stored(call).is_open


def test_a_call_with_nothing_to_pass_on_leaves_with_its_reason(seat):
    call = seat.elsewhere(NEW)
    click_button(open_queue(seat), "Nothing to pass on…")
    type_text("Test call\n")
    assert seat.stored(call).disposition == "NOT PASSED ON"


def test_what_is_added_while_a_call_is_read_out_is_not_taken_as_passed_on(seat):
    call = seat.elsewhere(NEW)
    open_queue(seat)
    type_text("Lee")
    seat.elsewhere("NOTE LAST; He has a gun", "PRI LAST 1")
    press("Return")
    assert "Priority: our 1" in seat.said and "Note: He has a gun" in seat.said
    assert seat.stored(call).is_open
    press("Return")
    assert not seat.stored(call).is_open
