"""Open calls, units and accounts travel first, and the past fills in without showing."""

from contextlib import contextmanager
from itertools import pairwise

import pytest
from msgspec.structs import replace

from cadfallback.agency.operators import add_operator
from cadfallback.agency.people import Role
from cadfallback.agency.positions import revoke
from cadfallback.alerts import alerts_of
from cadfallback.conflicts import conflicts_of
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.model.whereabouts import Presence
from cadfallback.log import write_lock
from cadfallback.log.completeness import shortage_of
from cadfallback.log.verify import verify
from sync.backup.archive import opened_archive
from sync.backup.automatic import AutomaticBackups
from sync.backup.refill import refill
from sync.backup.restoring import merge_backup
from sync.backup.series import series_in
from sync.backup.writing import back_up
from sync.positions import feed
from sync.positions.bundle import read_bundle, write_bundle
from sync.positions.envelope import Envelopes
from sync.positions.feed import Lack, board_first
from sync.positions.intake import Intake
from sync.positions.joining import join, write_join_file
from sync.positions.messages import Batch
from tests.simulator.calm import calm_world, cut_off
from tests.simulator.healing import settle
from tests.simulator.network import Impairments
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.damage import opened, spoil
from tests.support.positions import empty_position, joined, sealed, state_of, type_at
from tests.support.restoring import restore_anew

FIRE = "ON E1", "NEW NOISE; 9 Burning Ln; p=1", "D LAST E1", "AR E1"


def work_a_night(session, calls=60):
    """Closes calls that overlap, with units that are out of service between them."""
    type_at(session, "ON U0 U1 U2 U3")
    with session.log.transaction():
        for number in range(calls + 2):
            if number < calls:
                unit = f"U{number % 4}"
                type_at(session, f"ON {unit}", f"NEW NOISE; {number} Elm St", f"D LAST {unit}")
                type_at(session, f"AR {unit}", "NOTE LAST; loud music")
            if number >= 2:
                unit = f"U{(number - 2) % 4}"
                type_at(session, f"CL {unit}; GOA", f"OUT {unit}; fuel")
        type_at(session, "ON U0", "ON U1")


def board_of(session):
    """Leaves out where each unit cleared, which is on a closed call and comes with the past."""
    context = session.context()
    return (
        sorted(context.calls.open(False), key=lambda call: call.id),
        [_without_old_place(unit) for unit in context.all_units()],
        [conflict.text for conflict in conflicts_of(context)],
    )


def _without_old_place(unit):
    is_old = unit.last_seen and unit.last_seen.presence is Presence.CLEARED
    return replace(unit, last_seen=None) if is_old else unit


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(feed, "_BATCH_BYTES", 8000)


@contextmanager
def watched(source, is_reader):
    """Requires that a reader shows the source's board from when it stops saying that it may not.

    That must be before half of the events are there.
    """
    expected, total, shown = board_of(source), source.log.journal.last_arrival, []
    take = Intake.take

    def watching(intake, batch, **how):
        taken, session = take(intake, batch, **how), intake._session
        if is_reader(session) and (shortage := shortage_of(session.log)):
            assert not (shown and shortage.is_of_board)
            if not shortage.is_of_board:
                assert board_of(session) == expected
                shown.append(session.log.journal.last_arrival)
        return taken

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Intake, "take", watching)
        yield
    assert len(set(shown)) > 5
    assert total - shown[0] > 250


def check_whole(reader, source):
    assert state_of(reader) == state_of(source)
    assert (shortage_of(reader.log), verify(reader.log).findings) == (None, [])


@pytest.mark.parametrize("loss", [0, 0.1])
def test_a_catch_up_brings_the_board_first_and_ends_the_calls_that_were_open_here(tmp_path, loss):
    with calm_world(tmp_path, 2, batch_bytes=8000) as world:
        ahead, behind = world.laptops
        type_at(ahead.session, "ON E1", "NEW NOISE; 5 Early St", "D LAST E1", "OUT P1; fuel")
        settle(world)
        with cut_off(world, behind):
            type_at(ahead.session, "CL E1; GOA", "ON P1", "OUT P1; lunch", "ON P1", *FIRE[1:])
            work_a_night(ahead.session, 80)
            world.network.run_for(10_000)
        world.network.impairments = Impairments(loss=loss)
        with watched(ahead.session, lambda session: session in behind.sessions):
            settle(world)
        check_whole(behind.session, ahead.session)


