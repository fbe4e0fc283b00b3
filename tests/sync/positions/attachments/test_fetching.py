"""Attachments between nodes, over a simulated network."""

import shutil
from types import SimpleNamespace

import pytest

from cadfallback.agency.positions import revoke
from cadfallback.clock import MINUTE_MS
from sync.positions.attachments import incoming_file
from sync.positions.attachments.file_exchange import MOST_SERVED
from sync.positions.envelope import Envelopes
from sync.positions.messages import FileReply, FileRequest, NoFile
from tests.simulator.calm import calm_world, cut_off
from tests.simulator.faults import take_a_call
from tests.simulator.network import Impairments, line
from tests.support.attached import attach, files_of, has_sound, spoil, stored_names
from tests.support.positions import exchange, type_at

LARGE = 3_000_000


def run_until(world, condition, longest_ms=5 * MINUTE_MS):
    deadline = world.network.now + longest_ms
    while not condition():
        assert world.network.now < deadline, "It never happened."
        world.network.run_for(250)


def reaches(world, file, *laptops, **limit):
    run_until(world, lambda: all(files_of(x.session).is_here(file) for x in laptops), **limit)
    assert all(has_sound(laptop.session, file) for laptop in laptops)


def arrived(laptop, file):
    return files_of(laptop.session).arrived_bytes(file)


def pieces(world):
    return world.messages_sent(FileReply)


def file_talk(world):
    return world.messages_sent(FileRequest, FileReply)


def test_a_file_passes_along_a_line_and_then_nothing_more_is_said_of_it(tmp_path):
    with calm_world(tmp_path, 3, topology=line) as world:
        file = attach(world.laptops[0].session, size=LARGE)
        reaches(world, file, *world.laptops)
        assert (talk := file_talk(world))
        world.network.run_for(MINUTE_MS)
        assert (file_talk(world), stored_names(world.laptops[2].session)) == (talk, {file.key})


def test_a_file_arrives_although_messages_are_lost_repeated_and_late(tmp_path):
    with calm_world(tmp_path, 2) as world:
        world.network.impairments = Impairments(loss=0.2, repeats=0.3, longest_delay_ms=3000)
        reaches(world, attach(world.laptops[0].session, size=400_000), world.laptops[1])


