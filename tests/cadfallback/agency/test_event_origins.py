import pytest

from cadfallback.agency.verify import verify_position
from tests.support.agency import OPERATOR
from tests.support.positions import exchange, joined, type_at

OF_THE_NOTE = "WHERE instr(body, CAST('red car' AS BLOB))"
BETWEEN = "Position C, between 12/22/2026 09:00 and 12/22/2026 09:2"


@pytest.fixture
def findings_after(session, clock, tmp_path):
    """Position C takes a call at 9:00, adds a note at 9:10, and two more at 9:20 and 9:21."""
    with joined(session, tmp_path / "c", "C") as other:
        for time, line in (("00", "NEW NOISE"), ("10", "NOTE 1; red car"), ("20", "NOTE 1; a")):
            clock.set(f"2026-12-22T09:{time}:00-06:00")
            type_at(other, line)
        clock.advance(minutes=1)
        type_at(other, "NOTE 1; b")
        exchange(session, other)
    clock.advance(hours=1)
    with session.new_connection() as later:
        type_at(later, "NEW FALL")

    def findings_after(sql):
        session.store.run(sql)
        findings = verify_position(session.agency).findings
        return [finding.text for finding in findings if not finding.repairable]

    return findings_after


@pytest.mark.parametrize(
    ("sql", "named"),
    [
        ("UPDATE events SET body = CAST(body || 'x' AS BLOB)", "has been altered"),
        ("DELETE FROM events", "are missing"),
        ("UPDATE events SET body = NULL", "has had its content removed"),
        ("UPDATE events SET signature = zeroblob(64)", "is forged"),
    ],
    ids=["altered", "removed", "emptied", "forged"],
)
def test_verify_names_a_bad_event_by_its_position_time_and_operator(findings_after, sql, named):
    (text,) = findings_after(f"{sql} {OF_THE_NOTE}")
    assert text.startswith(BETWEEN)
    assert f"with {OPERATOR} signed in" in text
    assert named in text
    assert "red car" not in text


def test_a_whole_session_that_was_removed_is_dated_by_the_next_that_had_it(findings_after):
    sql = f"DELETE FROM events WHERE writer = (SELECT writer FROM events {OF_THE_NOTE})"
    (text,) = findings_after(sql)
    assert text.startswith("Position C, before 12/22/2026 10:21: Events 1 to ")


def test_verify_cannot_detect_the_loss_of_the_newest_events_as_the_manual_says(
    session, findings_after
):
    sql = "DELETE FROM events WHERE arrival = (SELECT max(arrival) FROM events)"
    assert findings_after(sql) == []
