from msgspec.structs import replace

from cadfallback.dispatch.model.assignment import Assignment, Step
from cadfallback.dispatch.model.call import Call, CallStatus, Mark, Marked, Note
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.involved import AgencyReport, Vehicle
from cadfallback.handback.records import SentCalls
from sync.cad.exports.sent import Audience, SentStates

MARK_OF_THE_FIRST_RELEASE = bytes.fromhex("a56145270ce6b3bea703cd1c2f858f2c")
"""What 0.1.0 stored for the call below, of which it derived less."""


def test_a_call_that_the_first_release_exported_is_owed_again_only_if_it_changes(context):
    times = {Step.TRANSPORTING: 5, Step.CLEARED: 9}
    trip = Assignment(
        "t", "M1", times, ended=True, destination="Mercy", untimed=True, left_scene=True
    )
    call = Call(
        *("id", "B-261221-014", CallStatus.CLOSED),
        *(Card("1 Elm St", plate="B2", report_number="2"), 1, "jdoe", "B"),
        assignments=(trip,),
        notes=(Note("n", "Fell", 2, "jdoe", "B"),),
        vehicles=(Vehicle("", "A1"), Vehicle("", "B2", number=2)),
        reports=(AgencyReport("", "1"), AgencyReport("", "2")),
    )
    context.save(SentCalls("export 0", turn=1, marks=MARK_OF_THE_FIRST_RELEASE))
    sent = SentStates(context, Audience())
    assert sent.has_call(call)
    assert not sent.has_call(replace(call, marks=(Marked(Mark.BENCHMARK, "Extricated", 3),)))
    assert not sent.has_call(replace(call, reports=(AgencyReport("fire", "1"), call.reports[1])))
