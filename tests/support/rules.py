"""A roster for the tests of the center's rules, and the alerts as a new program would see them."""

from cadfallback.agency.entries import RosterUnit
from cadfallback.alerts import alerts_of
from cadfallback.dispatch.board.board import Board

ROSTER = (
    *(
        RosterUnit(name, discipline="police", kind="Patrol", zone=f"Zone {name[1]}")
        for name in ("P11", "P12", "P21", "P31")
    ),
    RosterUnit("S1", discipline="police", kind="Sergeant", zone="All zones"),
    *(RosterUnit(f"E{n}", discipline="fire", kind="Engine", station=str(n)) for n in (1, 2, 3)),
    RosterUnit("L1", discipline="fire", kind="Ladder", station="1"),
    RosterUnit("M2", discipline="ems", kind="Ambulance", station="2"),
)


def alerts_at(session, drill=False):
    context = session.context(drill)
    return alerts_of(Board(context), context.now())


def kinds_at(session):
    return [alert.kind for alert in alerts_at(session)]


def alert_texts(session, kind):
    return [alert.text for alert in alerts_at(session) if alert.kind == kind]
