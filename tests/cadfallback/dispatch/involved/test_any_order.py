"""Whatever is entered about people and numbers at two positions, they come to show the same."""

import random
from contextlib import suppress

import pytest

from cadfallback.errors import Refused
from cadfallback.log.verify import verify
from tests.support.positions import exchange, state_of, type_at

LINES = """PERSON {c}; patient; d{n}|PERSON {u}; patient; d{n}|PERSON {u}; patient {k}|
PERSON {c}; suspect {k}; gun d{n}|PERSON {c}; caller; d{n} 555-010{k}|
CORRECT {c}; suspect {k}; d{n}|
CORRECT {c}; patient {k}; role=suspect|STRIKE {c}; patient {k}|STRIKE {c}|UNDO|UNDO|ACK {c}|
VEHICLE {c}; d{n}; plate=AB{k}|SET {c}; plate=AB{k}|SET {c}; plate=|CORRECT {c}; AB{k}; plate=AB3|
SET {u}; report=R{k}|SET {c}; report=|STRIKE {c}; R{k}|REPNO {c}; fire; R{n}|MERGE 1 2|MERGE 2 1|
REOPEN {c}|D {c} {u}|D! {c} {u}|TR {u}; H{k}|@-1 TR {u}; H3|AR {u}|ER {u}|CL {u}; X{k}|CL {u}|
FREE {u}|CLOSE {c}; X3""".replace("\n", "").split("|")


@pytest.mark.parametrize("seed", range(3))
def test_two_positions_agree_with_each_other_and_with_the_log(roster, session, other, clock, seed):
    chance = random.Random(seed)
    type_at(session, "NEW CRASH; 1 Elm St; name=Lee", "NEW CRASH; 1 Elm St; name=Kim", "D 1 M2 E1")
    exchange(session, other)
    for n in range(150):
        clock.advance(seconds=20)
        parts = {"c": chance.choice("12"), "k": chance.choice("12"), "n": n}
        line = chance.choice(LINES).format(**parts, u=chance.choice(("M2", "E1", "P11")))
        with suppress(Refused):
            type_at(chance.choice((session, other)), line)
        if chance.random() < 0.15:
            exchange(session, other)
        for call in session.context().calls.every(False):
            labels = [entry.label for entry in (*call.people, *call.vehicles)]
            assert len(labels) == len(set(labels))
    exchange(session, other)
    assert state_of(session) == state_of(other)
    assert verify(session.log).findings == []
