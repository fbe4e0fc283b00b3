import pytest

from cadfallback.clock import HOUR_MS
from cadfallback.outages.outage import outages_of
from cadfallback.partners.summary import partner_summaries
from cadfallback.partners.wording import partner_log
from tests.support.partners import alerts, sign
from tests.support.positions import type_at
from tests.support.refusals import refused

pytestmark = pytest.mark.usefixtures("pine")

NEW = "NEW FALL; 9 Far Rd; phone=555-0101; for=PINE"


def summary(context, number=-1):
    (only,) = partner_summaries(context, outages_of(context.agency, context.drill)[number])
    return only


def dealings(context):
    return [one.text for one in partner_log(context, "PINE")]


def test_a_center_may_decline_during_its_own_emergency_and_still_takes_what_comes(run, context):
    run("COVER PINE", NEW)
    assert "1 call still in the relay queue" in run("DECLINE; Fire here, told Lee").warning
    assert alerts(context, "covering")[0].text.startswith("Declining the calls of Pine County 911")
    assert run(NEW).warning == "We are declining PINE's calls."
    assert run("COVER", NEW).warning == ""


def test_past_the_agreed_hours_the_diverting_center_is_asked_to_send_staff(run, context, clock):
    run("COVER PINE diversion")
    clock.advance(hours=4, seconds=-1)
    assert alerts(context, "partner-staff") == []
    clock.advance(seconds=1)
    (alert,) = alerts(context, "partner-staff")
    assert alert.text == "Pine County 911 is past the agreed 4 h. Ask it to send staff."
    run(f"{alert.remedies[0].command}; Lee is sending two")
    assert alerts(context, "partner-staff") == []
    assert dealings(context)[0] == "Asked to send staff: Lee is sending two"


def test_with_no_hours_agreed_or_while_declining_no_staff_is_due(run, context, clock, session):
    sign(session, key="OAK", name="", hours=0)
    run("COVER OAK", "DECLINE PINE; Flood")
    clock.advance(hours=30)
    assert alerts(context, "partner-staff") == []
    with refused("which-partner", "OAK, PINE"):
        run("ENDCOVER")


def test_the_other_center_is_told_when_things_are_back_to_normal(run, context, clock):
    run("COVER Pine County over")
    clock.advance(hours=6)
    run("ENDCOVER")
    assert [one.kind for one in alerts(context)] == ["partner-normal"]
    assert summary(context).loose_ends == ["not told of the return to normal"]
    run("NORMAL; Lee, by telephone")
    assert (alerts(context), summary(context).loose_ends) == ([], [])
    assert dealings(context) == [
        "Told of the return to normal: Lee, by telephone",
        "Covered for it (overflow) until 20:30, 6 h 00 min",
    ]


def test_the_notice_of_normal_ends_the_covering_and_undo_takes_both_back(run, context):
    run("COVER", "NORMAL PINE; Lee")
    assert alerts(context) == []
    run("UNDO")
    assert [one.kind for one in alerts(context)] == ["covering"]


def test_a_compelled_disclosure_gets_written_notice_even_after_the_outage(run, context, clock):
    number = run(NEW, "RELAY 1; Lee").call.number
    clock.advance(hours=1)
    run("ENDOUTAGE")
    clock.advance(hours=500)
    run("NEW NOISE", f"DISCLOSE {number}; District court, subpoena 26-114")
    assert [one.text for one in summary(context, 0).notices] == ["District court, subpoena 26-114"]
    with refused("not-a-partners-call"):
        run("DISCLOSE LAST; Anyone")


def test_covering_twice_or_ending_what_has_not_begun_is_refused(run):
    with refused("not-covering"):
        run("ENDCOVER PINE")
    with refused("already-recorded"):
        run("COVER", "COVER PINE diversion")


def test_covering_in_a_drill_is_not_real(session, context):
    type_at(session, "COVER PINE", NEW, drill=True)
    assert (alerts(context), partner_summaries(context, None)) == ([], [])


def test_covering_begun_at_two_positions_concurrently_counts_once(
    out_of_contact, run, context, clock
):
    out_of_contact("@-60 COVER PINE", "@-30 COVER PINE")
    clock.advance(hours=3)
    assert len(alerts(context, "partner-staff")) == 1
    run("ASKSTAFF; Lee", "NORMAL; Lee")
    assert alerts(context, "partner-staff", "covering", "partner-normal") == []
    assert [one.lasted_ms(context.now()) for one in summary(context).coverings] == [4 * HOUR_MS]


def test_covering_outweighs_declining_done_concurrently(out_of_contact, run):
    out_of_contact("DECLINE PINE; Flood", "COVER PINE")
    assert run(NEW).call.card.condition == "diversion"


def test_the_summary_counts_each_call_once_and_none_of_ours(run, context):
    run("COVER", NEW, NEW, "MERGE 2 1", "NORELAY 1", "RELAY 1; Lee", "NEW NOISE", NEW, "UNDO")
    run("HANGUP; 555-0102", "CALLBACK LAST; No answer", "HANGUP; 555-0103")
    its = summary(context)
    counts = map(len, (its.calls, its.passed_on, its.abandoned, its.called_back))
    assert (*counts, its.attempts) == (3, 1, 2, 1, 2)
    assert its.loose_ends[:3] == [
        "2 calls not passed on",
        "1 caller not called back",
        "4 records not sent",
    ]


def test_a_new_drill_starts_with_nothing_left_of_the_last_ones_covering(session, run, clock):
    type_at(session, "DRILL First", "COVER PINE", NEW, "HANGUP; 555-0102", drill=True)
    type_at(session, "REAL 1", drill=True)
    assert len(alerts(session.context(), "relay")) == 1
    clock.advance(hours=1)
    run("ENDDRILL", "RELAY 1; Lee", "ENDOUTAGE", "DRILL Second")
    assert alerts(session.context(True)) == []
