"""The quick set of seeds, and proof that the simulator notices broken code."""

import pytest

from cadfallback.agency.permissions import KeptEntries
from cadfallback.log import history
from cadfallback.log.membership import Membership
from sync.positions.attachments.fetching import FileFetcher
from sync.positions.catch_up import CatchUp
from sync.positions.node import Node
from tests.simulator import laptop
from tests.simulator.__main__ import main
from tests.simulator.disk import STORE, image_of
from tests.simulator.faults import FAULTS, revocation
from tests.simulator.plan import MOST_POSITIONS
from tests.simulator.run import Failure, run_seed

QUICK_SEEDS = range(1, 41)


def run_until_caught(seeds=range(1, 200)):
    for seed in seeds:
        run_seed(seed)


@pytest.mark.parametrize("seed", QUICK_SEEDS)
def test_positions_agree_and_lose_nothing_whatever_goes_wrong(seed):
    run_seed(seed)


def test_two_sites_of_fourteen_agree_and_lose_nothing():
    counts = run_seed(0).counts
    assert (
        counts["runs by positions", MOST_POSITIONS] == counts["runs by topology", "two sites"] == 1
    )


def test_a_seed_replays_exactly():
    first, other, again = map(run_seed, (7, 8, 7))
    assert first == again
    assert first.fingerprint != other.fingerprint


def test_a_merge_that_depends_on_the_order_of_arrival_is_caught(monkeypatch):
    monkeypatch.setattr(history, "log_order", lambda event: 0)
    with pytest.raises(Failure, match="differ in their calls"):
        run_until_caught()


def test_a_cursor_that_runs_ahead_of_the_data_is_caught(monkeypatch):
    begin = CatchUp._begin

    def counting_it_as_done(catch_up, peer, *arguments):
        begin(catch_up, peer, *arguments)
        peer.cursor = peer.beacon.upto

    monkeypatch.setattr(CatchUp, "_begin", counting_it_as_done)
    with pytest.raises(Failure, match="differ in their events"):
        run_until_caught()


def test_a_store_that_forgets_its_last_commits_in_a_crash_is_caught(monkeypatch):
    monkeypatch.setattr(laptop, "image_of", lambda folder: {STORE: image_of(folder)[STORE]})
    with pytest.raises(Failure, match="acknowledged events are lost"):
        run_until_caught()


def test_a_piece_of_a_file_that_is_never_asked_for_again_is_caught(monkeypatch):
    monkeypatch.setattr(FileFetcher, "_is_awaiting", lambda fetching, *_: bool(fetching._asked))
    with pytest.raises(Failure, match="lacks a file"):
        run_until_caught(range(3, 400, 4))


def test_a_revocation_that_takes_a_call_off_a_board_is_caught(monkeypatch):
    monkeypatch.setattr(KeptEntries, "worth_keeping", lambda *_: [])
    monkeypatch.setitem(FAULTS, revocation, 20)
    with pytest.raises(Failure, match="calls or notes vanished"):
        run_until_caught()


def test_a_revoked_position_whose_new_calls_are_let_in_is_caught(monkeypatch):
    monkeypatch.setattr(Membership, "kept_by", lambda membership, *_: membership.events)
    with pytest.raises(Failure, match="known to be revoked"):
        run_until_caught()


def test_the_command_prints_totals(capsys):
    assert main(["--seeds", "2"]) == 0
    printed = capsys.readouterr().out
    assert "commands acknowledged" in printed
    assert "2 passed, 0 failed" in printed


def test_a_failure_names_its_seed_and_how_to_replay_it(monkeypatch, capsys):
    monkeypatch.setattr(Node, "receive", lambda node, data: False)
    assert main(["--first", "3", "--seeds", "1"]) == 1
    assert "python -m tests.simulator --first 3 --seeds 1" in capsys.readouterr().out
