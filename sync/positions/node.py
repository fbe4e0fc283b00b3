"""One position's part in replication. It has no thread and no socket: both are the caller's."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Final, Protocol

from cadfallback.agency.duplicate_codes import Seniority, notice_duplicate, seniority, take_new_key
from cadfallback.agency.hearing import SILENCE_MS
from cadfallback.clock import SECOND_MS
from cadfallback.log.holdings import ChainPoint
from cadfallback.log.identity import INSTANCE_ID_BYTES, Signer, instance_of
from cadfallback.session.session import Session
from cadfallback.wording import counted
from sync.positions.answers import Answers
from sync.positions.attachments.file_exchange import FileExchange
from sync.positions.catch_up import CatchUp, Peer
from sync.positions.envelope import Envelopes, NewerEnvelope, NotForUs, UnreadableEnvelope
from sync.positions.evidence import BeaconEvidence
from sync.positions.feed import page_after
from sync.positions.intake import Intake, IntakeResult
from sync.positions.introductions import introduction_of
from sync.positions.messages import (
    MOST_NODES,
    Batch,
    Beacon,
    EventsReply,
    EventsRequest,
    FileMessage,
    FileReply,
    Introduction,
    Message,
    Push,
    ShutOut,
)
from sync.positions.presence import Presence

_ERASURES_PER_BEAT: Final = 4
BEAT_MS: Final = SECOND_MS

_GREETING_MS: Final = 50
_LEAST_IDLE_MS: Final = 25
_BEATS_RECALLED: Final = 4
# More new events than this are left to be pulled, at the pace that each peer can store them.
_MOST_PUSHED: Final = 2000
_MOST_IN_A_BEAT: Final = 20_000
_NEWER: Final = "A position may run a newer version, which this one cannot read. Update this one."


class Send(Protocol):
    def __call__(self, to: bytes | None, message: bytes, *, bulk: bool = False) -> None:
        """Sends to one address, or to all. It may lose, repeat or reorder, but must not block."""


class Node:
    """Exchanges events with the other positions.

    Pushes make that quick. Beacons and pulls make it complete, whatever becomes of the pushes.
    """

    def __init__(
        self,
        session: Session,
        address: bytes,
        send: Send,
        steady_clock: Callable[[], int],
    ) -> None:
        self.address = address
        self.presence = Presence()
        self.peers: dict[tuple[bytes, bytes], Peer] = {}
        """By position and address, so that none can pass for another."""
        self.refused_events = 0
        self.complaint = "", steady_clock()
        """The latest thing that was wrong with what came, in words, and when that was."""
        self.files = FileExchange(session.agency, address, self._send_about_file, steady_clock)
        self._stored = 0
        self._shut_out_at: int | None = None
        self._was_left_out = False
        self._session, self._log = session, session.log
        self._send, self._now = send, steady_clock
        self._envelopes = Envelopes(self._log)
        self._intake = Intake(session, self._envelopes)
        self._catch_up = CatchUp(session, address, self._ask)
        self._answers = Answers(session, address)
        self._evidence = BeaconEvidence(self._log, self._now())
        self._pushed = self._log.journal.last_arrival
        self._announced = self._pushed
        self._recent: deque[tuple[int, list[ChainPoint]]] = deque(maxlen=_BEATS_RECALLED)
        self._seniorities: dict[bytes, Seniority] = {}
        self._beat, self._next_beat = 0, self._now()

    @property
    def remaining(self) -> int:
        """Estimates how many events are still to be looked through, while catching up."""
        return max((p.pull.remaining for p in self.peers.values() if p.pull), default=0)

    @property
    def is_shut_out(self) -> bool:
        """Says whether it was told that it is revoked, with no sign since that it is not."""
        return self._shut_out_at is not None

    @property
    def idle_ms(self) -> int:
        """Says how long `tick` has nothing to do, unless something is stored or received."""
        until_beat = 0 if self.files.inventory.missing else self._next_beat - self._now()
        return max(_LEAST_IDLE_MS, until_beat)

    def tick(self) -> None:
        """Sends what is due. Call it after each local commit, and several times a second."""
        self._push()
        if (now := self._now()) >= self._next_beat:
            self._next_beat = now + BEAT_MS
            self._forget_silent(now)
            self._send(None, self._envelopes.seal(self._beacon(now)))
            self._introduce_if_left_out()
            self._catch_up.proceed(self.peers.values(), now)
            self._intake.settle(_ERASURES_PER_BEAT)
            self._evidence.save_if_due(now)
        self.files.tick(self.peers)

    def receive(self, data: bytes) -> bool:
        """Handles a message, which may be any bytes at all. Says whether it brought new events."""
        stored_before = self._stored
        try:
            sender, message, is_ahead = self._envelopes.open(data)
        except UnreadableEnvelope as why:
            if isinstance(why, NewerEnvelope):
                self.complaint = _NEWER, self._now()
            self._was_left_out |= isinstance(why, NotForUs)
            return False
        if is_ahead and self._is_out_of_turn(sender, message):
            return False
        is_member = self._log.membership.is_member(sender.position)
        match message:
            case Beacon() if message.address != self.address:
                self._on_beacon(sender, message, is_member)
            case Push():
                self._on_push(message, is_member)
            case EventsRequest():
                self._on_request(sender, message)
            case EventsReply():
                self._on_reply(sender, message, is_member)
            case ShutOut() if sender.position in self._envelopes.introduced.readers():
                self._shut_out_at = self._now()
            case Introduction():
                self._envelopes.introduced.hear(message)
            case _ if is_member and isinstance(message, FileMessage):
                self.files.receive(sender.position, message)
        return self._stored > stored_before

    def _is_out_of_turn(self, sender: Signer, message: Message) -> bool:
        """Says whether a message could bring events written after a revocation, but not that.

        This position would pass that on to the revoked one. A pull brings the two in order.
        """
        if isinstance(message, EventsReply):
            peer = self.peers.get((sender.position, message.address))
            return peer is None or not peer.awaits(message)
        return isinstance(message, Push)

    def _introduce_if_left_out(self) -> None:
        """Introduces this position to the revoked ones, after a message that it could not open.

        That may have come from a revoked position that does not know this one.
        """
        was_left_out, self._was_left_out = self._was_left_out, False
        if was_left_out and self._log.membership.revocations and not self.is_shut_out:
            self._send(None, self._envelopes.seal_for_the_revoked(introduction_of(self._log)))

    def _push(self) -> None:
        """Pushes new events from any process that has this store open. Peers pull a bundle's."""
        log = self._log
        while (last := log.journal.last_arrival) > self._pushed:
            if not self.peers or last - self._pushed > _MOST_PUSHED:
                self._pushed = last
                return
            page = page_after(log, self._pushed, lambda e: instance_of(e.writer) == log.instance)
            self._pushed = page.upto
            if page.batch.events:
                self._broadcast(page.batch, {self.address})

    def _broadcast(self, batch: Batch, reached: set[bytes]) -> None:
        everyone = sorted(reached | self._listeners())[:MOST_NODES]
        self._send(None, self._envelopes.seal(Push(batch, everyone)))

    def _listeners(self) -> set[bytes]:
        beacons = (peer.beacon for peer in self.peers.values() if peer.is_member)
        return {beacon.address for beacon in beacons if self.address in beacon.hears}

    def _beacon(self, now: int) -> Beacon:
        log = self._log
        with log.journal.reading():
            before, self._announced = self._announced, log.journal.last_arrival
            if self._announced - before > _MOST_IN_A_BEAT:
                self._recent.clear()
                before = self._announced
            self._recent.append((before, log.holdings.tips_after(before)))
            forks = len(log.holdings.forks())
        # Sorted by seq, so that the last of each writer is the one that stays.
        tips = {tip.writer: tip for tip in sorted(t for _, some in self._recent for t in some)}
        self._beat += 1
        return Beacon(
            address=self.address,
            beat=self._beat,
            clock=log.clock(),
            seniority=self._seniority(),
            hears=[address for _, address in self.peers],
            sightings=self.presence.sightings(now),
            since=self._recent[0][0],
            upto=self._announced,
            tips=list(tips.values()),
            forks=forks,
            files=self.files.inventory.fingerprint,
            cursors=[peer.cursor for peer in self.peers.values()],
        )

    def _seniority(self) -> Seniority:
        """Returns this laptop's seniority, fixed at first use so that duplicates compare alike."""
        position = self._log.identity.position
        if position not in self._seniorities:
            self._seniorities[position] = seniority(self._log, self._log.instance)
        return self._seniorities[position]

    def _forget_silent(self, now: int) -> None:
        for name in [name for name, peer in self.peers.items() if now - peer.heard_at > SILENCE_MS]:
            del self.peers[name]
            self._answers.forget(*name)
            self._evidence.hurry()

    def _on_beacon(self, sender: Signer, beacon: Beacon, is_member: bool) -> None:
        now, name = self._now(), (sender.position, beacon.address)
        if (peer := self.peers.get(name)) is None:
            if len(self.peers) >= MOST_NODES - 1:
                return
            peer = self.peers[name] = Peer(sender, beacon, now, is_member)
            # Answered at once, so that the two need not wait a beat to begin.
            self._next_beat = min(self._next_beat, now + _GREETING_MS)
        elif beacon.beat <= peer.beacon.beat:
            return
        if beacon.forks != peer.beacon.forks:
            peer.cursor, peer.pull = 0, None
        peer.beacon, peer.heard_at, peer.is_member = beacon, now, is_member
        if is_member:
            # A revoked position is told so at each beat. A revocation can be overruled, though.
            if self._shut_out_at is not None and now - self._shut_out_at > SILENCE_MS:
                self._shut_out_at = None
            self.presence.hear(sender.position, beacon, now, self._log.clock())
            self._evidence.hear(sender.position, beacon, self.address, self.files.inventory)
        elif sender.position in self._log.membership.revocations:
            self._send(beacon.address, self._envelopes.seal_for(sender, ShutOut()))
        if sender.position == self._log.identity.position and self.address in beacon.hears:
            self._on_duplicate(beacon)
        self._catch_up.compare(peer)
        self._catch_up.proceed(self.peers.values(), now)

    def _on_duplicate(self, beacon: Beacon) -> None:
        """Settles which of two laptops with one position's key gives it up.

        Since they hear each other, even cloned disks that agree in everything else can be told
        apart.
        """
        log, instance = self._log, beacon.seniority[-1]
        if (beacon.seniority, beacon.address) < (self._seniority(), self.address):
            take_new_key(self._session.agency)
        elif instance != log.instance and len(instance) == INSTANCE_ID_BYTES:
            with log.transaction():
                notice_duplicate(log, instance)

    def _on_push(self, push: Push, is_member: bool) -> None:
        new = self._store(push.batch, is_member, is_push=True).new
        if new.events and is_member and self._listeners() - set(push.reached):
            self._broadcast(new, {self.address, *push.reached})

    def _on_request(self, sender: Signer, request: EventsRequest) -> None:
        if sender.position in self._log.membership.revocations:
            return
        if reply := self._answers.reply_to(sender.position, request):
            if reply.remaining:
                self.files.pause()
            self._send(request.address, self._envelopes.seal(reply), bulk=True)

    def _on_reply(self, sender: Signer, reply: EventsReply, is_member: bool) -> None:
        store = partial(self._store, from_member=is_member)
        peer = self.peers.get((sender.position, reply.address))
        if peer is None:
            store(reply.batch)
            return
        self._catch_up.on_reply(peer, reply, self._now(), store)
        self._catch_up.proceed(self.peers.values(), self._now())
        if reply.remaining and is_member:
            self.files.pause()

    def _send_about_file(self, to: bytes, message: FileMessage) -> None:
        self._send(to, self._envelopes.seal(message), bulk=isinstance(message, FileReply))

    def _ask(self, peer: Peer, request: EventsRequest) -> None:
        envelopes = self._envelopes
        sealed = (
            envelopes.seal(request) if peer.is_member else envelopes.seal_for(peer.signer, request)
        )
        self._send(peer.beacon.address, sealed)

    def _store(self, batch: Batch, from_member: bool, *, is_push: bool = False) -> IntakeResult:
        new, refused = taken = self._intake.take(batch, from_member=from_member, is_push=is_push)
        if refused:
            self.refused_events += refused
            what = counted(self.refused_events, "damaged or altered event")
            self.complaint = f"Refused {what}. Run verify at the other positions.", self._now()
        self._stored += len(new.events)
        # If nothing else has arrived, there is nothing of this position's to look for among them.
        if new.events and self._log.journal.last_arrival == self._pushed + len(new.events):
            self._pushed += len(new.events)
        return taken
