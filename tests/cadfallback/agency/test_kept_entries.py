"""What stays on the board when the position that entered it is revoked.

B revokes S while out of touch with S and D. D has been showing what S entered.
"""

from contextlib import ExitStack

import pytest

from cadfallback.access.records import Lockout
from cadfallback.agency.agency import Settings
from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.people import Operator, Role
from cadfallback.agency.positions import active_positions, enroll, revoke
from cadfallback.conflicts import conflicts_of
from cadfallback.dispatch.board.board import Board
from cadfallback.log.changes import EntriesKept
from cadfallback.log.rebuilding import rebuild
from cadfallback.log.verify import verify
from cadfallback.session.session import Session
from sync.positions.bundle import read_bundle, write_bundle
from tests.support.conflicts import as_listed, choose, kinds_at
from tests.support.positions import demote, exchange, joined, locations, sealed, state_of, type_at
from tests.support.refusals import refused

SHOOTING = ("NEW SHOOTING; 9 Sample St", "D LAST P1", "AR P1")


@pytest.fixture
def add(session, tmp_path):
    with ExitStack() as stack:
        yield lambda code, at=session: stack.enter_context(joined(at, tmp_path / code, code))


@pytest.fixture
def three(session, add):
    type_at(session, "ON P1 P2")
    positions = session, add("S"), add("D")
    exchange(*positions)
    return positions


def revoke_after(three, *lines):
    """S types these and D shows them. Then B revokes S, and B and D come into touch."""
    revoker, stolen, third = three
    if lines:
        type_at(stolen, *lines)
    exchange(stolen, third)
    revoke(revoker.agency, "S")
    agree(revoker, third)


def agree(*sessions):
    for _ in range(2):
        exchange(*sessions)
    for session in sessions:
        assert (state_of(session), as_listed(session)) == (
            state_of(sessions[0]),
            as_listed(sessions[0]),
        )
        assert verify(session.log).findings == []


def only_call(session):
    (call,) = session.context().calls.open(False)
    return call


def status(session, name):
    return session.context().unit(name).status.value


def labels(session):
    return [[choice.label for choice in each.choices] for each in conflicts_of(session.context())]


def test_a_live_call_stays_marked_with_its_officer_at_every_position(three):
    revoke_after(three, *SHOOTING)
    call = only_call(three[0])
    (conflict,) = conflicts_of(three[0].context())
    assert (call.card.type, three[0].context().unit("P1").call.id) == ("SHOOTING", call.id)
    assert (conflict.kind, conflict.calls[0].id, conflict.units) == ("kept", call.id, ("P1",))
    assert conflict.text.startswith("From revoked position S, and kept since D had shown it: S-")
    before = state_of(three[0])
    rebuild(three[0].log)
    assert state_of(three[0]) == before


def test_it_is_never_off_the_board_while_the_revocation_comes_event_by_event(three):
    revoker, stolen, third = three
    type_at(stolen, *SHOOTING)
    exchange(stolen, third)
    board = Board(third.context())
    shown = dict(board.calls), dict(board.units)
    revoke(revoker.agency, "S")
    for event in sealed(revoker):
        third.log.accept([event])
        board.refresh()
        assert (board.calls, board.units) == shown


def test_it_stays_when_the_revocation_comes_by_bundle_to_a_position_that_was_closed(
    three, tmp_path
):
    revoker, stolen, third = three
    type_at(stolen, *SHOOTING)
    exchange(stolen, third)
    revoke(revoker.agency, "S")
    write_bundle(revoker, tmp_path / "there")
    with Session(third.store.path, third.keys, "viewer", clock=third.log.clock) as reopened:
        read_bundle(reopened, tmp_path / "there")
        write_bundle(reopened, tmp_path / "back")
    assert read_bundle(revoker, tmp_path / "back").new
    assert only_call(revoker).unit_names == only_call(third).unit_names != ()


def test_its_entries_on_anybodys_call_stay_and_so_do_statuses_alarms_and_new_units(three):
    type_at(three[0], "NEW NOISE; 1 Sample St")
    exchange(*three)
    lines = "NOTE 1; shouting", "SET 1; safety=weapon", "D 1 P1", "OUT P2; flat", "ON P9", "EMER P9"
    type_at(three[1], *lines)
    exchange(*three[1:])
    shown = state_of(three[2])
    revoke_after(three)
    assert state_of(three[0]) == shown
    assert {name for c in conflicts_of(three[0].context()) for name in c.units} == {
        "P1",
        "P2",
        "P9",
    }


def test_what_it_enters_once_the_revocation_is_known_is_held(three):
    revoker, stolen, third = three
    revoke_after(three, *SHOOTING)
    type_at(stolen, "CL P1; GOA", "NEW FALL; hoax")
    third.log.accept(sealed(stolen))
    agree(revoker, third)
    assert list(only_call(third).unit_names) == ["P1"]
    assert sorted(kinds_at(third)) == ["held", "held", "kept"]


def test_what_comes_together_with_the_revocation_was_never_shown_and_is_held(three):
    revoker, stolen, third = three
    revoke(revoker.agency, "S")
    type_at(stolen, "NEW FALL; hoax")
    third.log.accept([*sealed(stolen), *sealed(revoker)])
    assert (locations(third), kinds_at(third)) == ([], ["held"])


def set_up_changes(stolen):
    stolen.agency.save(Operator("thief", role=Role.ADMINISTRATOR))
    stolen.agency.save(Settings("", name="Stolen"), ["name"])
    stolen.agency.save(Lockout("chief"))
    stolen.agency.remove(RosterUnit, "P2")
    enroll(stolen.agency, "Z")


