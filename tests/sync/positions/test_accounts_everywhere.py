"""An account made, changed or disabled at one position holds at all of them."""

import pytest

from cadfallback.agency.operators import add_operator, change_password, edit_operator, set_disabled
from cadfallback.agency.people import Role
from cadfallback.errors import Refused
from cadfallback.log import keyring
from cadfallback.session.signing_in import sign_in
from sync.positions.bundle import read_bundle, write_bundle
from sync.positions.joining import join, write_join_file
from sync.positions.messages import ADDRESS_BYTES
from sync.positions.node import BEAT_MS, Node
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.refusals import refused

FIRST, OWN = "lantern over harbor", "seven quiet meadows"


@pytest.fixture
def joined(session, tmp_path, clock):
    def joined(position, user, password):
        code = write_join_file(session, position, file := tmp_path / f"{position}.cfjoin")
        return join(tmp_path / position, file, code=code, user=user, password=password, clock=clock)

    return joined


@pytest.fixture(params=["bundle", "network"])
def sync(request, tmp_path):
    def by_bundle(source, target):
        write_bundle(source, tmp_path / "stick")
        read_bundle(target, tmp_path / "stick")

    def by_network(*sessions):
        wire, now = [], 0

        def node(place):
            def send(to, message, *, bulk=False):
                wire.append((1 - place, message))

            return Node(sessions[place], bytes([place]) * ADDRESS_BYTES, send, lambda: now)

        nodes = [node(0), node(1)]
        for _ in range(6):
            now += BEAT_MS
            for each in nodes:
                each.tick()
            while wire:
                place, message = wire.pop(0)
                nodes[place].receive(message)

    return by_bundle if request.param == "bundle" else by_network


def role_at(session, user, password):
    """Returns the operator's role there, or None if the password does not open that laptop."""
    try:
        with sign_in(session.folder.path, user, password) as theirs:
            return theirs.agency.role_of(user)
    except Refused:
        return None


def test_an_account_made_changed_or_disabled_holds_at_the_other_after_sync(session, joined, sync):
    with joined("C", OPERATOR, PASSWORD) as spare:
        add_operator(session, "rlee", Role.CALL_TAKER, FIRST)
        sync(session, spare)
        with sign_in(spare.folder.path, "rlee", FIRST) as lee:
            change_password(lee, FIRST, OWN)
        edit_operator(session, "rlee", role=Role.SUPERVISOR)
        sync(spare, session)
        sync(session, spare)
        for at in (session, spare):
            assert [role_at(at, "rlee", word) for word in (FIRST, OWN)] == [None, Role.SUPERVISOR]
        set_disabled(session, "rlee", True)
        sync(session, spare)
        assert "rlee" not in keyring.read_keyring(spare.folder).slots
        assert role_at(spare, "rlee", OWN) is None


def test_a_disabled_operator_can_neither_join_a_laptop_nor_sign_in_at_one_that_joins(
    session, joined
):
    for user in ("gone", "rlee"):
        add_operator(session, user, Role.DISPATCHER, FIRST)
    set_disabled(session, "gone", True)
    with refused("wrong-password"):
        joined("C", "gone", FIRST)
    with joined("D", "rlee", FIRST) as spare:
        assert sorted(keyring.read_keyring(spare.folder).slots) == [OPERATOR, "rlee"]
