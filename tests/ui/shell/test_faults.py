"""The command as a real process, when its disk fails or it is killed."""

# ruff: noqa: F811
import json
import shutil
from contextlib import closing

import psutil
import pytest

from cadfallback.log.schema import MIGRATIONS
from cadfallback.log.store import Store
from cadfallback.log.verify import verify
from tests.support.attached import files_of
from tests.support.disks import taken_away
from tests.support.laptops import agree, room  # noqa: F401
from tests.support.loopback import wait_until
from tests.support.positions import locations, type_at
from tests.support.shell import answers, cadfallback, failure, start


def answer_to(process, line):
    process.stdin.write(f"{line}\n".encode())
    process.stdin.flush()
    return json.loads(process.stdout.readline())


def test_run_says_which_lines_a_failing_disk_lost_and_goes_on(data, small_disk):
    data = shutil.copytree(data, small_disk.path / "data")
    with start(data, "run") as process:
        assert answer_to(process, "NEW NOISE; 1 Elm St")["ok"]
        with small_disk.full():
            assert "The disk is full" in answer_to(process, "NEW NOISE; 2 Elm St")["error"]
        with taken_away(data):
            assert "Plug its drive in" in answer_to(process, "NEW NOISE; 3 Elm St")["error"]
        assert answer_to(process, "NEW NOISE; 4 Elm St")["ok"]
    with small_disk.read_only():
        calls = json.loads(cadfallback(data, "calls", "--json").stdout)
        (refused,) = answers(cadfallback(data, "run", typed="NEW NOISE").stdout)
    assert [call["location"] for call in calls] == ["1 Elm St", "4 Elm St"]
    assert "read-only" in refused["error"]


@pytest.mark.parametrize("was_killed", [False, True])
def test_a_store_from_a_newer_version_is_refused_untouched(founded, data, tmp_path, was_killed):
    def files():
        # The log's index is scratch, which any reader makes anew.
        kept = (path for path in data.iterdir() if not path.name.endswith("-shm"))
        return {path.name: path.read_bytes() for path in kept}

    with closing(Store(data / "store.db", founded[1].store_key)) as store:
        store.run(f"PRAGMA user_version = {len(MIGRATIONS) + 1}")
        if was_killed:
            data = shutil.copytree(data, tmp_path / "killed")
    before = files()
    assert "from a newer CAD Fallback" in failure(cadfallback(data, "calls"))
    assert files() == before


def test_a_street_import_that_is_killed_leaves_no_file_and_no_process(session, data, tmp_path):
    rows = "".join(f"STREET {n} RD,1,99\n" for n in range(20_000))
    (path := tmp_path / "msag.csv").write_text(f"Street,Low,High\n{rows}")
    with start(data, "import", "streets", path) as process:
        wait_until(lambda: list(files_of(session).folder.glob("*.new")))
        children = psutil.Process(process.pid).children()
        process.kill()
        # The pipes close when the last process that inherited them has ended.
        assert b"Traceback" not in process.communicate()[1]
    assert children and list(files_of(session).folder.iterdir()) == []
    assert (files_of(session).listed(), verify(session.log).findings) == ([], [])


def test_a_position_that_is_killed_while_catching_up_verifies_and_then_gets_the_rest(room):
    b, c = room.founder, room.enrolled("C")
    with b.opened() as session, session.log.transaction():
        type_at(session, *(f"NEW NOISE; {n} Elm St; note=loud" for n in range(600)))
    b.serve()
    with c.opened() as session:
        server = c.serve(b)
        wait_until(lambda: locations(session))
    server.kill()
    with c.opened() as session:
        assert verify(session.log).findings == []
    c.serve(b)
    agree(b, c)
