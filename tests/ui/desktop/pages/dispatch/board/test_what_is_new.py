"""What the board shows of a call that has changed, and when it counts as seen."""

import pytest

from cadfallback.dispatch.delivery.receipts import RECEIPT
from cadfallback.dispatch.model.unit import UnitStatus
from tests.support.positions import exchange, joined, type_at
from tests.ui.desktop.user import (
    click_button,
    click_row,
    pick,
    press,
    rows_in_sight,
    settle,
    type_text,
)
from ui.desktop.pages.dispatch.board.seen_watch import DWELL_MS


@pytest.fixture
def at_c(user, session, tmp_path):
    """Carries out commands at position C, and lets the window hear of them."""
    with joined(session, tmp_path / "c", "C") as other:

        def at_c(*lines):
            exchange(session, other)
            call = type_at(other, *lines).call
            exchange(session, other)
            user.console.live.refresh()
            user.workspace.alerts.refresh()
            settle()
            return call

        yield at_c


def row_of(user, call):
    rows = user.calls.active if call.id in user.calls.active.items else user.calls.pending
    return rows.describe(rows.items[call.id])


def stages(context, call):
    return [event.change.stage for event in context.history(RECEIPT, call.id).effective]


def test_an_active_row_shows_its_flags_and_the_strip_the_change(user, at_c):
    call = user.elsewhere("ON P11", "NEW NOISE; 1 Elm St", "D 1 P11")
    at_c("SET B-1; safety=weapon, injury; note=shots fired", "LOC B-1; 9 Oak Ave")
    assert row_of(user, call).endswith("WEAPON · INJURY, unread note, ▲ changed, P11 dispatched")
    assert "Tell P11: WEAPON; INJURY; new location, 9 Oak Ave" in user.workspace.strip.text.text()
    press("F9", "Return")
    user.qtbot.waitUntil(lambda: row_of(user, call).endswith("WEAPON · INJURY, P11 dispatched"))


def test_a_note_is_unread_until_it_has_been_on_the_screen(user, at_c, context):
    call = user.elsewhere("ON P11", "NEW NOISE; 1 Elm St", "D 1 P11", *["OK P11"] * 30)
    other = user.elsewhere("NEW NOISE; 2 Elm St")
    user.select(call)
    timeline = user.calls.detail.timeline
    assert timeline.in_view(timeline.keys[-1:])
    timeline.scrollToTop()
    at_c("NOTE B-1; he is at the back door")
    user.qtbot.wait(3 * DWELL_MS)
    assert ("unread note" in row_of(user, call), "seen" in stages(context, call)) == (True, False)
    user.select(other)
    user.select(call)
    user.qtbot.waitUntil(lambda: "seen" in stages(context, call))
    assert "unread note" not in row_of(user, call)


def test_a_call_selected_behind_another_page_is_not_seen(user, at_c, context):
    call = at_c("NEW NOISE; 1 Elm St; note=loud")
    user.open_page("Guide")
    user.console.selection.select(call.id)
    user.qtbot.wait(3 * DWELL_MS)
    assert ("unread note" in row_of(user, call), "seen" in stages(context, call)) == (True, False)


def test_the_timeline_opens_at_the_first_unread_note_and_what_was_read_stays_read(
    user, open_window, at_c, clock
):
    call = user.elsewhere("ON P11", "NEW NOISE; 1 Elm St", "D 1 P11")
    at_c("NOTE B-1; he is at the back door", *["OK P11"] * 30)
    user.select(call)
    user.qtbot.waitUntil(lambda: "unread note" not in row_of(user, call))
    clock.advance(seconds=1)
    user.console.live.refresh()
    user.window.close()
    assert "unread note" not in row_of(open_window(), call)


@pytest.mark.parametrize("hazards", [["dog"], ["dog", "ice"]])
def test_premise_hazards_lead_the_receipt_however_many(user, hazards):
    user.elsewhere("NEW NOISE; 1 Elm St", *(f"HAZARD 1; {text}" for text in hazards))
    press("F3")
    type_text("NEW FALL; 1 Elm St\n")
    assert user.said.startswith("▲") and user.said.index("dog") < user.said.index("✓")


def test_a_long_pending_list_keeps_its_urgent_calls_in_view(user):
    urgent = user.elsewhere(*["NEW NOISE; 1 Elm St"] * 30, "NEW SHOOTING; 2 Elm St")
    pending = user.calls.pending
    press("F3")
    type_text("NEW NOISE; 3 Elm St\n")
    assert pending.chosen_key == pending.keys[-1]
    assert pending.visualRect(pending.index_of(urgent.id)).top() == 0
    press("F4")
    pending.scrollToBottom()
    settle()
    assert user.calls.pending_count.text().endswith("above (1 urgent)")


