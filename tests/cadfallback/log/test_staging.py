"""A long import changes nothing until its file is in place, and from then on is always finished."""

import shutil

import pytest

from cadfallback.agency.editing import import_entries, save_entry
from cadfallback.agency.entries import RosterUnit
from cadfallback.conflicts import conflicts_of
from cadfallback.errors import StoreFault
from cadfallback.list_import import finish_import
from cadfallback.log import staging
from cadfallback.log.process_lock import process_lock
from cadfallback.log.staging import has_staged
from cadfallback.log.store import Store
from cadfallback.log.verify import verify
from cadfallback.places.hazards import Hazard
from cadfallback.progress import Canceled
from sync.unfinished_import import ImportFinisher
from tests.support.long_jobs import import_list
from tests.support.positions import joined, sealed, type_at
from tests.support.refusals import refused
from tests.support.shell import cadfallback
from tests.support.work import steps_of

ROWS = 350


@pytest.fixture(autouse=True)
def shortest_steps(monkeypatch):
    monkeypatch.setattr(Store, "is_step_over", True)


@pytest.fixture
def path(tmp_path):
    rows = (f"{number} Elm St,Zebedee's dog" for number in range(1, ROWS + 1))
    (tmp_path / "hazards.csv").write_text("\n".join(("Address,Hazard", *rows)))
    return tmp_path / "hazards.csv"


def hazards(session):
    return len(session.agency.records.all(Hazard))


def once_begun(session, act):
    """Gives a progress that acts between steps, once some of the hazards are stored."""
    return lambda *_: has_staged(session.folder) and hazards(session) and act()


def raising(error):
    def fail():
        raise error

    return fail


@pytest.fixture
def cut_short(session, context, path):
    with refused("import-saved"):
        import_list(context, "hazards", path, once_begun(session, raising(KeyboardInterrupt)))
    assert 0 < hazards(session) < ROWS
    return session.folder.path / "store.staged"


def test_cancel_comes_too_late_once_saving_has_begun(session, context, path):
    count = import_list(context, "hazards", path, once_begun(session, raising(Canceled)))
    assert (count.added, hazards(session), has_staged(session.folder)) == (ROWS, ROWS, False)


def test_a_failure_while_saving_says_that_the_rest_will_follow(session, context, path):
    with pytest.raises(StoreFault, match=r"The rest will be saved.*is full"):
        full = raising(StoreFault("The disk is full."))
        import_list(context, "hazards", path, once_begun(session, full))
    assert finish_import(context, session.update_key_file)
    assert hazards(session) == ROWS


def test_an_import_that_the_disk_has_no_room_for_changes_nothing(
    session, context, path, monkeypatch
):
    usage = shutil.disk_usage(path)._replace(free=100_000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with refused("no-room"):
        import_list(context, "hazards", path)
    assert (hazards(session), list(session.folder.path.glob("*staged*"))) == (0, [])


def test_the_service_finishes_it_and_alerts_the_calls_taken_since(session, context, run, cut_short):
    assert b"Zebedee" not in cut_short.read_bytes()
    number = next(n for n in range(1, ROWS) if not run(f"NEW NOISE; {n} Elm St").danger)
    run("NEW FALL; 1 Oak St")
    ImportFinisher(session, pytest.fail).take_turn()
    assert (hazards(session), cut_short.exists()) == (ROWS, False)
    notes = {c.card.location: [n.text for n in c.notes] for c in context.calls.open(False)}
    assert notes[f"{number} Elm St"] == ["Premise hazard recorded: Zebedee's dog"]
    assert notes["1 Oak St"] == []
    assert verify(session.log).findings == []


def test_the_shell_finishes_it_but_never_before_dispatching(session, cut_short):
    assert cadfallback(session.folder.path, "run", typed="NEW FALL; 1 Oak St").returncode == 0
    assert cut_short.exists()
    verified = cadfallback(session.folder.path, "verify")
    assert (verified.returncode, hazards(session)) == (0, ROWS)
    assert "is now finished" in verified.stderr


def test_a_warning_that_was_known_there_is_not_noted_again(context, run, path):
    call = run("NEW NOISE; 7 Elm Street", "HAZARD LAST; Zebedee's dog").call
    run("CLOSE LAST; GOA")
    later = run("NEW FALL; 7 Elm St").call
    import_list(context, "hazards", path)
    assert (len(context.call(call.id).notes), context.call(later.id).notes) == (1, ())


def test_nobody_else_stores_an_import_that_is_under_way(session, context, path):
    others = []
    with session.new_connection() as other:

        def try_finishing():
            others.append(finish_import(other.context(), other.update_key_file))

        import_list(context, "hazards", path, once_begun(session, try_finishing))
    assert others and not any(others)


def test_another_import_waits_until_it_is_finished(session, cut_short):
    with refused("import-unfinished"):
        import_entries(session.agency, [RosterUnit("E1")], [])


def test_a_damaged_copy_is_reported_and_the_file_can_be_imported_again(
    session, context, path, cut_short
):
    cut_short.write_bytes(cut_short.read_bytes()[:-10])
    with refused("import-damaged"):
        finish_import(context, session.update_key_file)
    assert import_list(context, "hazards", path).added
    assert (hazards(session), verify(session.log).findings) == (ROWS, [])


def test_an_edit_made_during_an_import_is_a_conflict_and_is_not_lost(session, context):
    save_entry(session.agency, RosterUnit("E1", zone="North"))
    with session.new_connection() as other:

        def edit(done, total):
            if not has_staged(session.folder):
                save_entry(other.agency, RosterUnit("E1", zone="West"), instead_of="E1")

        import_entries(session.agency, [RosterUnit("E1", zone="East")], ["zone"], edit)
    (conflict,) = conflicts_of(context)
    assert "East" in conflict.text and "West" in conflict.text


def test_another_position_takes_the_import_like_any_events(session, context, path, tmp_path):
    import_list(context, "hazards", path)
    with joined(session, tmp_path / "other", "C") as other:
        assert (hazards(other), verify(other.log).findings) == (ROWS, [])
        assert sorted(sealed(other)) == sorted(sealed(session))


def test_a_new_call_costs_no_more_with_many_hazards(session, context, path):
    def cost(number):
        return steps_of(session.store, lambda: type_at(session, f"NEW FALL; {number} Oak St"))

    cost(1), type_at(session, "CLOSE LAST; GOA")
    before = cost(2)
    type_at(session, "CLOSE LAST; GOA")
    import_list(context, "hazards", path)
    cost(3), type_at(session, "CLOSE LAST; GOA")
    assert cost(4) <= 1.2 * before


def test_an_import_behind_a_suspended_one_is_refused_in_words(session, context, path, monkeypatch):
    monkeypatch.setattr(staging, "_TURN_WAIT_SECONDS", 0)
    with process_lock(session.folder.path / "store.staging"), refused("import-running"):
        import_list(context, "hazards", path)
    assert hazards(session) == 0
