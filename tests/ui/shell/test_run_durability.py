"""`run` as several real processes, and as one that is killed while it works."""

import base64
import json
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count

from cadfallback.log.verify import verify
from cadfallback.session.session import Session
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.shell import answers, cadfallback, start

CALLER = ("Zebulon Peña", "Quixotic Fable", "5555550142", "xylophone")
NEW = "NEW LARCENY; {} Quixotic Fable; name=Zebulon Peña; phone=5555550142; note=xylophone"
STEPS = (NEW, "ON U{}", "D LAST U{}", "NOTE LAST; xylophone {}", "CL U{}; REPORT")


def command(killing, index):
    return STEPS[index % len(STEPS)].format(f"{killing}X{index // len(STEPS)}")


def acknowledged_before_a_kill(data, killing, chance):
    """Commands are always waiting, so the kill falls in the middle of one."""

    def feed():
        with suppress(OSError):
            for index in count():
                process.stdin.write(f"{command(killing, index)}\n".encode())

    process = start(data, "run")
    feeder = threading.Thread(target=feed)
    feeder.start()
    try:
        output = b"".join(process.stdout.readline() for _ in range(chance.randint(1, 30)))
        time.sleep(chance.uniform(0, 0.005))
        assert process.poll() is None, process.stderr.read()
    finally:
        process.kill()
        process.wait()
        feeder.join()
    output += process.stdout.read()
    with suppress(OSError), process:
        pass
    return [json.loads(line) for line in output.split(b"\n")[:-1]]


def steps_stored(context, call):
    name = f"U{call.card.location.split()[0]}"
    return [
        [note.text for note in call.notes[:1]] == ["xylophone"],
        context.find_unit(name) is not None,
        [trip.unit for trip in call.assignments] == [name],
        len(call.notes) == 2,
        call.disposition == "REPORT",
    ]


def secrets_of(keys):
    texts = [t.encode(code) for t in (*CALLER, PASSWORD) for code in ("utf-8", "utf-16-le")]
    raw = (keys.store_key, keys.identity.signing_secret, keys.identity.authority_secret)
    return [*texts, *raw, *(key.hex().encode() for key in raw), *map(base64.b64encode, raw)]


def test_every_acknowledged_command_survives_a_kill_and_nothing_is_in_the_clear(founded, data):
    chance, secrets = random.Random(1), secrets_of(founded[1])
    acknowledged = []
    for killing in range(50):
        # Nothing else opens the store in between, so each start recovers from the last kill.
        acknowledged.append(acknowledged_before_a_kill(data, killing, chance))
        assert (data / "store.db-wal").stat().st_size > 0
        for path in data.iterdir():
            content = path.read_bytes()
            assert [secret for secret in secrets if secret in content] == [], path.name
    assert cadfallback(data, "verify").returncode == 0
    with Session(data / "store.db", founded[1], OPERATOR) as session:
        context = session.context()
        calls = {call.card.location.split()[0]: call for call in context.calls.every(False)}
        for killing, its_answers in enumerate(acknowledged):
            assert its_answers
            for index, answer in enumerate(its_answers):
                call = calls[f"{killing}X{index // len(STEPS)}"]
                assert answer["ok"]
                assert answer["call"] in (call.number, None)
                assert steps_stored(context, call)[index % len(STEPS)], command(killing, index)
        assert len({call.number for call in calls.values()}) == len(calls)


def test_processes_at_once_never_share_a_number_or_a_unit(session, data, run):
    units = [f"U{n}" for n in range(25)]
    run(f"ON {' '.join(units)}")
    lines = "".join(f"NEW NOISE\nD LAST {unit}\n" for unit in units).encode()
    processes = [start(data, "run") for _ in range(3)]
    # Each has signed in before any is given its work, so that they really overlap.
    for process in processes:
        process.stdin.write(b"OK U0\n")
        process.stdin.flush()
        assert json.loads(process.stdout.readline())["ok"]
    with ThreadPoolExecutor(len(processes)) as pool:
        results = list(pool.map(lambda p: answers(p.communicate(lines)[0]), processes))
    assert len({answer["call"] for result in results for answer in result[::2]}) == 75
    assert sum(answer["ok"] for result in results for answer in result[1::2]) == 25
    assert [len(unit.trips) for unit in session.context().all_units()] == [1] * 25
    assert verify(session.log).findings == []
