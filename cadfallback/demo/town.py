"""Exampleton, a town that does not exist, and the calls that it makes."""

import random
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.agency import Agency
from cadfallback.agency.agreements import Agreement, RelayMethod
from cadfallback.agency.entries import CommandAlias, Firehouse, OwnStatus, RosterUnit, RunOrder
from cadfallback.agency.people import SIMULATOR
from cadfallback.agency.positions import own_position
from cadfallback.clock import DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS
from cadfallback.commands.interpreter import carry_out_standard
from cadfallback.demo.busy_night import make_it_busy
from cadfallback.demo.map import address_of, houses, junctions
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.cards.in_progress import FromCad, TypedUnits, enter_in_progress
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.activation import open_activations
from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.call import Call, CallStatus
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.records import Message, Shift
from cadfallback.dispatch.model.unit import UnitStatus
from cadfallback.dispatch.units import duty
from cadfallback.drills.attendance import record_attendance
from cadfallback.drills.drill import drill_on
from cadfallback.drills.records import DrillNamed
from cadfallback.drills.stories import STORIES, VAGUE_PLACES, with_fictional_caller
from cadfallback.places.hazards import hazard_of
from cadfallback.readiness.records import DoneRecord
from cadfallback.readiness.routines import ACTIVATION, CENTER, GENERATOR, LOAD, REVIEW
from cadfallback.side_desks.records import NumberBlock, NumberShare, SideDeskRules, Wrecker

AGENCY: Final = "Exampleton 911 (fictional)"
_MOST_PENDING: Final = 8
_STACKED_STORY: Final = 1

_OFFICERS: Final = {
    "P11": "A. Example",
    "P12": "B. Madeup",
    "P14": "C. Notreal",
    "P21": "D. Fictional",
    "P22": "E. Pretend",
    "P31": "F. Invented",
    "P32": "G. Imaginary",
}
_ROSTER: Final = (
    *(
        RosterUnit(name, discipline="police", kind="Patrol", zone=f"Zone {name[1]}", crew=crew)
        for name, crew in _OFFICERS.items()
    ),
    RosterUnit("S1", discipline="police", kind="Supervisor", zone="All zones"),
    *(RosterUnit(f"E{n}", discipline="fire", kind="Engine", station=str(n)) for n in range(1, 7)),
    *(RosterUnit(f"L{n}", discipline="fire", kind="Ladder", station=str(n)) for n in (1, 2, 3)),
    RosterUnit("B1", discipline="fire", kind="Chief", station="1"),
    *(RosterUnit(f"M{n}", discipline="ems", kind="Medic", station=str(n)) for n in (1, 2, 3)),
    RosterUnit("AC1", discipline="other", kind="Animal control"),
)
_LISTS: Final = (
    Firehouse("1", location="FIRE STATION 1"),
    Firehouse("2", location="FIRE STATION 2"),
    Firehouse("3", location="MOCKINGBIRD LN / DAYDREAM WAY"),
    Firehouse("4", location="N FABLE AVE / PARABLE ST"),
    Firehouse("5", location="HWY 12 / PRETEND RD"),
    Firehouse("6", location="SAMPLE ST / FIGMENT DR"),
    RunOrder("MEDIC 1", stations="1, 2"),
    RunOrder("MEDIC 2", stations="2, 1"),
    OwnStatus("10-8", label="In service", counts_as=UnitStatus.AVAILABLE),
    CommandAlias("10-23", command="AR", meaning="Arrived"),
    CommandAlias("10-50", command="NEW CRASH", meaning="A crash, at the location that follows"),
)
_SHARE_VAGUE: Final = 0.12
_SHARE_REPEATED: Final = 0.2

