import pytest

from cadfallback.commands.interpreter import preview
from cadfallback.dispatch.cards.drafts import Draft, send_draft
from cadfallback.dispatch.cards.in_progress import FromCad
from cadfallback.dispatch.model.card import Card
from cadfallback.side_desks.broadcasts import broadcasts_of
from tests.support.agency import OPERATOR
from tests.support.positions import at, exchange, type_at
from tests.support.refusals import refused

STOLEN = "BOLO STOLEN; Red pickup; plate=OIL 1024"


def test_a_broadcast_records_who_sent_it_when_and_when_it_was_canceled(run, context, clock):
    run("@14:10 BOLO wanted; Tall man; gray coat; from=Oakton PD", "BOLO MISSING; Girl, 8")
    clock.advance(minutes=5)
    run("ENDBOLO b.1; In custody")
    assert [
        (b.kind, b.text, b.sender, b.at, b.canceled_at, b.outcome) for b in broadcasts_of(context)
    ] == [
        ("missing", "Girl, 8", OPERATOR, at("14:30"), None, ""),
        ("wanted", "Tall man; gray coat", "Oakton PD", at("14:10"), at("14:35"), "In custody"),
    ]


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("BOLO red car; gone", "broadcast-kind-needed"),
        ("BOLO STOLEN; from=P1", "empty-broadcast"),
        ("ENDBOLO 7", "no-such-broadcast"),
        ("PLATE -", "plate-needed"),
    ],
)
def test_a_command_that_lacks_its_subject_is_refused(run, line, code):
    with refused(code):
        run(STOLEN, line)


@pytest.mark.parametrize("plate", ["OIL1024", "oil-1024", "01L IO24", "TX OIL 1024", "X1, OIL1024"])
def test_a_plate_on_a_new_stop_is_checked_however_it_is_written(run, context, plate):
    run(STOLEN, "ON P1")
    assert (
        "PLATE HIT on broadcast B.1, Stolen vehicle"
        in preview(context, f"STOP P1; Elm; {plate}").danger
    )
    assert "Red pickup" in run(f"STOP P1; Elm St; {plate}").danger


@pytest.mark.parametrize(
    "line",
    [
        "NEW CRASH; Elm St; plate=OIL1024",
        "NEW CRASH; Elm St; note=Left north, tag oil-1024.",
        "SET 1; plate=OIL1024",
        "NOTE 1; Plate is O I L 1 0 2 4",
    ],
)
def test_a_plate_on_a_call_or_in_its_notes_is_checked(run, line):
    assert "PLATE HIT" in run(STOLEN, "NEW NOISE; Oak Ave", line).danger


def test_a_plate_on_a_card_is_checked_each_way_that_it_is_sent(run, context):
    call, card = run(STOLEN, "NEW NOISE; Oak Ave").call, Card("Elm St", plate="OIL1024")
    for draft in (
        Draft("a", card=card, from_cad=FromCad()),
        Draft("b", card=card, call_id=call.id),
    ):
        assert "PLATE HIT" in send_draft(context, draft).danger


@pytest.mark.parametrize(
    "bolo", ["Red pickup; plate=TX OIL1024", "Red pickup, oil 1024, northbound"]
)
def test_a_broadcast_hits_with_its_state_or_with_the_plate_in_its_text(run, bolo):
    assert "PLATE HIT" in run(f"BOLO STOLEN; {bolo}", "PLATE OIL1024").danger


@pytest.mark.parametrize(
    "other", ["plate=OIL102", "plate=OIL10245", "note=boil 1024", "note=Apt A1"]
)
def test_another_plate_is_no_hit(run, alerts, other):
    assert run(STOLEN, "BOLO OTHER; Limo; plate=A1", f"NEW NOISE; Elm St; {other}").danger == ""
    assert alerts() == []


def test_a_hit_is_an_alert_just_after_urgent_calls_until_it_is_acknowledged(
    run, clock, alerts, last_line
):
    run(STOLEN, "ON P1", "STOP P1; Elm St; OIL1024", "NEW SHOOTING; Oak Ave")
    clock.advance(minutes=6)
    assert [alert.kind for alert in alerts()] == ["urgent-waiting", "plate-hit", "status-check"]
    assert alerts()[1].text.endswith("Tell P1.")
    assert "Told P1. Broadcast B.1" in last_line(run("HIT 1; Told P1").call)
    assert "plate-hit" not in [alert.kind for alert in alerts()]
    assert "B-001" in run("BOLO WANTED; Its driver; plate=OIL1024").warning
    assert "B.1" not in alerts()[1].text and "B.2" in alerts()[1].text


def test_a_canceled_broadcast_hits_nothing(run, alerts):
    run(STOLEN, "NEW NOISE; Elm St; plate=OIL1024", "ENDBOLO oil-1024; Recovered")
    assert (alerts(), "broadcast" in run("PLATE OIL1024").danger) == ([], False)
    run("UNDO")
    assert [alert.kind for alert in alerts()] == ["plate-hit"]


def test_the_call_that_a_broadcast_was_made_from_does_not_hit_itself(run, alerts):
    outcome = run("NEW STOLEN VEHICLE; Elm St; plate=OIL1024", "BOLO STOLEN; Red pickup; call=1")
    assert (outcome.danger, alerts()) == ("", [])
    assert "PLATE HIT" in run("PLATE OIL1024").danger


def test_a_broadcast_that_arrives_after_a_partition_hits_and_is_handled_anywhere(
    session, second, alerts
):
    type_at(session, STOLEN)
    assert type_at(second, "NEW NOISE; Elm St; plate=OIL1024").danger == ""
    exchange(session, second)
    assert [alert.kind for alert in alerts(second)] == ["plate-hit"]
    type_at(session, "HIT 1")
    exchange(session, second)
    assert alerts(second) == []


def test_a_drills_broadcast_hits_no_real_call(session, run):
    type_at(session, STOLEN, drill=True)
    assert run("NEW NOISE; Elm St; plate=OIL1024").danger == ""
