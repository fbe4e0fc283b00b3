import json

import pytest
from click.testing import CliRunner

from tests.support.agency import PASSWORD
from tests.support.positions import empty_position, exchange, type_at
from tests.support.shell import answers, cadfallback, start
from ui.shell.commands import dispatch
from ui.shell.main import cli

DATED = "@2026-07-04T10:00:00-05:00"


def test_run_answers_each_line_before_the_next_is_sent_and_after_it_is_durable(data, context):
    with start(data, "run") as process:
        for counter in (1, 2):
            process.stdin.write(f"{DATED} NEW NOISE\n".encode())
            process.stdin.flush()
            answer = json.loads(process.stdout.readline())
            assert answer == {"ok": True, "call": f"B-260704-00{counter}"}
            assert context.calls.count(False) == counter
    assert process.returncode == 0


def test_run_carries_on_after_a_refusal_and_exits_with_1(data):
    typed = f"FL\x1bY\n\n# a remark\nNOTE 1; {'x' * (1 << 21)}\n{DATED} NEW NOISE"
    result = cadfallback(data, "run", typed=typed)
    refused, too_long, taken = answers(result.stdout)
    assert (list(refused), refused["ok"]) == (["ok", "error"], False)
    assert "limit of 1 MiB" in too_long["error"]
    assert (taken["call"], result.returncode, result.stderr) == ("B-260704-001", 1, "")


def test_a_bug_in_one_command_stops_no_other_and_logs_nothing_of_the_caller(data, monkeypatch):
    def carry_out(context, line, real=dispatch.carry_out):
        return {}[line] if line.startswith("NOTE") else real(context, line)

    monkeypatch.setattr(dispatch, "carry_out", carry_out)
    result = CliRunner(env={"CADFALLBACK_PASSWORD": PASSWORD}).invoke(
        cli, ["--data", str(data), "run"], input="NOTE 1; Zebulon\nNEW NOISE\n"
    )
    assert [answer["ok"] for answer in answers(result.stdout)] == [False, True]
    log = (data / "faults.log").read_text()
    assert ("KeyError" in log, "Zebulon" in log + result.output) == (True, False)


@pytest.mark.parametrize(
    ("encoding", "mark", "line_end"),
    [
        ("utf-8", "\ufeff", "\r\n"),
        ("utf-16-le", "\ufeff", "\r\n"),
        ("utf-16-be", "\ufeff", "\n"),
        ("cp1252", "", "\r"),
    ],
)
def test_a_command_file_is_read_however_it_was_saved(
    data, context, tmp_path, encoding, mark, line_end
):
    path = tmp_path / "commands.txt"
    lines = [f"{mark}NEW NOISE; 1 Peña St", "NOTE LAST; José called", ""]
    path.write_bytes(line_end.join(lines).encode(encoding))
    assert cadfallback(data, "run", path).returncode == 0
    (call,) = context.calls.every(False)
    assert (call.card.location, call.notes[0].text) == ("1 Peña St", "José called")


@pytest.mark.parametrize(
    ("line", "location", "warning"),
    [
        (b"NEW NOISE; 1 Pe\xf1a St", "1 Peña St", "read as Windows-1252"),
        (b"NEW NOISE; 1 Pe\xf1a St; note=\x01", "1 Pe\ufffda St", "bytes that are not UTF-8"),
    ],
)
def test_a_line_that_is_not_utf8_is_entered_with_a_warning(
    data, context, tmp_path, line, location, warning
):
    (path := tmp_path / "commands.txt").write_bytes(line)
    assert warning in cadfallback(data, "run", path).stderr
    assert next(context.calls.every(False)).card.location == location


def test_calls_and_units_have_the_promised_json(data, run, clock):
    run("ON M1 P1 P2", "NEW FALL; 1 Sample St; name=Đào Nguyễn; phone=555-0142; note=On the floor")
    for line in ("D 1 M1", "ER M1", "AR M1", "TR M1", "CL M1; GOA", "STOP P1; here", "ROLLCALL"):
        clock.advance(minutes=1)
        run(line)
    minute = "2026-12-21T14:3{}:00-06:00".format
    closed, active = json.loads(cadfallback(data, "calls", "--json").stdout)
    promised = {
        "number": "B-261221-001",
        "status": "closed",
        "priority": 2,
        "type": "FALL",
        "location": "1 Sample St",
        "location_status": "unverified",
        "zone": None,
        "caller_name": "Đào Nguyễn",
        "caller_phone": "555-0142",
        "disposition": "GOA",
        "received_at": minute(0),
        "closed_at": minute(5),
        "source_number": None,
        "cad_number": None,
        "recommended": [],
    }
    assert closed.items() >= promised.items()
    (note,), (trip,) = closed["notes"], closed["units"]
    assert note.items() >= {"text": "On the floor", "at": minute(0), "by": "jdoe"}.items()
    steps = ("dispatched_at", "enroute_at", "arrived_at", "transport_at", "cleared_at")
    assert [trip[key] for key in ("unit", *steps)] == ["M1", *map(minute, range(1, 6))]
    assert (active["status"], active["closed_at"], active["caller_name"]) == ("active", None, None)
    units = json.loads(cadfallback(data, "units", "--json").stdout)
    assert [[u[key] for key in ("unit", "status", "since", "call", "zone")] for u in units[1:]] == [
        ["P1", "on_scene", minute(6), "B-261221-002", None],
        ["P2", "unknown", None, None, None],
    ]
    assert cadfallback(data, "--drill", "calls", "--json").stdout.strip() == "[]"


