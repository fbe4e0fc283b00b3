"""Large files at one position: editions, pruning, damage and `verify`."""

import os
import time

import pytest

from cadfallback.agency.attachments import Attachment
from cadfallback.agency.people import Role
from cadfallback.agency.verify import repair_position, verify_position
from tests.support.attached import attach, files_of, has_sound, spoil, stored_names
from tests.support.positions import demote, exchange, joined
from tests.support.refusals import refused


@pytest.fixture
def files(session):
    return files_of(session)


@pytest.fixture
def other(session, tmp_path):
    with joined(session, tmp_path / "other", "C") as other:
        yield other


def test_a_new_edition_takes_the_place_of_the_old_and_removing_deletes_it(session, files):
    attach(session, "County")
    second, city = attach(session, "COUNTY"), attach(session, "City")
    assert (second.edition, files.listed()) == (2, [city, second])
    assert stored_names(session) == {second.key, city.key}
    files.remove("streets", "county")
    assert (files.listed(), stored_names(session)) == ([city], {city.key})
    with refused("no-such-file", "no streets file named County"):
        files.remove("streets", "County")


def test_the_old_edition_serves_until_the_new_one_has_arrived(session, files, other):
    old = attach(session)
    exchange(session, other)
    new = attach(other)
    exchange(session, other)
    files.prune()
    assert (files.usable(), files.missing(), files.lacked()) == ([old], [new], [new])


def test_editions_made_concurrently_come_to_the_same_choice_everywhere(session, files, other):
    attach(session)
    attach(other)
    exchange(session, other)
    assert files.listed() == files_of(other).listed() != []


def test_only_an_administrator_adds_a_file(session):
    demote(session.agency, Role.SUPERVISOR)
    with refused("role-needed"):
        attach(session)
    assert stored_names(session) == set()


def test_a_record_whose_key_is_not_a_hash_names_no_file(session, files):
    session.agency.save(Attachment("../store.db", size=1, secret=bytes(32)))
    assert files.listed() == []


def test_pruning_spares_what_may_yet_be_of_use(session, files, other):
    abandoned, awaited = attach(other), attach(other)
    exchange(session, other)
    spared = {files.part(awaited).name, "running.new", "a" * 64, "notes.txt"}
    files.folder.mkdir()
    for name in (*spared, files.part(abandoned).name, "crashed.new", "crashed.new-journal"):
        (files.folder / name).write_bytes(b"12345")
        if not name.startswith("running"):
            os.utime(files.folder / name, (time.time() - 2 * 24 * 3600,) * 2)
    files.prune()
    assert stored_names(session) == spared
    assert (files.arrived_bytes(awaited), files.arrived_bytes(abandoned)) == (5, 0)
    assert files_of(other).arrived_bytes(awaited) == awaited.size


def test_only_a_damaged_file_is_discarded(session, files):
    file = attach(session)
    assert not files.discard_if_damaged(file)
    spoil(session, file)
    assert files.discard_if_damaged(file)
    assert (files.missing(), files.discard_if_damaged(file)) == ([file], False)


def test_verify_names_damaged_and_awaited_files_and_repair_discards_the_damaged(
    session, files, other
):
    sound, flipped, cut = (attach(session, name) for name in ("Sound", "Flipped", "Cut"))
    attach(other, "Elsewhere")
    exchange(session, other)
    verdict = verify_position(session.agency)
    assert (verdict.findings, "and 3 files verify" in verdict.summary) == ([], True)
    (remark,) = verdict.remarks
    assert remark.startswith("The streets file Elsewhere has not arrived.")
    spoil(session, flipped)
    os.truncate(files.path(cut), 10)
    verdict = verify_position(session.agency)
    assert [finding.text for finding in verdict.findings] == [
        "The streets file Cut is damaged.",
        "The streets file Flipped is damaged.",
    ]
    assert "records are sound" in verdict.summary
    assert len(repair_position(session.agency)) == 2
    assert (verify_position(session.agency).findings, stored_names(session)) == ([], {sound.key})
    assert has_sound(session, sound)


def test_a_file_that_cannot_be_opened_is_reported_and_not_taken_for_damaged(session, files):
    file = attach(session)
    files.path(file).unlink()
    files.path(file).mkdir()
    (finding,) = verify_position(session.agency).findings
    assert ("County cannot be read" in finding.text, finding.repairable) == (True, False)


def test_verify_reports_an_unreadable_list_of_files(session):
    attach(session)
    session.store.run("UPDATE records SET state = x'c1' WHERE topic = 'attachment'")
    assert "verify --repair" in verify_position(session.agency).summary
