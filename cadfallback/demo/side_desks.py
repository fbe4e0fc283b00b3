"""A little of each side desk's work, and a checklist under way, for the demo town."""

from typing import Final

from cadfallback.agency.positions import own_position
from cadfallback.clock import MINUTE_MS
from cadfallback.commands.interpreter import carry_out_standard
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.records import Message
from cadfallback.side_desks.records import NumberBlock, NumberShare
from cadfallback.side_desks.settings import SideDeskRules, Wrecker

DESK_LISTS: Final = (
    Wrecker("EXAMPLE TOWING", phone="(555) 555-0161"),
    Wrecker("MADEUP AUTO", phone="(555) 555-0162", remark="Heavy duty"),
    Wrecker("SAMPLE WRECKER", phone="(555) 555-0163"),
    SideDeskRules(
        "",
        cab_companies=("Pretend Cab, (555) 555-0171",),
        other_centers=("Sample County 911", "Fictional State Patrol"),
        referrals=("Exampleton Public Works", "Exampleton Town Hall"),
    ),
)
_COMMANDS: Final = (
    "TELE LAST; +25",
    "@-95 BOLO WANTED; Alex Notreal, 40, gray jacket, on foot; from=Sgt. Sample",
    "@-70 BOLO STOLEN; Green pickup with a ladder rack; plate=DEMO 123; from=Sample County 911",
    "@-50 BOLO MISSING; Robin Madeup, 8, red bicycle; from=P12",
    "@-35 ENDBOLO {here}.3; Found at a friend's house",
    "@-22 LOG FAULT; CAD stopped answering at every position; ticket=IT-0001",
    "@-20 LOG; Switched to cards and told the field",
    "@-16 LOG ALARM; Server room heat alarm. Door opened and fans started",
    *("@-21 PLAN CAD", "@-20 DONE", "@-20 DONE", "@-17 DONE 4", "@-15 DONE 5; IT-0001"),
    "@-6 WIRELESS (555) 555-0188; Open line, road noise. No answer on calling back",
)
_FIRST, _LAST = "DEMO-001000", "DEMO-001499"


def staff_the_desks(context: Context) -> None:
    """What takes a role, or a second position, is written as that would have left it."""
    here, now = own_position(context.agency), context.now()
    context.save(NumberBlock(_FIRST, last=_LAST))
    context.save(NumberShare(context.new_id(), first=_FIRST, last=_LAST, owner=here.key))
    greeting = "To see a plate hit, type: STOP P31; Fable Ave; DEMO-123"
    sent = now - 3 * MINUTE_MS
    key, by = f"{context.new_id()}.{here.key}", context.agency.operator
    context.save(Message(key, text=greeting, by=by, position="B", at=sent))
    card = Card("140 RIDDLE AVE", "FRAUD", caller_name="Dana Sample", caller_phone="(555) 555-0147")
    lifecycle.take_call(context, card, "A card was used in another state.", now - 21 * MINUTE_MS)
    for command in _COMMANDS:
        carry_out_standard(context, command.format(here=here.code))
