"""A roster for the tests of the center's rules, and the alerts as a new program would see them."""

from cadfallback.agency.entries import RosterUnit
from cadfallback.dispatch.alerts.listing import alerts_of
from cadfallback.dispatch.board import Board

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


def alerts_at(station, drill=False):
    desk = station.desk(drill)
    return alerts_of(Board(desk), desk.now())


def kinds_at(station):
    return [alert.kind for alert in alerts_at(station)]


def alert_texts(station, kind):
    return [alert.text for alert in alerts_at(station) if alert.kind == kind]
