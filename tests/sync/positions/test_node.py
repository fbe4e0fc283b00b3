"""Nodes over a simulated network: revocations, forks and duplicate position codes."""

import pytest
from msgspec.structs import replace

from cadfallback.agency.duplicate_codes import take_new_key
from cadfallback.agency.positions import active_positions, enroll, revoke, rule_on_held
from cadfallback.log.holdings import ChainPoint
from cadfallback.log.verify import verify
from sync.positions.catch_up import CatchUp
from sync.positions.envelope import Envelopes
from sync.positions.introductions import introduction_of
from sync.positions.messages import Batch, EventsRequest, Push
from tests.simulator.calm import calm_world, cut_off
from tests.simulator.disk import image_of
from tests.simulator.faults import cloned_machine, take_a_call
from tests.simulator.healing import settle
from tests.simulator.network import line
from tests.support.conflicts import as_listed, kinds_at
from tests.support.positions import exchange, locations, sealed, type_at


def test_a_position_that_missed_a_revocation_passes_nothing_newer_to_the_revoked(tmp_path):
    with calm_world(tmp_path, 3, topology=line) as world:
        revoker, middle, revoked = world.laptops
        had = revoked.event_ids()
        with cut_off(world, revoker):
            world.command(revoker, lambda session: revoke(session.agency, "B2"))
        world.command(revoker, take_a_call)
        settle(world)
        assert middle.event_ids() == revoker.event_ids()
        assert revoked.event_ids() == had


def test_a_position_is_not_shut_out_by_one_that_turns_out_to_be_revoked(tmp_path):
    with calm_world(tmp_path, 3) as world:
        rightful, thief, third = world.laptops
        with cut_off(world, rightful):
            world.command(rightful, lambda session: revoke(session.agency, "B1"))
            world.command(thief, lambda session: revoke(session.agency, "B2"))
            world.network.run_for(2000)
            assert third.node.is_shut_out
        world.network.run_for(10_000)
        assert not third.node.is_shut_out


def enrolled_at(world, laptop, code):
    added = world.add(enroll(laptop.session.agency, code), laptop.place, laptop.rank)
    added.start(Batch([], sealed(laptop.session)))
    return added


def with_a_new_key(world, laptop):
    take_new_key(laptop.session.agency)
    return laptop


def with_a_new_laptop(world, laptop):
    successor = enrolled_at(world, laptop, "N")
    laptop.stop()
    return successor


@pytest.mark.parametrize("succeed", [with_a_new_key, with_a_new_laptop])
def test_the_last_call_of_a_revoked_revoker_reaches_a_position_that_it_never_knew(
    tmp_path, succeed
):
    with calm_world(tmp_path, 3) as world:
        first, revoked, third = world.laptops
        third.stop()
        revoke(first.session.agency, "B1")
        revoke(revoked.session.agency, "B2")
        take_a_call(revoked.session)
        had, successor = revoked.event_ids(), succeed(world, first)
        world.network.run_for(10_000)
        assert successor.event_ids() > had == revoked.event_ids()
        assert kinds_at(successor.session).count("held") == 2
        assert revoked.node.is_shut_out


def test_a_laptop_that_a_revoked_one_enrolls_reads_nothing_by_introducing_itself(tmp_path):
    with calm_world(tmp_path, 3) as world:
        rightful, thief, third = world.laptops
        third.stop()
        revoke(rightful.session.agency, "B1")
        revoke(thief.session.agency, "B2")
        minted = enrolled_at(world, thief, "Z")
        thief.stop()
        had, envelopes = minted.event_ids(), Envelopes(minted.log)
        rightful.receive(
            envelopes.seal_for(rightful.log.identity.signer, introduction_of(minted.log))
        )
        take_a_call(rightful.session)
        world.network.run_for(10_000)
        assert minted.event_ids() == had


def test_a_clone_leaves_a_chain_on_which_the_other_is_ahead(tmp_path):
    with calm_world(tmp_path, 2) as world:
        original = world.laptops[0]
        cloned_machine(world, original)
        clone = world.laptops[-1]
        with cut_off(world, clone):
            for _ in range(2):
                world.command(original, take_a_call)
        # One push gets through, and the clone's next call would fill the gap before it.
        clone.log.accept(sealed(original.session)[-1:])
        world.command(clone, take_a_call)
        ends = [each.log.journal.latest(1)[0].writer for each in (original, clone)]
        assert ends[0] != ends[1]
        settle(world)
        assert all(each.event_ids() >= world.acknowledged for each in world.laptops)


@pytest.mark.parametrize(("forks", "is_believed"), [(0, True), (1, False)])
def test_matching_tips_are_not_enough_from_a_peer_that_knows_of_a_fork(
    tmp_path, forks, is_believed
):
    with calm_world(tmp_path, 2) as world:
        receiver = world.laptops[0]
        (peer,) = receiver.node.peers.values()
        tips = receiver.log.holdings.complete_ends()
        peer.cursor, peer.beacon = 0, replace(peer.beacon, since=0, tips=tips, forks=forks)
        CatchUp(receiver.session, receiver.address, print).compare(peer)
        assert (peer.cursor == peer.beacon.upto) == is_believed