def test_a_bundle_brings_the_board_first_and_ends_the_calls_that_were_open_here(
    session, tmp_path, small_batches
):
    type_at(session, "ON E1", "NEW NOISE; 5 Early St", "D LAST E1")
    with joined(session, tmp_path / "c", "C") as other:
        work_a_night(session, 30)
        type_at(session, "CL E1; GOA", *FIRE[1:])
        work_a_night(session, 40)
        write_bundle(session, tmp_path / "all")
        with watched(session, lambda _: True):
            read_bundle(other, tmp_path / "all")
        check_whole(other, session)


def write_a_series(session, folder):
    """Backs up in three turns, between which calls end, and one from the first is reopened."""
    folder.mkdir(exist_ok=True)
    type_at(session, *FIRE, "ON M1", "NEW NOISE; 3 Again St", "CLOSE LAST; GOA")
    work_a_night(session)
    for lines in (
        ["NEW NOISE; 5 Early St", "D LAST M1"],
        ["CL M1; GOA", "NEW NOISE; 6 Late St", "D LAST M1", "REOPEN 2"],
        ["CL M1; GOA", "OUT M1; fuel"],
    ):
        type_at(session, *lines)
        AutomaticBackups(session, folder).catch_up()
    return series_in(folder, session.keys.store_key)[0].files[0].path


def test_a_restore_brings_the_board_of_the_last_addition_first(
    session, tmp_path, clock, small_batches
):
    file = write_a_series(session, tmp_path / "stick")
    with restore_anew(tmp_path / "new", file, OPERATOR, PASSWORD, clock=clock) as new:
        assert shortage_of(new.log).is_of_board
        with watched(session, lambda _: True):
            refill(new)
        check_whole(new, session)


def test_a_damaged_store_is_refilled_with_the_second_copys_board_first(
    session, founded, clock, small_batches, monkeypatch
):
    monkeypatch.setattr("sync.backup.refill._NEWEST_PAGES", 1)
    write_a_series(session, session.folder.second_copy)
    expected = state_of(session)
    with watched(session, lambda _: True):
        session.close()
        spoil(session.folder.store, 0)
        with opened(session.folder.path, founded[1], clock) as fresh:
            refill(fresh)
            assert (state_of(fresh), shortage_of(fresh.log)) == (expected, None)


def test_a_backup_that_lost_part_of_its_board_never_says_that_the_board_is_whole(
    session, tmp_path, clock, small_batches
):
    type_at(session, *FIRE)
    work_a_night(session)
    file = back_up(session, tmp_path / "b").path
    with opened_archive(file, session.keys.store_key) as archive:
        spans = list(archive.spans())
        batches = [archive.part_at(span).batch for span in spans]
    spoil(file, spans[batches.index(Batch(ends_board=True)) - 1].start + 50)
    options = {"clock": clock, "partly": True}
    with restore_anew(tmp_path / "new", file, OPERATOR, PASSWORD, **options) as new:
        refill(new)
        assert shortage_of(new.log).is_of_board


def test_a_joined_laptop_has_an_old_fire_behind_over_20000_newer_events(session, tmp_path, clock):
    type_at(session, *FIRE, "ON M1", "OUT M1; repairs")
    add_operator(session, "early", Role.DISPATCHER, "a long enough phrase")
    clock.advance(hours=24 * 9)
    with session.log.deriving_once():
        for _ in range(20_100):
            session.agency.audit("viewed", "", drill=False)
    code = write_join_file(session, "C", tmp_path / "c.cfjoin")
    given = {"code": code, "user": OPERATOR, "password": PASSWORD, "clock": clock}
    with join(tmp_path / "c", tmp_path / "c.cfjoin", **given) as new:
        assert board_of(new) == board_of(session)
        assert new.context().unit("E1").call.card.priority == 1
        assert "early" in new.agency.credentials()
        kinds = [alert.kind for alert in alerts_of(Board(new.context()), clock())]
        assert "history-incomplete" in kinds and "board-incomplete" not in kinds


def test_a_position_that_takes_over_a_code_gives_no_number_twice(session, tmp_path, monkeypatch):
    work_a_night(session, 70)
    with empty_position(session, tmp_path / "again", session.log.identity.code) as again:
        intake = Intake(again, Envelopes(again.log))
        for batch, *_ in board_first(session, Lack()):
            intake.take(batch, from_member=True)
            if batch.ends_board:
                break
        assert again.context().calls.count(False) < 5
        assert type_at(again, "NEW NOISE; 1 New St").call.number.endswith("-071")


