import pytest

from cadfallback.audit.trail import AuditQuery, audit_trail
from cadfallback.dispatch.calls.disclosure import record_printing
from cadfallback.log.policy import AuditKind
from tests.support.disks import size_limit
from tests.ui.desktop.user import choose, click_button, press, type_text
from ui.desktop.console import view_watch
from ui.desktop.console.view_watch import ViewWatch


@pytest.fixture(autouse=True)
def only_when_told(monkeypatch):
    monkeypatch.setattr(view_watch, "DWELL_MS", 600_000)


def linger(user):
    for watch in user.window.findChildren(ViewWatch):
        if watch.isActive():
            watch.stop()
            watch.timeout.emit()


def views(session):
    return sorted(
        entry.text for entry in audit_trail(session.agency, AuditQuery(kind=AuditKind.VIEW))
    )


@pytest.fixture
def closed(user):
    for number in (1, 2, 3):
        user.elsewhere("NEW NOISE; name=Zebra", f"CLOSE {number}; GOA")
    press("Ctrl+F")


def test_viewing_a_closed_call_is_audited_once_and_passing_over_it_is_not(user, session, closed):
    type_text("zeb")
    linger(user)
    type_text("ra\n")
    press("Down", "Down")
    linger(user)
    press("Up", "Down")
    linger(user)
    last = list(user.workspace.page("Records").found.items.values())[-1]
    assert views(session) == ["Searched the calls in Records", f"Viewed closed call {last.number}"]


def test_a_call_is_read_on_a_failing_disk_and_audited_when_that_is_over(user, session, closed):
    with size_limit(0):
        press("Return")
        linger(user)
    number = user.workspace.page("Records").detail.number.text()
    assert views(session) == []
    linger(user)
    assert f"Viewed closed call {number}" in views(session)


def test_the_audit_screen_filters_and_exports(user, session, tmp_path):
    record_printing(session.context(), "snapshot")
    record_printing(session.context(), "go-kit")
    section = user.open_section("Audit")
    user.finish_jobs()
    assert len(section.grid.rows) > 10
    choose(section.kind, "Print")
    user.activate()
    section.words.setFocus()
    type_text("snap\n")
    user.finish_jobs()
    assert [row[-1] for row in section.grid.rows] == ["Printed, or saved as a PDF: snapshot"]
    click_button(section, "Export as CSV…")
    user.name_file(tmp_path / "trail.csv")
    assert len((tmp_path / "trail.csv").read_text(encoding="utf-8").splitlines()) == 2


def test_a_time_that_cannot_be_read_is_refused_and_stays_in_its_field(user):
    section = user.open_section("Audit")
    user.finish_jobs()
    section.start.setFocus()
    type_text("13/45/2026\n")
    assert ("not a date" in section.lead.text(), section.start.text()) == (True, "13/45/2026")