def test_a_restart_goes_on_from_what_is_stored(tmp_path):
    with calm_world(tmp_path, 2) as world:
        source, asker = world.laptops
        file = attach(source.session, size=LARGE)
        run_until(world, lambda: arrived(asker, file) > LARGE * 3 // 4)
        asker.stop()
        # Were the start asked for again, it would now be wrong.
        spoil(source.session, file)
        asker.start()
        reaches(world, file, asker)


def test_a_file_that_was_all_stored_before_a_crash_needs_no_peer(tmp_path):
    with calm_world(tmp_path, 2) as world:
        source, asker = world.laptops
        file = attach(source.session, size=LARGE)
        exchange(source.session, asker.session)
        (files := files_of(asker.session)).folder.mkdir()
        shutil.copy(files_of(source.session).path(file), files.part(file))
        source.stop()
        reaches(world, file, asker)


@pytest.mark.parametrize("mishap", ["is cut off", "loses the file"])
def test_another_peer_goes_on_from_where_the_first_left_off(tmp_path, mishap):
    with calm_world(tmp_path, 3) as world:
        first, second, asker = world.laptops
        file = attach(first.session, size=LARGE)
        with cut_off(world, asker):
            reaches(world, file, second)
        with cut_off(world, second):
            run_until(world, lambda: arrived(asker, file) > LARGE * 3 // 4)
        spoil(second.session, file)
        if mishap == "is cut off":
            world.network.cuts.append(lambda *ends: first in ends)
        else:
            files_of(first.session).path(file).unlink()
        reaches(world, file, asker, longest_ms=15_000)


def test_a_partial_file_that_is_deleted_or_torn_is_begun_again(tmp_path):
    with calm_world(tmp_path, 2) as world:
        source, asker = world.laptops
        file = attach(source.session, size=LARGE)
        part = files_of(asker.session).part(file)
        run_until(world, lambda: arrived(asker, file) > LARGE // 4)
        part.unlink()
        run_until(world, lambda: arrived(asker, file) > LARGE // 4)
        asker.stop()
        part.write_bytes(bytes(part.stat().st_size))
        asker.start()
        reaches(world, file, asker, longest_ms=30_000)
        assert asker.node.files.fetching.damaged_at == ""


def test_a_bad_copy_is_thrown_away_and_not_asked_for_again_until_it_is_mended(tmp_path):
    with calm_world(tmp_path, 3, topology=line) as world:
        source, middle, asker = world.laptops
        file = attach(source.session)
        with cut_off(world, asker):
            reaches(world, file, middle)
            spoil(middle.session, file)
        run_until(world, lambda: asker.node.files.fetching.damaged_at == "B1")
        before = pieces(world)
        world.network.run_for(MINUTE_MS)
        assert (pieces(world), stored_names(asker.session)) == (before, set())
        assert files_of(middle.session).discard_if_damaged(file)
        reaches(world, file, middle, asker, longest_ms=10_000)
        assert asker.node.files.fetching.damaged_at == ""


@pytest.mark.parametrize("bad", [0, 1])
def test_a_sound_copy_is_found_beside_a_bad_one(tmp_path, bad):
    with calm_world(tmp_path, 3) as world:
        *sources, asker = world.laptops
        file = attach(sources[0].session, size=1_000_000)
        with cut_off(world, asker):
            reaches(world, file, *sources)
            spoil(sources[bad].session, file)
        # The first copy is then partly from each, so that neither can be blamed for it.
        with cut_off(world, sources[1 - bad]):
            run_until(world, lambda: arrived(asker, file) > 500_000)
        with cut_off(world, sources[bad]):
            run_until(world, lambda: arrived(asker, file) == 0)
        reaches(world, file, asker, longest_ms=30_000)


def test_a_revoked_position_is_sent_no_piece_even_if_it_asks(tmp_path):
    with calm_world(tmp_path, 2) as world:
        source, revoked = world.laptops
        file = attach(source.session, size=LARGE)
        run_until(world, lambda: arrived(revoked, file) > 0)
        revoke(source.session.agency, "B1")
        before = pieces(world)
        request = FileRequest(revoked.address, file.key, 0, 1000)
        source.node.receive(Envelopes(revoked.log).seal(request))
        world.network.run_for(20_000)
        assert (pieces(world), file in files_of(revoked.session).missing()) == (before, True)


def test_a_file_that_only_a_held_record_names_is_not_fetched(tmp_path):
    with calm_world(tmp_path, 2) as world:
        revoker, revoked = world.laptops
        revoke(revoker.session.agency, "B1")
        attach(revoked.session)
        world.network.run_for(10_000)
        assert revoked.event_ids() <= revoker.event_ids()
        assert (file_talk(world), stored_names(revoker.session)) == (0, set())


def test_replaced_removed_and_half_fetched_files_go_at_every_position(tmp_path):
    with calm_world(tmp_path, 2) as world:
        source, asker = world.laptops
        reaches(world, old := attach(source.session), asker)
        passing = attach(source.session, size=LARGE)
        run_until(world, lambda: arrived(asker, passing) > 0)
        assert files_of(asker.session).usable() == [old]
        new = attach(source.session)
        run_until(world, lambda: stored_names(asker.session) == {new.key})
        files_of(source.session).remove("streets", "County")
        run_until(world, lambda: stored_names(asker.session) == set())


def test_a_file_is_kept_out_of_the_last_of_a_disk_and_calls_still_cross(tmp_path, monkeypatch):
    with calm_world(tmp_path, 2) as world:
        source, asker = world.laptops
        file = attach(source.session, size=LARGE)
        run_until(world, lambda: arrived(asker, file) > 0)
        with monkeypatch.context() as full:
            full.setattr(incoming_file, "ROOM_FOR_CALLS_BYTES", 100 << 20)
            full.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=100 << 20))
            world.command(source, take_a_call)
            world.network.run_for(1000)
            assert "disk is too full" in asker.node.files.fetching.trouble
            assert (asker.event_ids(), stored_names(asker.session)) == (source.event_ids(), set())
        reaches(world, file, asker)
        assert asker.node.files.fetching.trouble == ""


def test_a_folder_that_cannot_be_written_is_reported_and_tried_again(tmp_path):
    with calm_world(tmp_path, 2) as world:
        source, asker = world.laptops
        (in_the_way := files_of(asker.session).folder).touch()
        file = attach(source.session)
        run_until(world, lambda: "could not be saved" in asker.node.files.fetching.trouble)
        in_the_way.unlink()
        reaches(world, file, asker)


def test_no_piece_is_sent_while_events_are_being_caught_up(tmp_path):
    with calm_world(tmp_path, 3, batch_bytes=2000) as world:
        source, asker, behind = world.laptops
        with cut_off(world, behind):
            type_at(source.session, *["NEW NOISE; 2 Sample St"] * 150)
            file = attach(source.session, size=LARGE)
            run_until(world, lambda: arrived(asker, file) > 0)
            world.network.run_for(1000)
            world.network.impairments = Impairments(longest_delay_ms=60)
        run_until(world, lambda: behind.node.remaining)
        before = pieces(world)
        run_until(world, lambda: not behind.node.remaining)
        assert (pieces(world), arrived(asker, file) < LARGE) == (before, True)
        reaches(world, file, asker, behind)


def test_a_position_serves_a_few_at_a_time_and_all_in_the_end(tmp_path):
    with calm_world(tmp_path, MOST_SERVED + 3) as world:
        source, *askers = world.laptops
        file = attach(source.session, size=LARGE)
        run_until(world, lambda: any(arrived(asker, file) > LARGE // 2 for asker in askers))
        assert sum(arrived(asker, file) > 0 for asker in askers) == MOST_SERVED
        reaches(world, file, *askers)


def test_a_file_that_nobody_has_holds_up_no_other_and_is_seldom_asked_for(tmp_path):
    with calm_world(tmp_path, 2) as world:
        source, asker = world.laptops
        lost, file = attach(source.session, "Lost", 10), attach(source.session)
        files_of(source.session).path(lost).unlink()
        reaches(world, file, asker, longest_ms=5000)
        assert world.messages_sent(NoFile) == 1
