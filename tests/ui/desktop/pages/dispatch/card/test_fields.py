from itertools import pairwise

import pytest
from PySide6.QtWidgets import QListWidget

from tests.ui.desktop.user import click, focus, press, type_text
from ui.desktop.widgets.suggestions import code_suggestions
from ui.desktop.widgets.theme import apply_theme


def test_the_type_sets_the_priority_and_who_is_needed(user):
    type_text("\nchest\n")
    card = user.card.draft.card
    assert (card.type, card.priority, card.disciplines) == ("CHEST PAIN", 1, ("ems",))


def test_a_priority_chosen_by_hand_outlasts_the_type(user):
    press("Alt+1")
    type_text("\nparking\n")
    assert user.card.draft.card.priority == 1


def test_needs_chosen_by_hand_outlast_each_type_on_the_way(user):
    click(user.card.fields.needs.buttons["ems"])
    type_text("\nparking\n")
    assert user.card.draft.card.disciplines == ("ems",)


@pytest.mark.parametrize(
    ("typed", "code"),
    [
        *(("fire", "FIRE UNKNOWN"), ("stab", "STABBING"), ("shot", "SHOOTING")),
        *(("hang", "SUICIDAL"), ("overd", "OVERDOSE"), ("burg", "BURGLARY NOW")),
    ],
)
def test_enter_takes_the_highlighted_type_which_is_the_most_urgent_that_fits(user, typed, code):
    type_text(f"\n{typed}")
    assert user.card.fields.types.highlighted == code
    press("Return")
    assert (user.edits["type"].text(), user.card.draft.card.priority) == (code, 1)


def test_the_callers_words_and_all_that_they_need_reach_the_call(user):
    type_text("1 Elm St\nstabbed, house on fire\n")
    card = user.card.send().card
    assert (card.type, card.disciplines) == ("STABBING", ("police", "fire", "ems"))
    assert card.type_description == "stabbed, house on fire (Person stabbed)"


def test_the_callers_words_go_when_the_type_is_typed_over(user):
    type_text("1 Elm St\ncpr\n")
    user.edits["type"].setFocus()
    press("Ctrl+A")
    type_text("noise\n")
    card = user.card.send().card
    assert (card.type, card.type_description, card.priority) == ("NOISE", "Noise complaint", 2)


def test_a_sent_call_is_retyped_in_the_callers_words(user):
    type_text("1 Elm St\nfall\n")
    user.card.send()
    user.edits["type"].setFocus()
    press("Ctrl+A")
    type_text("turning blue\n")
    card = user.card.send().card
    assert (card.type, card.priority, card.disciplines) == ("CARDIAC ARREST", 1, ("fire", "ems"))
    assert card.type_description == "turning blue (No pulse or not breathing)"


def test_a_milder_type_with_unknown_words_is_offered_and_not_taken(user):
    type_text("\nfall into the silo")
    assert user.card.fields.types.offered[0].text == "FALL"
    press("Return")
    assert (user.edits["type"].text(), user.card.draft.card.priority) == ("fall into the silo", 0)


def test_esc_keeps_a_type_that_is_not_listed(user):
    type_text("\nchest")
    press("Esc", "Return")
    assert user.card.draft.card.type == "chest"


def test_a_code_typed_in_full_beats_a_longer_one():
    assert code_suggestions([("FIRE ALARM", ""), ("FIRE", "")], "fire")[0].text == "FIRE"


def test_suggestions_leave_with_the_focus(user):
    def showing():
        return any(found.isVisible() for found in user.window.findChildren(QListWidget))

    type_text("\nc")
    assert showing()
    press("F3")
    assert not showing()


def test_flags_are_set_by_key_or_mouse_without_leaving_the_field(user):
    press("Alt+W")
    click(user.card.fields.safety.buttons["injury"])
    card = user.card.draft.card
    assert card.weapon and card.injury
    assert user.card.fields.safety.buttons["weapon"].text().startswith("✓")
    assert focus() is user.edits["location"]


def test_tab_walks_the_card_in_reading_order(user):
    places = []
    while focus() is not user.card.send_button:
        middle = focus().mapTo(user.window, focus().rect().center())
        places.append((middle.y(), middle.x()))
        assert user.card.isAncestorOf(focus())
        press("Tab")
    for (y, x), (next_y, next_x) in pairwise(places):
        assert next_y > y + 8 or (abs(next_y - y) <= 8 and next_x > x)
    assert len(places) > 15


def test_with_large_text_the_card_scrolls_to_the_field_being_typed_in(open_window, qapp):
    apply_theme(qapp, "dark", 125)
    user = open_window()
    type_text("1 Elm St")
    press("F2")
    type_text("2 Oak Ave\n\n\n\n")
    narrative = user.card.fields.narrative
    assert focus() is narrative
    assert narrative.viewport().visibleRegion().boundingRect() == narrative.viewport().rect()