_FIRE_COMMANDS: Final = (
    "@-16 ON E3 E4 E5 E6 L2 L3 B1 M3",
    "@-13 NEW STRUCTURE FIRE; 233 MYTH ST; phone=(555) 555-0168; name=Lee Madeup; "
    "note=Smoke from the second floor. People are on the stairs.",
    *("@-12 D LAST E3 E4 L2 B1 M3", "@-12 ER E3 E4 L2 B1 M3"),
    *("@-9 AR E3; Working fire, three stories, wood frame", "@-8 AR E4 L2 B1 M3"),
    *("@-8 COMMAND LAST; B1; channel=Tac 3", "@-7 AT E3; Second floor", "@-7 AT E4; Water supply"),
    *("@-6 ALARM LAST 2", "@-6 D LAST E5 E6 L3", "@-5 ER E5 E6 L3"),
    *("@-4 VEHICLE LAST; Gray van, blocks the hydrant; plate=DEMO 456", "@-4 PT M3"),
    *("@-3 PERSON M3; patient; Adult male, burned hands", "@-2 MARK LAST; Water on the fire"),
    "@-1 STAGE E5; MYTH ST / 4TH ST",
)
_PARTNER_COMMANDS: Final = (
    "@-17 COVER SAMPLE overflow; A pile-up has filled its lines",
    "@-15 NEW CRASH; Hwy 9 at the county line; for=SAMPLE; phone=(555) 555-0191; note=Two cars.",
    "@-14 RELAY LAST; Dispatcher 12",
    "@-3 NEW ALARM; 18 Nowhere Ln, Sampleville; for=SAMPLE; phone=(555) 555-0192; name=Kim Madeup; "
    "note=A neighbor hears the siren. Nobody is home.",
    "@-2 NORELAY LAST",
)
_PAST_TESTS: Final = (
    (GENERATOR, 9, "", "Ran for 30 minutes. Fuel at three quarters"),
    (CENTER, 12, "", "The fax there was out of paper"),
    (LOAD, 40, "Evening", ""),
    (LOAD, 96, "Day", ""),
    (ACTIVATION, 355, "Night", "Worked from the Example Annex for a day"),
    (REVIEW, 30, "", ""),
)
_SIDE_DESK_LISTS: Final = (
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
_SIDE_DESK_COMMANDS: Final = (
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


class DemoTown:
    """Fills the demo's records, and makes up its calls."""

    def __init__(self, context: Context, chance: random.Random) -> None:
        """Takes an administrator's context, to save the lists. The calls are the simulator's."""
        self._agency = context.agency
        self._context = context.on(drill=context.drill, operator=SIMULATOR)
        self._chance = chance
        self._drill = ""

    def set_the_scene(self) -> None:
        """Adds a fire, a few other calls, and two units still to be roll-called."""
        context, now = self._context, self._context.now()
        with context.transaction():
            self._save_lists()
            start = Shift(context.new_id(), supervisor="Sgt. Sample", started_at=now - 2 * HOUR_MS)
            context.save(start)
            for story, where, minutes, units in (
                (4, "142 STORYBOOK CT APT B", 18, {"M2": Step.TRANSPORTING, "E1": Step.ON_SCENE}),
                (6, "NEVERLAND PARK", 14, {"P14": Step.ON_SCENE}),
                (5, "248 PLACEHOLDER PKWY", 7, {"P21": Step.ON_SCENE, "P22": Step.ENROUTE}),
            ):
                sent, since = f"-{minutes - 1}", f"-{minutes - 5}"
                at_work = tuple(TypedUnits(name, step, sent, since) for name, step in units.items())
                typed, began = FromCad(f"-{minutes}", at_work), now - minutes * MINUTE_MS
                enter_in_progress(context, *self._story(story, where), typed, began)
            free = ["P11", "P12", "P31", "S1", "E2", "AC1"]
            duty.report_duty(context, free, UnitStatus.AVAILABLE, at=now - 9 * MINUTE_MS)
            duty.report_duty(context, ["L1"], UnitStatus.OUT, "Fuel", now - 14 * MINUTE_MS)
            duty.check_units(context, ["M2", "E1"], now - 2 * MINUTE_MS)
            for command in _FIRE_COMMANDS:
                carry_out_standard(context, command)
            for story, where, seconds in (
                (3, VAGUE_PLACES[0], 765),
                (1, "152 RIDDLE AVE", 431),
                (2, "332 N FABLE AVE", 29 * 60 + 20),
                (0, "HWY 12 / S FABLE AVE", 12),
            ):
                lifecycle.take_call(context, *self._story(story, where), now - seconds * SECOND_MS)
                if story == _STACKED_STORY:
                    carry_out_standard(context, "STACK LAST P14")
            self._add_closed_calls()
            _add_side_desk_work(context)
            self._drill = open_activations(context.agency, context.drill)[0].key
            context.save(DrillNamed(self._drill, name="Demo", by=context.agency.operator))
            record_attendance(context, "Avery Sample, Blake Madeup, Harper Imaginary")
            _cover_a_neighbor(context)

    def make_it_busy(self) -> None:
        make_it_busy(self._agency, self._context, self._chance)

    def _save_lists(self) -> None:
        agency, dogs = self._agency, hazard_of("152 RIDDLE AVE", "Two large dogs loose in the yard")
        with agency.log.act():
            for entry in (*_ROSTER, dogs, *_LISTS, *_SIDE_DESK_LISTS, *_agreements(agency.today)):
                agency.save(entry)
            _record_past_tests(agency)

    def _add_closed_calls(self) -> None:
        context = self._context
        for story, where, minutes in ((2, "332 N FABLE AVE", 55), (13, "MAKE-BELIEVE MARKET", 48)):
            received = context.now() - minutes * MINUTE_MS
            call = lifecycle.take_call(context, *self._story(story, where), received).call
            assert call is not None
            lifecycle.close_call(context, call.id, "ADVISED", received + 9 * MINUTE_MS)

    def ring(self) -> None:
        """Takes one more call, unless the drill is over or too many wait to read the board."""
        drill = drill_on(self._context.agency)
        if (drill.key if drill else "") != self._drill:
            return
        open_calls = self._context.calls.open(self._context.drill)
        if sum(call.status is CallStatus.PENDING for call in open_calls) < _MOST_PENDING:
            lifecycle.take_call(self._context, *self._story(*self._next(open_calls)))

    def _next(self, open_calls: Sequence[Call]) -> tuple[int, str]:
        """Picks a story and a location.

        Now and then a caller has no address, or lives across from a call and reports it too.
        """
        chance, addresses = self._chance, [address_of(house) for house in houses()]
        roll, kinds = chance.random(), [card.type for card, _ in STORIES]
        cards = [
            c.card for c in open_calls if c.card.location in addresses and c.card.type in kinds
        ]
        if roll < _SHARE_REPEATED and cards:
            card = chance.choice(cards)
            return kinds.index(card.type), addresses[addresses.index(card.location) ^ 1]
        location = chance.choice(VAGUE_PLACES) if roll > 1 - _SHARE_VAGUE else ""
        return chance.randrange(len(STORIES)), location

    def _story(self, index: int, location: str) -> tuple[Card, str]:
        (card, narrative), chance = STORIES[index], self._chance
        corner, house = chance.choice(junctions()), chance.choice(houses())
        at_corner = card.type.startswith("CRASH")
        somewhere = f"{corner.street} / {corner.other}" if at_corner else address_of(house)
        card = replace(card, location=location or somewhere)
        return with_fictional_caller(card, chance), narrative


def _agreements(today: date) -> list[Agreement]:
    signed, review = today - timedelta(200), today + timedelta(160)
    dates = {"signed_on": signed, "trained_on": signed + timedelta(12), "review_on": review}
    radio, line = (
        RelayMethod("Radio", "MUTUAL 1"),
        RelayMethod("Administrative line", "(555) 555-0190"),
    )
    county = Agreement("SAMPLE", name="Sample County 911", ways=(radio, line), hours=4)
    patrol = Agreement("PATROL", name="Fictional State Patrol", disciplines=("police",))
    patrol = replace(patrol, ways=(RelayMethod("Telephone", "(555) 555-0151"),))
    return [replace(county, **dates), replace(patrol, **dates)]


def _cover_a_neighbor(context: Context) -> None:
    for command in _PARTNER_COMMANDS:
        carry_out_standard(context, command)


def _record_past_tests(agency: Agency) -> None:
    for routine, days_ago, shift, remark in _PAST_TESTS:
        key, at = agency.log.new_id(), agency.log.now() - days_ago * DAY_MS
        agency.save(
            DoneRecord(key, what=routine.key, at=at, shift=shift, remark=remark, by="Sgt. Sample")
        )


def _add_side_desk_work(context: Context) -> None:
    """Adds a little of each side desk's work, and starts a checklist.

    What takes a role, or a second position, is written as that would have left it.
    """
    here, now = own_position(context.agency), context.now()
    context.save(NumberBlock(_FIRST, last=_LAST))
    context.save(NumberShare(context.new_id(), first=_FIRST, last=_LAST, owner=here.key))
    greeting = "To see a plate hit, type: STOP P31; Fable Ave; DEMO-123"
    sent = now - 3 * MINUTE_MS
    key, by = f"{context.new_id()}.{here.key}", context.agency.operator
    context.save(Message(key, text=greeting, by=by, position="B", at=sent))
    card = Card("140 RIDDLE AVE", "FRAUD", caller_name="Dana Sample", caller_phone="(555) 555-0147")
    lifecycle.take_call(context, card, "A card was used in another state.", now - 21 * MINUTE_MS)
    for command in _SIDE_DESK_COMMANDS:
        carry_out_standard(context, command.format(here=here.code))