def test_a_peer_that_once_overstated_its_log_is_still_caught_up_with(tmp_path):
    with calm_world(tmp_path, 2) as world:
        receiver, sender = world.laptops
        (peer,) = receiver.node.peers.values()
        boast = replace(peer.beacon, beat=peer.beacon.beat + 1, since=0, upto=2**53, tips=[])
        receiver.node.receive(Envelopes(sender.log).seal(boast))
        with cut_off(world, sender):
            world.command(sender, take_a_call)
        world.network.run_for(3000)
        assert receiver.event_ids() == sender.event_ids()


def test_a_mark_with_a_seq_too_large_for_the_store_is_ignored(tmp_path):
    with calm_world(tmp_path, 2) as world:
        receiver, sender = world.laptops
        request = EventsRequest(sender.address, 1, 0, [ChainPoint(b"writer", 2**64 - 1, b"id")])
        assert not receiver.node.receive(Envelopes(sender.log).seal(request))


def read_across(source, reader):
    push = Push(Batch([source.log.identity.signer], sealed(source.session)), [])
    reader.node.receive(Envelopes(source.log).seal(push))


def copy_of(world, original):
    copy = world.add(
        original.log.identity, original.place, original.rank, image_of(original.folder)
    )
    copy.start()
    return copy


def test_a_copy_takes_a_new_code_although_the_originals_first_event_comes_last(tmp_path):
    with calm_world(tmp_path, 2) as world:
        original = world.laptops[1]
        copy = copy_of(world, original)
        with cut_off(world, copy):
            take_a_call(original.session)
            world.network.run_for(1000)
            take_a_call(copy.session)
            for event in reversed(sealed(original.session)[-2:]):
                push = Push(Batch([original.log.identity.signer], [event]), [])
                copy.node.receive(Envelopes(original.log).seal(push))
                world.network.run_for(1000)
            assert copy.log.identity.code == "B1B"


def test_the_operator_is_not_told_of_a_duplicate_code_that_sharing_has_settled(tmp_path):
    with calm_world(tmp_path, 2, connections=2) as world:
        copy = copy_of(world, world.laptops[0])
        with cut_off(world, copy):
            world.command(world.laptops[0], take_a_call)
        read_across(world.laptops[0], copy)
        settle(world)
        assert as_listed(copy.session) == as_listed(world.laptops[1].session)


def test_held_entries_read_the_same_in_whatever_order_they_came(tmp_path):
    with calm_world(tmp_path, 3) as world:
        one, other, revoked = (laptop.session for laptop in world.laptops)
        revoke(one.agency, "B2")
        type_at(revoked, "NOTE 1; first", "NOTE 1; second")
        one.log.accept(sealed(revoked))
        other.log.accept(reversed(sealed(one)))
        assert as_listed(other) == as_listed(one) != []


def test_a_position_cannot_accept_a_held_revocation_of_itself(tmp_path):
    with calm_world(tmp_path, 3) as world:
        sessions = rightful, thief, third = [laptop.session for laptop in world.laptops]
        revoke(rightful.agency, "B1")
        revoke(thief.agency, "B2")
        (revocation,) = thief.log.journal.latest(1)
        exchange(*sessions)
        rule_on_held(third.agency, [revocation.id], accepted=True)
        exchange(*sessions)
        for session in (rightful, third):
            assert [position.code for position in active_positions(session.agency)] == ["A", "B2"]


def test_a_copy_takes_a_new_code_although_a_clone_has_left_the_originals_instance(tmp_path):
    with calm_world(tmp_path, 2) as world:
        original = world.laptops[0]
        copy = copy_of(world, original)
        with cut_off(world, copy):
            cloned_machine(world, original)
            settle(world)
            (stayer,) = (each for each in world.laptops[::3] if each.log.identity.code == "A")
            take_a_call(stayer.session)
            read_across(stayer, copy)
            world.network.run_for(1000)
            assert copy.log.identity.code != "A"


def test_a_position_is_not_left_shut_out_by_one_that_has_since_gone(tmp_path):
    with calm_world(tmp_path, 4) as world:
        rightful, thief, third, misled = world.laptops
        with cut_off(world, rightful):
            revoke(rightful.session.agency, "B1")
            revoke(thief.session.agency, "B2")
            world.network.run_for(3000)
            misled.stop()
        world.network.run_for(10_000)
        assert not third.node.is_shut_out


def test_a_revoked_position_stays_shut_out_when_it_is_out_of_touch(tmp_path):
    with calm_world(tmp_path, 2) as world:
        revoker, revoked = world.laptops
        revoke(revoker.session.agency, "B1")
        world.network.run_for(10_000)
        revoker.stop()
        world.network.run_for(10_000)
        assert revoked.node.is_shut_out


def test_a_chain_that_forks_all_the_same_keeps_both_branches_and_says_so(tmp_path):
    with calm_world(tmp_path, 2) as world:
        original, witness = world.laptops
        cloned_machine(world, original)
        settle(world)
        assert locations(witness.session).count("2 Sample St") == 3
        assert "its chain has forked" in str(verify(witness.log).findings)
