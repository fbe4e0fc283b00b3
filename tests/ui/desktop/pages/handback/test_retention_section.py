"""Holding and erasing an outage in the window."""

from sync.cad.handback.closing import close_outage
from sync.cad.handback.ledger import Ledger
from tests.support.positions import locations
from tests.ui.desktop.user import PATIENCE_MS, click_button, press, type_text

OUTAGE = ("NEW FALL; 1 Elm St", "CLOSE 1; GOA", "CAD 1; 26-1", "ENDOUTAGE")


def test_an_outage_is_held_released_and_erased(user, session, clock):
    user.elsewhere(*OUTAGE)
    page = user.open_page("Hand-back")
    user.finish_jobs()
    close_outage(
        session.context(),
        Ledger(session.context()),
        page.hand_back.outage,
        {},
        despite_warnings=True,
    )
    clock.advance(hours=366 * 24)
    page.hand_back.refresh()
    section = page.show_section("Retention")
    assert section.grid.rows[0][3] == "Can be erased, since 12/21/2027"
    click_button(section, "Place a legal hold…")
    type_text("Case 27-1\n")
    click_button(section, "Erase its calls…")
    assert "Legal hold: Case 27-1" in user.said
    click_button(section, "Lift its holds…")
    press("Return")
    click_button(section, "Erase its calls…")
    assert "today is 12/22/2027" in section.job.message.text()
    press("Return")
    assert locations(session) == ["1 Elm St"]
    type_text("erase\n")
    user.qtbot.waitUntil(lambda: section.grid.rows[0][2] == "0", timeout=PATIENCE_MS)
    assert (section.grid.rows[0][3], locations(session)) == ("Erased on 12/22/2027", [])
