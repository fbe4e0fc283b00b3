"""Times reading tables and writing exports and reports, each through the real command."""

import csv
import random
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import psutil

from cadfallback.dispatch.model.activation import end_activations
from cadfallback.log.crypto import PrivateKey
from sync.cad.exports.fields import FIRST_FIELDS, PARTNER_FIELDS
from tests.benchmarks.rows import Row, timed_ms
from tests.benchmarks.stores import FREE_UNITS, caller_for, copy_of_store, open_store
from tests.support.positions import type_at
from tests.support.shared_files import SHARED
from tests.support.shell import start

_LOOK_SECONDS = 0.01
_PREVIEW_SECONDS = 1
_REPLAYED_A_SECOND = 1000
_EXPORTED_A_SECOND = {"pdf": 800, "eido": 1400, "csv": None, "unit-csv": None, "xlsx": None}
_OUTAGE_CALLS = 200
_FIRST_TIME = datetime(2026, 3, 13, tzinfo=UTC)


class _Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    mib: float

    def __str__(self):
        return f"{self.cpu_seconds:.2f} s of CPU, {self.mib:.0f} MiB"


def _cost_of(data, *arguments):
    """Runs a command, from starting its process to its end."""
    began, peak, cpu = time.perf_counter(), 0, 0
    with (
        (data.parent / "said.txt").open("w+b") as said,
        start(data, *arguments, stdout=said, stderr=said) as command,
    ):
        process = psutil.Process(command.pid)
        while command.poll() is None:
            with suppress(psutil.Error):
                family = process, *process.children(recursive=True)
                peak = max(peak, sum(one.memory_info().rss for one in family))
                cpu = sum(process.cpu_times()[:4])
            time.sleep(_LOOK_SECONDS)
        said.seek(0)
        assert command.returncode == 0, said.read().decode()
    return _Cost(time.perf_counter() - began, cpu, peak / (1 << 20))


def _written(path, headings, rows):
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(headings)
        writer.writerows(rows)
    return path


def _cad_export(path, count):
    """Writes a row a call, which also serves as a list of hazards or of addresses."""
    dice = random.Random(0)
    kinds, filler = ("FALL", "ALARM", "Traffic stop", "Peña"), "x" * 100
    headings = "Incident No,Received,Dispatched,Cleared,Nature,Address,Unit,Hazard,Other"

    def row(turn):
        at = _FIRST_TIME + timedelta(minutes=turn)
        times = (f"{at + timedelta(minutes=later):%m/%d/%Y %H:%M:%S}" for later in (0, 2, 30))
        address = f"{dice.randrange(1, 9999)} Elm{dice.randrange(500)} St"
        return f"26-{turn}", *times, dice.choice(kinds), address, f"E{turn % 60}", "Dog", filler

    return _written(path, headings.split(","), map(row, range(count)))


def preview_rows(scratch, rows=1_000_000):
    data = copy_of_store(1000, scratch / "preview")
    bare = _cost_of(data, "exports")
    yield Row("A command that only signs in", bare.seconds, None, "s", str(bare))
    small, large = (_cad_export(scratch / f"{count}.csv", count) for count in (2000, rows))
    for command in ("replay", "reconcile", "import hazards", "import addresses"):
        short, long = (_cost_of(data, *command.split(), f, "--preview") for f in (small, large))
        note = f"{rows:,} rows, {large.stat().st_size >> 20} MiB: {long}"
        yield Row(f"{command} --preview", long.seconds, _PREVIEW_SECONDS, "s", note)
        yield Row("  Its memory", long.mib, 1.1 * short.mib, "MiB", f"2,000 rows: {short}")
    large.unlink()


