"""The events of one call, of every kind, by writers who hear each other only now and then."""

from cadfallback.dispatch.model.assignment import STEP_OF_PHASE, Phase, Step
from cadfallback.dispatch.model.call import Mark, TelephoneReport
from cadfallback.dispatch.model.changes import (
    CALL_STATE_CHANGES,
    CallClosed,
    CallHeld,
    CallMarked,
    CallOpened,
    CallQueued,
    CallRenumbered,
    NoteAdded,
    UnitChecked,
    UnitCleared,
    UnitKept,
    UnitMoved,
    UnitSent,
)
from cadfallback.log.changes import FieldsSet, TakenBack, TimeFixed
from cadfallback.log.event import Event
from cadfallback.log.history import History

_VALUES = (
    *({"priority": 1}, {"priority": 3}, {"location": "1 Elm St"}, {"location": "2 Oak St"}),
    *({"type": "FIRE"}, {"type": "GOAT", "priority_unset": True}, {"weapon": True}),
    *({"partner": "PINE"}, {"partner": ""}, {"caller_name": "Sample"}),
)
_MARKS = (Mark.ACKNOWLEDGED,) * 3 + (Mark.ENOUGH, Mark.RELAYED, Mark.CALLBACK)
_MARKS += (Mark.STACKED, Mark.UNSTACKED, Mark.PAR, Mark.BENCHMARK)


def random_events(chance, count):
    """Gives them in the order in which they were made."""
    source = chance.choice([None, None, "row"])
    opened = CallOpened({"type": "FALL"}, series="A-261221", counter=1, source_key=source)
    events = [_event(chance, opened, "A", [])]
    known = {writer: list(events) for writer in "ABC"}
    share = chance.choice([0.3, 0.9, 1])
    for _ in range(count):
        writer = chance.choice("ABC")
        if chance.random() < share:
            known[writer] = list(events)
        events.append(_event(chance, _change(chance, known[writer]), writer, known[writer]))
        known[writer].append(events[-1])
    return events


def _event(chance, change, writer, known):
    depth = max((event.depth for event in known), default=0) + 1
    at = 10**12 + 60_000 * (len(known) - chance.choice([0, 0, 0, 9]))
    return Event(
        *(chance.randbytes(16).hex(), writer.encode(), depth, depth, change, {"call": "c"}),
        *(writer.lower(), writer, at, at, depth, False, History(known).heads),
    )


def _change(chance, known):
    def ids(*kinds):
        return tuple(event.id for event in known if isinstance(event.change, kinds))

    def seldom():
        return chance.random() < 0.15

    unit, target, states = chance.choice("PQRS"), chance.choice(known).id, ids(*CALL_STATE_CHANGES)
    report = TelephoneReport(10**12, 10**12, urgent_levels=(1,)) if seldom() else None
    changes = [
        NoteAdded(chance.choice(["red car", "red car", "shots fired"])),
        UnitSent(unit, late=seldom(), untimed=seldom(), untold=("location",) * seldom()),
        CallMarked(chance.choice(_MARKS), unit, units=(unit,) * seldom()),
        FieldsSet(chance.choice(_VALUES), replaces=ids(FieldsSet)[-2:]),
        chance.choice([TakenBack(target), TimeFixed(target, 10**12), CallRenumbered("A-1", 2)]),
        chance.choice(
            [
                CallClosed(chance.choice(["GOA", "UTL"]), untold=seldom(), replaces=states),
                CallQueued(needs=("fire",) * seldom(), replaces=states),
                CallHeld("later", report, replaces=states),
            ]
        ),
    ]
    if sendings := [event for event in known if isinstance(event.change, UnitSent)]:
        sent = chance.choice(sendings[-3:])
        trip = sent.change.unit, sent.id
        cleared = UnitCleared(*trip, chance.choice(["", "Sent twice"]), seldom(), late=seldom())
        changes += [cleared, cleared, UnitMoved(*trip, chance.choice([*Step]), late=seldom())]
        where, phase = chance.choice(["", "attic", "4th St"]), chance.choice([*Phase])
        finer = UnitMoved(*trip, STEP_OF_PHASE[phase], late=seldom(), phase=phase, location=where)
        checked = UnitChecked(trip[0], where, seldom(), assignment=sent.id * bool(where))
        changes.append(chance.choice([UnitKept(*trip), checked, finer, TakenBack(sent.id)]))
    return chance.choice(changes)
