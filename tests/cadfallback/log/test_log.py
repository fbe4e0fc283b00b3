import msgspec
import sqlcipher3

from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.errors import StoreFault
from cadfallback.features import CHANGES
from cadfallback.log.changes import FieldsSet
from cadfallback.log.event import Change, SignedEvent
from cadfallback.log.hashing import digest
from cadfallback.log.rebuilding import rebuild
from cadfallback.log.verify import verify
from cadfallback.log.writer import EVENT_SIGNATURE
from cadfallback.session import session as sessions
from cadfallback.session.session import Session
from tests.support.agency import OPERATOR
from tests.support.positions import empty_position, exchange, sealed, state_of, type_at
from tests.support.refusals import refused


class DroneLaunched(Change, frozen=True):
    kind = "drone-launched"

    height: int


def test_an_unknown_kind_relays_whole_from_new_to_old_to_new(session, context, tmp_path):
    call, newer = type_at(session, "NEW NOISE").call, (*CHANGES, DroneLaunched)
    with (
        empty_position(session, tmp_path / "c", "C", changes=newer) as first,
        empty_position(session, tmp_path / "d", "D", changes=newer) as second,
    ):
        exchange(session, first)
        first.context().write(DroneLaunched(40), call=call.id)
        exchange(session, first)
        exchange(session, second)
        assert sealed(second) == sealed(first)
        assert second.log.journal.latest(1)[0].change == DroneLaunched(40)
        assert (session.log.journal.unread_count, second.log.journal.unread_count) == (1, 0)
    assert "newer version" in timeline_of(context, call.id)[-1].text
    assert type_at(session, "CLOSE 1; GOA").call.status == "closed"
    assert verify(session.log).findings == []


def test_an_update_of_the_program_reads_what_was_kept(session, context, monkeypatch):
    context.write(DroneLaunched(40), unit="P1")
    assert session.log.journal.unread_count == 1
    monkeypatch.setattr(sessions, "DERIVATION", sessions.DERIVATION + 1)
    with Session(session.store.path, session.keys, OPERATOR, changes=(*CHANGES, DroneLaunched)):
        assert session.log.journal.unread_count == 0


def test_a_field_from_a_newer_version_hides_no_other(context, run):
    call = run("NEW NOISE").call
    context.write(FieldsSet({"altitude": 3, "weapon": "laser", "plate": "X1"}), call=call.id)
    assert context.call(call.id).card == msgspec.structs.replace(call.card, plate="X1")


def test_an_event_in_a_newer_format_is_kept_byte_for_byte(session, run):
    body = b"\xc1 nothing that this version can read"
    fields = {
        "format": 2,
        "writer": session.keys.identity.position + b"w" * 12,
        "seq": 1,
        "previous": b"",
        "depth": 9,
    }
    header = msgspec.msgpack.encode({**fields, "body_hash": digest(body), "more": [1]})
    event = SignedEvent(
        header, session.keys.identity.signing_key.sign(EVENT_SIGNATURE, header), body
    )
    assert session.log.accept([event, event]) == 1
    rebuild(session.log)
    assert (sealed(session)[-1], session.log.journal.unread_count) == (event, 1)
    assert run("NEW NOISE").call.number == "B-261221-001"
    assert verify(session.log).findings == []


def test_a_batch_with_an_altered_event_is_refused_whole(session, tmp_path):
    *sound, last = sealed(session)
    with empty_position(session, tmp_path / "c", "C") as other:
        for bad, code in (
            (last._replace(body=last.body + b"x"), "event-altered"),
            (last._replace(header=b"junk"), "bad-event-header"),
        ):
            with refused(code):
                other.log.accept([*sound, bad])
            assert sealed(other) == []


class FailingConnection:
    """Fails one statement, as a full disk would. With `after`, it has taken effect by then."""

    def __init__(self, real, is_doomed, after=False):
        self._real, self._is_doomed, self._after = real, is_doomed, after

    def execute(self, sql, values=()):
        if not self._is_doomed(sql):
            return self._real.execute(sql, values)
        if self._after:
            self._real.execute(sql, values)
        raise sqlcipher3.OperationalError("database or disk is full")

    def __getattr__(self, name):
        return getattr(self._real, name)


def fail(session, line, is_doomed, after=False):
    real = session.store.connection
    session.store.connection = FailingConnection(real, is_doomed, after)
    try:
        type_at(session, line)
    except StoreFault as fault:
        return str(fault)
    finally:
        session.store.connection = real
    return None


def test_a_failed_commit_leaves_memory_no_further_than_the_disk(session, context, run):
    run("ON P1")
    board, before = Board(context), state_of(session)
    assert "The disk is full" in fail(session, "STOP P1; here", "COMMIT".__eq__)
    assert (board.refresh(), state_of(session)) == (None, before)
    assert run("NEW NOISE").call.number == "B-261221-001"
    assert verify(session.log).findings == []


def test_a_commit_that_reached_the_disk_but_reported_failure_forks_no_chain(session, run):
    run("ON P1")
    assert fail(session, "NEW FALL", "COMMIT".__eq__, after=True)
    assert run("NEW NOISE").call.number == "B-261221-002"
    assert verify(session.log).findings == []


def test_whichever_write_fails_the_command_is_all_or_nothing(session, run):
    run("ON P1", "NEW NOISE", "D 1 P1")
    before = sealed(session), state_of(session)

    def nth_write(n):
        countdown = iter(range(n, -1, -1))
        return lambda sql: not sql.lstrip().startswith("SELECT") and next(countdown) == 0

    failures = 0
    while fail(session, "STOP! P1; here", nth_write(failures)):
        assert (sealed(session), state_of(session)) == before
        failures += 1
    assert failures > 10
    assert session.context().unit("P1").call.number == "B-261221-002"
    assert verify(session.log).findings == []


def test_the_store_is_set_to_be_durable(session):
    assert session.store.value("PRAGMA journal_mode") == "wal"
    assert session.store.value("PRAGMA synchronous") == 2


def test_a_refusal_inside_a_longer_transaction_leaves_nothing_behind(session, context, run):
    run("ON P1 P2", "NEW NOISE", "NEW FALL", "D 1 P1")
    with session.log.transaction():
        with refused("unit-not-free"):
            run("D 2 P2 P1")
        assert run("NOTE 2; still waiting").call.assignments == ()
    assert context.unit("P2").status == "available"
    assert verify(session.log).findings == []


def test_a_command_sees_what_another_connection_did_since_the_last_one(session, run):
    run("ON P1", "NEW NOISE", "D 1 P1")
    with session.new_connection() as other:
        type_at(other, "CL P1; REPORT")
    with refused("call-closed"):
        run("D B-261221-001 P1")
