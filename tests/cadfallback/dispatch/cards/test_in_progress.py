"""A call that CAD was working: only the times that were typed are on its record."""

import pytest

from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.corrections import fix_time
from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.dispatch.cards.drafts import Draft, as_written
from cadfallback.dispatch.cards.in_progress import FromCad, TypedUnits, enter_in_progress
from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.card import Card
from cadfallback.outages.outage import outages_of
from cadfallback.paper.snapshot import snapshot_of
from forms.documents.form_one import card_form
from forms.documents.snapshot import snapshot_form
from sync.cad.handback.catch_up import fields_to_key
from sync.cad.handback.reports import report_on
from tests.support.exports import export, rows_of
from tests.support.pdfs import printed
from tests.support.positions import at
from tests.support.shell import cadfallback


@pytest.fixture
def enter(context):
    def enter(received="", sent="", since="", narrative=""):
        typed = FromCad(received, (TypedUnits("E1", Step.ON_SCENE, sent, since),))
        return enter_in_progress(context, Card("1 Elm St", "FALL"), narrative, typed, None).call

    return enter


def test_the_outage_starts_with_the_card_and_not_when_cad_received_the_call(context, enter):
    call = enter("1345", "1346", "1352", "Hip pain")
    (outage,) = outages_of(context.agency, False)
    assert (outage.started_at, call.received_at) == (at("14:30"), at("13:45"))
    assert (list(outage.calls(context)), call.notes[0].at) == ([call], at("14:30"))


def test_it_belongs_to_this_outage_though_cad_received_it_during_the_last(
    context, run, clock, enter
):
    run("OUTAGE CAD failure")
    clock.advance(minutes=20)
    run("ENDOUTAGE")
    clock.advance(minutes=5)
    call = enter("1440")
    assert [list(one.calls(context)) for one in outages_of(context.agency, False)] == [[], [call]]


def test_a_time_left_blank_is_printed_and_exported_nowhere(context, clock, enter, tmp_path):
    call, zone = enter(), context.agency.zone
    clock.advance(minutes=7)
    snapshot = printed(snapshot_form(snapshot_of(Board(context)), zone))
    assert "E1 on scene" in snapshot
    assert "14:30" not in snapshot + printed(card_form(call, timeline_of(context, call.id), zone))
    assert not [field for field in fields_to_key(context, call) if "14:30" in field.text]
    assert "14:30" not in str(rows_of(export(context, "unit-csv", tmp_path / "units.csv")))
    report = report_on(context, outages_of(context.agency, False)[0])
    assert (report.calls, report.by_hour, [m.kind for m in report.timeline]) == (1, {}, ["start"])


def test_the_time_received_can_be_given_later(context, enter):
    call = enter()
    fixed = fix_time(context, call.id, timeline_of(context, call.id)[0].id, at("14:02")).call
    assert (call.known_received_at, fixed.known_received_at) == (None, at("14:02"))


def test_a_time_a_little_ahead_is_now(enter):
    assert enter(since="1432").assignments[0].times == {Step.ON_SCENE: at("14:30")}


def test_a_time_that_cannot_be_right_is_left_blank_and_the_call_is_taken(context, enter):
    call = enter("1600", "14o2", "1410")
    assert (call.known_received_at, context.unit("E1").status) == (None, "on_scene")
    assert call.assignments[0].times == {Step.ON_SCENE: at("14:10")}
    assert "E1 sent 14o2 and received 1600" in call.notes[0].text


def test_its_times_stay_in_order_on_the_night_that_clocks_go_back(clock, enter):
    clock.set("2026-11-01T02:10:00-06:00")
    call = enter("0150", "0152", "0105")
    assert call.received_at == at("01:50", "2026-11-01", "-05:00")
    assert call.assignments[0].times == {
        Step.DISPATCHED: at("01:52", "2026-11-01", "-05:00"),
        Step.ON_SCENE: at("01:05", "2026-11-01"),
    }


def test_an_unsent_card_from_cad_is_not_printed_as_received_when_it_was_begun(context):
    draft = Draft("d", at("14:20"), Card("1 Elm St"), from_cad=FromCad())
    assert "Received Not known" in printed(
        card_form(as_written(context, draft), [], context.agency.zone)
    )
    snapshot = snapshot_of(Board(context), [draft])
    assert "14:20" not in printed(snapshot_form(snapshot, context.agency.zone))


def test_arriving_at_the_hospital_gives_no_time_on_scene(run, clock, enter):
    enter()
    clock.advance(minutes=9)
    assert Step.ON_SCENE not in run("TR E1; County General", "AR E1").call.assignments[0].times


def test_the_shell_gives_no_time_that_was_left_blank(data, enter):
    enter()
    for command in ("calls", "units", "catch-up"):
        for flags in ((), ("--json",)):
            listed = cadfallback(data, command, *flags).stdout
            assert ("001" in listed, "14:30" in listed) == (True, False)
