"""A quick run of the state machine, and proof that it notices a fault of each rule."""

import subprocess
import sys

import pytest

from cadfallback import alerts
from cadfallback.agency.permissions import KeptEntries
from cadfallback.dispatch.alerts import changes, units
from cadfallback.dispatch.calls import lifecycle, trips, undo
from cadfallback.dispatch.derived import assignment_state
from tests.board_rules.checks import Broken
from tests.board_rules.machine import run_machine
from tests.board_rules.room import play_story, shortened
from tests.support.shell import ROOT

_QUICK_RUNS = 20
_RUNS_TO_CATCH_A_FAULT = 500


def test_no_board_breaks_a_rule():
    """Runs in a process of its own, since Hypothesis draws constants from the modules loaded."""
    command = [sys.executable, "-m", "tests.board_rules", "--runs", str(_QUICK_RUNS)]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    printed = run.stdout
    assert run.returncode == 0, printed + run.stderr
    played = {line.split(maxsplit=1)[1] for line in printed.splitlines()}
    assert played >= {"UNDO", "MERGE", "ACK", "late entries", "partitions", "revocations"}
    assert played >= {"STAGE", "PT", "AT", "SWAP", "STACK", "POST", "ALARM", "PERSON"}


def a_change_to_a_dispatched_call_is_silent(monkeypatch):
    finders = [finder for finder in alerts.ALERT_FINDERS if finder is not changes.changed_calls]
    monkeypatch.setattr(alerts, "ALERT_FINDERS", finders)


def a_call_closes_without_the_medic_that_it_needs(monkeypatch):
    monkeypatch.setattr(lifecycle, "wait_for_unserved", lambda *_: "")


def a_revocation_takes_calls_off_the_board(monkeypatch):
    monkeypatch.setattr(KeptEntries, "worth_keeping", lambda *_: [])


def a_late_dispatch_leaves_the_unit_available(monkeypatch):
    start = trips.start

    def as_history(context, call_id, name, at, *, late=False, **rest):
        late = late or trips.is_before(context, at, context.unit(name).since)
        return start(context, call_id, name, at, late=late, **rest)

    monkeypatch.setattr(trips, "start", as_history)


def undo_takes_a_colleagues_entries_with_it(monkeypatch):
    monkeypatch.setattr(undo, "_refuse_if_built_on", lambda *_: None)


def handing_back_gives_units_clear_times(monkeypatch):
    finish = trips.finish
    monkeypatch.setattr(trips, "finish", lambda *given, untimed=0, **rest: finish(*given, **rest))


def staging_gives_a_time_en_route(monkeypatch):
    monkeypatch.setattr(assignment_state, "phase_of", lambda _: None)


def a_unit_comes_free_and_nothing_offers_its_stacked_call(monkeypatch):
    finders = [one for one in alerts.ALERT_FINDERS if one is not units.free_for_stacked_calls]
    monkeypatch.setattr(alerts, "ALERT_FINDERS", finders)


@pytest.mark.parametrize(
    ("put_back", "complaint"),
    [
        (a_change_to_a_dispatched_call_is_silent, "Rule 1: no alert"),
        (a_call_closes_without_the_medic_that_it_needs, "Rule 3: .* still needs"),
        (a_revocation_takes_calls_off_the_board, "Rule [345]"),
        (a_late_dispatch_leaves_the_unit_available, "Rule 4: .. is (free|available)"),
        (undo_takes_a_colleagues_entries_with_it, "Rule 5"),
        (handing_back_gives_units_clear_times, "Rule 7: nobody gave"),
        (staging_gives_a_time_en_route, "Rule 7: nobody gave"),
        (a_unit_comes_free_and_nothing_offers_its_stacked_call, "Rule 3: no prompt"),
    ],
)
def test_a_fault_that_is_put_back_is_caught(monkeypatch, put_back, complaint):
    put_back(monkeypatch)
    with pytest.raises(Broken, match=complaint):
        run_machine(_RUNS_TO_CATCH_A_FAULT)


def test_a_failure_is_told_in_the_few_commands_that_cause_it(monkeypatch):
    undo_takes_a_colleagues_entries_with_it(monkeypatch)
    story = ["A dee: NEW FALL; 101 Sample St", "A dee: D 1 M1", "B dee: AR M1", "A dee: UNDO"]
    with pytest.raises(Broken) as caught:
        play_story([story[0], "C cy: OUT P2; fuel", "wait 3", *story[1:]])
    assert shortened(caught.value).story == story
