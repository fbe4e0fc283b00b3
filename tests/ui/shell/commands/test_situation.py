"""`situation` as text, as JSON and as one page."""

import json

import pytest

from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.positions import enroll
from tests.support.pdfs import pages_of


@pytest.fixture
def shell(shell_among, run):
    run("ON E1", "NEW STRUCTURE FIRE; 1250 Myth St; name=Pat Secret", "D LAST E1", "ALARM LAST 2")
    run("NEW zzz; 4 Secret St; phone=555-0142")
    return shell_among({"notes.pdf": "someone's own file"})


def test_text_json_and_paper_give_the_same_and_no_callers_data(shell, tmp_path):
    text, both = shell("situation").output, shell("situation --json --out s.pdf")
    (page,), found = pages_of(tmp_path / "s.pdf"), json.loads(both.stdout)
    assert found["calls"] == {"open": 2, "waiting": 1, "urgent": 1, "held": 0, "active": 1}
    assert found["by_priority"]["P?"] == {"waiting": 1, "active": 0}
    assert (found["major_incidents"][0]["alarm_level"], found["stale"]) == (2, False)
    for told in (text, page):
        assert "2 open calls: 1 waiting (1 urgent, 0 held)" in told and "2nd alarm" in told
    for told in (text, page, both.output):
        assert "1200 block of MYTH ST" in told
        assert "secret" not in told.casefold() and "555-0142" not in told


def test_it_replaces_its_own_earlier_report_and_no_other_file(shell, tmp_path):
    assert [shell("situation --out s.pdf").exit_code for _ in range(2)] == [0, 0]
    assert shell("situation --out notes.pdf").exit_code == 1
    assert shell("--drill situation --out s.pdf").exit_code == 1
    assert shell("--drill situation --out notes.pdf --replace").exit_code == 0
    assert "DRILL" in pages_of(tmp_path / "notes.pdf")[0]


def test_it_is_one_page_however_busy_the_night(shell, session, context, run, tmp_path):
    with context.transaction():
        for n in range(30):
            enroll(session.agency, f"WWWWWW{n}")
            context.save(RosterUnit(f"X{n}", kind=f"{n} {'W' * 60}", station=f"{n}{'W' * 20}"))
            run(f"NEW STRUCTURE FIRE; {n} Elm St", f"COMMAND LAST; {'W' * 60}", f"OUT X{n}")
            run(f"EMER X{n}")
    assert shell("situation --out s.pdf").exit_code == 0
    (page,) = pages_of(tmp_path / "s.pdf")
    assert "62 open calls" in page and "other kinds" in page and " more" in page
