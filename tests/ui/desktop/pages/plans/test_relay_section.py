import pytest

from tests.support.partners import sign
from tests.ui.desktop.user import click, click_button, focus, pick, press, type_text

NEW = "NEW FALL; 9 Far Rd; phone=555-0101; for=PINE"


@pytest.fixture
def user(session, open_window):
    sign(session)
    return open_window()


def open_queue(user):
    user.console.navigation.plans_requested.emit("Relay queue")
    return user.workspace.page("Plans").show_section("Relay queue")


def test_the_card_says_nothing_of_partners_until_one_is_covered_or_asked_for(open_window, session):
    user = open_window()
    press("F2", "Alt+P")
    assert not user.card.fields.partner.isVisible()
    assert not user.card.draft.has_unsent_text
    sign(session)
    user.console.live.refresh()
    assert not user.card.fields.partner.isVisible()
    click_button(user.card, "Card")
    pick("This call is another")
    assert user.card.fields.partner.isVisible()
    assert user.card.draft.card.condition == "misrouted"


def test_one_key_marks_the_card_for_the_center_being_covered_and_back(user, session):
    sign(session, key="OAK", name="")
    user.elsewhere("COVER PINE")
    press("F2", "Alt+P")
    assert (user.card.draft.card.partner, user.card.draft.card.condition) == ("PINE", "diversion")
    assert focus() is user.edits["location"]
    type_text("9 Far Rd")
    advice = user.card.fields.partner.advice
    assert advice.text() == "Ask for: callback number, nature of the call, any danger."
    press("Alt+P")
    assert (user.card.draft.card.partner, advice.isVisible()) == ("", False)


def test_a_partners_call_goes_from_the_card_to_the_partner_by_keyboard(user, town):
    press("F2", "Alt+P")
    type_text("9 Far Rd\nFALL\n555-0101\n")
    assert user.card.fields.location.mark.text() == ""
    press("Ctrl+Return")
    (call,) = user.calls.pending.items.values()
    assert user.calls.pending.describe(call).endswith("FOR PINE · pass on, EMS")
    press("F5")
    queue = user.workspace.page("Plans").show_section("Relay queue")
    assert "LOCATION: 9 Far Rd" in queue.script.text
    click(queue.failed)
    assert queue.ways.currentText() == "2. Administrative line 555-0150"
    type_text("Lee\n")
    assert [(one.about, one.text) for one in user.stored(call).marks] == [
        ("Radio MA-1", "no answer"),
        ("Administrative line 555-0150", "Lee"),
    ]
    assert queue.empty.isVisible()


def test_the_alert_leads_to_its_call_and_the_next_follows_but_not_on_a_second_enter(user):
    later, urgent = user.elsewhere(NEW), user.elsewhere("NEW SHOOTING; 8 Far Rd; for=PINE")
    user.console.selection.select(later.id)
    press("F9")
    type_text("Lee\n\n")
    assert (user.stored(urgent).is_open, user.stored(later).is_open) == (False, True)
    assert user.said == "✗ Type who took it."


def test_a_call_passed_on_elsewhere_is_not_replaced_under_the_reader(user):
    first, second = user.elsewhere(NEW), user.elsewhere(NEW)
    queue = open_queue(user)
    type_text("Le")
    user.elsewhere("NOTE 1; More", "NEW SHOOTING; 1 Far Rd; for=PINE")
    assert (queue.chosen.id, queue.taker.text()) == (first.id, "Le")
    user.elsewhere("RELAY 1; Sam")
    assert (queue.chosen, user.said) == (None, "▲ B-001 has left the relay queue.")
    queue.select(second.id)
    assert queue.taker.text() == ""


def test_an_abandoned_call_is_called_back_and_then_passed_on(user):
    call = user.elsewhere("HANGUP PINE; 555-0101")
    queue = open_queue(user)
    assert queue.number.text() == "Call back 555-0101"
    type_text("Pocket dial\n")
    assert "WE CALLED: Pocket dial" in queue.script.text
    type_text("Lee\n")
    assert not user.stored(call).is_open


def test_a_call_with_nothing_to_pass_on_leaves_with_its_reason(user):
    call = user.elsewhere(NEW)
    click_button(open_queue(user), "Nothing to pass on…")
    type_text("Test call\n")
    assert user.stored(call).disposition == "NOT PASSED ON"


def test_what_is_added_while_a_call_is_read_out_is_not_taken_as_passed_on(user):
    call = user.elsewhere(NEW)
    open_queue(user)
    type_text("Lee")
    user.elsewhere("NOTE LAST; He has a gun", "PRI LAST 1")
    press("Return")
    assert "Priority: our 1" in user.said and "Note: He has a gun" in user.said
    assert user.stored(call).is_open
    press("Return")
    assert not user.stored(call).is_open
