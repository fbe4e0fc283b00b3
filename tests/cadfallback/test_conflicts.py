"""What counts as a conflict, and what each answer comes to at both positions."""

import pytest

from cadfallback.conflicts import conflicts_of
from cadfallback.dispatch.calls.corrections import fix_time
from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.log.rebuilding import rebuild
from cadfallback.log.verify import verify
from tests.support.conflicts import as_listed, choice_at, choose, kinds_at
from tests.support.positions import at, exchange, state_of, type_at
from tests.support.refusals import refused

# What was done before, here and there; the conflict; and the board after each of its choices.
CASES = [
    ("OK P1", "D 1 P1", "D 2 P1", "unit-on-two-calls", {
        "Keep P1 on B-001": "active P1, pending; dispatched",
        "Keep P1 on B-002": "pending, active P1; dispatched"}),
    ("OK P1", "D 1 P1", "D 1 P2", "units-from-both-sides", {
        "Keep both": "active P1 P2, pending; dispatched",
        "Keep only P1": "active P1, pending; dispatched",
        "Keep only P2": "active P2, pending; available"}),
    ("OK P1", "D 1 P1|AR P1", "D 1 P2", "units-from-both-sides", {
        "Keep only P1": "active P1, pending; on_scene",
        "Keep only P2, though P1 is on scene": "active P2, pending; available"}),
    ("OK P1", "D 1 P1|PT P1", "OUT P1; fuel", "unit-sent-and-away", {
        "P1 is out of service, though P1 is with patient": "pending, pending; out"}),
    ("D 1 P1 P2|PERSON 1; patient; boy", "PERSON P1; patient 1", "PERSON P2; patient 1",
     "person-with-two-units", {
        "Patient 1 is with P1": "active P1 P2, pending; dispatched",
        "Patient 1 is with P2": "active P1 P2, pending; dispatched"}),
    ("OK P1", "D 1 P1", "D 1 P1|ER P1", "unit-sent-twice", {
        "Count it as one trip": "active P1, pending; enroute"}),
    ("OK P1", "CLOSE 1; GOA", "NOTE 1; he is back", "closed-and-updated", {
        "Keep B-001 open": "pending, pending; available",
        "Close it as GOA": "closed GOA, pending; available"}),
    ("OK P1", "CLOSE 1; GOA", "HOLD 1", "closed-and-updated", {
        "Keep B-001 open": "held, pending; available",
        "Close it as GOA": "closed GOA, pending; available"}),
    ("D 1 P1", "CL P1; GOA", "TR P1", "closed-and-updated", {
        "Keep B-001 open": "active P1, pending; transporting",
        "Close it as GOA, and clear P1, though P1 is transporting":
            "closed GOA, pending; available"}),
    ("OK P1", "MERGE 1 2", "NOTE 1; a knife", "closed-and-updated", {
        "Keep B-001 open": "pending, pending; available",
        "Merge it into B-002": "closed DUPLICATE, pending; available"}),
    ("D 1 P1", "MERGE 1 2", "MERGE 2 1", "merged-into-each-other", {
        "Merge B-002 into B-001": "active P1, closed DUPLICATE; dispatched",
        "Merge B-001 into B-002": "closed DUPLICATE, active P1; dispatched",
        "Keep both open": "pending, active P1; dispatched"}),
    ("D 1 P1", "FREE P1", "AR P1", "unit-cleared-and-busy", {
        "Keep P1 on B-001": "active P1, pending; on_scene",
        "Clear P1, though P1 is on scene": "pending, pending; available"}),
    ("OK P1", "D 1 P1", "OUT P1; fuel", "unit-sent-and-away", {
        "Keep P1 on B-001": "active P1, pending; dispatched",
        "P1 is out of service": "pending, pending; out"}),
    ("OK P1", "ON P1", "OFF P1", "unit-with-two-statuses", {
        "P1 is available": "pending, pending; available",
        "P1 is off duty": "pending, pending; off"}),
    ("OK P1", "CLOSE 1; GOA", "CLOSE 1; UTL", "closed-twice", {
        "Closed as GOA": "closed GOA, pending; available",
        "Closed as UTL": "closed UTL, pending; available"}),
]  # fmt: skip
ANSWERS = [(*case[:4], *answer) for case in CASES for answer in case[4].items()]
OPPOSITES = [(*case[:3], a, b) for case in CASES for a in case[4] for b in case[4] if a <= b]
level = pytest.mark.parametrize("out_of_contact", [(0, 0)], indirect=True, ids=[""])


def board(context):
    """The two calls, and then P1."""
    calls = (
        " ".join([call.status, call.disposition, *sorted(a.unit for a in call.open_assignments)])
        for call in context.calls.every(False)
    )
    return f"{', '.join(' '.join(call.split()) for call in calls)}; {context.unit('P1').status}"


