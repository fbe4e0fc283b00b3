from zoneinfo import ZoneInfo

import pytest

from cadfallback.clock import iso
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.undo import take_back
from cadfallback.dispatch.cards.drafts import PaperCard, PaperUnits
from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.units.duty import end_outage
from cadfallback.log.verify import verify
from cadfallback.outages.outage import outages_of
from cadfallback.paper import stock
from cadfallback.paper.late_entry import key_card
from cadfallback.paper.records import Blank
from cadfallback.paper.times import dated_time, time_after
from cadfallback.side_desks.shift_log import periods_of
from cadfallback.side_desks.shift_report import report_of
from sync.cad.handback.ledger import Ledger
from tests.support import conflicts
from tests.support.agency import ZONE
from tests.support.positions import at, exchange, state_of, type_at
from tests.support.refusals import refused
from tests.support.rules import alerts_at

CARD = "@13:00 CARD B-C1; SHOOTING; 8 Elm St; by=Lee; unit=P1 P2 d=1301 ar=1309 cl=1340; as=REPORT"
CHICAGO = ZoneInfo(ZONE)


@pytest.fixture(autouse=True)
def pad(context, run):
    stock.start_run(context, Blank.CARD, 9)
    stock.start_run(context, Blank.LOG, 1)
    run("ON P1 P2 P3", "NEW NOISE; 1 Oak Ave", "D 1 P1")


def spans(context):
    return [outage.span_text(CHICAGO) for outage in outages_of(context.agency, False)]


def test_a_card_keeps_its_own_number_times_and_call_taker(session, context, run):
    call = run(CARD).call
    assert (call.card.paper_number, call.taken_by) == ("B-C0001", "Lee")
    assert (call.received_at, call.closed_at) == (at("13:00"), at("13:40"))
    times = {Step.DISPATCHED: at("13:01"), Step.ON_SCENE: at("13:09"), Step.CLEARED: at("13:40")}
    assert [(a.unit, a.times) for a in call.assignments] == [("P1", times), ("P2", times)]
    assert context.calls.search(False, "b-c0001", 9) == [call]
    assert call.id in [entry.call_id for entry in Ledger(context).queue()]
    assert verify(session.log).findings == []


def test_a_finished_card_leaves_the_units_and_the_timers_alone(session, context, run, clock):
    clock.advance(minutes=5)
    board, before = Board(context), (context.all_units(), alerts_at(session))
    keyed = run("@14:32 CARD B-C2; SHOOTING; unit=P1 P2 X9 d=1433; as=GOA")
    assert (context.all_units(), alerts_at(session)) == before
    assert board.refresh().urgent == []
    assert "X9" in keyed.warning
    assert (keyed.call.is_open, keyed.call.closed_at) == (False, None)


def test_an_open_cards_units_are_on_it_now_unless_they_cleared(context, run):
    call = run("@14:00 CARD B-C1; FALL; unit=P2 d=1401 ar=1405; unit=P1 cl=1410; as=open").call
    assert (context.unit("P2").call.id, context.unit("P2").since) == (call.id, at("14:05"))
    assert context.unit("P1").call.card.type == "NOISE"
    with refused("unit-on-a-call", "P1 .* B-261221-001"):
        run("@14:00 CARD B-C2; FALL; unit=P1; as=open")


