"""Our own exports, read back by a replay."""

from cadfallback.handback.handover import record_in_cad
from tests.support.exports import add_awkward_calls, export, rows_of
from tests.support.replays import assert_replays_alike, replay


def test_awkward_calls_replay_as_they_were(town, context, run, clock, tmp_path):
    add_awkward_calls(context, clock)
    assert run("NEW fight; 412 n main").call.card.verified_as
    for number, call in enumerate(list(context.calls.every(False))):
        record_in_cad(context, call, f"26-{number}")
    assert_replays_alike(context, 9, tmp_path)


def test_a_file_whose_columns_were_moved_and_respelled_is_still_known(session, run, tmp_path):
    call = run("NEW fight; 1 Elm St; p=3").call
    (row,) = rows_of(path := export(session.context(), "unit-csv", tmp_path / "ours.csv"))
    headers = (name.replace("_", " ").title() for name in reversed(row))
    path.write_text(f"{','.join(headers)}\n{','.join(reversed(row.values()))}\n")
    replay(session.context(True), path)
    (again,) = session.context(True).calls.every(True)
    assert (again.card.source_number, again.card.priority) == (call.number, 3)
