"""No message and no bundle, however malformed, stops call entry or replication."""

from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from msgspec import inspect

from cadfallback.agency.positions import own_position
from cadfallback.conflicts import conflicts_of
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.dispatch.delivery.dispatchers import Dispatchers
from cadfallback.dispatch.delivery.receipts import delivery_of
from cadfallback.dispatch.delivery.territory import Territories
from cadfallback.errors import Refused
from cadfallback.log.event import event_id
from cadfallback.log.verify import verify
from sync.positions import bundle
from sync.positions.bundle import read_bundle, write_bundle
from sync.positions.envelope import Envelopes
from sync.positions.feed import page_after
from sync.positions.intake import EVENT_BYTES
from sync.positions.messages import (
    Batch,
    BundlePart,
    EventsRequest,
    FileReply,
    FileRequest,
    Message,
    NoFile,
    Piece,
    Push,
)
from sync.positions.network import MESSAGE_BYTES
from tests.simulator.calm import calm_world, cut_off
from tests.simulator.faults import take_a_call
from tests.simulator.healing import settle
from tests.support.attached import attach, files_of, has_sound, stored_names
from tests.support.positions import exchange, sealed, type_at
from tests.support.signing import RawWriter
from tests.sync.positions.absurdities import TEXTS, Absurdities, damaged

# Shrinking a failure would take minutes.
quick = settings(max_examples=20, phases=[Phase.generate], suppress_health_check=list(HealthCheck))


class Pair:
    """Holds a position that is sent bad input, and the member of its agency that sends it."""

    def __init__(self, world):
        self.world, (self.receiver, self.sender) = world, world.laptops
        self.seal = Envelopes(self.sender.log).seal
        self.file = world.folder / "carried.cfbundle"
        type_at(self.receiver.session, "NEW NOISE; 3 Sample St", "D 1 P1", "ER P1", "NOTE 1; dog")
        self.board = Board(self.receiver.session.context())

    def sound_messages(self):
        """Returns sound messages, with a call that the receiver lacks."""
        take_a_call(self.sender.session)
        pushes = [Push(page_after(self.sender.log, 0, bool).batch, [])]
        return [
            self.seal(message)
            for message in (*pushes, EventsRequest(self.sender.address, 1, 0, []))
        ]

    def sound_bundle(self):
        take_a_call(self.sender.session)
        write_bundle(self.sender.session, self.file)
        return self.file.read_bytes()

    def bundle_of(self, *frames):
        return bundle._MAGIC + b"".join(len(frame).to_bytes(4) + frame for frame in frames)

    def deliver(self, events, by_bundle):
        batch = Batch([self.sender.log.identity.signer], events)
        if by_bundle:
            self.read(self.bundle_of(self.seal(BundlePart(b"name", 0, True, batch))))
        else:
            self.receiver.node.receive(self.seal(Push(batch, [])))

    def read(self, content):
        """Reads a bundle. A refusal gives None, and must name the file and change nothing."""
        self.file.write_bytes(content)
        before = sealed(self.receiver.session)
        try:
            return read_bundle(self.receiver.session, self.file)
        except Refused as refusal:
            assert str(self.file) in str(refusal)
            assert sealed(self.receiver.session) == before
            return None

    def check_work_goes_on(self):
        # Its push is lost, so that the call arrives only if catching up still works.
        with cut_off(self.world, self.sender):
            assert self.world.command(self.sender, take_a_call)
        self.world.network.run_for(5000)
        settle(self.world)
        assert self.sender.event_ids() <= self.receiver.event_ids()
        context = self.receiver.session.context()
        assert type_at(self.receiver.session, "NEW NOISE; 4 Sample St").call.is_open
        self.board.refresh()
        assert self.board.calls == Board(context).calls
        for call in context.calls.every(False):
            assert timeline_of(context, call.id)
            delivery = delivery_of(context, call, Territories([]), Dispatchers(context))
            assert delivery is None or delivery.text(own_position(context.agency))
        conflicts_of(context)
        findings = verify(self.receiver.log).findings
        assert [finding for finding in findings if finding.repairable] == []


@contextmanager
def surviving_pair():
    with TemporaryDirectory() as folder, calm_world(Path(folder), 2, batch_bytes=3000) as world:
        yield (pair := Pair(world))
        pair.check_work_goes_on()


@quick
@given(st.data())
def test_arbitrary_or_damaged_bytes_store_nothing_and_stop_nothing(data):
    with surviving_pair() as pair:
        sound, before = pair.sound_messages(), sealed(pair.receiver.session)
        inputs = damaged(sound) | st.binary() | st.binary().map(lambda rest: b"\1" + rest)
        for message in data.draw(st.lists(inputs, min_size=20, max_size=20)):
            if message not in sound:
                assert not pair.receiver.node.receive(message)
        assert sealed(pair.receiver.session) == before