@pytest.mark.parametrize(
    ("line", "code", "naming"),
    [
        ("CARD B-C1; FALL; as=GOA", "time-needed", ""),
        ("@1400 CARD ; FALL; as=GOA", "paper-number-needed", ""),
        ("@1400 CARD B-C1; FALL", "disposition-needed", ""),
        ("@1400 CARD B-L1; FALL; as=GOA", "wrong-form", "is a unit log"),
        ("@1400 CARD B-DC1; FALL; as=GOA", "drill-form", ""),
        ("@1400 CARD B-C1; FALL; unit=P1 d=2561; as=GOA", "not-a-time", ""),
        ("@1400 CARD B-C1; FALL; unit=d=1401; as=GOA", "unit-needed", ""),
        (
            "@1400 CARD B-C1; FALL; unit=P1 d=1410 ar=1405; as=GOA",
            "needs-confirmation",
            "before 14:10",
        ),
        ("@1400 CARD B-C1; FALL; closed=1900; as=GOA", "needs-confirmation", "in the future"),
        ("@12/19T14:00 CARD B-C1; FALL; as=GOA", "needs-confirmation", "hours from any outage"),
    ],
)
def test_a_card_that_is_refused_changes_nothing(session, run, line, code, naming):
    before = state_of(session)
    with refused(code, naming):
        run(line)
    assert state_of(session) == before


def test_a_number_is_keyed_once_unless_it_is_taken_back_or_corrected(context, run):
    run(CARD)
    with refused("already-keyed", "B-261221-002"):
        run(CARD.replace("B-C1", "b c 0001"))
    run("UNDO", CARD, "CARDNO LAST; B-C3")
    assert stock.paper_gaps(context) == ["B-C0001", "B-C0002"]
    assert run(CARD).call.card.paper_number == "B-C0001"


def test_a_number_from_no_known_run_is_accepted_with_a_warning(run):
    keyed = run(CARD.replace("B-C1", "48211"))
    assert (keyed.call.card.paper_number, "no known run" in keyed.warning) == ("48211", True)


def test_a_card_near_an_outage_that_has_ended_joins_it(context, run, clock):
    clock.advance(hours=1)
    end_outage(context)
    clock.advance(hours=20)
    run("@12/21T13:00 CARD B-C1; FALL; as=GOA", "@12/21T16:10 CARD B-C2; FALL; as=GOA")
    assert spans(context) == ["12/21/2026 13:00 to 16:10"]


def test_cards_far_from_any_outage_make_one_that_has_ended_if_the_operator_insists(
    context, run, clock
):
    end_outage(context)
    clock.advance(hours=72)
    with refused("needs-confirmation", "would make a new one"):
        run("@12/23T09:00 CARD B-C1; FALL; as=GOA")
    run("@12/23T09:00 CARD! B-C1; FALL; as=GOA", "@12/23T11:00 CARD B-C2; FALL; as=GOA")
    assert spans(context)[1:] == ["12/23/2026 09:00 to 11:00"]


@pytest.fixture
def twice(session, other, run):
    exchange(session, other)
    run(CARD)
    type_at(other, CARD)
    exchange(session, other)
    assert conflicts.kinds_at(other) == ["card-keyed-twice"]


def test_a_card_keyed_concurrently_is_kept_once(session, context, twice):
    kept = conflicts.choose(session, "One card: keep C-001").call
    assert (kept.is_open, len(kept.assignments), conflicts.kinds_at(session)) == (False, 2, [])
    assert [e.number for e in Ledger(context).queue()] == ["B-261221-001", "C-261221-001"]


def test_one_of_two_with_a_number_may_be_another_card(session, run, twice):
    assert conflicts.choose(session, "C-001 is another card").call.card.paper_number == ""
    assert conflicts.kinds_at(session) == []
    with refused("already-keyed", "B-261221-002"):
        run(CARD)


def test_opposite_answers_about_a_card_lose_neither_call(session, other, twice):
    conflicts.choose(session, "One card: keep C-001")
    conflicts.choose(other, "One card: keep B-002")
    exchange(session, other)
    assert conflicts.kinds_at(session) == ["merged-into-each-other"]


def test_a_unit_logs_lines_are_history(context, run, clock):
    clock.advance(hours=1)
    before = context.all_units()
    run("@14:40 UNITLOG B-L1 P2 OUT; fuel", "@14:55 UNITLOG B-L1 P2 ON")
    assert context.all_units() == before
    assert [s.minutes for s in report_of(context, periods_of(context)[0]).out_of_service] == [15]
    with refused("already-keyed"):
        run("@14:55 UNITLOG B-L1 P2 ON")


