"""A correction reads only a unit's latest events, and gives what all of them would."""

import random

import pytest

from cadfallback.commands.interpreter import carry_out
from cadfallback.dispatch.derived.unit_state import UnitReports
from cadfallback.dispatch.model.changes import UnitChecked, UnitReported
from cadfallback.dispatch.model.unit import UnitStatus
from cadfallback.log.changes import TakenBack, TimeFixed
from cadfallback.log.event import Event
from cadfallback.log.history import History
from tests.support.work import steps_of


def reports_by_two_writers(chance):
    events, known = [], {"A": [], "B": []}
    for number in range(24):
        writer = chance.choice("AB")
        had = known[writer] = list(events) if chance.random() < 0.7 else known[writer]
        heads = UnitReports.of(History(had)).duty_state.heads
        changes = [UnitReported(chance.choice([*UnitStatus]), replaces=heads)] * 4
        if had:
            target = chance.choice(had[-4:]).id
            changes += [TakenBack(target), TimeFixed(target, number), UnitChecked("U1")]
        depth = max((event.depth for event in had), default=0) + 1
        name, change = chance.randbytes(16).hex(), chance.choice(changes)
        place = writer.encode(), number, depth
        had.append(Event(name, *place, change, {}, "op", writer, number, number, 1, False, ()))
        events.append(had[-1])
    return events


def test_correcting_from_the_latest_events_in_any_order_equals_deriving_afresh():
    chance, corrected = random.Random(1), 0
    for _ in range(300):
        reach = chance.choice([0, 0, 4, 24])
        numbered = enumerate(reports_by_two_writers(chance))
        events = [e for _, e in sorted((n + reach * chance.random(), e) for n, e in numbered)]
        reports, count = UnitReports(), 0
        while added := events[count : count + chance.choice([1, 1, 3])]:
            count += len(added)
            start, fresh = max(0, count - 9), UnitReports.of(History(events[:count]))
            depth = max((event.depth for event in events[:start]), default=0)
            if (after := reports.advanced(added)) is None:
                after = reports.corrected(added, events[start:count], depth)
                corrected += bool(after and start)
            reports = after or fresh
            assert reports.agrees_with(fresh)
    assert corrected > 200


@pytest.mark.parametrize("last", ["OUT U1; fuel", "AR U1"])
def test_undo_costs_the_same_on_a_unit_with_ten_times_the_past(session, context, run, last):
    def cost(days):
        with context.transaction():
            for _ in range(days):
                run("OFF U1", "ON U1")
        run(*(("NEW FALL; 1 Elm St", "D LAST U1") if last == "AR U1" else ()), last)
        steps = steps_of(session.store, lambda: carry_out(context, "UNDO"))
        assert context.unit("U1").status in (UnitStatus.AVAILABLE, UnitStatus.DISPATCHED)
        run("CL U1; GOA" if last == "AR U1" else "OFF U1")
        return steps

    run("ON U1")
    short = cost(20)
    assert cost(200) == pytest.approx(short, rel=0.2)
