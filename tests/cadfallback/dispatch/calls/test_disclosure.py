from cadfallback.agency.agency import Audited
from cadfallback.agency.people import Operator, Role
from cadfallback.dispatch.calls.disclosure import calls_for_export, record_printing
from cadfallback.progress import no_progress
from tests.support.positions import type_at
from tests.support.refusals import refused


def test_an_export_is_audited_and_is_of_one_moment_while_dispatch_goes_on(session, run, context):
    run("NEW NOISE", "NEW FALL")
    with (
        session.new_connection() as other,
        calls_for_export(context, "csv to a.csv", no_progress) as calls,
    ):
        type_at(other, "NEW FIGHT", "CLOSE 2; GOA")
        assert [call.status for call in calls] == ["pending", "pending"]
    assert Audited("export", "csv to a.csv") in [e.change for e in context.journal.latest(9)]


def test_a_dispatcher_may_not_export(session):
    session.agency.save(Operator("lee", role=Role.DISPATCHER))
    context = session.context_of("lee", False)
    with refused("role-needed", "supervisor"), calls_for_export(context, "", no_progress):
        pass


def test_a_failing_store_does_not_block_printing(session, run, context):
    call = run("NEW NOISE").call
    record_printing(context, call.number)
    session.store.run("PRAGMA query_only = ON")
    record_printing(context, call.number)
    changes = [event.change for event in context.journal.latest(9)]
    assert changes.count(Audited("print", call.number)) == 1
