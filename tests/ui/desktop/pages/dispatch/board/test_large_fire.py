"""What the window shows and does on a night with one very large incident."""

from tests.support.positions import exchange, joined, type_at
from tests.ui.desktop.user import press, settle

ENGINES = " ".join(f"E{number}" for number in range(1, 41))


def fire(user):
    return user.elsewhere(f"ON {ENGINES}", "NEW STRUCTURE FIRE; 1 Mill St", f"D 1 {ENGINES}")


def test_the_strip_and_the_row_count_many_units_so_that_the_news_shows(user):
    call = fire(user)
    user.elsewhere("NOTE 1; roof collapse, two trapped")
    user.workspace.alerts.refresh()
    assert "Tell 40 units: “roof collapse, two trapped”" in user.workspace.strip.text.text()
    assert user.calls.active.describe(user.calls.active.items[call.id]).endswith("28 more units")


def test_whoever_has_scrolled_past_unread_notes_stays_at_the_newest(user, session, tmp_path):
    call = fire(user)
    timeline = user.calls.detail.timeline
    with joined(session, tmp_path / "c", "C") as other:

        def at_c(*lines):
            exchange(session, other)
            type_at(other, *lines)
            exchange(session, other)
            user.console.live.refresh()
            settle()

        at_c(*(f"NOTE B-1; radio {number}" for number in range(60)))
        user.select(call)
        assert not timeline.in_view(timeline.keys[-1:])
        timeline.verticalScrollBar().setValue(timeline.verticalScrollBar().maximum())
        at_c("NOTE B-1; evacuate")
        assert timeline.items[timeline.keys[-1]].text == "evacuate"
        assert timeline.in_view(timeline.keys[-1:])


def test_a_begun_dispatch_goes_when_another_call_is_selected_unless_it_was_typed_in(user):
    first, second = user.elsewhere("NEW FALL; 1 Elm St"), user.elsewhere("NEW FALL; 90 Oak St")
    line = user.workspace.command.line
    user.select(first)
    press("Shift+F5")
    assert line.text() == "D 1 "
    user.select(second)
    assert line.text() == ""
    press("Shift+F5")
    line.setText("D 2 E1")
    user.select(first)
    assert line.text() == "D 2 E1"


def test_open_suggestions_follow_the_units(user):
    user.select(user.elsewhere("ON E1 E2", "NEW FALL; 1 Elm St", "NEW FALL; 90 Oak St"))
    press("Shift+F5")
    suggester = user.workspace.command.suggester
    assert sum("available" in one.label for one in suggester.offered) == 2
    user.elsewhere("D 1 E1")
    assert sum("available" in one.label for one in suggester.offered) == 1


def test_a_mayday_leads_the_pending_calls_and_stays_heard_at_another_text_size(user):
    fire(user)
    user.elsewhere("NEW CARDIAC ARREST; 90 Oak St", "AR E4")
    mayday = user.elsewhere("EMER E4")
    assert user.calls.pending.keys[0] == mayday.id
    user.workspace.alerts.refresh()
    user.workspace.alerts.silence(user.workspace.alerts.alerts[0])
    old = user.workspace
    old.rebuild_requested.emit(False)
    user.qtbot.waitUntil(lambda: user.window.workspace is not old)
    alerts = user.window.workspace.alerts
    assert alerts.alerts[0].severity == "emergency"
    assert not alerts.tones.is_ringing(alerts.alerts[0])
