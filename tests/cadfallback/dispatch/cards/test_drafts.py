from msgspec.structs import replace

from cadfallback.dispatch.cards import drafts
from cadfallback.dispatch.cards.drafts import Draft
from cadfallback.dispatch.cards.in_progress import FromCad, TypedUnits
from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.card import Card
from tests.support.positions import at, sealed
from tests.support.refusals import refused

DRAFT = Draft("one", at("14:27"), Card("1 Sample St", "fall"), "On the kitchen fl")


def test_drafts_are_durable_as_typed_and_are_not_events(session, context):
    events, second = sealed(session), Draft("two", at("14:29"), narrative=" x" * 30_000)
    for draft in (second, replace(DRAFT, narrative="On"), DRAFT):
        drafts.save_draft(context, draft)
    with session.new_connection() as other:
        assert drafts.saved_drafts(other.context()) == [DRAFT, second]
        assert drafts.saved_drafts(other.context(drill=True)) == []
    assert sealed(session) == events


def test_a_broken_paste_does_not_cost_the_card(context):
    drafts.save_draft(
        context, replace(DRAFT, narrative="Peña \ud83d fell", from_cad=FromCad("1:00"))
    )
    assert drafts.saved_drafts(context) == [
        replace(DRAFT, narrative="Peña ? fell", from_cad=FromCad("1:00"))
    ]


def test_a_sent_card_is_stamped_when_it_was_started_and_its_draft_goes(context):
    drafts.save_draft(context, DRAFT)
    call = drafts.send_draft(context, DRAFT).call
    assert (call.received_at, call.card.type) == (at("14:27"), "FALL")
    assert [note.text for note in call.notes] == [DRAFT.narrative]
    assert drafts.saved_drafts(context) == []


def test_a_refused_card_keeps_its_draft(context):
    long = replace(DRAFT, narrative="x" * 20_001)
    drafts.save_draft(context, long)
    with refused("text-too-long", "limit is 20,000"):
        drafts.send_draft(context, long)
    assert (drafts.saved_drafts(context), context.calls.count(False)) == ([long], 0)


def test_the_call_taker_keeps_adding_without_undoing_the_dispatcher(run, context):
    draft = drafts.draft_of(drafts.send_draft(context, DRAFT).call, "one")
    with refused("nothing-new"):
        drafts.send_draft(context, draft)
    run("PRI 1 1")
    draft = replace(draft, card=replace(draft.card, injury=True), narrative="Hip hurts")
    call = drafts.send_draft(context, draft).call
    assert (call.card.priority, call.card.injury, call.notes[-1].text) == (1, True, "Hip hurts")


def test_a_field_being_typed_in_is_never_overwritten(run, context):
    draft = drafts.draft_of(run("NEW FALL; 1 Sample St").call, "one")
    draft = replace(draft, card=replace(draft.card, caller_name="Pa"))
    call = run("SET 1; name=Lee; p=1", "LOC 1; elsewhere").call
    card = draft.caught_up(call, ["location"]).card
    assert (card.caller_name, card.location, card.priority) == ("Pa", "1 Sample St", 1)


def test_an_unsent_card_can_go_to_paper_without_a_number(context):
    call = drafts.as_written(context, DRAFT)
    assert (call.number, call.card, call.notes[0].text) == ("", DRAFT.card, DRAFT.narrative)


def from_cad(*units, received=""):
    return replace(DRAFT, from_cad=FromCad(received, units))


def test_a_call_in_progress_puts_its_units_on_it_even_after_a_roll_call(run, context):
    run("ON M1")
    units = TypedUnits("m1; e1", Step.ON_SCENE, "14:02", "14:10")
    outcome = drafts.send_draft(context, from_cad(units, received="14:00"))
    assert (outcome.call.received_at, outcome.warning) == (at("14:00"), "Adds E1 to the roster.")
    times = {Step.DISPATCHED: at("14:02"), Step.ON_SCENE: at("14:10")}
    assert [(a.unit, a.times) for a in outcome.call.assignments] == [("M1", times), ("E1", times)]
    with refused("unit-not-free", "M1 is on B-261221-001"):
        run("NEW FALL", "D 2 M1")


def test_a_dispatch_time_that_nobody_remembers_stays_unknown(context):
    call = drafts.send_draft(context, from_cad(TypedUnits("M1 ;", Step.ENROUTE, "", "14:10"))).call
    assert [a.times for a in call.assignments] == [{Step.ENROUTE: at("14:10")}]
    assert call.received_at == at("14:10")


def test_a_call_in_progress_with_a_unit_listed_twice_changes_nothing(context):
    with refused("unit-on-a-call", "M1 is listed twice"):
        drafts.send_draft(context, from_cad(TypedUnits("M1 m1")))
    assert (context.calls.count(False), context.all_units()) == (0, [])


def test_a_time_that_nobody_knows_is_not_made_up_and_can_be_given_later(run, context):
    call = drafts.send_draft(context, from_cad(TypedUnits("M1", Step.ON_SCENE))).call
    assert (context.unit("M1").status, call.assignments[0].times) == ("on_scene", {})
    assert run("AR M1").call.assignments[0].times == {}
    assert run("@14:10 AR M1").call.assignments[0].times == {Step.ON_SCENE: at("14:10")}


def test_a_call_from_cad_whose_times_run_backward_is_taken_with_a_warning(context):
    units = TypedUnits("M1", Step.ON_SCENE, "14:12", "14:02")
    outcome = drafts.send_draft(context, from_cad(units, received="14:10"))
    assert outcome.call.has_units and "M1 are out of order" in outcome.warning
