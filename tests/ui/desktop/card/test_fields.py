from itertools import pairwise

from PySide6.QtWidgets import QListWidget

from tests.ui.desktop.seat import click, focus, press, type_text
from ui.desktop.parts.suggestions import code_suggestions
from ui.desktop.theme import apply_theme


def test_the_type_sets_the_priority_and_who_is_needed(seat):
    type_text("\nchest\n")
    card = seat.card.draft.card
    assert (card.type, card.priority, card.disciplines) == ("CHEST PAIN", 1, ("ems",))


def test_a_priority_chosen_by_hand_outlasts_the_type(seat):
    press("Alt+1")
    type_text("\nparking\n")
    assert seat.card.draft.card.priority == 1


def test_esc_keeps_a_type_that_is_not_listed(seat):
    type_text("\nchest")
    press("Esc", "Return")
    assert seat.card.draft.card.type == "chest"


def test_a_code_typed_in_full_beats_a_longer_one():
    assert code_suggestions([("FIRE ALARM", ""), ("FIRE", "")], "fire")[0].text == "FIRE"


def test_suggestions_leave_with_the_focus(seat):
    def showing():
        return any(found.isVisible() for found in seat.window.findChildren(QListWidget))

    type_text("\nc")
    assert showing()
    press("F3")
    assert not showing()


def test_flags_are_set_by_key_or_mouse_without_leaving_the_field(seat):
    press("Alt+W")
    click(seat.card.fields.safety.buttons["injury"])
    card = seat.card.draft.card
    assert card.weapon and card.injury
    assert seat.card.fields.safety.buttons["weapon"].text().startswith("✓")
    assert focus() is seat.edits["location"]


def test_tab_walks_the_card_in_reading_order(seat):
    places = []
    while focus() is not seat.card.send_button:
        middle = focus().mapTo(seat.window, focus().rect().center())
        places.append((middle.y(), middle.x()))
        assert seat.card.isAncestorOf(focus())
        press("Tab")
    for (y, x), (next_y, next_x) in pairwise(places):
        assert next_y > y + 8 or (abs(next_y - y) <= 8 and next_x > x)
    assert len(places) > 15


def test_with_large_text_the_card_scrolls_to_the_field_being_typed_in(sit_down, qapp):
    apply_theme(qapp, "dark", 125)
    seat = sit_down()
    type_text("1 Elm St")
    press("F2")
    type_text("2 Oak Ave\n\n\n\n")
    narrative = seat.card.fields.narrative
    assert focus() is narrative
    assert narrative.viewport().visibleRegion().boundingRect() == narrative.viewport().rect()
