"""Times the dispatch rules on the worst night: a long fire, many units, and two sites apart."""

import tracemalloc
from collections import defaultdict
from functools import partial
from statistics import median

from cadfallback.alerts import alerts_of
from cadfallback.clock import system_clock
from cadfallback.commands.completion import completions
from cadfallback.commands.interpreter import carry_out, preview
from cadfallback.conflicts import conflicts_of
from cadfallback.dispatch.board.board import Board
from tests.benchmarks.rows import Row, percentile, timed_ms
from tests.benchmarks.stores import caller_for, new_store
from tests.support.positions import exchange, joined

NOTES, UNITS, SENT_APART, MANY = 2000, 200, 120, 500
CROWD = 2000
_ROUNDS = 40


def _names(letter, count):
    return " ".join(f"{letter}{number}" for number in range(101, 101 + count))


def _fire(context, units):
    """Takes a call, and gives its number once those units are on scene."""
    number = carry_out(context, "NEW STRUCTURE FIRE; 1 Mill Rd").call.number
    for line in (f"ON {units}", f"D {number} {units}", f"ER {units}", f"AR {units}"):
        carry_out(context, line)
    return number


def long_fire(session, notes=NOTES, units=UNITS):
    context, caller = session.context(), caller_for(session, 1)
    number = _fire(context, _names("W", units))
    carry_out(context, "BOLO STOLEN; gray sedan; plate=SAMPLE1")
    with context.transaction():
        for _ in range(notes):
            carry_out(context, f"NOTE {number}; {caller.narrative()}")
    return number


def entries_on(number, unit, turn):
    """Gives one of each common entry, in an order that the rules accept."""
    return {
        "NOTE": f"NOTE {number}; second floor searched",
        "D": f"D {number} {unit}",
        "ER": f"ER {unit}",
        "AR": f"AR {unit}",
        "CL": f"CL {unit}",
        "SET": f"SET {number}; name=Caller {turn}",
        "LOC": f"LOC {number}; {turn + 2} Mill Rd",
        "ACK": f"ACK {number}",
    }


def corrections_on(number, unit, turn):
    return {"STRIKE": f"STRIKE {number}", "UNDO": "UNDO"}


def long_call_rows(scratch):
    """Times each entry on a long call and on a new one in turn, and each keystroke's preview."""
    times, previews = defaultdict(list), defaultdict(list)
    with new_store(scratch / "long-call", system_clock) as session:
        context, fire = session.context(), long_fire(session)
        for lines_on in (entries_on, corrections_on):
            for turn in range(_ROUNDS):
                for is_long, number in ((False, _fire(context, f"Y{turn}")), (True, fire)):
                    carry_out(context, f"NOTE {number}; first floor searched")
                    for verb, line in lines_on(number, "U1", turn).items():
                        times[verb, is_long].append(timed_ms(carry_out, context, line))
                carry_out(context, f"CL Y{turn}; REPORT")
            for turn in range(_ROUNDS // 8):
                for line in lines_on(fire, "U1", turn).values():
                    previews[lines_on] += [timed_ms(preview, context, line) for _ in range(15)]
                    carry_out(context, line)
    for verb in dict.fromkeys(verb for verb, _ in times):
        new, long = median(times[verb, False]), median(times[verb, True])
        yield Row(f"{verb} on a long call, median", long, 1.5 * new, "ms", f"new call {new:.2f} ms")
    for what, some in zip(("An entry's", "A correction's"), previews.values(), strict=True):
        note = f"median {median(some):.1f} ms"
        yield Row(f"{what} preview, p99", percentile(some, 99), 16, "ms", note)


def sent_apart_rows(scratch):
    """Times the answer to two sites that each sent half of the units to one fire."""
    with new_store(scratch / "one-site", system_clock) as one:
        context = one.context()
        number = carry_out(context, "NEW STRUCTURE FIRE; 1 Mill Rd").call.number
        with joined(one, scratch / "other-site", "C") as other:
            for site, letter in ((one, "W"), (other, "Y")):
                units = _names(letter, SENT_APART // 2)
                for line in (f"ON {units}", f"D {number} {units}", f"ER {units}"):
                    carry_out(site.context(), line)
            exchange(one, other)
        typing = partial(timed_ms, preview, context, f"NOTE {number}; second floor searched")
        before = [typing() for _ in range(100)]
        (conflict,) = conflicts_of(context)
        keeping = timed_ms(conflict.choices[0].carry_out, context)
        assert not conflicts_of(context)
        keys = before + [typing() for _ in range(100)]
        together = timed_ms(carry_out, context, f"AR {_names('W', 60)} {_names('Y', 60)}")
    yield Row(f"Keep all {SENT_APART}", keeping, 100, "ms", f"AR of as many {together:.0f} ms")
    note = f"median {median(keys):.1f} ms"
    yield Row("A keystroke on that call, p99", percentile(keys, 99), 16, "ms", note)


def many_unit_rows(scratch):
    """Times one command on many units, beside a tenth as many. Linear is ten times as long."""
    with new_store(scratch / "many-units", system_clock) as session:
        context, times = session.context(), defaultdict(list)
        for letter, count in (("W", MANY // 10), ("Y", MANY)):
            units = _names(letter, count)
            carry_out(context, f"ON {units}")
            for _ in range(3):
                carry_out(context, "NEW STRUCTURE FIRE; 1 Mill Rd")
                for verb in ("D LAST", "ER", "AR", "CL"):
                    times[verb, count].append(timed_ms(carry_out, context, f"{verb} {units}"))
        carry_out(context, f"D LAST {units}")
        tracemalloc.start()
        carry_out(context, f"AR {units}")
        peak = tracemalloc.get_traced_memory()[1] / 2**20
        tracemalloc.stop()
    for verb in ("D LAST", "ER", "AR", "CL"):
        few, many = median(times[verb, MANY // 10]), median(times[verb, MANY])
        note = f"{MANY // 10} units {few:.1f} ms"
        yield Row(f"{verb.split()[0]} of {MANY} units", many, 15 * few, "ms", note)
    yield Row(f"AR of {MANY} units, peak memory", peak, 10, "MiB", "allocated by Python")


def crowded_board_rows(scratch):
    """Times what the window asks at each change or keystroke, beside a tenth as many calls."""
    with new_store(scratch / "crowded", system_clock) as session:
        context, times = session.context(), defaultdict(list)
        caller = caller_for(session, 1)
        for more in (CROWD // 10, CROWD - CROWD // 10):
            with context.transaction():
                for _ in range(more):
                    carry_out(context, caller.new_call())
            board = Board(context)
            for name, work in {
                "Alerts": partial(alerts_of, board, context.now()),
                "Conflicts": partial(conflicts_of, context),
                "Offering a call": partial(completions, context.agency, board, "D A-"),
                "Preview of NOTE 14": partial(preview, context, "NOTE 14; called again"),
            }.items():
                times[name].append(median(timed_ms(work) for _ in range(21)))
    for name, (few, many) in times.items():
        yield Row(f"{name}, {CROWD:,} pending", many, 16, "ms", f"{CROWD // 10} calls {few:.1f} ms")