def test_no_account_setting_list_or_position_of_its_making_is_kept(three):
    before = state_of(three[0]), three[0].agency.settings
    set_up_changes(three[1])
    revoke_after(three)
    assert (state_of(three[2]), three[2].agency.settings) == before
    assert set(kinds_at(three[2])) == {"held"}


def test_nor_is_one_although_a_trusted_position_names_it(three):
    revoker, stolen, third = three
    before = state_of(revoker), revoker.agency.settings
    set_up_changes(stolen)
    revoke_after(three)
    ids = tuple(event.id for event in stolen.log.journal.latest(20))
    third.log.append(third.agency.author, EntriesKept(ids), {})
    agree(revoker, third)
    assert (state_of(revoker), revoker.agency.settings) == before
    assert [position.code for position in active_positions(revoker.agency)] == ["B", "D"]
    assert revoker.agency.entry(Lockout, "chief") is None


def test_it_cannot_keep_its_own_entries_nor_can_a_position_that_it_enrolls(three, add):
    revoker, stolen, _ = three
    revoke(revoker.agency, "S")
    type_at(stolen, "NEW FALL; hoax")
    kept = EntriesKept(tuple(event.id for event in stolen.log.journal.latest(5)))
    for session in (stolen, add("Z", at=stolen)):
        session.log.append(session.agency.author, kept, {})
        revoker.log.accept(sealed(session))
    assert locations(revoker) == []


def test_it_takes_no_call_and_no_alarm_off_the_revokers_board(three):
    type_at(three[0], "NEW FALL; ours", "EMER")
    exchange(*three)
    revoke_after(three, "CLOSE 1; GOA", "SAFE")
    assert only_call(three[2]).card.location == "ours"
    assert len(three[2].context().rulebook().emergencies) == 1
    assert kinds_at(three[2]) == ["held", "held"]


def test_a_call_that_it_both_opened_and_closed_stays_closed(three):
    revoke_after(three, *SHOOTING, "CLOSE LAST; GOA")
    assert (locations(three[0]), three[0].context().calls.open(False)) == (["9 Sample St"], [])
    assert status(three[0], "P1") == "available"


def test_a_rejection_made_without_knowing_that_it_was_shown_removes_nothing(three):
    revoker, stolen, third = three
    revoke(revoker.agency, "S")
    type_at(stolen, *SHOOTING)
    exchange(stolen, third)
    revoker.log.accept(sealed(stolen))
    choose(revoker, "Reject")
    agree(revoker, third)
    assert (list(only_call(third).unit_names), kinds_at(third)) == (["P1"], ["kept"])


def test_a_call_with_a_unit_on_it_can_be_accepted_and_not_rejected(three):
    revoke_after(three, *SHOOTING)
    assert labels(three[0]) == [["Accept"]]
    choose(three[0], "Accept")
    agree(three[0], three[2])
    assert (list(only_call(three[2]).unit_names), kinds_at(three[2])) == (["P1"], [])


@pytest.mark.parametrize(("lines", "is_offered"), [((), True), (("STOP P9; 1 Sample St",), False)])
def test_a_new_unit_can_be_rejected_unless_it_is_on_a_call(three, lines, is_offered):
    revoke_after(three, "ON P9", *lines)
    assert any("Reject" in some for some in labels(three[0])) is is_offered


def test_rejecting_closes_waiting_calls_but_not_one_that_was_worked_meanwhile(three):
    revoker, _, third = three
    revoke_after(three, "NEW FALL; hoax", "NEW FALL; real")
    choose(revoker, "Reject all 2 that can be")
    type_at(third, "NOTE 2; called back")
    agree(revoker, third)
    assert (only_call(third).card.location, kinds_at(third)) == ("real", ["closed-and-updated"])
    assert locations(third) == ["hoax", "real"]


def test_rejecting_takes_back_its_edits_of_anothers_call_and_leaves_the_unit(three):
    type_at(three[0], "NEW FALL; 1 Sample St")
    exchange(*three)
    revoke_after(three, "LOC 1; 2 Figment Rd", "D 1 P1")
    choose(three[0], "Reject")
    agree(three[0], three[2])
    call = only_call(three[2])
    assert (call.card.location, list(call.unit_names)) == ("1 Sample St", ["P1"])
    assert kinds_at(three[2]) == []


def test_it_takes_an_administrator_to_rule_and_none_to_keep(three):
    revoke_after(three, "NEW FALL; hoax")
    demote(three[2].agency, Role.DISPATCHER)
    with refused("role-needed", "administrator role"):
        choose(three[2], "Reject")
    assert only_call(three[2]).card.location == "hoax"


def test_it_stays_when_the_position_that_kept_it_is_revoked_in_its_turn(three, add):
    revoker, stolen, third = three
    fourth = add("E")
    type_at(stolen, *SHOOTING)
    exchange(stolen, third)
    revoke(revoker.agency, "S")
    third.log.accept(sealed(revoker))
    fourth.log.accept(sealed(third))
    revoke(revoker.agency, "D")
    agree(revoker, fourth)
    assert list(only_call(revoker).unit_names) == ["P1"]


def test_so_does_a_call_from_a_laptop_that_a_former_administrator_enrolled(three, add):
    first, other, third = three
    demote(first.agency, Role.DISPATCHER)
    type_at(late := add("Z", at=other), *SHOOTING)
    exchange(late, third)
    agree(first, third)
    assert list(only_call(first).unit_names) == ["P1"]