@level
@pytest.mark.parametrize(("before", "here", "there", "kind", "label", "expected"), ANSWERS)
def test_one_action_resolves_a_conflict_for_everyone(
    out_of_contact, session, other, before, here, there, kind, label, expected
):
    out_of_contact(here, there, before)
    assert kinds_at(session) == [kind]
    assert as_listed(session) == as_listed(other)
    choose(other, label)
    exchange(session, other)
    assert (kinds_at(session), board(session.context())) == ([], expected)
    assert verify(session.log).findings == []


@level
@pytest.mark.parametrize(("before", "here", "there", "mine", "theirs"), OPPOSITES)
def test_answers_given_apart_lose_no_call_and_leave_none_looking_handled(
    out_of_contact, session, other, context, before, here, there, mine, theirs
):
    out_of_contact(here, there, before)
    choose(session, mine)
    choose(other, theirs)
    alone = board(context)
    exchange(session, other)
    assert (state_of(session), as_listed(session)) == (state_of(other), as_listed(other))
    assert context.calls.open(False)
    if mine == theirs:
        # Each of two merges moves the unit.
        assert kinds_at(session) == ["unit-sent-twice"] or board(context) == alone
        assert set(kinds_at(session)) <= {"unit-sent-twice"}
    else:
        assert kinds_at(session) != []
    assert not any(call.needs_disposition for call in context.calls.open(False))


@pytest.mark.parametrize(
    ("before", "here", "there"),
    [
        ("OK P1", "PRI 1 1", "PRI 1 1"),
        ("OK P1", "LOC 1; east", "SET 1; name=Lee"),
        ("OK P1", "CLOSE 1; GOA", "CLOSE 1; GOA"),
        ("OK P1", "OUT P1; fuel", "OUT P1; meal"),
        ("OK P1", "ROLLCALL", "OUT P1"),
        ("D 1 P1", "CL P1; GOA", "CL P1; GOA"),
        ("D 1 P1", "D 1 P2", "ER P1"),
        ("OUT P1", "D! 1 P1", "NOTE 1; x"),
        ("D 1 P1", "D! 2 P1", "NOTE 1; x"),
    ],
)
@level
def test_agreement_and_what_was_done_knowingly_are_no_conflict(
    out_of_contact, session, before, here, there
):
    out_of_contact(here, there, before)
    assert kinds_at(session) == []


@level
def test_sending_a_unit_known_to_be_out_is_no_conflict_at_any_position(
    out_of_contact, session, other
):
    out_of_contact("OUT P1", "OK P2")
    type_at(other, "D! 1 P1")
    assert kinds_at(other) == []


@pytest.mark.parametrize(
    ("here", "there", "work"),
    [
        ("D 1 P1", "D 2 P1", "FREE P1"),
        ("D 1 P1", "D 1 P2", "CL P2"),
        ("D 1 P1", "OFF P1", "AR P1"),
        ("ON P1", "OFF P1", "ON P1"),
        ("PRI 1 1", "PRI 1 3", "PRI 1 2"),
        ("CLOSE 1; GOA", "NOTE 1; x", "D 1 P1"),
        ("CLOSE 1; GOA", "NOTE 1; x", "CLOSE 1; UTL"),
        ("CLOSE 1; GOA", "CLOSE 1; UTL", "REOPEN 1"),
    ],
)
@level
def test_ordinary_work_that_makes_a_conflict_moot_clears_it(
    out_of_contact, session, here, there, work
):
    out_of_contact(here, there)
    assert len(kinds_at(session)) == 1
    type_at(session, work)
    assert kinds_at(session) == []


def test_a_unit_sent_twice_to_one_call_is_cleared_once(out_of_contact, session, context, run):
    out_of_contact("D 1 P1", "D 1 P1")
    run("CL P1; GOA")
    assert (kinds_at(session), board(context)) == ([], "closed GOA, pending; available")


def test_a_backup_sent_along_with_the_unit_that_both_sent_is_no_conflict(out_of_contact, session):
    out_of_contact("D 1 P1", "D 1 P1 P2")
    assert kinds_at(session) == ["unit-sent-twice"]
    choose(session, "Count it as one trip")
    assert kinds_at(session) == []


