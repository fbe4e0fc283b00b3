"""`run` as a real process: among others, killed, on a failing disk, or with its user disabled."""

import base64
import json
import random
import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import count

from cadfallback.agency.operators import set_disabled
from cadfallback.agency.people import Operator, Role
from cadfallback.log.keyring import Credential
from cadfallback.log.verify import verify
from cadfallback.session.session import Session
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.disks import taken_away
from tests.support.getting_in import WORDS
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


def test_a_run_that_is_going_takes_calls_and_tells_a_disabled_operator_nothing(session, data, run):
    session.agency.save(Operator("lee", role=Role.DISPATCHER, credential=Credential.new(WORDS)))
    session.update_key_file()
    theirs = run("NEW ASSAULT; 12 Elm St").call
    run(f"HAZARD {theirs.number}; vicious dogs")
    with start(data, "--user", "lee", "run", password=WORDS) as process:
        ask = partial(answer_to, process)
        assert "dogs" in ask("NEW NOISE; 12 Elm St")["warning"]
        set_disabled(session, "lee", True)
        own = ask("NEW FIRE; 12 Elm St")
        assert (own["ok"], own["warning"]) == (True, "Your account is disabled.")
        assert ask(f"LOC {own['call']}; 14 Elm St")["ok"]
        assert ask(f"NOTE {theirs.number}; he has a gun")["ok"]
        assert "disabled" in ask(f"LOC {theirs.number}; 1 Oak St")["error"]
        assert "not told why" in ask("NOTE 999; anything")["error"]
    assert session.context().call(theirs.id).card.location == "12 Elm St"


def answer_to(process, line):
    process.stdin.write(f"{line}\n".encode())
    process.stdin.flush()
    return json.loads(process.stdout.readline())


def test_run_says_which_lines_a_failing_disk_lost_and_goes_on(data, small_disk):
    data = shutil.copytree(data, small_disk.path / "data")
    with start(data, "run") as process:
        assert answer_to(process, "NEW NOISE; 1 Elm St")["ok"]
        with small_disk.full():
            assert "The disk is full" in answer_to(process, "NEW NOISE; 2 Elm St")["error"]
        with taken_away(data):
            assert "Plug its drive in" in answer_to(process, "NEW NOISE; 3 Elm St")["error"]
        assert answer_to(process, "NEW NOISE; 4 Elm St")["ok"]
    with small_disk.read_only():
        calls = json.loads(cadfallback(data, "calls", "--json").stdout)
        (refused,) = answers(cadfallback(data, "run", typed="NEW NOISE").stdout)
    assert [call["location"] for call in calls] == ["1 Elm St", "4 Elm St"]
    assert "read-only" in refused["error"]
