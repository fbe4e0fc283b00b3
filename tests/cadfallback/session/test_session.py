import pytest

from cadfallback.agency.people import Role
from cadfallback.log.verify import verify
from cadfallback.session import creating
from cadfallback.session import session as sessions
from cadfallback.session.creating import set_up
from cadfallback.session.recovery.loss import loss_of
from cadfallback.session.signing_in import sign_in
from tests.support.agency import OPERATOR, PASSWORD, ZONE
from tests.support.positions import type_at
from tests.support.refusals import refused

ANSWERS = {
    "agency": "Exampleton 911",
    "position": "eoc2",
    "timezone": ZONE,
    "administrator": OPERATOR,
    "password": PASSWORD,
}


def test_signing_in_gives_an_agency_that_is_ready_for_a_call(data, clock):
    with sign_in(data, " JDoe ", PASSWORD, clock=clock) as session:
        session.agency.require(Role.ADMINISTRATOR, "test")
        assert session.agency.priorities == {1: "Urgent", 2: "Normal", 3: "Routine"}
        assert type_at(session, "NEW STROKE").call.card.priority == 1


def test_setting_up_twice_touches_nothing(data):
    before = {path: path.read_bytes() for path in data.iterdir()}
    with refused("already-set-up"):
        set_up(data, **ANSWERS)
    assert {path: path.read_bytes() for path in data.iterdir()} == before


@pytest.mark.parametrize(
    ("answer", "code", "naming"),
    [
        ({"agency": " "}, "agency-name-needed", ""),
        ({"position": "A-1"}, "bad-position-code", ""),
        ({"timezone": "America"}, "not-a-time-zone", ""),
        ({"administrator": ""}, "user-name-needed", ""),
        ({"password": "short"}, "password-too-short", "8 characters"),
    ],
)
def test_a_bad_answer_creates_nothing(tmp_path, answer, code, naming):
    with refused(code, naming):
        set_up(tmp_path / "new", **ANSWERS | answer)
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(("owner", "step"), [(sessions, "write_key_file"), (creating, "rename")])
def test_an_interrupted_set_up_can_be_done_again(tmp_path, monkeypatch, clock, owner, step):
    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(owner, step, interrupt)
        set_up(tmp_path, **ANSWERS)
    with refused("not-set-up"):
        sign_in(tmp_path, OPERATOR, PASSWORD)
    with set_up(tmp_path, **ANSWERS, clock=clock) as session:
        assert type_at(session, "NEW NOISE").call.number == "EOC2-261221-001"
        assert verify(session.log).findings == []


def test_a_missing_store_is_not_silently_replaced(data):
    (data / "store.db").unlink()
    with refused("already-set-up"):
        set_up(data, **ANSWERS)
    with sign_in(data, OPERATOR, PASSWORD) as session:
        assert "missing" in loss_of(session).cause


@pytest.mark.parametrize("content", [b"junk" * 4096, b""])
def test_a_store_that_is_not_one_is_set_aside_and_not_taken_for_a_new_one(data, content):
    (data / "store.db").write_bytes(content)
    with sign_in(data, OPERATOR, PASSWORD) as session:
        assert loss_of(session) and session.agency.settings.name == "Exampleton 911"
    assert (data / "set-aside/1/store.db").read_bytes() == content
