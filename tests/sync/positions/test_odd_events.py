"""Well-signed events with absurd contents, each of which once did harm."""

from copy import copy

import pytest

from cadfallback.agency.entries import Priority
from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.log.event import event_id
from cadfallback.log.verify import verify
from tests.support.signing import RawWriter


def store(session, kind, change, about):
    log = session.log
    log.accept([RawWriter(log).event(kind, change, about)], [log.identity.signer])


def test_a_ruling_that_claims_to_be_about_something_still_verifies(session):
    store(session, "held-ruled", {"events": [], "accepted": True}, {"unit": "P1"})
    assert verify(session.log).findings == []


def branches(session):
    """Returns the first event of a chain, and two different pairs of events that go on from it."""
    one = RawWriter(session.log)
    first = one.signed(b"first")
    other = copy(one)
    return first, *(
        [writer.signed(body) for _ in "23"] for writer, body in ((one, b"a"), (other, b"b"))
    )


def test_a_fork_is_noticed_when_an_event_comes_after_the_other_branchs_next(session):
    first, (second, _), (_, third) = branches(session)
    for event in (first, third, second):
        session.log.accept([event])
    assert len(session.log.holdings.forks()) == 1


def test_a_fork_is_noticed_inside_one_batch(session):
    first, (second, _), (_, third) = branches(session)
    session.log.accept([first, second, third])
    assert len(session.log.holdings.forks()) == 1


@pytest.mark.parametrize(
    ("values", "priority"),
    [({"disciplines": ["coast guard"]}, 2), ({"priority": 9}, 3), ({"priority": -1}, 1)],
)
def test_a_type_that_names_what_this_position_lacks_still_gives_a_call(
    session, run, values, priority
):
    store(session, "fields-set", {"values": values}, {"call-type": "NOISE"})
    assert run("NEW NOISE").call.card.priority == priority


def test_a_call_is_taken_although_every_priority_was_removed_elsewhere(session, run):
    for level in "123":
        session.agency.save(Priority(level, removed=True), ["removed"])
    assert run("NEW NOISE").call.is_open


def test_a_call_with_the_highest_possible_number_does_not_use_up_the_days_numbers(session, run):
    opened = {"values": {"type": "FALL"}, "series": "B-261221", "counter": 2**53}
    store(session, "call-opened", opened, {"call": "elsewhere"})
    assert run("NEW NOISE").call.number == "B-261221-001"


def test_a_long_run_of_corrections_of_corrections_can_be_read(session, run):
    call, writer, events = run("NEW NOISE").call, RawWriter(session.log), []
    target = call.heads[0]
    for _ in range(500):
        events.append(writer.event("taken-back", {"target": target}, {"call": call.id}))
        target = event_id(events[-1].header).hex()
    session.log.accept(events)
    assert len(timeline_of(session.context(), call.id)) == 501
