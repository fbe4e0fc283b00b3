"""Further callers of one incident: what they bring, and parting a call that was wrongly merged."""

import pytest
from msgspec.structs import replace

from cadfallback.dispatch.calls.acknowledging import all_that_is_new, what_is_new
from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.dispatch.cards.drafts import Draft, draft_after, draft_of, join_call, send_draft
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.search_words import SearchQuery


@pytest.fixture
def call(run):
    run("ON P1", "NEW ARMED ROBBERY; 1 Elm St; name=Pat Example; phone=555-0101")
    return run("D 1 P1").call


def standing(call):
    return [note.text for note in call.notes if not note.struck]


def test_a_merge_that_only_repeats_the_type_is_no_danger(run, call):
    assert run("NEW ARMED ROBBERY; 1 Elm St", "MERGE 2 1").call.unacknowledged is None
    run("NEW ARMED ROBBERY; 1 Elm St; note=one fired a shot", "MERGE 3 1")
    new = what_is_new(run("NEW SHOOTING; 1 Elm St", "MERGE 4 1").call)
    assert new.index("fired a shot") < new.index("SHOOTING at") and "B-261221-003" not in new


def test_what_an_alert_has_no_room_for_is_listed_in_full(run, call):
    assert all_that_is_new(run("NOTE 1; has a gun").call) == []
    call = run(*(f"PERSON 1; suspect; number {n}, has a knife" for n in range(9))).call
    assert what_is_new(call).endswith("more")
    assert len(all_that_is_new(call)) >= 9


def test_a_caller_typed_over_the_first_is_a_further_one(context, call):
    draft = draft_of(call, "d")
    card = replace(draft.card, caller_name="Kim Sample", caller_phone="555-0177")
    call = send_draft(context, replace(draft, card=card, narrative="ran north")).call
    assert call.card.caller == ["Pat Example", "555-0101"]
    assert standing(call) == ["Caller 2: Kim Sample, 555-0177", "Caller 2: ran north"]
    for number in ("555-0101", "555-0177"):
        assert context.calls.matching(False, SearchQuery.of(number), 5) == [call]


@pytest.mark.parametrize(
    "edit",
    [{"caller_phone": "555-0107"}, {"caller_name": "Pat Exampel", "caller_phone": "5550101"}],
)
def test_a_slip_in_the_callers_boxes_is_put_right(context, call, edit):
    draft = draft_of(call, "d")
    card = replace(draft.card, **edit)
    call = send_draft(context, replace(draft, card=card)).call
    assert (call.card.caller, call.people) == (card.caller, ())


def test_a_joined_caller_is_listed_once_and_their_words_are_theirs(context, call):
    kim = {"caller_name": "Kim Sample", "caller_phone": "555-0177"}
    joining = Draft("d", card=Card(**kim))
    draft = draft_after(joining, join_call(context, joining, call.id).call)
    call = send_draft(context, replace(draft, narrative="ran north")).call
    assert standing(call)[-1] == "Caller 2: ran north"
    call = send_draft(context, replace(draft, card=replace(draft.card, **kim))).call
    assert (call.card.caller_name, len(call.people)) == ("Pat Example", 1)


def test_reopening_a_merged_call_takes_back_what_it_brought(run, context, call):
    run("PERSON 1; suspect; tall", "NEW THEFT; 9 Oak Ave; name=Kim; plate=AAA111; safety=hazard")
    merged = run("PERSON 2; suspect; short", "MERGE 2 1", "NOTE 1; took a bicycle", "ACK 1").call
    outcome = run("REOPEN B-261221-002")
    survivor = context.call(call.id)
    assert "Suspect 2: short" in outcome.warning and "hazard" in outcome.warning
    assert [one.words for one in survivor.involved] == ["Suspect 1: tall"]
    assert "B-261221-002 is not the same incident" in what_is_new(survivor)
    assert "While merged, on B-001 (jdoe): took a bicycle" in standing(outcome.call)
    assert any("No longer merged into B-261221-001" in text for text in standing(outcome.call))
    run("UNDO")
    assert context.call(call.id).involved == merged.involved
    again = run("REOPEN B-261221-002", "MERGE 2 1").call
    assert {one.words for one in again.involved} == {one.words for one in merged.involved}
    assert sum("bicycle" in text for text in standing(again)) == 1


def test_the_narrative_numbers_people_added_apart_as_the_table_does(out_of_contact, context):
    call = out_of_contact("PERSON 1; suspect; tall", "PERSON 1; suspect; short")
    first, second = call.people
    said = {f"Suspect: {first.text}", f"Suspect 2 (entered as 1): {second.text}"}
    assert set(standing(call)) == said
    assert said <= {entry.text for entry in timeline_of(context, call.id)}


def test_the_narrative_numbers_a_merges_people_as_the_table_does(run, call):
    run("PERSON 1; suspect; tall", "NEW THEFT", "PERSON 2; suspect; short")
    assert "From B-002 (jdoe): Suspect 2 (entered as 1): short" in standing(run("MERGE 2 1").call)


def test_a_unit_claims_the_number_that_was_nobodys(run, context, call):
    run("UNIT P1; discipline=police", "SET 1; report=R-7")
    assert [one.words for one in run("SET P1; report=R-7").call.reports] == ["Police: report R-7"]
