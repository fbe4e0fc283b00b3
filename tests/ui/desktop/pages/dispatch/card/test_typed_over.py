"""The next caller typed over a sent card, and a card that is left behind."""

import pytest

from tests.ui.desktop.user import press, type_text


@pytest.fixture(params=["no street file", "a street file"])
def first(request, user):
    if request.param == "a street file":
        request.getfixturevalue("town")
        user.console.context.atlas.refresh()
    type_text("412 N Main St\nchest pain\n555-0100\nLee\n")
    press("Alt+H", "Ctrl+Return")
    call = user.elsewhere("ON M1", "D 1 M1")
    assert bool(call.card.verified_as) == (request.param == "a street file")
    user.edits["location"].setFocus()
    user.edits["location"].selectAll()
    type_text("9 Oak Ave")
    return call


def test_it_asks_in_line_and_sending_makes_a_new_call(user, context, first):
    assert user.card.question.isVisible() and "NEW call" in user.card.send_button.text()
    press("Return")
    assert [user.edits[name].text() for name in ("type", "caller_name")] == ["", ""]
    type_text("gas leak\n")
    press("Ctrl+Return")
    new = context.call(user.card.draft.call_id)
    assert (new.card.summary, new.card.caller_phone) == ("GAS LEAK at 9 Oak Ave", "")
    assert (new.card.safety, new.card.disciplines) == ([], ("fire",))
    assert (user.stored(first), user.card.question.isVisible()) == (first, False)


def test_what_will_not_be_sent_is_struck_out_and_the_call_says_where_it_began(user, context, first):
    def struck():
        return {name for name, edit in user.edits.items() if edit.font().strikeOut()}

    assert struck() == {"type", "caller_phone", "caller_name"}
    press("Ctrl+Return")
    assert struck() == set()
    assert first.number in context.call(user.card.draft.call_id).notes[-1].text


def test_it_can_be_sent_from_the_location_with_no_more_keys(user, context, first):
    press("Ctrl+Return")
    assert sorted(call.card.location for call in context.calls.open(False)) == [
        "412 N Main St",
        "9 Oak Ave",
    ]


@pytest.mark.parametrize("keys", [[], ["Return"]])
def test_one_key_says_that_the_same_call_has_moved(user, context, first, keys):
    press(*keys, "Alt+M")
    (call,) = context.calls.open(False)
    assert (call.card.summary, call.card.caller_name) == ("CHEST PAIN at 9 Oak Ave", "Lee")
    assert (user.card.draft.call_id, user.edits["caller_name"].text()) == (first.id, "Lee")


def test_a_card_left_behind_has_a_timer_and_then_an_alert_that_turns_to_it(user, clock):
    user.elsewhere("NEW SHOOTING; 1 Oak Ave")
    type_text("412 Elm St\nchest pain\n")
    press("F2")
    user.card.save()
    clock.advance(seconds=25)
    user.console.live.refresh()
    assert user.card.tabs.tabText(0) == "▲ NOT SENT 0:25 412 Elm St"
    assert "NOT SENT, after 25 s: CHEST PAIN at 412 Elm St" in user.workspace.strip.text.text()
    press("F9")
    assert user.edits["location"].text() == "412 Elm St"


def test_a_danger_flag_shows_the_priority_that_the_call_will_get(user):
    type_text("412 Elm St\nparking\n")
    levels = []
    for _ in range(2):
        press("Alt+W")
        levels.append(user.card.fields.priority.level)
    assert levels == [1, 3]


def test_choosing_the_level_that_it_waited_at_settles_a_sent_calls_priority(user, context):
    type_text("412 Elm St\nzxqv\n")
    press("Ctrl+Return")
    assert (
        context.call(user.card.draft.call_id).priority_unset,
        user.card.fields.priority.level,
    ) == (
        True,
        0,
    )
    press("Alt+2", "Ctrl+Return")
    assert not context.call(user.card.draft.call_id).priority_unset


def test_a_sent_card_shows_the_priority_of_a_graver_type_and_lowers_nobodys(user, context):
    type_text("412 Elm St\nparking\n")
    press("Ctrl+Return")
    user.edits["type"].setFocus()
    user.edits["type"].selectAll()
    type_text("larceny\n")
    assert user.card.fields.priority.level == 2
    user.elsewhere("PRI 1 1")
    press("Ctrl+Return")
    assert context.call(user.card.draft.call_id).card.priority == 1


def test_a_type_after_a_near_address_replaces_the_last_callers(user, context):
    type_text("115 Elm St\nparking\n")
    press("Ctrl+Return")
    user.edits["location"].setFocus()
    user.edits["location"].selectAll()
    type_text("116 Elm St\nstroke\n")
    press("Ctrl+Return")
    summaries = sorted(call.card.summary for call in context.calls.open(False))
    assert summaries == ["PARKING at 115 Elm St", "STROKE at 116 Elm St"]