def test_f12_asks_who_whatever_unit_was_last_clicked(user):
    user.elsewhere("ON 3A14 50")
    click_row(user.units.units, "3A14")
    press("Escape")
    user.activate()
    user.units.units.setFocus()
    press("F12")
    type_text("50\n")
    assert [one.unit for one in user.console.context.rulebook().emergencies] == ["50", "50"]


def test_a_roll_call_answer_is_for_the_unit_that_was_asked(user):
    user.elsewhere("ON P1 P2", "ROLLCALL")
    press("F7")
    user.elsewhere("OUT P1")
    press("A")
    assert (user.status("P1"), user.status("P2")) == (UnitStatus.AVAILABLE, UnitStatus.UNKNOWN)


def test_correcting_a_colleagues_line_names_it_first(user, at_c):
    call = at_c("ON P11 P12", "NEW NOISE; 1 Elm St", "D C-1 P11 P12")
    user.select(call)
    click_button(user.calls.detail, "Correct")
    pick("P12 dispatched", "Take back")
    prompt = user.workspace.question.prompt.text()
    assert ("at C" in prompt, "P11 dispatched" in prompt) == (True, True)
    assert user.status("P11") == UnitStatus.DISPATCHED
    user.workspace.question.answer()
    assert user.status("P11") == UnitStatus.AVAILABLE


def test_the_strip_quotes_an_unread_note_on_a_call_with_units(user, at_c):
    user.elsewhere("ON P11", "NEW NOISE; 1 Elm St", "D 1 P11")
    at_c("NOTE B-1; he went out to the truck")
    assert "unread note: “he went out to the truck”" in user.workspace.strip.text.text()
    press("F9")
    user.qtbot.waitUntil(lambda: user.workspace.strip.text.text() == "No alerts.")


def test_each_of_two_emergencies_is_named_and_heard_by_itself(user):
    user.elsewhere("ON P11 P12", "EMER P11; Elm St", "EMER P12; Oak Ave")
    strip, shown = user.workspace.strip, []
    for _ in range(2):
        assert strip.handle.text() == "F9 I have heard it"
        shown.append(strip.text.text())
        press("F9")
    assert sorted(text.split("ALSO: ")[1] for text in shown) == ["P11.", "P12."]
    assert strip.handle.text() == "F9 to handle"


def test_a_locked_window_says_that_it_has_received_nothing(user, at_c, context):
    press("Ctrl+Shift+L")
    call = at_c("NEW SHOOTING; 1 Elm St")
    user.console.peers.refresh()
    assert stages(context, call) == []
    user.console.peers.is_locked = False
    user.console.peers.refresh()
    assert stages(context, call) == ["received"]


def test_calls_of_two_days_with_one_short_number_show_their_whole_numbers(user, clock):
    first = user.elsewhere("ON P1", "NEW NOISE; 1 Elm St", "D 1 P1")
    clock.advance(hours=12)
    user.elsewhere("NEW NOISE; 2 Elm St")
    units = user.units.units
    assert units.describe(units.items["P1"]).startswith(f"P1, dispatched, {first.number}")


def test_urgent_calls_below_the_fold_are_counted(user):
    user.elsewhere(*["NEW SHOOTING; 2 Elm St"] * 30)
    hidden = 30 - len(rows_in_sight(user.calls.pending))
    assert user.calls.pending_count.text().endswith(f"{hidden} below ({hidden} urgent)")


def test_a_hazard_that_arrives_after_the_units_were_sent_alerts_once(
    user, session, tmp_path, clock
):
    with joined(session, tmp_path / "d", "D") as other:
        type_at(other, "NEW NOISE; 1 Elm St", "HAZARD LAST; dog", "CLOSE LAST; GOA")
        call = user.elsewhere("ON P11", "NEW FALL; 1 Elm St", "D LAST P11")
        exchange(session, other)
    for _ in range(3):
        clock.advance(seconds=1)
        user.console.live.refresh()
    user.workspace.alerts.refresh()
    assert [note.text for note in user.stored(call).notes] == ["Premise hazard recorded: dog"]
    assert "Tell P11: “Premise hazard recorded: dog”" in user.workspace.strip.text.text()