def test_a_unit_log_fills_in_what_a_card_lacks_and_changes_nothing_that_it_has(context, run):
    run(CARD)
    before = context.all_units()
    assert "13:09, which stays" in run("@13:05 UNITLOG B-L1 P1 AR B-C1").warning
    lines = "@13:02 {} P1 ER", "@13:20 {} P3 AR", "@13:12 {} P3 D", "@13:30 {} P3 CL"
    call = run(*(f"{line.format('UNITLOG B-L1')} B-C1" for line in lines)).call
    first, _, third = call.assignments
    assert (first.times[Step.ENROUTE], first.times[Step.ON_SCENE]) == (at("13:02"), at("13:09"))
    assert sorted(third.times.values()) == [at("13:12"), at("13:20"), at("13:30")]
    assert (call.is_open, context.all_units()) == (False, before)
    with refused("call-on-board"):
        run("@14:30 UNITLOG B-L1 P1 CL 1")


@pytest.mark.parametrize(
    ("date", "time", "last", "meant"),
    [
        ("", "1400", None, "2026-12-21T14:00"),
        ("", "2100", "2026-12-18T08:00", "2026-12-18T21:00"),
        ("", "0010", "2026-12-18T23:50", "2026-12-19T00:10"),
        ("", "2355", "2026-12-19T00:10", "2026-12-18T23:55"),
        ("1219", "905", "2026-12-01T08:00", "2026-12-19T09:05"),
        ("2/14", "2359", None, "2026-02-14T23:59"),
        ("12-19-26", "09:05", None, "2026-12-19T09:05"),
    ],
)
def test_the_date_is_carried_over_and_turns_at_midnight(date, time, last, meant):
    last = last and at(last[11:], last[:10])
    assert iso(dated_time(date, time, CHICAGO, at("14:30"), last), CHICAGO).startswith(meant)


@pytest.mark.parametrize(
    ("earlier", "typed", "meant"),
    [
        (at("23:58", "2026-12-18"), "0008", "2026-12-19T00:08:00-06:00"),
        (at("01:50", "2026-11-01", "-05:00"), "0110", "2026-11-01T01:10:00-06:00"),
        (at("01:10", "2026-11-01", "-05:00"), "0150", "2026-11-01T01:50:00-05:00"),
        (at("01:55", "2026-03-08"), "0305", "2026-03-08T03:05:00-05:00"),
        (at("10:00", "2026-12-18"), "12/19 0400", "2026-12-19T04:00:00-06:00"),
    ],
)
def test_a_units_time_follows_the_one_before(earlier, typed, meant):
    assert iso(time_after(typed, CHICAGO, at("14:30"), earlier), CHICAGO) == meant


SUMMER, WINTER = "-05:00", "-06:00"


def that_night(time, offset):
    return at(time, "2026-11-01", offset)


@pytest.fixture
def clocks_went_back(context, run, clock):
    clock.set("2026-11-01T09:00:00-06:00")
    run("@00:10 OUTAGE CAD failure")


@pytest.mark.parametrize(
    ("typed", "times", "received", "cleared"),
    [
        ("11/01T01:50", "d=0152 ar=0105 cl=0130", SUMMER, ("01:30", WINTER)),
        ("0130", "d=0132 ar=0158 cl=0125", SUMMER, ("01:25", WINTER)),
        ("0150", "d=0152 ar=0205 cl=0230", WINTER, ("02:30", WINTER)),
    ],
)
def test_a_right_card_from_the_night_that_clocks_go_back_is_keyed(
    clocks_went_back, run, typed, times, received, cleared
):
    call = run(f"@{typed} CARD B-C1; FALL; unit=P2 {times}; as=GOA").call
    assert (iso(call.received_at, CHICAGO)[-6:], call.closed_at) == (received, that_night(*cleared))


