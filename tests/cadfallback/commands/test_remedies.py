from cadfallback.alerts import alerts_of
from cadfallback.commands.interpreter import carry_out_remedy
from cadfallback.dispatch.alerts.changes import CALL_CHANGED
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.declarations.alert import Remedy
from tests.support.positions import exchange, joined, type_at
from tests.support.refusals import refused


def test_the_answer_to_a_remedys_question_is_its_commands_text(context, run):
    call = run("NEW NOISE; 1 Elm St").call
    carry_out_remedy(context, "no units", remedy=Remedy("Hold", f"HOLD {call.number}", "Why"))
    assert context.call(call.id).hold_reason == "no units"


def test_a_remedy_acknowledges_only_the_changes_that_its_alert_showed(
    session, context, run, tmp_path
):
    call = run("ON P1", "NEW NOISE; 1 Elm St", "D 1 P1").call
    with joined(session, tmp_path / "c", "C") as other:

        def remedy_after(command):
            exchange(session, other)
            type_at(other, command)
            exchange(session, other)
            alerts = alerts_of(Board(context), context.now())
            return next(alert.remedies[0] for alert in alerts if alert.kind == CALL_CHANGED)

        first = remedy_after(f"PRI {call.number} 1")
        second = remedy_after(f"LOC {call.number}; 9 Oak Ave")
    with refused("call-changed-again"):
        carry_out_remedy(context, remedy=first)
    assert carry_out_remedy(context, remedy=second).call.unacknowledged is None