def test_without_json_there_is_a_table_in_which_text_cannot_drive_the_terminal(data, run):
    run("ON P1", "OUT P1; fuel", "NEW NOISE; 1 \x1b[2JSample St", "NEW FALL")
    heading, row = cadfallback(data, "calls", "--search", "noise").stdout.splitlines()
    assert heading.startswith("NUMBER")
    assert (
        " ".join(row.split()) == "B-261221-001 2026-12-21 14:30:00 2 pending NOISE 1 [2JSample St"
    )
    assert "out of service" in cadfallback(data, "units").stdout


def test_output_that_nobody_reads_to_the_end_gives_no_traceback(session, data, run):
    with session.log.transaction():
        run(*["NEW NOISE"] * 400)
    with start(data, "calls", "--json") as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""


def test_a_conflict_is_listed_and_resolved_once_by_a_choices_code(data, session, tmp_path):
    type_at(session, "ON P1", "NEW NOISE; 1 Sample St", "NEW FALL; 2 Sample St")
    with empty_position(session, tmp_path / "c", "C") as other:
        exchange(session, other)
        type_at(session, "D 1 P1")
        type_at(other, "D 2 P1")
        exchange(session, other)
    (conflict,) = json.loads(cadfallback(data, "conflicts", "--json").stdout)
    assert (conflict["kind"], conflict["units"]) == ("unit-on-two-calls", ["P1"])
    assert conflict["calls"] == ["B-261221-001", "B-261221-002"]
    code = conflict["choices"][1]["code"]
    assert f"{code}  Keep P1 on B-002" in cadfallback(data, "conflicts").stdout
    first, again = (cadfallback(data, "conflicts", "--resolve", code) for _ in range(2))
    assert answers(first.stdout)[0]["call"] == session.context().unit("P1").call.number
    assert (again.returncode, "has been resolved" in again.stderr) == (1, True)


def test_locate_answers_every_line_in_order(town, data):
    result = cadfallback(data, "locate", typed="412 n main\n\n412 main\n412 n mian\n")
    found = answers(result.stdout)
    assert [(one["text"], one["status"]) for one in found] == [
        ("412 n main", "verified"),
        ("", "unverified"),
        ("412 main", "ambiguous"),
        ("412 n mian", "unverified"),
    ]
    best = found[0]["matches"][0]
    assert (best["label"], best["zone"]) == ("412 N MAIN ST, ELMTON", "2")
    assert (round(best["lat"], 3), round(best["lon"], 3)) == (40.004, -100.0)


def test_locate_with_no_street_file_says_so_and_verifies_nothing(data):
    result = cadfallback(data, "locate", typed="412 n main\n")
    assert (result.returncode, answers(result.stdout)[0]["matches"]) == (0, [])
    assert "no street file" in result.stderr


def test_each_alert_comes_with_commands_that_clear_it(data):
    cadfallback(data, "run", typed="ON P1\n@-31 NEW LARCENY; 1 Elm St\n")
    (alert,) = json.loads(cadfallback(data, "alerts", "--json").stdout)
    assert (alert["kind"], alert["units"]) == ("overdue", [])
    assert alert["calls"] == [json.loads(cadfallback(data, "calls", "--json").stdout)[0]["number"]]
    assert "has waited 31 min" in cadfallback(data, "alerts").stdout
    assert cadfallback(data, "run", typed="\n".join(alert["commands"])).returncode == 0
    assert json.loads(cadfallback(data, "alerts", "--json").stdout) == []


def test_run_answers_a_bare_unit_with_its_call_and_history(data):
    *_, answer = answers(cadfallback(data, "run", typed="ON Z9\nSTOP Z9 Main / 4th\nZ9").stdout)
    standing, latest, *_ = answer["answer"].splitlines()
    assert standing.startswith("Z9 is on scene") and answer["call"] in standing
    assert "Z9 on scene" in latest
