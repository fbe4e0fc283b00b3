"""Join files, and what happens when two laptops come to be one position."""

import itertools
import os
import shutil
from contextlib import ExitStack

import msgspec
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cadfallback.agency.editing import save_settings
from cadfallback.agency.operators import add_operator
from cadfallback.agency.people import Operator, Role
from cadfallback.agency.positions import active_positions, revoke
from cadfallback.conflicts import conflicts_of
from cadfallback.errors import Problem, Refused
from cadfallback.log import crypto
from cadfallback.log.event import encode
from cadfallback.log.folder import DataFolder
from cadfallback.log.hashing import digest
from cadfallback.log.keyring import Credential
from cadfallback.log.verify import verify
from cadfallback.session.session import Session
from cadfallback.session.signing_in import sign_in
from sync.positions import joining
from sync.positions.bundle import read_bundle, write_bundle
from sync.positions.joining import join, write_join_file
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.examples import examples
from tests.support.positions import locations, state_of, type_at
from tests.support.refusals import refused
from tests.sync.positions.absurdities import damaged


@pytest.fixture
def invite(session, tmp_path, clock):
    """Writes a join file, and returns what joins with it."""
    with ExitStack() as stack:

        def invite(position, at=session):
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
    def carry(*sessions):
        """Takes a bundle from each position to the next."""
        for source, target in itertools.pairwise(sessions):
            write_bundle(source, tmp_path / "stick")
            read_bundle(target, tmp_path / "stick")

    return carry


def kinds(session):
    return [conflict.kind for conflict in conflicts_of(session.context())]


def test_a_joined_position_has_the_settings_the_operators_and_the_board(session, invite):
    session.agency.save(Operator("lee", credential=Credential.new("lee's own words")))
    type_at(session, "ON P1", "NEW FALL; here", "D 1 P1")
    spare = invite("C")("c")
    assert (state_of(spare), verify(spare.log).findings) == (state_of(session), [])
    with sign_in(spare.folder.path, "Lee", "lee's own words") as as_lee:
        assert type_at(as_lee, "NEW NOISE").call.number.startswith("C-")


def test_settings_and_operators_made_later_travel_like_calls(session, invite, carry):
    spare = invite("C")("c")
    session.agency.save(Operator("lee", credential=Credential.new("lee's own words")))
    save_settings(session.agency, "Renamed 911", "UTC")
    carry(session, spare)
    with sign_in(spare.folder.path, "lee", "lee's own words") as as_lee:
        assert as_lee.agency.settings.name == "Renamed 911"


def test_of_a_long_log_the_lists_come_at_once_and_old_calls_follow(
    session, invite, carry, monkeypatch
):
    monkeypatch.setattr(joining, "_NEWEST_EVENTS", 6)
    type_at(session, "ON P1", "NEW FALL; old", "D 1 P1", "CL P1; GOA", "OUT P1", "NEW FALL; new")
    spare = invite("C")("c")
    assert (locations(spare), spare.context().unit("P1").status) == (["new"], "out")
    verdict = verify(spare.log)
    assert verdict.findings == [] and "have not come yet" in verdict.summary
    carry(session, spare)
    assert (state_of(spare), verify(spare.log).awaited) == (state_of(session), 0)


def test_the_file_shows_nothing_without_its_code(session, invite):
    type_at(session, "NEW FALL; 88 Sample St")
    content, identity = invite("C").file.read_bytes(), session.log.identity
    for secret in (b"Sample", b"Exampleton", OPERATOR.encode(), identity.authority_secret):
        assert secret not in content


def test_a_code_is_taken_as_people_copy_it(invite):
    use = invite("C")
    typed = use.code.lower().replace("-", " ").replace("0", "O").replace("1", "l")
    assert use("c", code=f" {typed}\n").log.identity.code == "C"


@pytest.mark.parametrize(
    ("wrong", "code", "naming"),
    [
        ({"code": "22222-" * 5}, "wrong-code", ""),
        ({"code": "22222"}, "bad-code-format", "5 groups of 5"),
        ({"code": "é" * 25}, "bad-code-format", "5 groups of 5"),
        ({"password": "something else"}, "wrong-password", ""),
        ({"user": "nobody"}, "wrong-password", ""),
    ],
)
def test_a_wrong_answer_is_refused_and_leaves_nothing(invite, tmp_path, wrong, code, naming):
    with refused(code, naming):
        invite("C")("c", **wrong)
    assert not DataFolder(tmp_path / "c").is_set_up


def test_a_file_cut_or_altered_anywhere_is_refused_by_name(invite):
    use = invite("C")
    whole = use.file.read_bytes()
    for place in (*range(60), len(whole) // 2, len(whole) - 1):
        flipped = whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :]
        for content in (whole[:place], flipped):
            use.file.write_bytes(content)
            with pytest.raises(Refused, match=use.file.name) as caught:
                use("c")
            assert caught.value.code in ("not-a-join-file", "damaged-join-file", "newer-format")


