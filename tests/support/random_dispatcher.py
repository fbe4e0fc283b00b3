"""A dispatcher who does anything at all, by seeded chance."""

from cadfallback.agency.agreements import save_agreement
from cadfallback.agency.editing import remove_entries, save_entry
from cadfallback.agency.entries import CallType, RosterUnit
from cadfallback.clock import MINUTE_MS
from cadfallback.commands.interpreter import carry_out
from cadfallback.conflicts import conflicts_of
from cadfallback.dispatch.calls.corrections import fix_time
from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.dispatch.calls.undo import take_back
from cadfallback.dispatch.units.duty import end_outage
from cadfallback.paper.records import Blank
from cadfallback.paper.stock import start_run
from tests.support.partners import PINE

COMMANDS = (
    *("NEW NOISE; {n} Sample St; note=n{n}", "STOP! {unit}; {n} Fable Ave", "NOTE {call}; n{n}"),
    *("D {call} {unit}", "D! {call} {unit}", "ER {unit}", "AR {unit}", "TR {unit}; h{n}") * 2,
    *("CL {unit}", "CL {unit}; GOA", "FREE {unit}", "CLOSE {call}; UTL", "REOPEN {call}"),
    *("PRI {call} {level}", "LOC {call}; {n}", "SET {call}; safety={flag}; needs={who}"),
    *("HOLD {call}", "RELEASE {call}", "ON {unit}", "OFF {unit}", "OUT {unit}; r{n}"),
    *("OK {unit}", "MERGE {call} {other}", "STRIKE {call}", "UNDO", "UNDO", "ROLLCALL"),
    *("CAD {call}; 26-{level}", "CAD! {call}; 26-{n}", "WAIVE {call}; w{n}", "REQUEUE {call}"),
    *("GO {call}", "CALLBACK {call}; c{n}", "TOLD {call}", "CONSENT {call}", "ENOUGH {call}"),
    *("HOLDALL NOISE", "ENDHOLD", "EMER {unit}", "SAFE {unit}", "HAZARD {call}; h{n}"),
    *("SHIFT s{n}; P1 P2", "UNIT {unit}; zone={level}", "AID X1; a{n}", "SET {call}; zone={level}"),
)
SIDE_DESK_COMMANDS = (
    *("TELE! {call}; +{n}; by=s", "TAKEN {call}", "TOW {call}; t{level}; r", "NOTOW {call}"),
    *("CAB {call}; c", "BOLO STOLEN; plate=Sample; call={call}", "ENDBOLO Sample", "HIT {call}"),
    *("SET {call}; plate=Sample", "PLATE {n}", "XFER {call}; x", "REFER {call}; r", "READ"),
    *("LOG; l{n}", "TICKET 1; t{n}", "WIRELESS {n}", "MSG ALL; m{n}", "REPNO {call}"),
    *("BLOCK {level}00 {level}99", "ENDBLOCK {level}00", "GIVE B {level}"),
    *("CARD! B-C{level}; FALL; unit={unit}; as=GOA", "CARD B-C{level}; FALL; unit={unit}; as=OPEN"),
    *("CARDNO {call}; B-C{level}", "UNITLOG B-L1 {unit} OUT", "UNITLOG B-L1 {unit} AR {call}"),
    *("SPOILED B-C{level}", "UNUSED B-C{level}"),
    *("DRILL d{n}", "ATTEND a{level}", "REAL {call}", "NOTREAL", "ENDDRILL", "REALOUTAGE"),
    *("OUTAGE c{level}; by=b{n}", "MOVE s{level}", "PLAN POWER", "PLAN SIRENS", "DONE POWER; no"),
    *("DONE SIRENS {level}; yes", "SKIP POWER; r", "UNTICK POWER 1", "ENDPLAN SIRENS; r"),
    *("TRIED s{level}; no answer", "RECALL s{level}; coming; site=b", "RECALL s{level}; arrived"),
    *("SET {call}; for=PINE", "SET {call}; for=", "NEW HANGUP; phone=555-0101; for=PINE"),
    *("RELAY {call}; r{n}", "NORELAY {call}", "ENDRELAY {call}; e", "DISCLOSE {call}; d"),
    *("COVER PINE", "ENDCOVER PINE", "DECLINE PINE; d", "ASKSTAFF PINE; a", "NORMAL PINE; n"),
)
TIMES = ("",) * 12 + ("@-2 ", "@-10 ", "@-90 ", "@2099-01-01T00:00 ")


def typed_command(context, chance, commands=COMMANDS):
    numbers = [call.number for call in context.calls.every(context.drill)][:6] or ["1"]
    line = chance.choice(commands).format(
        n=chance.randrange(1000),
        unit=chance.choice(["P1", "P2", "P3"]),
        call=chance.choice(numbers),
        other=chance.choice(numbers),
        level=chance.randint(1, 3),
        flag=chance.choice(["weapon", "injury", ""]),
        who=chance.choice(["fire", "ems", ""]),
    )
    carry_out(context, chance.choice(TIMES) + line)


def side_desk_command(context, chance):
    typed_command(context, chance, SIDE_DESK_COMMANDS)


def correction(context, chance):
    if calls := list(context.calls.every(context.drill)):
        call = chance.choice(calls)
        line = chance.choice(timeline_of(context, call.id))
        if chance.random() < 0.6:
            take_back(context, call.id, line.id)
        else:
            fix_time(context, call.id, line.id, context.now() - chance.randrange(60 * MINUTE_MS))


def administration(context, chance):
    unit, retyped = RosterUnit("P3", zone=str(chance.random())), CallType("NOISE", priority=3)
    chance.choice(
        [
            lambda: save_entry(context.agency, unit, "P3"),
            lambda: save_entry(context.agency, retyped, "NOISE"),
            lambda: remove_entries(context.agency, RosterUnit, ["P3"]),
            lambda: remove_entries(context.agency, CallType, ["NOISE"]),
            lambda: save_agreement(context.agency, PINE, is_new=False),
            lambda: end_outage(context),
            lambda: start_run(context, Blank.CARD, 3),
        ]
    )()


def resolution(context, chance):
    if conflicts := conflicts_of(context):
        chance.choice(chance.choice(conflicts).choices).carry_out(context)


def work_at_random(session, chance):
    """Carries out one command, which may well be refused."""
    kinds = [typed_command, side_desk_command, correction, administration, resolution]
    (work,) = chance.choices(kinds, [16, 3, 3, 1, 2])
    work(session.context(drill=chance.random() < 0.05), chance)
