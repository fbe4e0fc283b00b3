import json
import os

import pytest

from cadfallback.directory.records import Contact
from cadfallback.session.session import Session
from tests.support.agency import OPERATOR
from tests.support.pdfs import pages_of
from tests.support.shell import DEADLINE_SECONDS, cadfallback, start


def report(result):
    answer = json.loads(result.stdout)
    return answer["ready"], {one["check"]: one for one in answer["checks"]}


def failed(checks):
    return {key for key, one in checks.items() if one["status"] == "fail"}


def test_following_each_remedy_makes_a_new_laptop_ready(founded, data, tmp_path, shell_among):
    shell = shell_among({"units.csv": "unit,kind\nP11,Patrol\n"})
    # The store is dated by the tests' clock, and the shell goes by the real one.
    shell("mark-done clock")
    result = shell("readiness --json")
    ready, checks = report(result)
    assert (result.exit_code, ready) == (1, False)
    assert failed(checks) >= {"roster", "contacts", "backup", "go-kit", "blanks"}
    assert all(checks[key]["remedy"] for key in failed(checks))
    with Session(data / "store.db", founded[1], OPERATOR) as session:
        session.agency.save(Contact("1", name="Pat Example"))
    for what in ("full-activation", "generator", "review", "contacts"):
        shell("mark-done", what)
    shell("import units units.csv")
    shell("seal emergency-code --out code.pdf")
    shell("seal recovery-key --out key.pdf")
    shell("go-kit --cards 25 --out kit.pdf")
    shell("backup b.cfbackup")
    result = shell("readiness")
    assert (result.exit_code, result.stdout.splitlines()[-1][:6]) == (0, "Ready:"), result.stdout


def test_the_go_kit_is_audited_and_a_wrong_path_spends_no_numbers(session, tmp_path, shell_among):
    shell = shell_among({})
    assert shell("go-kit --out nowhere/kit.pdf").exit_code == 1
    assert shell("--drill go-kit --cards 1 --out kit.pdf").exit_code == 0
    assert "B-C0001" in pages_of(tmp_path / "kit.pdf")[0]
    audits = [e.change for e in session.log.journal.latest(9) if e.change.kind == "audited"]
    assert [one.detail.partition(";")[0] for one in audits] == [
        "go-kit, with 1 blank card, B-C0001"
    ]


def test_with_no_password_it_checks_what_it_can_and_says_what_it_could_not(data):
    result = cadfallback(data, "readiness", "--json", password=None)
    ready, checks = report(result)
    assert (result.returncode, ready) == (3, None)
    assert (checks["disk"]["status"], checks["store"]["status"]) == ("pass", "unknown")
    assert "CADFALLBACK_PASSWORD" in result.stderr


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="It needs a pseudo-terminal.")
def test_unattended_it_does_not_wait_at_a_console_that_nobody_sees(data):
    ours, theirs = os.openpty()
    streams = {"stdin": theirs, "stderr": theirs}
    with start(data, "readiness", "--unattended", password=None, **streams) as process:
        try:
            assert process.wait(DEADLINE_SECONDS) == 3
        finally:
            process.kill()
            os.close(ours)
            os.close(theirs)


def test_a_wrong_password_a_ruined_store_and_no_store_each_give_json_and_fail(data, tmp_path):
    def failures(folder, **how):
        result = cadfallback(folder, "readiness", "--json", **how)
        assert result.returncode == 1
        return failed(report(result)[1])

    assert failures(data, password="not the password") == {"sign-in"}
    assert failures(tmp_path / "nothing") == {"store"}
    (data / "store.db").write_bytes(bytes(range(256)) * 64)
    assert failures(data) == {"store"}
