"""What is taken from a batch that is long enough to be checked by its chain."""

import pytest
from msgspec.structs import replace

from cadfallback.log.event import decode_header, encode
from cadfallback.log.hashing import digest
from cadfallback.log.verify import verify
from sync.positions.envelope import Envelopes
from sync.positions.intake import Intake
from sync.positions.messages import Batch
from tests.support.positions import joined, sealed, type_at


@pytest.fixture
def take(session, tmp_path):
    """Offers another position this one's next 120 events, with the middle one changed."""
    with joined(session, tmp_path / "c", "C") as other:
        known = len(sealed(other))
        type_at(session, "ON " + " ".join(f"P{number}" for number in range(60)))

        def take(change, from_member):
            events = sealed(session)[known:]
            events[60] = change(events[60])
            batch = Batch([session.log.identity.signer], events)
            taken = Intake(other, Envelopes(other.log)).take(batch, from_member=from_member)
            assert verify(other.log).findings == []
            assert events[60] not in sealed(other)
            return len(taken.new.events), taken.refused

        yield take


def rewritten(event):
    body = event.body.replace(b"P", b"E")
    header = replace(decode_header(event.header), body_hash=digest(body))
    return event._replace(header=encode(header), body=body)


@pytest.mark.parametrize("from_member", [False, True])
@pytest.mark.parametrize(
    "change", [rewritten, lambda e: e._replace(body=e.body + b"x"), lambda e: e._replace(body=None)]
)
def test_an_altered_event_is_refused_and_the_rest_are_taken(take, change, from_member):
    assert take(change, from_member) == (119, 1)


def test_a_position_that_is_not_a_member_has_every_signature_checked(take):
    assert take(lambda event: event._replace(signature=b"forged"), from_member=False) == (119, 1)