def test_a_report_that_was_corrected_comes_with_its_correction(session, tmp_path, small_batches):
    type_at(session, "ON M1", "OUT M1; repairs", "ON M1", "UNDO")
    work_a_night(session)
    with empty_position(session, tmp_path / "c", "C") as other:
        write_bundle(session, tmp_path / "all")
        with watched(session, lambda _: True):
            read_bundle(other, tmp_path / "all")
        assert other.context().unit("M1").reason == "repairs"


def test_a_report_made_apart_is_not_taken_for_an_old_one(session, tmp_path, small_batches):
    type_at(session, "ON U0")
    with joined(session, tmp_path / "c", "C") as other:
        type_at(other, "OUT U0; flat tire")
        work_a_night(session)
        write_bundle(session, tmp_path / "all")
        reasons = []
        read_bundle(other, tmp_path / "all", lambda *_: reasons.append(other.context().unit("U0")))
        assert {unit.reason for unit in reasons} == {"flat tire"}


@pytest.mark.parametrize("way", ["bundle", "backup"])
def test_a_revocation_comes_before_what_it_holds(session, tmp_path, monkeypatch, way):
    with (
        joined(session, tmp_path / "x", "X") as lost,
        joined(session, tmp_path / "c", "C") as other,
    ):
        work_a_night(session)
        revoke(session.agency, "X")
        (stick := tmp_path / "stick").mkdir()
        AutomaticBackups(session, stick).catch_up()
        type_at(lost, "NEW NOISE; 1 Thief St")
        session.log.accept(sealed(lost))
        if way == "bundle":
            write_bundle(session, tmp_path / "all")
            read_bundle(other, tmp_path / "all")
        else:
            AutomaticBackups(session, stick).catch_up()
            merge_backup(other, next(stick.iterdir()), session.keys)
        assert other.log.admission.held() and not other.log.membership.kept
        assert state_of(other) == state_of(session)


def test_an_event_out_of_its_chains_order_has_its_own_signature_checked(session, tmp_path):
    with joined(session, tmp_path / "c", "C") as other:
        known = len(sealed(other))
        work_a_night(session, 20)
        events = sealed(session)[known:]
        alone = events[5]._replace(signature=events[6].signature)
        batch = Batch([session.log.identity.signer], [alone, *events[10:]])
        taken = Intake(other, Envelopes(other.log)).take(batch, from_member=True)
        assert (taken.refused, taken.new.events) == (1, events[10:])


def test_last_is_not_an_old_call_that_came_after_the_open_ones(session, tmp_path):
    work_a_night(session)
    session.log.clock.advance(minutes=1)
    type_at(session, "NEW NOISE; 1 Last St")
    write_bundle(session, tmp_path / "all")
    with empty_position(session, tmp_path / "again", session.log.identity.code) as again:
        seen = []
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Intake, "settle", lambda _: seen.append(again.context().last_call()))
            read_bundle(again, tmp_path / "all")
        assert [call.card.location for call in seen] == ["1 Last St"]


def test_a_command_can_come_between_any_few_events_and_sees_no_half_of_a_call(
    session, tmp_path, monkeypatch
):
    monkeypatch.setattr(write_lock, "_STEP_SECONDS", 0)
    with joined(session, tmp_path / "c", "C") as other, other.new_connection() as desk:
        work_a_night(session, 150)
        write_bundle(session, tmp_path / "all")
        arrivals = []

        def take_a_call():
            assert desk.context().calls.open(False) == []
            type_at(desk, "NEW NOISE; 1 Meanwhile St", "CLOSE LAST; GOA")
            arrivals.append(desk.log.journal.last_arrival)

        other.log.give_way = take_a_call
        read_bundle(other, tmp_path / "all")
        assert max(later - earlier for earlier, later in pairwise(arrivals)) < 150
        assert other.context().calls.count(False) == 150 + len(arrivals)


def test_the_events_can_be_carried_out_of_a_store_whose_units_cannot_be_read(session, tmp_path):
    with (
        joined(session, tmp_path / "c", "C") as other,
        joined(session, tmp_path / "d", "D") as last,
    ):
        work_a_night(session)
        expected = state_of(session)
        session.store.run("UPDATE units SET state = x'c1'")
        write_bundle(session, tmp_path / "all")
        read_bundle(other, tmp_path / "all")
        merge_backup(last, back_up(session, tmp_path / "b").path, session.keys)
        assert state_of(other) == state_of(last) == expected
