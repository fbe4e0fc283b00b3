"""Attachments from the shell, and between real processes linked by Zenoh on loopback."""

# ruff: noqa: F811
import re

from tests.support.attached import attach, files_of, spoil
from tests.support.laptops import room  # noqa: F401
from tests.support.loopback import wait_until
from tests.support.positions import exchange
from tests.support.shell import cadfallback


def test_a_file_crosses_a_middle_position_and_a_kill_and_is_fetched_again_once_damaged(room):
    b, c, d = room.founder, room.enrolled("C"), room.enrolled("D")
    with b.opened() as session:
        file = attach(session, size=16 << 20)
    with c.opened() as middle, d.opened() as far:
        at_c, _, at_d = c.serve(), b.serve(c), d.serve(c)
        at_c.says("Fetching the streets file County.")
        wait_until(lambda: files_of(far).arrived_bytes(file))
        at_d.kill()
        d.serve(c)
        b.type("NEW NOISE; 1 Elm St")
        d.gets("1 Elm St")
        wait_until(lambda: files_of(far).is_here(file))
        spoil(middle, file)
        found = cadfallback(c.folder, "verify")
        assert (found.returncode, found.stdout) == (1, "The streets file County is damaged.\n")
        assert "verify --repair" in found.stderr
        assert "Discarded the damaged" in cadfallback(c.folder, "verify", "--repair").stderr
        wait_until(lambda: files_of(middle).is_here(file))
        assert not any(files_of(each).is_damaged(file) for each in (middle, far))


def test_the_shell_says_that_a_file_is_awaited_and_that_a_bundle_brought_it(room, tmp_path):
    b, c, stick = room.founder, room.enrolled("C"), tmp_path / "stick.cfbundle"
    with b.opened() as one, c.opened() as other:
        attach(one)
        spoil(one, attach(one, "Spoiled"))
        exchange(one, other)
    waiting = "Waiting for the streets file County (0.1 MiB), and then 1 more file"
    assert waiting in cadfallback(c.folder, "positions").stderr
    written = cadfallback(b.folder, "bundle", "write", stick)
    assert re.match(r"Wrote \d+ events and 1 file to", written.stdout)
    assert (written.returncode, "Spoiled is damaged" in written.stderr) == (1, True)
    assert "Took 1 new file." in c.command("bundle", "read", stick)
    checked = cadfallback(c.folder, "verify")
    assert (checked.returncode, "events and 1 file verify" in checked.stdout) == (0, True)
    assert "Spoiled has not arrived" in checked.stderr
