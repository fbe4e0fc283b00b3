import pytest

from cadfallback.handback.handover import record_in_cad, waive
from sync.cad.handback.catch_up import fields_to_key
from sync.cad.handback.ledger import Ledger
from sync.cad.reconcile.findings import Group
from sync.cad.reconcile.recording import accept, apply_findings, withdraw
from tests.support.exports import export
from tests.support.refusals import refused

ROWS = "C1,@14:30,12 Elm St,FALL,,", "C2,@14:30,9 Pine Rd,FIRE,,"


@pytest.fixture
def calls(run):
    return [run(f"NEW {what}").call for what in ("FALL; 12 Elm St", "FIRE; 9 Pine Rd")]


def handback_states(context):
    return [(entry.state, entry.cad_number) for entry in Ledger(context).of(None)]


def apply(context, found):
    return apply_findings(context, found.whole.findings.values())


def test_only_applying_changes_anything_and_only_once(context, calls, against):
    journal = context.journal
    before, found = journal.last_arrival, against(ROWS[0])
    assert journal.last_arrival == before
    assert str(apply(context, found)) == "Recorded 1 match"
    assert handback_states(context) == [("matched", "C1"), ("waiting", "")]
    before = journal.last_arrival
    assert str(apply(context, against(ROWS[0]))) == "Recorded 0 matches; 1 already on record"
    assert journal.last_arrival == before


def test_a_match_does_not_hide_a_change_that_cad_lacks(context, run, calls, against):
    record_in_cad(context, calls[0], "C1")
    run("NOTE 1; second patient")
    found = against(*ROWS)
    run("NOTE 2; now through the roof")
    assert apply(context, found).recorded == 2
    assert handback_states(context) == [("changed", "C1"), ("changed", "C2")]


def test_a_match_does_not_hide_a_change_made_since_the_call_was_exported(
    context, run, calls, against, tmp_path
):
    run("NOTE 1; breathing")
    export(context, "csv", tmp_path / "for-cad.csv")
    run("NOTE 1; second patient")
    apply(context, against(*ROWS))
    assert handback_states(context) == [("changed", "C1"), ("matched", "C2")]
    (note,) = fields_to_key(context, context.call(calls[0].id))
    assert ("second patient" in note.text, "breathing" in note.text) == (True, False)


def test_an_entered_call_that_cad_lacks_is_owed_until_it_is_found(context, calls, against):
    record_in_cad(context, calls[1], "C9")
    assert "1 entered but in doubt" in str(apply(context, against(ROWS[0])))
    (owed,) = Ledger(context).queue()
    assert (owed.state, owed.reason) == (
        "doubted",
        "It was recorded as C9, which is not in the file",
    )
    apply(context, against(ROWS[1].replace("C2", "C9")))
    assert handback_states(context) == [("matched", "C1"), ("matched", "C9")]


def test_cad_may_number_a_call_as_we_do_but_our_own_file_proves_nothing(
    session, context, calls, against, tmp_path
):
    header, *rows = export(context, "csv", tmp_path / "x").read_text("utf-8-sig").splitlines()
    assert len(apply(context, against(*rows, header=header)).left) == 2
    with refused("export-of-a-drill"):
        against(*(row.replace(",no,", ",yes,") for row in rows), header=header)
    assert apply(context, against(ROWS[0].replace("C1", calls[0].number))).recorded == 1


def test_a_number_recorded_since_the_matching_is_not_overwritten(context, calls, against):
    found = against(*ROWS)
    record_in_cad(context, calls[0], "C7")
    assert "recorded as C7 since" in apply(context, found).left[0]
    assert handback_states(context) == [("entered", "C7"), ("matched", "C2")]


def test_rows_without_numbers_are_recorded_and_known_again_in_another_order(
    context, calls, against
):
    rows, header = [row[3:-2] for row in ROWS], "Received,Address,Nature"
    assert apply(context, against(*rows, header=header)).recorded == 2
    found = against(*rows[::-1], header=header)
    assert (found.matched, found[1].reason) == ({1: "row 3", 2: "row 2"}, "Matched earlier")


def test_an_accepted_candidate_stays_matched_however_much_it_differs(context, calls, against):
    row = "C1,@18:20,80 Ash Ct,NOISE,,B-261221-001"
    finding = against(row)[1]
    accept(context, finding, finding.candidates[0], [])
    assert against(row).matched == {1: "C1"}


def test_two_numbers_that_were_exchanged_can_be_put_right(context, calls, against):
    record_in_cad(context, calls[0], "C2")
    record_in_cad(context, calls[1], "C1")
    doubted = against(*ROWS).whole.of(Group.REVIEW)
    for finding in doubted:
        accept(context, finding, finding.candidates[0], doubted)
    assert handback_states(context) == [("matched", "C1"), ("matched", "C2")]


def test_withdrawing_returns_a_call_to_the_queue_but_leaves_a_waiver(context, calls, against):
    record_in_cad(context, calls[0], "C1")
    waive(context, calls[1], "A test call")
    found = against(ROWS[0])
    withdraw(context, found[1])
    withdraw(context, found[2])
    assert handback_states(context) == [("waiting", ""), ("waived", "")]


def test_it_takes_an_administrator_to_record(session, calls, against):
    with refused("role-needed"):
        apply(session.context_of("nobody", False), against(*ROWS))
