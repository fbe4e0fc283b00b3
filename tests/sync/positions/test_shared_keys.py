"""Who can open a bundle, before and after revocations. Messages are sealed the same way."""

from contextlib import ExitStack

import pytest

from cadfallback.agency.positions import revoke
from cadfallback.session.creating import set_up
from sync.positions.bundle import read_bundle, write_bundle
from tests.support.positions import exchange, joined, locations, sealed, type_at
from tests.support.refusals import refused


@pytest.fixture
def add(session, tmp_path):
    with ExitStack() as stack:
        yield lambda code, at=session: stack.enter_context(joined(at, tmp_path / code, code))


@pytest.fixture
def bundle_of(tmp_path):
    def bundle_of(session, location):
        type_at(session, f"NEW FALL; {location}")
        write_bundle(session, tmp_path / location)
        return tmp_path / location

    return bundle_of


def assert_shut_out(session, bundle):
    before = sealed(session)
    with refused("bundle-unreadable", f"{bundle.name} is not for this position"):
        read_bundle(session, bundle)
    assert sealed(session) == before


def test_bundles_can_be_read_twice_and_out_of_order(session, add, bundle_of):
    other = add("C")
    first, second = bundle_of(session, "Sample"), bundle_of(session, "Figment")
    assert [bool(read_bundle(other, b).new) for b in (second, first, second)] == [
        True,
        False,
        False,
    ]
    assert locations(other) == ["Figment", "Sample"]
    assert b"Sample" not in second.read_bytes()


def test_another_agency_cannot_open_one(session, bundle_of, tmp_path):
    names = {"agency": "Elsewhere", "position": "B", "timezone": "UTC", "administrator": "x"}
    with set_up(tmp_path / "other", **names, password="long enough") as stranger:
        with refused("bundle-unreadable", "is another agency's"):
            read_bundle(stranger, bundle_of(session, "ours"))
        assert locations(stranger) == []


@pytest.mark.parametrize("revoked", [False, True])
def test_a_position_enrolled_since_can_open_an_earlier_one(session, add, bundle_of, revoked):
    add("X")
    if revoked:
        revoke(session.agency, "X")
    bundle = bundle_of(add("C"), "earlier")
    read_bundle(later := add("D"), bundle)
    assert locations(later) == ["earlier"]


def test_a_revocation_reaches_those_who_missed_it_and_shuts_the_revoked_out(
    session, add, bundle_of
):
    stolen, third = add("C"), add("D")
    revoke(session.agency, "C")
    read_bundle(third, first := bundle_of(session, "first"))
    assert_shut_out(stolen, first)
    assert_shut_out(stolen, bundle_of(third, "second"))
    assert_shut_out(add("Z", at=stolen), first)


def test_what_a_revoked_position_sends_can_still_be_opened_and_is_held(session, add, bundle_of):
    stolen = add("C")
    revoke(session.agency, "C")
    reading = read_bundle(session, bundle_of(stolen, "late"))
    assert (reading.held, locations(session)) == (reading.new, [])
    assert "Held for an administrator" in str(reading)


def test_two_revocations_made_out_of_contact_shut_out_both(session, add, bundle_of):
    one, other, third = add("X"), add("Y"), add("D")
    exchange(session, one, other, third)
    revoke(session.agency, "X")
    revoke(third.agency, "Y")
    here, there = bundle_of(session, "here"), bundle_of(third, "there")
    # Each learns the secret that was meant to shut out the other.
    read_bundle(other, here)
    read_bundle(one, there)
    read_bundle(session, there)
    both = bundle_of(session, "both")
    assert_shut_out(one, both)
    assert_shut_out(other, both)
    assert read_bundle(third, both).new
