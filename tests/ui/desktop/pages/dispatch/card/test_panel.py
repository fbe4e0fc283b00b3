from PySide6.QtTest import QTest

from cadfallback.dispatch.cards import drafts, open_cards
from cadfallback.errors import StoreFault
from tests.ui.desktop.user import LEFT, PLAIN, click, click_button, focus, paste, press, type_text


def test_a_location_is_enough_and_the_call_is_stamped_when_the_card_was_started(user, clock):
    started = clock()
    type_text("behind the old depot")
    clock.advance(minutes=2)
    click(user.card.send_button)
    (call,) = user.console.board.pending()
    assert (call.card.location, call.received_at) == ("behind the old depot", started)


def test_an_empty_card_is_not_sent(user):
    press("Ctrl+Return")
    assert "Not sent" in user.card.message.text()
    assert not user.console.board.calls


def test_drafts_survive_a_window_that_never_closed(user, open_window, context, qtbot):
    type_text("1 Elm St")
    press("F2")
    type_text("2 Oak Ave\nfight\n\n\nNguyễn is hurt")
    qtbot.waitUntil(lambda: "Nguyễn is hurt" in [d.narrative for d in drafts.saved_drafts(context)])
    user.window.hide()

    after = open_window()
    found = {draft.card.location: draft.narrative for draft in after.card.drafts}
    assert found == {"1 Elm St": "", "2 Oak Ave": "Nguyễn is hurt"}


def test_closing_the_window_saves_the_last_letters(user, open_window):
    type_text("1 Elm St")
    user.window.close()
    assert open_window().edits["location"].text() == "1 Elm St"


def test_cards_wait_their_turn(user):
    type_text("1 Elm St")
    press("F2")
    type_text("2 Oak Ave")
    press("Ctrl+Tab")
    assert user.edits["location"].text() == "1 Elm St"
    QTest.mouseClick(user.card.tabs, LEFT, PLAIN, user.card.tabs.tabRect(1).center())
    assert user.edits["location"].text() == "2 Oak Ave"


def test_a_card_is_discarded_only_after_a_yes(user, context):
    type_text("1 Elm St")
    press("Ctrl+W")
    assert user.edits["location"].text() == "1 Elm St"
    press("Return")
    assert user.card.save()
    assert (user.edits["location"].text(), drafts.saved_drafts(context)) == ("", [])


def test_text_that_is_too_long_stays_to_be_shortened(user):
    paste("x" * 501)
    press("Ctrl+Return")
    assert "500" in user.card.message.text()
    assert len(user.edits["location"].text()) == 501
    press("Backspace", "Ctrl+Return")
    assert len(user.console.board.calls) == 1


def test_a_field_being_typed_in_is_never_overwritten(user):
    user.select(call := user.elsewhere("NEW NOISE; 1 Elm St"))
    click_button(user.calls.selected, "Edit")
    click(user.edits["location"])
    press("End")
    type_text(" Apt")
    user.elsewhere("LOC 1; 7 Elm St", "SET 1; name=Lee Sample")
    type_text(" 4")

    assert user.edits["location"].text() == "1 Elm St Apt 4"
    assert user.edits["caller_name"].text() == "Lee Sample"
    press("Ctrl+Return")
    card = user.stored(call).card
    assert (card.location, card.caller_name) == ("1 Elm St Apt 4", "Lee Sample")


def test_a_card_that_cannot_be_saved_says_so_and_holds_the_window_open(user, monkeypatch):
    def fail(context, draft):
        raise StoreFault("The disk is full.")

    with monkeypatch.context() as patch:
        patch.setattr(open_cards, "save_draft", fail)
        type_text("1 Elm St")
        assert not user.window.close()
        assert "NOT saved" in user.card.message.text()
    assert user.window.close()


def test_a_call_from_cad_keeps_its_past_times_and_its_units(user, clock):
    press("F8")
    type_text("1 Elm St\nalarm\n-20\nP11 P12\n1415\n")
    press("Ctrl+Return")

    (call,) = user.console.board.active()
    assert call.received_at == clock() - 20 * 60_000
    assert (user.status("P11"), user.status("P12")) == ("on_scene", "on_scene")
    assert focus() is user.edits["location"]
    assert not user.card.draft.has_unsent_text
