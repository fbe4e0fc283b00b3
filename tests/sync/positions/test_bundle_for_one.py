"""A bundle for one position leaves out only what that position has said that it has."""

from itertools import count

import pytest

from cadfallback.agency.positions import revoke
from cadfallback.log.completeness import shortage_of
from sync.positions.bundle import read_bundle, write_bundle
from tests.simulator.calm import calm_world, cut_off, take_calls
from tests.simulator.healing import settle
from tests.support.attached import attach
from tests.support.positions import empty_position, joined, locations, sealed, type_at
from tests.support.refusals import refused


@pytest.fixture
def carry(tmp_path):
    """Writes a bundle, and reads it at each of the readers. Gives what was written and read."""
    names = (tmp_path / f"{number}.cfbundle" for number in count())

    def carry(writer, *readers, only_for=""):
        written = write_bundle(writer, path := next(names), reader=only_for)
        return written, *(read_bundle(reader, path) for reader in readers)

    return carry


@pytest.fixture
def other(session, tmp_path):
    with joined(session, tmp_path / "c", "C") as other:
        yield other


def test_it_is_whole_until_the_position_has_said_what_it_has(session, other, carry):
    (written,) = carry(session, only_for="c")
    assert written.events == len(sealed(session)) and "everything" in written.scope


def test_it_leaves_out_the_events_and_files_that_the_positions_own_bundle_had(
    session, other, carry
):
    attach(session)
    carry(session, other)
    carry(other, session)
    type_at(session, "NEW NOISE; 1 Elm St")
    written, read = carry(session, other, only_for="C")
    assert (written.events < 10, written.files, read.lacking) == (True, 0, 0)
    assert locations(other) == ["1 Elm St"]
    (whole,) = carry(session)
    assert (whole.events, whole.files) == (len(sealed(session)), 1)


def test_a_bundle_that_was_never_read_makes_the_next_no_shorter(session, other, carry):
    carry(other, session)
    type_at(session, "NEW NOISE; 1 Elm St")
    carry(session, only_for="C")
    type_at(session, "NEW NOISE; 2 Elm St")
    carry(session, other, only_for="C")
    assert (locations(other), shortage_of(other.log)) == (["1 Elm St", "2 Elm St"], None)


def test_a_reader_that_lacks_what_was_left_out_says_so_and_gets_every_revocation(
    session, other, carry, tmp_path
):
    with joined(session, tmp_path / "d", "D") as third:
        empty_position(session, tmp_path / "x", "X").close()
        revoke(session.agency, "X")
        type_at(session, "NEW NOISE; 1 Elm St")
        carry(session, other)
        carry(other, session)
        type_at(session, "NEW NOISE; 2 Elm St")
        _, read = carry(session, third, only_for="C")
        assert read.lacking and "Read a whole bundle" in str(read)
        assert shortage_of(third.log).is_of_board and third.log.membership.revocations
        carry(third, session)
        _, read = carry(session, third, only_for="D")
        assert (read.lacking, locations(third)) == (0, ["1 Elm St", "2 Elm St"])


def test_what_a_position_said_on_the_network_serves_once_that_has_failed(tmp_path, carry):
    with calm_world(tmp_path, 2) as world:
        here, there = world.laptops
        take_calls(world, here, *range(20))
        settle(world)
        with cut_off(world, there):
            take_calls(world, here, "after the cut")
            world.network.run_for(10_000)
            written, read = carry(here.session, there.session, only_for="B1")
            assert (written.events < 10, read.lacking) == (True, 0)
            assert locations(there.session) == locations(here.session)


def test_it_is_for_another_position_that_is_enrolled(session, other, carry):
    for code in ("B", "Z"):
        with refused("no-such-position"):
            carry(session, only_for=code)
