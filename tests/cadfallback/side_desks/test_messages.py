import pytest

from cadfallback.agency.people import Job
from cadfallback.agency.positions import choose_job
from cadfallback.alerts import concerns_here
from cadfallback.dispatch.board.board import Board
from cadfallback.side_desks.messages import correspondence
from tests.support.agency import OPERATOR
from tests.support.positions import exchange, joined, type_at
from tests.support.refusals import refused


def test_a_message_sent_in_a_partition_is_an_alert_until_it_is_read(
    session, context, second, alerts
):
    choose_job(second.agency, Job.CALL_TAKING)
    type_at(session, "MSG c; Take line 2")
    assert alerts(second) == []
    exchange(session, second)
    (alert,) = alerts(second)
    assert (alert.text, alerts(session)) == (f"Message from B ({OPERATOR}): Take line 2", [])
    assert concerns_here(Board(second.context()), alert)
    type_at(second, alert.remedies[0].command)
    exchange(session, second)
    assert (alerts(second), correspondence(context)[0][0].read_by) == ([], OPERATOR)


def test_a_message_to_all_is_read_at_each_position_by_itself(
    session, context, second, alerts, tmp_path
):
    with joined(session, tmp_path / "d", "D") as third:
        type_at(session, "MSG ALL; CAD is back")
        exchange(session, second, third)
        type_at(second, "READ; Thanks")
        exchange(session, second, third)
        assert [len(alerts(one)) for one in (session, second, third)] == [1, 0, 1]
    reply, sent = correspondence(context)
    assert (reply[0].text, sorted(bool(copy.read_at) for copy in sent)) == ("Thanks", [False, True])


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("MSG Z; Hello", "no-such-position"),
        ("MSG B; Hello", "no-such-position"),
        ("MSG; Hello", "no-such-position"),
        (f"MSG C; {'x' * 501}", "text-too-long"),
        ("READ", "no-such-message"),
    ],
)
def test_a_message_that_could_not_arrive_is_refused(run, second, line, code):
    with refused(code):
        run(line)


def test_a_message_that_was_taken_back_or_sent_in_a_drill_is_no_real_alert(session, second, alerts):
    type_at(session, "MSG C; Wrong", "UNDO")
    type_at(session, "MSG C; Practice", drill=True)
    exchange(session, second)
    assert (len(alerts(second)), len(alerts(second, drill=True))) == (0, 1)
