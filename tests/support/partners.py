"""A fictional neighbor, and the agreement with it."""

from datetime import date

from msgspec.structs import replace

from cadfallback.agency.agreements import Agreement, RelayMethod, save_agreement
from cadfallback.alerts import alerts_of
from cadfallback.dispatch.board.board import Board
from cadfallback.session.creating import set_up
from tests.support.agency import OPERATOR, PASSWORD

PINE = Agreement(
    "PINE",
    name="Pine County 911",
    lines=("911 voice", "911 text"),
    disciplines=("police", "fire", "ems"),
    ways=(
        RelayMethod("Radio", "MA-1"),
        RelayMethod("Administrative line", "555-0150"),
        RelayMethod("Talk group", "REG 4"),
    ),
    hours=4,
    signed_on=date(2026, 6, 1),
    review_on=date(2027, 3, 1),
    trained_on=date(2026, 6, 15),
)


def sign(session, **changes):
    return save_agreement(session.agency, replace(PINE, **changes), is_new=True)


def open_center(path, clock, name="Pine County 911"):
    """Opens the partner's own program: another agency, in another time zone."""
    how = {"administrator": OPERATOR, "password": PASSWORD, "clock": clock}
    return set_up(path, agency=name, position="P", timezone="America/Denver", **how)


def alerts(context, *kinds):
    return [
        one for one in alerts_of(Board(context), context.now()) if one.kind in kinds or not kinds
    ]