def test_a_join_file_that_could_not_be_written_leaves_its_code_free(session, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(Problem, match="No space left"):
        patch.setattr(os, "fsync", full)
        write_join_file(session, "C", tmp_path / "file")
    assert [position.code for position in active_positions(session.agency)] == ["B"]
    assert write_join_file(session, "C", tmp_path / "file")


def test_a_join_file_used_twice_ends_in_two_codes_with_every_call_kept(session, invite, carry):
    use = invite("C")
    first, second = use("first"), use("second")
    type_at(first, "NEW FALL; first")
    type_at(second, "NEW FALL; second")
    carry(second, first)
    assert first.log.identity.code == "C"
    assert "Another laptop is position C too" in conflicts_of(first.context())[-1].text
    carry(first, second)
    assert type_at(second, "NEW FALL; third").call.number == "C2-261221-001"
    carry(second, first, session)
    assert locations(session) == ["first", "second", "third"]
    assert kinds(first) == kinds(session) == ["number-used-twice", "position-code-used-twice"]
    conflicts_of(session.context())[-1].choices[0].carry_out(session.context())
    assert kinds(session) == ["number-used-twice"]


def test_of_a_folder_and_its_copy_it_is_the_copy_that_changes_for_good(
    session, carry, tmp_path, clock
):
    type_at(session, "NEW FALL; before")
    session.store.run("PRAGMA wal_checkpoint(TRUNCATE)")
    path = shutil.copytree(session.folder.path, tmp_path / "copy")
    with (
        Session(path / "store.db", session.keys, OPERATOR, clock=clock) as copy,
        copy.new_connection() as beside,
    ):
        type_at(session, "NEW FALL; original")
        carry(session, copy, session)
        assert (session.log.identity.code, copy.log.identity.code) == ("B", "B2")
        assert type_at(beside, "NEW FALL; beside").call.position == "B2"
    revoke(session.agency, "B2")
    with sign_in(path, OPERATOR, PASSWORD) as again:
        assert again.log.identity.code == "B2"
    assert [position.code for position in active_positions(session.agency)] == ["B"]


def test_a_folder_that_was_only_moved_keeps_its_code(session, invite, carry, tmp_path):
    spare = invite("C")("c")
    type_at(spare, "NEW FALL; before")
    carry(spare, session)
    keys = spare.keys
    spare.close()
    with Session((tmp_path / "c").rename(tmp_path / "moved") / "store.db", keys, OPERATOR) as moved:
        type_at(moved, "NEW FALL; after")
        carry(moved, session, moved)
        assert (moved.log.identity.code, kinds(moved)) == ("C", [])


def test_one_code_enrolled_at_two_sites_ends_in_two(session, invite, carry):
    site = invite("C")("c")
    here, there = invite("D")("here"), invite("D", at=site)("there")
    carry(there, here, there, here, session)
    assert {here.log.identity.code, there.log.identity.code} == {"D", "D2"}
    assert [p.code for p in active_positions(session.agency)] == ["B", "C", "D", "D2"]


def spoiled(draw, value):
    """Draws the value with one part, at any depth, left out or made into something else."""
    if value and isinstance(value, dict | list) and draw(st.integers(0, 9)):
        value = value.copy()
        key = draw(st.sampled_from(list(value) if isinstance(value, dict) else range(len(value))))
        value[key] = spoiled(draw, value[key])
        return value
    if value and isinstance(value, bytes) and draw(st.booleans()):
        return draw(damaged([value]))
    return draw(st.sampled_from([None, 0, -1, 2**63 - 1, "", b"", b"\0" * 32, [], {}]))


def test_any_join_file_gives_a_position_or_a_refusal_that_leaves_none(session, invite, tmp_path):
    """This holds with the right code too, where the damage is under the encryption."""
    add_operator(session, "kim", Role.DISPATCHER, "purple walrus 9")
    use, folders = invite("C"), itertools.count()
    sound, key = use.file.read_bytes(), joining._key(use.code)
    head = joining._MAGIC + bytes([joining.JOIN_FORMAT])
    inside = msgspec.msgpack.decode(crypto.decrypt(key, joining._PURPOSE, sound[len(head) + 32 :]))

    def sealed(content):
        box = crypto.encrypt(key, joining._PURPOSE, encode(content))
        return head + digest(box) + box

    @settings(max_examples=examples(80), suppress_health_check=list(HealthCheck))
    @given(st.data())
    def check(data):
        if data.draw(st.booleans()):
            use.file.write_bytes(data.draw(damaged([sound]) | st.binary().map(head.__add__)))
        else:
            use.file.write_bytes(sealed(spoiled(data.draw, inside)))
        folder = tmp_path / f"laptop{next(folders)}"
        try:
            join(folder, use.file, code=use.code, user="kim", password="purple walrus 9").close()
        except Refused:
            assert not DataFolder(folder).is_set_up
        else:
            with sign_in(folder, "kim", "purple walrus 9") as laptop:
                assert type_at(laptop, "NEW NOISE").call.is_open
        shutil.rmtree(folder, ignore_errors=True)

    check()
