"""Catching up after a cut, a wipe or a restore, on real nodes and stores."""

from sync.positions.intake import Intake
from tests.simulator.calm import calm_world, cut_off, take_calls
from tests.simulator.disk import FailingConnection, image_of, put_image
from tests.simulator.healing import settle
from tests.support.positions import locations


def test_a_catch_up_that_is_cut_keeps_each_batch_and_goes_on_from_what_is_stored(
    tmp_path, monkeypatch
):
    with calm_world(tmp_path, 2, batch_bytes=2000) as world:
        ahead, behind = world.laptops
        with cut_off(world, behind):
            take_calls(world, ahead, *range(40))
            world.network.run_for(10_000)
        lacked = len(ahead.event_ids() - behind.event_ids())
        while len(ahead.event_ids() - behind.event_ids()) > lacked // 2:
            world.network.run_for(1)
        # The power fails while the next batch is being stored.
        FailingConnection(behind.session.store, 1, is_fatal=True, commit_lands=False)
        while behind.session:
            world.network.run_for(1)
        left = len(ahead.event_ids() - behind.event_ids())
        assert 0 < left <= lacked // 2

        sent, take = [], Intake.take

        def counted(intake, batch, **how):
            sent.extend(batch.events)
            return take(intake, batch, **how)

        monkeypatch.setattr(Intake, "take", counted)
        behind.start()
        settle(world)
        assert behind.event_ids() == ahead.event_ids()
        assert len(sent) == left


def test_a_peer_that_was_wiped_is_noticed_and_gets_back_even_its_own_calls(tmp_path):
    with calm_world(tmp_path, 2) as world:
        steady, wiped = world.laptops
        as_new = image_of(wiped.folder)
        take_calls(world, steady, "a")
        take_calls(world, wiped, "b")
        settle(world)
        world.network.run_for(10_000)
        wiped.stop()
        put_image(wiped.folder, as_new)
        wiped.start()
        assert locations(wiped.session) == ["1 Sample St"]
        settle(world)
        assert locations(wiped.session) == ["1 Sample St", "a", "b"]


def test_each_start_is_a_new_writer_so_a_restore_reuses_no_sequence_number(tmp_path):
    with calm_world(tmp_path, 2) as world:
        restored, other = world.laptops
        earlier, writers = image_of(restored.folder), set()
        for place in "abc":
            take_calls(world, restored, place)
            writers.add(restored.log.journal.latest(1)[0].writer)
            settle(world)
            restored.stop()
            put_image(restored.folder, earlier)
            restored.start()
        assert (len(writers), other.log.holdings.forks()) == (3, set())
        assert locations(other.session) == ["1 Sample St", "a", "b", "c"]
