"""Well-signed events with absurd contents, each of which once did harm."""

from cadfallback.log.verify import verify
from tests.signing import RawWriter


def store(station, kind, change, about):
    log = station.log
    log.accept([RawWriter(log).event(kind, change, about)], [log.identity.signer])


def test_a_ruling_that_claims_to_be_about_something_still_verifies(station):
    store(station, "held-ruled", {"events": [], "accepted": True}, {"unit": "P1"})
    assert verify(station.log).findings == []
