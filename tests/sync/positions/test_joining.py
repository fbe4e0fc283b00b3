"""Join files, and what happens when two laptops come to be one position."""

import itertools
import os
import shutil
from contextlib import ExitStack

import pytest

from cadfallback.agency.editing import save_settings
from cadfallback.agency.people import Operator
from cadfallback.agency.positions import active_positions, revoke
from cadfallback.dispatch.conflicts.listing import conflicts_of
from cadfallback.errors import Problem, Refused
from cadfallback.log.folder import DataFolder
from cadfallback.log.keyring import Credential
from cadfallback.log.verify import verify
from cadfallback.station import Station, sign_in
from sync.positions import joining
from sync.positions.bundle import read_bundle, write_bundle
from sync.positions.joining import join, write_join_file
from tests.agency import OPERATOR, PASSWORD
from tests.positions import locations, state_of, type_at


@pytest.fixture
def invite(station, tmp_path, clock):
    """Writes a join file, and returns what joins with it."""
    with ExitStack() as stack:

        def invite(position, at=station):
            file = tmp_path / f"{position}-{at.log.identity.code}.cfjoin"
            given = {"code": write_join_file(at, position, file), "user": OPERATOR}

            def use(folder, **other):
                clock.advance(seconds=1)
                answers = {**given, "password": PASSWORD, "clock": clock, **other}
                return stack.enter_context(join(tmp_path / folder, file, **answers))

            use.file, use.code = file, given["code"]
            return use

        yield invite


@pytest.fixture
def carry(tmp_path):
    def carry(*stations):
        """A USB stick from each to the next."""
        for source, target in itertools.pairwise(stations):
            write_bundle(source, tmp_path / "stick")
            read_bundle(target, tmp_path / "stick")

    return carry


def kinds(station):
    return [conflict.kind for conflict in conflicts_of(station.desk())]


def test_a_joined_position_has_the_settings_the_operators_and_the_board(station, invite):
    station.agency.save(Operator("lee", credential=Credential.new("lee's own words")))
    type_at(station, "ON P1", "NEW FALL; here", "D 1 P1")
    spare = invite("C")("c")
    assert (state_of(spare), verify(spare.log).findings) == (state_of(station), [])
    with sign_in(spare.folder.path, "Lee", "lee's own words") as as_lee:
        assert type_at(as_lee, "NEW NOISE").call.number.startswith("C-")


def test_settings_and_operators_made_later_travel_like_calls(station, invite, carry):
    spare = invite("C")("c")
    station.agency.save(Operator("lee", credential=Credential.new("lee's own words")))
    save_settings(station.agency, "Renamed 911", "UTC")
    carry(station, spare)
    with sign_in(spare.folder.path, "lee", "lee's own words") as as_lee:
        assert as_lee.agency.settings.name == "Renamed 911"


def test_of_a_long_log_the_lists_come_at_once_and_old_calls_follow(
    station, invite, carry, monkeypatch
):
    monkeypatch.setattr(joining, "_NEWEST_EVENTS", 6)
    type_at(station, "ON P1", "NEW FALL; old", "D 1 P1", "CL P1; GOA", "OUT P1", "NEW FALL; new")
    spare = invite("C")("c")
    assert (locations(spare), spare.desk().unit("P1").status) == (["new"], "out")
    verdict = verify(spare.log)
    assert verdict.findings == [] and "have not come yet" in verdict.summary
    carry(station, spare)
    assert (state_of(spare), verify(spare.log).awaited) == (state_of(station), 0)


def test_the_file_shows_nothing_without_its_code(station, invite):
    type_at(station, "NEW FALL; 88 Sample St")
    content, identity = invite("C").file.read_bytes(), station.log.identity
    for secret in (b"Sample", b"Exampleton", OPERATOR.encode(), identity.authority_secret):
        assert secret not in content


