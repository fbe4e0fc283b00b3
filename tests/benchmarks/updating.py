"""Times the first call after an update that rebuilds the derived tables, and then the rebuild."""

from statistics import median

from cadfallback.log.rebuilding import finish_rebuilding
from cadfallback.session.session import DERIVATION
from tests.benchmarks.rows import Row, timed_ms
from tests.benchmarks.stores import open_store
from tests.benchmarks.window_runner import in_a_window
from tests.support.shell import cadfallback

STARTS = 3


def _outdate(store):
    with open_store(store) as session:
        session.log.set_fact("derivation", DERIVATION - 1)


def _take_a_call(store):
    cadfallback(store, "run", typed="NEW FALL; 1 Elm St").check_returncode()


def _shell_ms(store):
    return timed_ms(_take_a_call, store)


def _window_ms(store):
    figures = in_a_window(store)
    return figures["launch"] + figures["sign_in"]


def update_rows(store):
    starts = {"shell": _shell_ms, "window": _window_ms}
    usual = {name: median(start(store) for _ in range(STARTS)) for name, start in starts.items()}
    for name, start in starts.items():
        times = []
        for _ in range(STARTS):
            _outdate(store)
            times.append(start(store))
        note = f"any other start {usual[name]:.0f} ms"
        yield Row(f"First call after an update, {name}", median(times), 2 * usual[name], "ms", note)
    with open_store(store) as session:
        events = session.log.journal.rebuilding_up_to
        seconds = timed_ms(finish_rebuilding, session.log) / 1000
    yield Row("  The rest, in the background", seconds, None, "s", f"{events:,} events")
