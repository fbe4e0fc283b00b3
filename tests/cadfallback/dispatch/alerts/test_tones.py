import pytest

from cadfallback.dispatch.alerts.tones import SIREN_REPEATS_MS, AlertTones
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.declarations.alert import Alert, Severity

NOTICE, DUE, EMERGENCY = (
    Alert("kind", severity.name, severity, "")
    for severity in (Severity.NOTICE, Severity.DUE, Severity.EMERGENCY)
)


@pytest.fixture
def board(context):
    return Board(context)


@pytest.fixture
def tones(board):
    return AlertTones(board, 0)


def test_a_timer_sounds_once_and_a_notice_never(tones):
    assert tones.take_due([NOTICE], 0) is None
    assert tones.take_due([NOTICE, DUE], 0) is Severity.DUE
    assert tones.take_due([NOTICE, DUE], 100 * SIREN_REPEATS_MS) is None


def test_an_emergency_is_the_loudest_and_repeats_until_it_is_silenced(tones):
    alerts = [DUE, EMERGENCY]
    heard = [tones.take_due(alerts, at) for at in (0, SIREN_REPEATS_MS - 1, SIREN_REPEATS_MS)]
    assert heard == [Severity.EMERGENCY, None, Severity.EMERGENCY]
    tones.silence(EMERGENCY, alerts)
    assert tones.take_due(alerts, 3 * SIREN_REPEATS_MS) is None


def test_an_urgent_call_sounds_once_as_it_arrives(tones, board, run):
    run("NEW FIGHT; 1 Elm St; p=1")
    tones.follow(board.refresh())
    assert [tones.take_due([], 0) for _ in range(2)] == [Severity.URGENT, None]
