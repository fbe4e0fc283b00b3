import random
import threading

import pytest

from sync.positions.network import MESSAGE_BYTES
from sync.positions.transport.bulk import QUEUE_BYTES, BulkLanes, Reassembler, send_in_pieces
from tests.support.loopback import wait_until

MESSAGE = random.Random(1).randbytes(1_000_000)


class Wire:
    def __init__(self, message, bytes_per_second=1e8, *, received=True):
        self.now, self.carried = 0.0, []
        self._speed, self._received = bytes_per_second, received
        send_in_pieces(message, self._carry, lambda: self.now)

    def _carry(self, label, piece):
        self.carried.append((label, piece))
        self.now += len(piece) / self._speed
        return self._received


def joined(carried, reassembler=None):
    reassembler = reassembler or Reassembler(lambda: 0)
    return [whole for each in carried if (whole := reassembler.add(*each)) is not None]


@pytest.mark.parametrize("size", [0, 1, 32 << 10, (32 << 10) + 1, len(MESSAGE)])
def test_pieces_join_into_the_message_once(size):
    assert joined(Wire(MESSAGE[:size]).carried) == [MESSAGE[:size]]


def test_the_pieces_of_two_messages_may_alternate():
    pairs = zip(Wire(MESSAGE).carried, Wire(MESSAGE[::-1]).carried, strict=True)
    assert joined(each for pair in pairs for each in pair) == [MESSAGE, MESSAGE[::-1]]


def test_pieces_grow_to_the_queue_on_a_fast_link_and_stay_small_on_a_slow_one():
    assert max(len(piece) for _, piece in Wire(MESSAGE).carried) == QUEUE_BYTES
    assert max(len(piece) for _, piece in Wire(MESSAGE, 100_000).carried[1:]) <= 25_000


def test_sending_stops_when_nobody_receives():
    assert len(Wire(MESSAGE, received=False).carried) == 1


def test_a_message_with_any_piece_missing_or_mislabeled_is_dropped():
    carried = Wire(MESSAGE).carried
    for index, (label, piece) in enumerate(carried):
        for instead in ([], [(label[1:], piece)]):
            assert joined(carried[:index] + instead + carried[index + 1 :]) == []


def test_a_message_past_the_limit_is_not_joined():
    assert joined(Wire(bytes(MESSAGE_BYTES + 1)).carried) == []


@pytest.mark.parametrize(("pause", "expected"), [(5, [MESSAGE]), (60, [])], ids=["slow", "gone"])
def test_an_abandoned_message_is_forgotten(pause, expected):
    wire = Wire(MESSAGE)
    reassembler = Reassembler(lambda: wire.now)
    joined(wire.carried[:1], reassembler)
    wire.now += pause
    reassembler.forget_abandoned()
    assert joined(wire.carried[1:], reassembler) == expected


def test_too_many_unfinished_messages_push_out_the_stalest():
    wires, reassembler = [Wire(MESSAGE[:40_000]) for _ in range(100)], Reassembler(lambda: 0)
    joined((wire.carried[0] for wire in wires), reassembler)
    assert joined(wires[0].carried[1:], reassembler) == []
    assert joined(wires[-1].carried[1:], reassembler) == [MESSAGE[:40_000]]


def test_a_stuck_receiver_holds_up_nobody_else_and_keeps_only_a_short_queue():
    sent, unstuck = [], threading.Event()

    def put(destination, message):
        if destination == "stuck":
            unstuck.wait()
        sent.append(message)

    lanes = BulkLanes(put)
    for number in range(100):
        lanes.add("stuck", bytes([number]))
    lanes.add("healthy", b"healthy")
    wait_until(lambda: sent == [b"healthy"])
    unstuck.set()
    wait_until(lambda: all(each.name != "bulk" for each in threading.enumerate()))
    assert sent[1:9] == [bytes([number]) for number in range(8)]
    assert len(sent) <= 10