@quick
@given(st.data())
def test_a_damaged_bundle_is_refused_by_name_and_changes_nothing(data):
    with surviving_pair() as pair:
        sound = [pair.sound_bundle(), pair.sound_bundle()]
        inputs = damaged(sound) | st.binary() | st.binary().map(pair.bundle_of)
        for content in data.draw(st.lists(inputs, min_size=20, max_size=20)):
            if content not in sound:
                assert pair.read(content) is None
        assert pair.read(sound[1]).new


@quick
@given(st.lists(st.tuples(st.sampled_from([b"one", b"two"]), st.integers(0, 2)), max_size=4))
def test_whole_parts_of_bundles_are_read_only_if_all_of_one_are_in_order(parts):
    with surviving_pair() as pair:
        take_a_call(pair.sender.session)
        batch = page_after(pair.sender.log, 0, bool).batch
        for order in (parts, [(b"one", 0), *parts, (b"one", 2)]):
            frames = (pair.seal(BundlePart(name, n, n == 2, batch)) for name, n in order)
            is_whole = order in ([(name, n) for n in range(3)] for name in (b"one", b"two"))
            assert (pair.read(pair.bundle_of(*frames)) is not None) == is_whole


@quick
@given(st.data())
def test_a_members_absurd_messages_stop_nothing(data):
    with surviving_pair() as pair:
        absurd = Absurdities(data.draw, pair.receiver, pair.sender)
        for _ in range(15):
            message = pair.seal(absurd.value(inspect.type_info(Message)))
            pair.receiver.node.receive(message)
            pair.read(pair.bundle_of(message))
            pair.world.network.run_for(100)


def pieces_like(file, content):
    """Draws pieces mostly of the real file and near its edges, or they would not get far."""
    keys = st.just(file.key) | st.sampled_from([file.key, "../store.db", "0" * 64, *TEXTS])
    places = st.sampled_from([0, 0, 0, 1, file.size - 1, file.size, file.size + 1, 2**53])
    contents = st.sampled_from([b"", content[:1], content[1:], content + b"x", content[::-1]])
    return st.builds(Piece, keys, places, contents), keys, places


@quick
@given(st.data())
def test_a_members_absurd_word_of_files_leaves_no_wrong_file_and_the_right_one_still_comes(data):
    with surviving_pair() as pair:
        receiver, sender, network = pair.receiver, pair.sender, pair.world.network
        own, file = attach(receiver.session, "Own", 1000), attach(sender.session, size=1000)
        pieces, keys, places = pieces_like(file, files_of(sender.session).path(file).read_bytes())
        address = st.sampled_from([sender.address, receiver.address, bytes(8)])
        messages = st.one_of(
            st.builds(FileReply, address, pieces),
            st.builds(FileRequest, address, st.just(own.key) | keys, places, places),
            st.builds(NoFile, address, keys, st.booleans()),
        )
        with cut_off(pair.world, sender):
            exchange(receiver.session, sender.session)
            network.run_for(1500)
            for message in data.draw(st.lists(messages, min_size=30, max_size=30)):
                receiver.node.receive(pair.seal(message))
                assert not files_of(receiver.session).is_damaged(file)
            # A peer that gave a bad copy is trusted again once it has restarted.
            sender.stop()
            sender.start()
        network.run_for(12_000)
        assert has_sound(receiver.session, file)


@quick
@given(st.data())
def test_absurd_pieces_in_a_bundle_leave_no_wrong_file(data):
    with surviving_pair() as pair:
        session, file = pair.receiver.session, attach(pair.sender.session, size=1000)
        exchange(session, pair.sender.session)
        pieces, _, _ = pieces_like(file, files_of(pair.sender.session).path(file).read_bytes())
        for some in data.draw(
            st.lists(st.lists(pieces, min_size=1, max_size=4), min_size=8, max_size=8)
        ):
            parts = (BundlePart(b"", n, n == len(some) - 1, Batch(), p) for n, p in enumerate(some))
            assert pair.read(pair.bundle_of(*map(pair.seal, parts))) is not None
            assert stored_names(session) == ({file.key} if has_sound(session, file) else set())
        pair.read(pair.sound_bundle())
        assert has_sound(session, file)


@settings(quick, max_examples=40)
@given(st.data(), st.booleans())
def test_a_members_absurd_events_stop_nothing(data, by_bundle):
    with surviving_pair() as pair:
        absurd = Absurdities(data.draw, pair.receiver, pair.sender)
        writers = [RawWriter(pair.sender.log) for _ in range(2)]
        for turn in range(20):
            event = absurd.event(writers[turn % 2])
            absurd.event_ids.append(event_id(event.header).hex())
            pair.deliver([event], by_bundle)


@pytest.mark.parametrize("by_bundle", [False, True])
@pytest.mark.parametrize("size", [EVENT_BYTES, MESSAGE_BYTES])
def test_an_oversized_event_or_message_is_not_stored(size, by_bundle):
    with surviving_pair() as pair:
        oversized, usual = (RawWriter(pair.sender.log).signed(bytes(n)) for n in (size, 100))
        for event in (oversized, usual):
            pair.deliver([event], by_bundle)
        stored = [event.header for event in sealed(pair.receiver.session)]
        assert (oversized.header in stored, usual.header in stored) == (False, True)
