import shutil

import pytest

from cadfallback.access.records import CodeKind
from cadfallback.agency.attachments import Attachments
from cadfallback.agency.hearing import LastHeard
from cadfallback.agency.positions import enroll, own_position, revoke
from cadfallback.agency.verify import verify_position
from cadfallback.checks import check_readiness
from cadfallback.clock import DAY_MS, HOUR_MS
from cadfallback.directory.records import Contact
from cadfallback.dispatch.declarations.check import is_ready
from cadfallback.paper.records import Blank, SheetStatus
from cadfallback.paper.stock import mark_sheets, start_run
from cadfallback.readiness.laptop import confirm_clock
from cadfallback.readiness.last_check import checks_signed_out
from cadfallback.readiness.routines import record_done
from tests.support.getting_in import sealed_code
from tests.support.positions import exchange, joined, type_at
from tests.support.readiness import check_at, checks_at, set_limits


def verified(session):
    checks = check_readiness(session.context(), {}, verify_position(session.agency))
    return next(one for one in checks if one.key == "store")


def test_the_store_verifies_and_that_is_remembered_with_its_day(session, clock):
    assert check_at(session, "store").state == "unknown"
    assert verified(session).state == "pass"
    clock.advance(hours=24)
    assert check_at(session, "store").text == "Every record verified yesterday."


def test_an_altered_store_fails_until_it_verifies_again(session):
    session.store.run("UPDATE events SET signature = x'00' WHERE arrival = 3")
    assert "does not carry its position's signature" in verified(session).text
    assert check_at(session, "store").state == "fail"
    assert is_ready(checks_signed_out(session.folder, session.log.now())) is False


def test_lists_that_cannot_be_read_fail_the_store_and_raise_nothing(session):
    session.store.run("UPDATE records SET state = x'c1' WHERE topic = 'call-type'")
    session.store.run("UPDATE records SET state = x'c1' WHERE topic = 'settings'")
    assert check_at(session, "store").state == "fail"
    assert check_at(session, "records").state == "unknown"


def test_too_little_free_disk_fails(session):
    free_mib = shutil.disk_usage(session.folder.path).free >> 20
    set_limits(session, disk_mib=1)
    assert check_at(session, "disk").state == "pass"
    set_limits(session, disk_mib=2 * free_mib)
    assert check_at(session, "disk").state == "fail"


def test_a_clock_behind_its_own_entries_fails_even_after_more_are_made(session, clock, run):
    assert check_at(session, "clock").state == "pass"
    clock.set("2019-01-01T00:00:00-06:00")
    run("ON P1")
    check = check_at(session, "clock")
    assert check.state == "fail" and "dated up to 8 years after" in check.text


def test_entries_of_a_clock_that_has_been_put_right_can_be_set_aside(session, clock, run):
    clock.set("2099-01-01T00:00:00-06:00")
    assert check_at(session, "clock").state == "advice"
    run("ON P1")
    clock.set("2026-12-21T15:00:00-06:00")
    assert check_at(session, "clock").state == "fail"
    confirm_clock(session.agency)
    assert check_at(session, "clock").state == "pass"


def test_one_other_position_that_dates_its_entries_2099_fails_nothing(session, tmp_path):
    with joined(session, tmp_path / "c", "C", clock=lambda: 4_070_000_000_000) as other:
        type_at(other, "ON P1")
        exchange(session, other)
    assert check_at(session, "clock").state == "advice"
    assert "never heard from" in check_at(session, "sync").text


@pytest.mark.parametrize(
    ("leads", "age", "state"),
    [
        ((0, 20_000), 0, "pass"),
        ((HOUR_MS, 0), 0, "advice"),
        ((HOUR_MS, HOUR_MS), 0, "fail"),
        ((HOUR_MS, HOUR_MS), 2 * DAY_MS, "pass"),
    ],
)
def test_the_clock_fails_if_no_peer_agrees_with_it(session, clock, leads, age, state):
    keys = (enroll(session.agency, code).position.hex() for code in "CD")
    heard = {key: LastHeard(clock() - age, lead) for key, lead in zip(keys, leads, strict=True)}
    assert check_at(session, "clock", heard).state == state


