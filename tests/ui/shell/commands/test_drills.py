import json

import pytest

from tests.support.pdfs import pages_of

EXPORT = """Call Number,Type,Address,Caller Name,Caller Phone,Unit,Received,Dispatched
71,Fall,1 Sample St,Real Person,312-867-5309,M1,2026-07-04 10:00,2026-07-04 10:01
72,Parking,2 Sample St,Other Person,312-867-5310,P1,2026-07-04 10:10,2026-07-04 10:12
"""


@pytest.fixture
def shell(shell_among):
    start, end = "DRILL Nights; load; shift=C\nATTEND Pat Example\n", "ENDDRILL\n"
    return shell_among({"calls.csv": EXPORT, "start.txt": start, "end.txt": end})


def test_a_drill_is_run_from_the_shell_on_the_agencys_own_export(shell, tmp_path):
    shell("run start.txt")
    assert "Fed 2 of 2 calls" in shell("drill-feed calls.csv --speed 100000").stdout
    calls = json.loads(shell("--drill calls --json").stdout)
    assert [(c["source_number"], c["status"]) for c in calls] == [
        ("71", "pending"),
        ("72", "pending"),
    ]
    assert "Person" not in str(calls) and "867" not in str(calls)
    shell("run end.txt")
    (drill,) = json.loads(shell("drills --json").stdout)
    assert (drill["kind"], drill["state"], drill["people"]) == ("load", "ended", ["Pat Example"])
    score = json.loads(shell("drill-score 1 --json --out score.pdf").stdout)
    assert (score["calls"], score["left_waiting"]) == (2, 2)
    assert "Score sheet" in pages_of(tmp_path / "score.pdf")[0]
    assert "Nights" in shell("drills").stdout and "Pat Example" in shell("drill-score").stderr
    assert json.loads(shell("calls --json").stdout) == []


def test_a_scenario_is_fed_from_the_shell(shell):
    shell("run start.txt")
    assert "Fed 1 of 1 call " in shell("drill-scenario storm --rate 60 --minutes 1").stdout
    assert len(json.loads(shell("--drill calls --json").stdout)) == 1


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("drill-scenario", "No drill is on"),
        ("drill-feed calls.csv", "No drill is on"),
        ("drill-feed calls.csv --speed 0", "more than 0"),
        ("drill-feed calls.csv --from 2030-01-01T00:00", "no call after that time"),
        ("drill-score", "There has been no drill"),
    ],
)
def test_a_failure_names_its_cause(shell, line, cause):
    result = shell(line)
    assert result.exit_code == 1 and cause in result.stderr
