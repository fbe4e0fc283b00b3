"""Enrolling, joining, revoking and bundles, from the shell."""

# ruff: noqa: F811
import re

from tests.support.agency import OPERATOR
from tests.support.laptops import room  # noqa: F401
from tests.support.shell import cadfallback, failure


def join(folder, file, code, user=OPERATOR, **secrets):
    return cadfallback(folder, "--user", user, "join", file, join_code=code, **secrets)


def rows(table):
    return [re.split(r"  +", line) for line in table.splitlines()[1:]]


def test_the_last_line_of_enroll_is_the_code_that_makes_a_working_position(room, tmp_path):
    b, file, spare = room.founder, tmp_path / "C.cfjoin", tmp_path / "spare"
    number = b.type("ON P1", "NEW NOISE; 1 Elm St")
    code = b.command("enroll", "--position", "c", "--out", file).splitlines()[-1]
    assert re.fullmatch(r"(\w{5}-){4}\w{5}", code)
    assert b"Elm St" not in file.read_bytes()
    assert "Position C of Exampleton 911 is ready" in join(spare, file, code).stdout
    worked = cadfallback(spare, "run", typed=f"D {number} P1\nNEW NOISE")
    assert (worked.returncode, '"call": "C-' in worked.stdout) == (0, True)
    heard = [(row[0], row[2]) for row in rows(cadfallback(spare, "positions").stdout)]
    assert heard == [("B", "never heard"), ("C", "this position")]
    assert "already holds" in failure(join(spare, file, code))


def test_an_enrollment_that_is_refused_adds_no_position_and_writes_no_file(room, data, tmp_path):
    keys = (data / "keys.json").read_bytes()
    for code, out, cause in (
        ("B", tmp_path / "out", "This is position B"),
        ("no good", tmp_path / "out", "position code"),
        ("C", tmp_path / "none" / "out", "could not be written"),
        ("C", data / "keys.json", "one of the store's own files"),
    ):
        assert cause in failure(cadfallback(data, "enroll", "--position", code, "--out", out))
    assert [row[0] for row in rows(room.founder.command("positions"))] == ["B"]
    assert (list(tmp_path.iterdir()), (data / "keys.json").read_bytes()) == ([data], keys)


def test_a_join_that_is_refused_says_why_and_leaves_no_position_behind(room, tmp_path):
    (file, code), (other, _) = room.join_file("C"), room.join_file("D")
    spare, cut, foreign = tmp_path / "spare", tmp_path / "cut.cfjoin", tmp_path / "units.csv"
    cut.write_bytes(file.read_bytes()[:-1])
    foreign.write_text("unit\nP1\n")
    for result, cause in (
        (join(spare, other, code), f"That code does not open {other}"),
        (join(spare, file, code[:-1]), "has 24 in all"),
        (join(spare, file, None), "Set CADFALLBACK_JOIN_CODE"),
        (join(spare, file, code, password="wrong horse"), "do not match"),
        (join(spare, file, code, user="nobody"), "Use an account that the agency already has"),
        (join(spare, cut, code), f"{cut} is cut short or damaged"),
        (join(spare, foreign, code), f"{foreign} is not a join file"),
        (join(spare, tmp_path / "none", code), f"There is no file {tmp_path / 'none'}"),
    ):
        assert cause in failure(result)
    assert not spare.exists()


def test_only_another_position_that_is_still_trusted_can_be_revoked(room, data):
    room.join_file("C")
    assert "Revoke it from another position" in failure(cadfallback(data, "revoke", "B"))
    assert room.founder.command("revoke", "c").strip() == "Position C is revoked."
    assert "has been revoked already" in failure(cadfallback(data, "revoke", "C"))
    assert rows(room.founder.command("positions"))[-1][::2] == ["C", "revoked"]


def test_bundles_carry_calls_in_any_order_and_reading_one_twice_adds_nothing(room, tmp_path):
    b, c = room.founder, room.enrolled("C")
    older, newer = tmp_path / "older.cfbundle", tmp_path / "newer.cfbundle"
    b.type("NEW NOISE; 1 Elm St")
    b.command("bundle", "write", older)
    b.type("NEW NOISE; 2 Oak St")
    receipt = b.command("bundle", "write", newer)
    assert f"Wrote {len(b.events)} events" in receipt
    assert b"Elm St" not in newer.read_bytes()
    assert f": {len(b.events - c.events)} new of" in c.command("bundle", "read", newer)
    for again in (older, newer):
        assert ": 0 new of" in c.command("bundle", "read", again)
    assert c.places == ["1 Elm St", "2 Oak St"]


def test_a_bundle_that_is_cut_altered_or_foreign_is_refused_by_name_and_changes_nothing(
    room, tmp_path
):
    b, (join_file, code), file = room.founder, room.join_file("C"), tmp_path / "calls.cfbundle"
    c = room.joined(join_file, code)
    room.stranger().command("bundle", "write", file)
    foreign = file.read_bytes()
    # Enough for two parts, so that the first is sound when the second is not.
    b.type(*(f"NEW NOISE; {n} Elm St; note={'word ' * 2000}" for n in range(30)))
    b.command("bundle", "write", file, "--replace")
    whole, before = file.read_bytes(), c.events
    for content, cause in (
        (whole[:-1], "is cut short"),
        (whole[:-1] + bytes([whole[-1] ^ 1]), "is damaged or has been altered"),
        (foreign, "is another agency's"),
        (join_file.read_bytes(), "is not a bundle"),
    ):
        file.write_bytes(content)
        assert f"{file} {cause}" in failure(cadfallback(c.folder, "bundle", "read", file))
    assert c.events == before


def test_a_revoked_position_cannot_read_a_new_bundle_and_what_its_own_brings_is_held(
    room, tmp_path
):
    b, revoked, file = room.founder, room.enrolled("R"), tmp_path / "calls.cfbundle"
    b.command("revoke", "R")
    b.command("bundle", "write", file)
    assert "has been revoked" in failure(cadfallback(revoked.folder, "bundle", "read", file))
    revoked.type("NEW NOISE; 3 Ash St")
    revoked.command("bundle", "write", file, "--replace")
    assert "Held for an administrator" in b.command("bundle", "read", file)
    assert b.places == []