def replay_rows(scratch):
    """Replays a made-up file, and each public sample that is at hand. Each event is signed."""
    key = PrivateKey.new()
    signing_ms = timed_ms(lambda: [key.sign(b"", b"x" * 100) for _ in range(1000)]) / 1000
    for path in (_cad_export(scratch / "made_up.csv", 3000), *sorted(SHARED.glob("data/cad/*"))):
        data = copy_of_store(1000, scratch / f"replay-{path.stem}")
        with open_store(data) as session:
            before = session.log.journal.last_arrival
        bare, cost = _cost_of(data, "exports"), _cost_of(data, "replay", path)
        with open_store(data) as session:
            calls = session.context().calls.count(True)
            events = (session.log.journal.last_arrival - before) / calls
        rate, most = calls / (cost.seconds - bare.seconds), 1000 / (events * signing_ms)
        note = f"{calls:,} calls of {events:.1f} events, signing alone {most:,.0f}/s; {cost}"
        yield Row(f"Replay {path.stem}", rate, _REPLAYED_A_SECOND, "calls/s", note)


def export_rows(scratch, calls=3400):
    data = copy_of_store(calls, scratch / "export")
    with open_store(data) as session:
        count = session.context().calls.count(False)
    bare = _cost_of(data, "exports")
    for name, target in _EXPORTED_A_SECOND.items():
        cost = _cost_of(data, "export", "--format", name, "--out", scratch / f"calls.{name}")
        rate = count / (cost.seconds - bare.seconds)
        yield Row(f"Export as {name}", rate, target, "calls/s", f"{count:,} calls, {cost}")


def report_rows(scratch, calls=3400):
    """Times the work on one short outage, with that many earlier calls stored."""
    data = copy_of_store(calls, scratch / "reports")
    with open_store(data) as session:
        caller = caller_for(session, 7)
        end_activations(session.agency, False)
        later = session.log.now() + 3 * 86_400_000
        session.log.clock = lambda: later
        with session.log.transaction():
            for _ in range(_OUTAGE_CALLS):
                later += 60_000
                type_at(session, *caller.whole_call(FREE_UNITS))
        end_activations(session.agency, False)
    pdf, ours = ("--replace", "--out", scratch / "report.pdf"), scratch / "outage.csv"
    for line, *more in (
        ("exports",),
        ("export --outage last", "--format", "csv", "--out", ours),
        ("reconcile --outage last", ours),
        *((name, *pdf) for name in ("after-action", "reconciliation-report")),
        *((name, *pdf) for name in ("shift-report", "snapshot", "go-kit")),
    ):
        cost = _cost_of(data, *line.split(), *more)
        yield Row(line, cost.seconds, None, "s", f"{calls:,} calls stored, {cost}")


def partner_rows(scratch, sizes=(300, 3000)):
    """Imports the calls that a partner took in the hours of the last calls of ours."""
    for size in sizes:
        data = copy_of_store(1000, scratch / f"partner{size}")
        with open_store(data) as session:
            caller, last = caller_for(session, 8), [*session.context().calls.every(False)][-1]
        end = datetime.fromtimestamp(last.received_at / 1000, UTC)
        headings = [*FIRST_FIELDS, *PARTNER_FIELDS, "partner"]
        calls = (
            _partners_call(caller, turn, end - timedelta(minutes=turn)) for turn in range(size)
        )
        rows = ([call.get(name, "") for name in headings] for call in calls)
        path = _written(scratch / "partner.csv", headings, rows)
        for name in (f"import-calls, {size:,} calls", "  And again"):
            cost = _cost_of(data, "import-calls", path)
            yield Row(name, cost.seconds, None, "s", str(cost))


def _partners_call(caller, turn, at):
    kind, location, *_ = caller.new_call().removeprefix("NEW ").split("; ")
    is_open = turn % 10 == 0
    return {
        "number": f"B-{turn}",
        "type": kind,
        "location": location,
        "incident_id": f"{turn:032}",
        "drill": "no",
        "partner": "EX",
        "taken_at_center": "Pine County 911",
        **dict.fromkeys(
            ("received_at", "updated_at", *["closed_at"] * (not is_open)), at.isoformat()
        ),
        "status": "pending" if is_open else "closed",
        "notes": f"{at.isoformat()} kim: {caller.narrative()}",
    }
