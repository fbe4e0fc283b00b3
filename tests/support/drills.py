"""Starting a drill and feeding it, for the tests of drills."""

from cadfallback.dispatch.model.card import Card
from cadfallback.drills.drill import drill_meant
from cadfallback.drills.feed import Cue, Feeder
from cadfallback.drills.score import score_of
from tests.support.positions import type_at

MADE_UP = "phone=555-0123"


def in_drill(session, *lines):
    return type_at(session, *lines, drill=True)


def cues(count, seconds=60):
    cards = (
        Card(type="NOISE", location=f"{n} Sample St", caller_name="Pat", caller_phone=f"555-010{n}")
        for n in range(1, count + 1)
    )
    return [Cue(1000 * seconds * bool(n), card, "Loud music.") for n, card in enumerate(cards)]


def feeder_of(session, count, way="board", seconds=60):
    return Feeder(session.context(), cues(count, seconds), "A test", way)


def open_locations(session, drill):
    return sorted(call.card.location for call in session.context().calls.open(drill))


def last_score(session, number="last"):
    return score_of(session.context(), drill_meant(session.agency, number))