def test_a_code_is_taken_as_people_copy_it(invite):
    use = invite("C")
    typed = use.code.lower().replace("-", " ").replace("0", "O").replace("1", "l")
    assert use("c", code=f" {typed}\n").log.identity.code == "C"


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"code": "22222-" * 5}, "That code does not open"),
        ({"code": "22222"}, "5 groups of 5"),
        ({"code": "é" * 25}, "5 groups of 5"),
        ({"password": "something else"}, "do not match"),
        ({"user": "nobody"}, "do not match"),
    ],
)
def test_a_wrong_answer_is_refused_and_leaves_nothing(invite, tmp_path, wrong, cause):
    with pytest.raises(Refused, match=cause):
        invite("C")("c", **wrong)
    assert not DataFolder(tmp_path / "c").is_set_up


def test_a_file_cut_or_altered_anywhere_is_refused_by_name(invite):
    use = invite("C")
    whole = use.file.read_bytes()
    for place in (*range(60), len(whole) // 2, len(whole) - 1):
        flipped = whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :]
        for content in (whole[:place], flipped):
            use.file.write_bytes(content)
            with pytest.raises(Refused, match=use.file.name):
                use("c")


def test_a_join_file_that_could_not_be_written_leaves_its_code_free(station, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(Problem, match="No space left"):
        patch.setattr(os, "fsync", full)
        write_join_file(station, "C", tmp_path / "file")
    assert [position.code for position in active_positions(station.agency)] == ["B"]
    assert write_join_file(station, "C", tmp_path / "file")


def test_a_join_file_used_twice_ends_in_two_codes_with_every_call_kept(station, invite, carry):
    use = invite("C")
    first, second = use("first"), use("second")
    type_at(first, "NEW FALL; first")
    type_at(second, "NEW FALL; second")
    carry(second, first)
    assert first.log.identity.code == "C"
    assert "Another laptop is position C too" in conflicts_of(first.desk())[-1].text
    carry(first, second)
    assert type_at(second, "NEW FALL; third").call.number == "C2-261221-001"
    carry(second, first, station)
    assert locations(station) == ["first", "second", "third"]
    assert kinds(first) == kinds(station) == ["number-used-twice", "position-code-used-twice"]
    conflicts_of(station.desk())[-1].choices[0].carry_out(station.desk())
    assert kinds(station) == ["number-used-twice"]


def test_of_a_folder_and_its_copy_it_is_the_copy_that_changes_for_good(
    station, carry, tmp_path, clock
):
    type_at(station, "NEW FALL; before")
    station.store.run("PRAGMA wal_checkpoint(TRUNCATE)")
    path = shutil.copytree(station.folder.path, tmp_path / "copy")
    with (
        Station(path / "store.db", station.keys, OPERATOR, clock=clock) as copy,
        copy.twin() as beside,
    ):
        type_at(station, "NEW FALL; original")
        carry(station, copy, station)
        assert (station.log.identity.code, copy.log.identity.code) == ("B", "B2")
        assert type_at(beside, "NEW FALL; beside").call.position == "B2"
    revoke(station.agency, "B2")
    with sign_in(path, OPERATOR, PASSWORD) as again:
        assert again.log.identity.code == "B2"
    assert [position.code for position in active_positions(station.agency)] == ["B"]


def test_a_folder_that_was_only_moved_keeps_its_code(station, invite, carry, tmp_path):
    spare = invite("C")("c")
    type_at(spare, "NEW FALL; before")
    carry(spare, station)
    keys = spare.keys
    spare.close()
    with Station((tmp_path / "c").rename(tmp_path / "moved") / "store.db", keys, OPERATOR) as moved:
        type_at(moved, "NEW FALL; after")
        carry(moved, station, moved)
        assert (moved.log.identity.code, kinds(moved)) == ("C", [])


def test_one_code_enrolled_at_two_sites_ends_in_two(station, invite, carry):
    site = invite("C")("c")
    here, there = invite("D")("here"), invite("D", at=site)("there")
    carry(there, here, there, here, station)
    assert {here.log.identity.code, there.log.identity.code} == {"D", "D2"}
    assert [p.code for p in active_positions(station.agency)] == ["B", "C", "D", "D2"]