def test_each_position_has_its_last_sync_by_network_or_by_bundle(session, tmp_path, clock, after):
    assert checks_at(session, "sync") == []
    with joined(session, tmp_path / "c", "C") as other:
        assert (after(0, "sync"), after(36, "sync")) == ("advice", "fail")
        heard = {own_position(other.agency).key: LastHeard(clock())}
        assert check_at(session, "sync", heard).state == "pass"
        type_at(other, "ON P1")
        exchange(session, other)
        assert (after(0, "sync"), after(36, "sync")) == ("pass", "fail")
        revoke(session.agency, "C")
        exchange(session, other)
        assert checks_at(session, "sync") == []
        assert check_at(other, "revoked").state == "fail"


def test_the_roster_is_old_unless_it_is_changed_or_found_right(session, run, after):
    assert after(0, "roster") == "fail"
    run("UNIT P1; kind=Patrol")
    assert (after(0, "roster"), after(181, "roster")) == ("pass", "fail")
    run("AID M9; Pine County")
    type_at(session, "UNIT P1; zone=2", drill=True)
    assert after(0, "roster") == "fail"
    record_done(session.agency, "roster")
    assert "1 unit, last found right today" in check_at(session, "roster").text


def test_contacts_must_be_there_and_fresh(session, after):
    record_done(session.agency, "contacts")
    assert after(0, "contacts") == "fail"
    session.agency.save(Contact("1", name="Pat Example"))
    assert (after(0, "contacts"), after(181, "contacts")) == ("advice", "fail")
    session.agency.save(Contact("2", name="Help desk"))
    record_done(session.agency, "contacts")
    lacking = check_at(session, "contacts").text
    assert "Electrician" in lacking and "IT," not in lacking


def test_with_no_street_file_nothing_is_said_of_one(session, clock):
    clock.advance(hours=24 * 900)
    assert [
        one for one in check_readiness(session.context(), {}) if "street" in str(one).lower()
    ] == []


def test_a_street_file_grows_old(town, after):
    assert (after(0, "streets"), after(366, "streets")) == ("pass", "fail")


def test_a_street_file_that_has_not_arrived_fails(session, town, tmp_path):
    with joined(session, tmp_path / "c", "C") as other:
        assert Attachments(other.agency).missing()
        assert "lacks the newest" in check_at(other, "streets").text


def test_enough_real_blank_cards_must_be_left(session, context, after):
    start_run(session.context(drill=True), Blank.CARD, 30)
    start_run(context, Blank.LOG, 30)
    assert after(0, "blanks") == "fail"
    start_run(context, Blank.CARD, 25)
    assert after(0, "blanks") == "pass"
    mark_sheets(context, "B-C0025", SheetStatus.SPOILED)
    assert after(0, "blanks") == "fail"


def test_with_no_password_what_has_come_due_since_the_last_check_fails(session, clock):
    set_limits(session, roster_days=0, contact_days=0, backup_days=0, kit_days=0, least_cards=0)
    for seal in CodeKind:
        sealed_code(session, seal)
    assert is_ready(check_readiness(session.context(), {}, verify_position(session.agency)))

    def failures(days):
        checks = checks_signed_out(session.folder, clock() + days * DAY_MS)
        return [one.key for one in checks if one.state == "fail"]

    assert (failures(7), failures(8), failures(-1)) == ([], ["generator"], ["clock"])


@pytest.mark.parametrize("text", ["", "[]", '{"at": 1e99}', '{"timezone": "Nowhere"}', "\0\xff"])
def test_a_damaged_memory_of_the_last_check_counts_as_none(session, text):
    session.folder.readiness.write_text(text, encoding="latin-1")
    assert is_ready(checks_signed_out(session.folder, session.log.now())) is None
    assert check_at(session, "store").state == "unknown"


def test_what_is_remembered_in_the_clear_names_nobody(session, run):
    session.agency.save(Contact("1", name="Pat Example", kind="staff"))
    assert "Pat Example" in check_at(session, "drilled").text
    assert "Example" not in session.folder.readiness.read_text()