@pytest.mark.parametrize(
    ("here", "there", "label", "field", "value"),
    [
        ("PRI 1 1", "PRI 1 3", "Priority: 1", "priority", 1),
        ("PRI 1 1", "PRI 1 3", "Priority: 3", "priority", 3),
        ("LOC 1; east", "LOC 1; west", "Location: west", "location", "west"),
        (
            "SET 1; needs=fire",
            "SET 1; needs=ems",
            "Needs: EMS, Fire",
            "disciplines",
            ("ems", "fire"),
        ),
        ("SET 1; type=FALL; p=1", "SET 1; type=ODD; p=1", "Type: ODD", "type_description", ""),
    ],
)
def test_a_field_changed_twice_takes_the_value_chosen(
    out_of_contact, session, other, here, there, label, field, value
):
    call = out_of_contact(here, there)
    assert kinds_at(session) == ["field-changed-twice"]
    choose(session, label)
    exchange(session, other)
    assert (kinds_at(other), getattr(other.context().call(call.id).card, field)) == ([], value)


@level
def test_a_time_fixed_twice_is_settled_by_choosing_the_one_that_shows(
    out_of_contact, session, other
):
    call = out_of_contact("OK P1", "OK P2")
    received = timeline_of(session.context(), call.id)[0].id
    fix_time(session.context(), call.id, received, at("14:00"))
    fix_time(other.context(), call.id, received, at("14:10"))
    exchange(session, other)
    fix_time(other.context(), call.id, received, other.context().call(call.id).received_at)
    assert kinds_at(other) == []


@level
def test_a_time_fixed_twice_reads_the_same_whatever_the_clock_says(
    out_of_contact, session, other, clock
):
    call = out_of_contact("OK P1", "OK P2")
    received = timeline_of(session.context(), call.id)[0].id
    fix_time(session.context(), call.id, received, at("14:00"))
    fix_time(other.context(), call.id, received, at("14:10"))
    exchange(session, other)
    listed = as_listed(session)
    clock.advance(hours=9000)
    assert as_listed(other) == listed
    assert choose(other, "Use 12/21/2026 14:00:00").call.received_at == at("14:00")
    assert kinds_at(other) == []


@level
def test_the_most_dangerous_comes_first(out_of_contact, session):
    out_of_contact("LOC 1; east|D 1 P1|ON P2", "LOC 1; west|D 2 P1|OFF P2")
    expected = ["unit-on-two-calls", "field-changed-twice", "unit-with-two-statuses"]
    assert kinds_at(session) == expected


@level
def test_a_choice_is_refused_once_someone_else_has_resolved_the_conflict(
    out_of_contact, session, other
):
    out_of_contact("D 1 P1", "D 2 P1")
    stale = choice_at(session, "Keep P1 on B-001")
    choose(other, "Keep P1 on B-002")
    exchange(session, other)
    with refused("stale-conflict"):
        stale.carry_out(session.context())
    assert board(session.context()) == "pending, active P1; dispatched"


@level
def test_a_call_is_not_closed_over_news_that_came_after_the_list_was_read(
    out_of_contact, session, other
):
    out_of_contact("CLOSE 1; GOA", "NOTE 1; he is back")
    stale, (before,) = choice_at(session, "Close it as GOA"), conflicts_of(session.context())
    type_at(other, "NOTE 1; with a gun")
    exchange(session, other)
    with refused("stale-conflict"):
        stale.carry_out(session.context())
    assert [conflict.key for conflict in conflicts_of(session.context())] == [before.key]


@level
def test_merging_again_carries_the_unheard_note_and_repeats_no_other(out_of_contact, session):
    out_of_contact("MERGE 1 2", "NOTE 1; a knife", before="NOTE 1; shouting")
    notes = [note.text for note in choose(session, "Merge it into B-002").call.notes]
    assert [text for text in notes if text.startswith("From")] == [
        "From B-001 (jdoe): shouting",
        "From B-001 (jdoe): a knife",
    ]


@level
def test_undoing_an_answer_asks_again(out_of_contact, session, run):
    out_of_contact("PRI 1 1", "PRI 1 3")
    choose(session, "Priority: 3")
    assert (run("UNDO").call.card.priority, kinds_at(session)) == (1, ["field-changed-twice"])


@level
def test_verify_notices_a_dispute_missing_from_its_table_and_a_rebuild_restores_it(
    out_of_contact, session
):
    out_of_contact("PRI 1 1|ON P1", "PRI 1 3|OFF P1")
    listed = as_listed(session)
    session.store.run("DELETE FROM disputes")
    assert len(verify(session.log).findings) == 2
    rebuild(session.log)
    assert as_listed(session) == listed


def test_a_merge_is_not_offered_once_the_calls_are_for_different_centers(out_of_contact, context):
    out_of_contact("MERGE B-1 B-2", "SET B-1; for=PINE")
    (conflict,) = (one for one in conflicts_of(context) if one.kind == "closed-and-updated")
    assert [choice.label for choice in conflict.choices] == ["Keep B-001 open"]
