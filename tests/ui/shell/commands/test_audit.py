import csv
import json

from cadfallback.dispatch.calls.disclosure import record_printing


def entries(shell, *filters):
    return json.loads(shell("audit --json", *filters).stdout)


def test_a_search_or_a_listing_is_one_entry_without_its_words(run, shell_among):
    shell = shell_among({})
    run("NEW NOISE; name=Zebra", "NEW FALL; name=Zebra", "CLOSE 1; GOA")
    shell("calls")
    shell("calls --json --search zebra")
    assert [entry["text"] for entry in entries(shell, "--kind", "view")] == [
        "Searched the calls from the shell",
        "Listed the calls from the shell",
    ]


def test_the_audit_takes_the_filters_of_the_screen(session, clock, shell_among):
    shell = shell_among({})
    clock.set("2020-03-04T10:00:00-06:00")
    record_printing(session.context(drill=True), "snapshot")
    (entry,) = entries(shell, "--from", "3/4/2020", "--to", "2020-03-04", "--position", "b")
    assert (entry["at"], entry["kind"]) == ("2020-03-04T10:00:00-06:00", "print")
    assert (entry["drill"], entry["held"]) == (True, False)
    assert entries(shell, "--operator", "nobody") == []
    assert "[DRILL] Printed" in shell("audit --search snapshot").stdout
    assert "not a date" in shell("audit --from 2020-13-45").stderr


def test_the_export_is_itself_audited_and_holds_no_formula(session, tmp_path, shell_among):
    record_printing(session.context_of("=1+1 (emergency code)", False), "snapshot")
    assert "not encrypted" in shell_among({})("audit --out trail.csv").stdout
    with (tmp_path / "trail.csv").open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert "Exported the audit trail to trail.csv" in [row["text"] for row in rows]
    assert "'=1+1 (emergency code)" in [row["operator"] for row in rows]
