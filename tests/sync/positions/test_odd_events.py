"""Well-signed events with absurd contents, each of which once did harm."""

from copy import copy

from cadfallback.log.verify import verify
from tests.signing import RawWriter


def store(station, kind, change, about):
    log = station.log
    log.accept([RawWriter(log).event(kind, change, about)], [log.identity.signer])


def test_a_ruling_that_claims_to_be_about_something_still_verifies(station):
    store(station, "held-ruled", {"events": [], "accepted": True}, {"unit": "P1"})
    assert verify(station.log).findings == []


def branches(station):
    """The first event of a chain, and two different pairs of events that go on from it."""
    one = RawWriter(station.log)
    first = one.signed(b"first")
    other = copy(one)
    return first, *(
        [writer.signed(body) for _ in "23"] for writer, body in ((one, b"a"), (other, b"b"))
    )


def test_a_fork_is_noticed_when_an_event_comes_after_the_other_branchs_next(station):
    first, (second, _), (_, third) = branches(station)
    for event in (first, third, second):
        station.log.accept([event])
    assert len(station.log.holdings.forks()) == 1


def test_a_fork_is_noticed_inside_one_batch(station):
    first, (second, _), (_, third) = branches(station)
    station.log.accept([first, second, third])
    assert len(station.log.holdings.forks()) == 1
