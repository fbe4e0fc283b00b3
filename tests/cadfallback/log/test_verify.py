import pytest

from cadfallback.log import crypto
from cadfallback.log import verify as verifying
from cadfallback.log.identity import Identity
from cadfallback.log.keyring import Keys
from cadfallback.log.rebuilding import rebuild
from cadfallback.log.verify import verify
from cadfallback.log.writer import EVENT_SIGNATURE
from cadfallback.session.session import Session
from tests.support.positions import sealed, state_of, type_at


@pytest.fixture
def note(session):
    """After the founder, one writer takes a call and another closes it. Gives the note's row."""
    type_at(session, "ON P1", "NEW NOISE; 1 Sample St", "NOTE 1; red car")
    arrival = session.log.journal.last_arrival
    type_at(session, "NEW FALL", "D 2 P1")
    with session.new_connection() as later:
        type_at(later, "CLOSE 1; GOA")
    return arrival


def grave(session):
    return " ".join(f.text for f in verify(session.log).findings if not f.repairable)


def alter(session, arrival, column, change):
    value = session.store.value(f"SELECT {column} FROM events WHERE arrival = ?", arrival)
    session.store.run(f"UPDATE events SET {column} = ? WHERE arrival = ?", change(value), arrival)


def test_a_sound_store_verifies(session, note):
    verdict = verify(session.log)
    assert (verdict.findings, verdict.writers, verdict.events) == ([], 3, len(sealed(session)))


def test_an_altered_body_is_named_and_a_rebuild_does_not_hide_it(session, note):
    alter(session, note, "body", lambda body: body.replace(b"red car", b"tan car"))
    rebuild(session.log)
    writer = session.store.value("SELECT writer FROM events WHERE arrival = ?", note).hex()[-8:]
    assert grave(session) == f"Event 6 of writer {writer} has been altered."
    assert "damaged or has been altered" in verify(session.log).summary


def test_a_body_altered_to_be_about_something_else_is_named(session, note):
    alter(session, note - 1, "body", lambda body: body.replace(b"\xa4call", b"\xa4ball"))
    assert "Event 5 of writer" in grave(session)


def test_a_forged_signature_is_named(session, note):
    header = session.store.value("SELECT header FROM events WHERE arrival = ?", note)
    alter(
        session, note, "signature", lambda _: crypto.PrivateKey.new().sign(EVENT_SIGNATURE, header)
    )
    assert grave(session).endswith("does not carry its position's signature.")


def test_a_flood_of_repairable_findings_does_not_hide_a_forgery(session, note, monkeypatch):
    monkeypatch.setattr(verifying, "MOST_FINDINGS", 2)
    session.store.run("DELETE FROM subjects")
    alter(session, note, "signature", lambda _: b"forged")
    assert "signature" in grave(session)


def test_a_chain_from_another_agency_is_named(session, tmp_path):
    keys = Keys(crypto.new_key(), Identity.founding("B"))
    with Session(tmp_path / "store.db", keys, "stranger") as stranger:
        type_at(stranger, "ON P1")
        session.log.accept(sealed(stranger))
    assert "no position of this agency signed" in grave(session)


@pytest.mark.parametrize(
    ("sql", "named"),
    [
        ("DELETE FROM events WHERE arrival = ?", "events 6 to 6 are missing"),
        ("UPDATE events SET body = NULL WHERE arrival = ?", "has had its content removed"),
        ("UPDATE events SET header = x'00' WHERE arrival = ?", "has been altered"),
        ("DELETE FROM events WHERE arrival = ? + 2", "Events 8 to 8 of writer"),
        (
            "DELETE FROM events WHERE writer = (SELECT writer FROM events WHERE arrival = ?)",
            "Events 1 to 8 of writer",
        ),
    ],
    ids=["an event", "a body", "a header", "the end of a chain", "a whole writer"],
)
def test_what_was_removed_is_named_even_after_a_rebuild(session, note, sql, named):
    session.store.run(sql, note)
    assert named in grave(session)
    rebuild(session.log)
    assert named in grave(session)


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE calls SET is_open = 1",
        "UPDATE calls SET state = x'00'",
        "UPDATE calls SET counter = counter + 5",
        "DELETE FROM calls",
        "DELETE FROM engagements",
        "INSERT INTO engagements VALUES (0, 'P1', 'no such call')",
        "UPDATE units SET state = x'c1'",
        "DELETE FROM units",
        "DELETE FROM records WHERE key = 'NOISE'",
        "DELETE FROM subjects WHERE topic = 'unit'",
        "INSERT INTO subjects VALUES (0, 'unit', 'P1', 99999)",
    ],
)
def test_a_tampered_derived_table_is_found_and_a_rebuild_mends_it(session, note, sql):
    before = state_of(session)
    session.store.run(sql)
    assert verify(session.log).summary.endswith("Run verify --repair.")
    rebuild(session.log)
    assert (verify(session.log).findings, state_of(session)) == ([], before)
    assert [call.number for call in session.context().calls.search(False, "red", 9)] == [
        "B-261221-001"
    ]


@pytest.mark.parametrize("sql", ["DELETE FROM call_words", "UPDATE calls SET open_words = NULL"])
def test_a_call_missing_from_the_search_index_is_found(session, run, sql):
    run("NEW NOISE", "CLOSE 1; GOA", "NEW FALL")
    session.store.run(sql)
    assert [finding.repairable for finding in verify(session.log).findings] == [True]


def test_calls_closed_on_another_connection_are_not_taken_for_damage(session, run):
    for _ in range(10):
        run("NEW NOISE; 1 Elm St", "CLOSE LAST; GOA")
    with session.new_connection() as other:
        # SQLite merges the parts of the word index after one of these.
        for number in range(10):
            assert verify(session.log).findings == []
            type_at(other, f"NEW FALL; {number} Oak St", "CLOSE LAST; GOA")
