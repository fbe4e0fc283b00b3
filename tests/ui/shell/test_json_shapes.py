"""The keys that scripts read for a large incident."""

import json

from cadfallback.dispatch.board.board import Board
from tests.support.bad_night import CRASH, FIRE, PURSUIT, STACKED, play
from ui.shell.json_shapes import call_json, unit_json


def test_a_script_reads_every_fact_of_a_large_incident(context, clock):
    calls, zone = play(context, clock, CRASH, FIRE, PURSUIT, STACKED), context.agency.zone
    shapes = [call_json(call, zone, Board(context).recommendation(call), "") for call in calls]
    crash, fire, pursuit, stacked = json.loads(json.dumps(shapes))
    assert crash["people"][-1] == {
        "role": "patient",
        "number": 2,
        "text": "girl, 9, broken arm",
        "phone": None,
        "unit": "M2",
        "destination": "Mercy Children's",
    }
    assert crash["reports"][1] == {
        "agency": "fire",
        "number": "F26-0871",
        "disposition": "ASSISTED",
    }
    medic = crash["units"][-1]
    assert medic["arrived_at"] is None and medic["patient_at"] < medic["at_destination_at"]
    assert (fire["alarm_level"], fire["command"], fire["channel"]) == (2, "B1", "Tac 3")
    assert (fire["notes"][1]["text"], fire["notes"][1]["unit"]) == (
        "working fire, second floor",
        "E1",
    )
    engine = fire["units"][-1]
    assert (engine["enroute_at"], engine["staged_at"]) == (None, "2026-12-21T14:51:20-06:00")
    assert engine["location"] == unit_json(context.unit("E4"), zone)["location"]
    assert (engine["label"], engine["places"]) == ("staged", ["Quillon school lot"])
    assert pursuit["vehicles"] == [{"text": "blue van", "plate": "4ABC123"}]
    assert (stacked["stacked_on"], stacked["alarm_level"], stacked["people"]) == ("P13", None, [])
