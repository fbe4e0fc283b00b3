"""A viewer signs in, is audited and keeps a password, and changes nothing else."""

import pytest

from cadfallback.access.expiry import expiry_of
from cadfallback.access.records import Lockout
from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.operator_files import role_named
from cadfallback.agency.operators import (
    ListedOperator,
    change_password,
    edit_operator,
    import_operators,
    reset_password,
    set_disabled,
)
from cadfallback.agency.people import Job, Operator, Role
from cadfallback.agency.positions import choose_job
from cadfallback.agency.viewers import ViewerPassword
from cadfallback.commands.interpreter import carry_out, preview
from cadfallback.conflicts import conflicts_of
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.board.deliveries import Deliveries
from cadfallback.errors import Refused
from cadfallback.progress import no_progress
from cadfallback.session.signing_in import SignInSource, sign_in
from tests.cadfallback.commands.test_interpreter import DRILL, SHIFT
from tests.support.agency import OPERATOR
from tests.support.getting_in import (
    WORDS,
    enter,
    hire,
    refusal,
    second_laptop,
    strike_out,
    sync,
    trail,
)
from tests.support.positions import exchange, joined, sealed, type_at
from tests.support.refusals import refused

OWN = "six orange kettles"


@pytest.fixture
def viewer(session):
    hire(session, "chief", Role.VIEWER)
    with enter(session, "chief", source=SignInSource.WINDOW) as viewer:
        yield viewer


def is_shut_out_on_the_last_release(session, user):
    """That release reads only these two fields, and takes the role for call-taker."""
    stored = session.agency.records.get(Operator, user)
    return stored.disabled and stored.credential is None


def test_every_command_is_refused_at_the_moment_when_it_would_work(session, viewer):
    """Those lines use every verb. Some need lists that this agency lacks, and fail for anyone."""
    worked = 0
    for drill, lines in ((False, SHIFT), (True, DRILL)):
        for line in lines.split("|"):
            before = session.log.journal.last_arrival
            for attempt in (preview, carry_out):
                with pytest.raises(Refused):
                    attempt(viewer.context(drill), line)
            assert session.log.journal.last_arrival == before, line
            try:
                carry_out(session.context(drill), line)
                worked += 1
            except Refused:
                pass
    assert worked > 80


def test_no_kind_of_record_can_be_written_but_ones_own_password(session, viewer):
    before = sealed(session)
    for kind in viewer.agency.records.kinds.values():
        with refused("viewer"):
            viewer.agency.save(kind("someone"))
    with refused("viewer"), viewer.agency.staging(no_progress) as staging:
        staging.save(RosterUnit("P1"))
    with refused("viewer"):
        choose_job(viewer.agency, Job.DISPATCH)
    assert sealed(session) == before


def test_signing_in_is_audited_and_clears_a_lapsed_lock(session, viewer, clock):
    strike_out(session, "chief")
    clock.advance(minutes=6)
    enter(session, "chief", source=SignInSource.WINDOW).close()
    assert session.agency.records.all(Lockout) == []
    assert sum(line.startswith("chief: Signed in") for line in trail(session)) == 2


def test_an_own_password_works_at_every_position_until_it_is_reset(session, viewer, tmp_path):
    with second_laptop(session, tmp_path / "C") as other:
        change_password(viewer, WORDS, OWN)
        edit_operator(session, "chief", name="Pat Example")
        sync(session, other)
        enter(other, "chief", OWN).close()
        assert "do not match" in refusal(other, "chief", WORDS)
        assert other.agency.account("chief").status == "active"
        assert expiry_of(other.agency, "chief") is None
        assert conflicts_of(other.context()) == []
    reset_password(session, "chief", "seven green ladders")
    assert "do not match" in refusal(session, "chief", OWN)
    enter(session, "chief", "seven green ladders").close()
    assert is_shut_out_on_the_last_release(session, "chief")


def test_an_own_password_does_not_touch_the_account_that_the_last_release_has_as_disabled(viewer):
    change_password(viewer, WORDS, OWN)
    assert viewer.log.journal.latest(1)[0].about == {ViewerPassword.topic: "chief"}


def test_changing_the_role_to_and_from_viewer_keeps_the_password_and_the_standing(session, viewer):
    change_password(viewer, WORDS, OWN)
    edit_operator(session, "chief", role=Role.DISPATCHER)
    stored = session.agency.records.get(Operator, "chief")
    assert (stored.status, stored.credential is None) == ("active", False)
    with enter(session, "chief", OWN) as dispatcher:
        type_at(dispatcher, "ON P1")
        edit_operator(session, "chief", role=Role.VIEWER)
        with refused("viewer"):
            type_at(dispatcher, "NEW FALL; 1 Sample St")
    assert is_shut_out_on_the_last_release(session, "chief")
    enter(session, "chief", OWN).close()
    set_disabled(session, "chief", True)
    edit_operator(session, "chief", role=Role.SUPERVISOR)
    assert session.agency.account("chief").disabled
    changes = [line.partition("operator chief: ")[2] for line in trail(session, "operator chief")]
    assert changes[1:3] == [
        "role from “viewer” to “dispatcher”; must change from yes to no",
        "role from “dispatcher” to “viewer”",
    ]
    assert "disabled" not in changes[0]


def test_a_disabled_or_expired_viewer_cannot_take_calls_as_others_then_can(session, viewer, clock):
    clock.advance(hours=31 * 24)
    with refused("password-expired"):
        enter(session, "chief", source=SignInSource.WINDOW)
    set_disabled(session, "chief", True)
    with refused("viewer"):
        type_at(viewer, "NEW FALL; 1 Sample St")
    assert "chief" not in session.agency.credentials()


def test_a_viewer_is_still_one_in_a_store_that_has_lost_its_accounts(session, clock):
    hire(session, "chief", Role.VIEWER)
    folder = session.folder
    session.close()
    folder.store.unlink()
    with sign_in(folder.path, "chief", WORDS, clock=clock) as viewer:
        assert viewer.agency.account("chief") is None
        assert not viewer.agency.has_role(Role.CALL_TAKER)
        with refused("viewer"):
            type_at(viewer, "NEW FALL; 1 Sample St")


def test_an_administrator_may_become_a_viewer_unless_the_last(session):
    with refused("last-administrator"):
        edit_operator(session, OPERATOR, role=Role.VIEWER)
    hire(session, "rlee", Role.ADMINISTRATOR)
    edit_operator(session, OPERATOR, role=Role.VIEWER)
    assert session.agency.is_viewer


@pytest.mark.parametrize("title", ["Viewer", "Read only", "Chief (view-only)"])
def test_a_staff_list_makes_viewers(session, title):
    _, (first,) = import_operators(session, [ListedOperator("chief", role=role_named(title))])
    with enter(session, "chief", first.password) as viewer:
        assert viewer.agency.is_viewer
    assert is_shut_out_on_the_last_release(session, "chief")


def test_a_viewers_position_sends_no_receipt(session, viewer, tmp_path):
    with joined(session, tmp_path / "C", "C") as taker:
        call = type_at(taker, "NEW FALL; 1 Sample St").call
        exchange(session, taker)
    before = sealed(session)
    deliveries = Deliveries(context := viewer.context(), Board(context), 0)
    deliveries.send_receipts(60_000)
    deliveries.mark_seen(call.id, 60_000)
    assert call.id in deliveries.followed
    assert sealed(session) == before
