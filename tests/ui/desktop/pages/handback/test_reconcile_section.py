"""Reconciling against CAD's export, through the window."""

import pytest

from cadfallback.dispatch.units.duty import end_outage
from sync.cad.handback.ledger import Ledger
from sync.cad.reconcile.findings import Group
from tests.ui.desktop.user import PATIENCE_MS, click, click_button, press
from ui.desktop.console.printing import PrintWindow


@pytest.fixture
def section(user, tmp_path):
    """The first two calls are a close pair, and CAD has only two rows like them and the third."""
    user.elsewhere("NEW FALL; 12 Elm St", "NEW FALL; 12 Elm St")
    user.elsewhere("NEW FIRE; 9 Pine Rd", "NEW NOISE; 80 Ash Ct")
    (path := tmp_path / "cad.csv").write_text(
        "Incident No,Received,Address,Nature\n"
        "C1,2026-12-21 14:30,12 Elm St,FALL\n"
        "C2,2026-12-21 14:50,12 Elm St,FALL\n"
        "C3,2026-12-21 14:31,9 PINE ROAD,FIRE\n"
    )
    section = user.open_page("Hand-back").show_section("Reconcile")
    click_button(section, "Choose a file…")
    user.name_file(path)
    wait(user, section.match.isEnabled)
    user.activate()
    section.match.setFocus()
    press("Return")
    wait(user, section.apply.isEnabled)
    return section


def wait(user, condition):
    user.qtbot.waitUntil(condition, timeout=PATIENCE_MS)


def cad_numbers(context):
    return [entry.cad_number for entry in Ledger(context).of(None)]


def test_it_opens_at_the_calls_to_review_and_has_changed_nothing(section, context):
    view = section.findings
    assert list(view.found.counts.values()) == [1, 2, 1, 0]
    assert (view.group, view.grid.hasFocus()) == (Group.REVIEW, True)
    assert cad_numbers(context) == [""] * 4


def test_candidates_are_compared_accepted_and_refused_by_keyboard(section, context):
    view = section.findings
    press("Right")
    assert [line.label for line in view.comparison.lines if line.verdict == "≠"] == ["Received"]
    press("Left", "Return")
    assert cad_numbers(context) == ["C1", "", "", ""]
    assert (view.candidates.count(), view.comparison.lines[0].theirs) == (1, "C2")
    press("Del")
    assert list(view.found.counts.values()) == [2, 0, 2, 1]
    assert [entry.number[-1] for entry in Ledger(context).queue()] == ["2", "3", "4"]


def test_the_sure_matches_are_recorded_and_one_is_unmatched_by_mouse(user, section, context):
    view = section.findings
    click(section.apply)
    wait(user, lambda: not section.job.busy and section.apply.text() == "Record the sure matches")
    assert cad_numbers(context) == ["", "", "C3", ""]
    view.tabs.setCurrentIndex(0)
    click(view.unmatch)
    assert cad_numbers(context) == [""] * 4
    assert (view.found.counts[Group.REVIEW], section.apply.isEnabled()) == (3, False)


def test_the_report_is_previewed(user, section):
    click(section.report)
    window = section.findChild(PrintWindow)
    wait(user, lambda: window.pdf.startswith(b"%PDF") and not window.job.busy)
    assert window.windowTitle() == "Print reconciliation report: outage 1"


def test_closing_warns_of_a_call_that_was_not_in_the_file_until_that_is_recorded(
    user, section, context
):
    absent = user.elsewhere("CAD 1; C1", "CAD 2; C2", "CAD 3; C3", "CAD 4; C9")
    end_outage(context)
    click(section.back)
    click(section.match)
    wait(user, lambda: "doubt" in section.apply.text() and not section.job.busy)
    page = user.open_page("Hand-back")
    closing = page.show_section("Close the outage")
    wait(user, closing.close_button.isEnabled)
    assert not any("accounted for" in line.text() for line in closing.lines)
    click(closing.close_button)
    assert f"did not find {absent.number}" in user.workspace.question.prompt.text()
    assert section.unsaved == ["the reconciliation"]
    page.show_section("Reconcile")
    click(section.apply)
    wait(user, lambda: not section.job.busy)
    page.show_section("Close the outage")
    wait(user, lambda: not closing.close_button.isEnabled())
    assert not any("did not find" in line.text() for line in closing.lines if line.isVisible())