def test_a_log_line_from_that_night_falls_between_its_cards_times(clocks_went_back, run):
    run("@0130 CARD B-C1; FALL; unit=P2 d=0132 tr=0158 cl=0125; as=GOA")
    call = run("@0140 UNITLOG B-L1 P2 AR B-C1").call
    assert call.assignments[0].times[Step.ON_SCENE] == that_night("01:40", SUMMER)


def test_a_card_from_the_hour_that_clocks_skip_stays_on_its_day(run, clock):
    clock.set("2027-03-14T09:00:00-05:00")
    call = run("@3/14T01:55 CARD B-C1; FALL; unit=P2 d=0201 ar=0210 cl=0345; as=GOA").call
    assert [iso(time, CHICAGO)[:16] for time in call.assignments[0].times.values()] == [
        *("2027-03-14T03:01", "2027-03-14T03:10", "2027-03-14T03:45")
    ]


def test_a_card_a_few_minutes_ahead_is_dated_now(context, run):
    call = run("@1431 CARD B-C1; FALL; unit=P2 d=1432 ar=1436; as=OPEN").call
    assert call.received_at == context.unit("P2").since == at("14:30")


def test_a_finished_card_that_is_well_ahead_asks_for_its_date(run):
    with refused("time-ahead", "1600"):
        run("@1600 CARD B-C1; FALL; as=GOA")


def test_an_open_card_is_put_on_the_board_whatever_its_times(context, run):
    call = run("@1600 CARD B-C1; FALL; unit=P2 d=2561 ar=1900; as=OPEN").call
    assert (call.received_at, call.assignments[0].times) == (at("14:30"), {})
    assert (context.unit("P2").call.id, context.unit("P2").status) == (call.id, "on_scene")
    assert "P2 dispatched 2561 and P2 on scene 1900" in call.notes[0].text


def test_an_open_card_with_no_time_received_is_given_none(context):
    paper = PaperCard("B-C1", units=(PaperUnits("P2", {Step.ON_SCENE: "1410"}),), is_open=True)
    call = key_card(context, Card("8 Elm St"), "", paper).call
    assert (call.known_received_at, context.unit("P2").since) == (None, at("14:10"))


def test_an_open_card_does_not_take_the_date_of_the_card_before(context):
    paper = PaperCard("B-C1", received="1425", is_open=True, last_at=at("14:00", "2026-12-20"))
    assert key_card(context, Card("8 Elm St"), "", paper).call.received_at == at("14:25")


def test_a_log_line_means_the_rosters_unit_however_it_is_spelled(run):
    call = run(CARD, "@1305 UNITLOG B-L1 P-1 ER B-C1").call
    assert [(a.unit, Step.ENROUTE in a.times) for a in call.assignments] == [
        *(("P1", True), ("P2", False))
    ]


def test_taking_a_card_back_puts_the_start_back_as_far_as_other_calls_allow(context, run):
    typo = run("@11:50 CARD B-C1; FALL; 3 Elm St; as=GOA").call
    other = run("@14:00 CARD B-C2; FALL; 9 Oak St; as=GOA").call
    for call, start in ((typo, "14:00"), (other, "14:30")):
        receipt = take_back(context, call.id, context.call_history(call.id).events[0].id).text
        assert receipt.endswith(f"The outage now starts at {start}")
        assert spans(context) == [f"12/21/2026 {start} to now"]


def test_taking_a_card_back_puts_the_end_back(context, run, clock):
    run("CL P1; GOA")
    clock.advance(minutes=30)
    end_outage(context)
    clock.advance(hours=3)
    run("@17:00 CARD B-C1; FALL; 3 Elm St; as=GOA")
    assert spans(context) == ["12/21/2026 14:30 to 17:00"]
    run("UNDO")
    assert spans(context) == ["12/21/2026 14:30 to 15:00"]
