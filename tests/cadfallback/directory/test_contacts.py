import pytest
from msgspec.structs import replace

from cadfallback.agency.people import Role
from cadfallback.checklists.library import templates
from cadfallback.conflicts import conflicts_of
from cadfallback.demo.directory import add_demo_directory
from cadfallback.directory.contacts import contacts_changed_at, directory_of, fitting, search
from cadfallback.directory.editing import remove_contact, save_contact
from cadfallback.directory.records import CHAIN, KINDS, Contact
from tests.support.positions import demote, exchange, joined, sealed
from tests.support.refusals import refused

PAT = Contact("", name="Pat Example", kind="staff", cell="5555550101")


@pytest.fixture
def agency(session):
    return session.agency


def names(contacts):
    return [one.name for one in contacts]


def test_the_demo_has_every_kind_and_someone_for_each_step_of_the_shipped_checklists(agency):
    add_demo_directory(agency)
    wanted = {step.contact for one in templates().values() for step in one.steps} - {""}
    assert len(wanted) > 5
    assert [one for one in wanted if not fitting(directory_of(agency), one)] == []
    assert {one.kind for one in directory_of(agency)} == {*KINDS} - {"other"}


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("morg ex", ["Morgan Example"]),
        ("ELECTRICIAN", ["Madeup Electric"]),
        ("sample radio", ["Reese Fable"]),
        ("chain", ["Morgan Example", "Casey Placeholder", "Jordan Notreal"]),
        ("555-0124", ["Drew Fictional"]),
        ("+1 555 555 0124", ["Drew Fictional"]),
        ("alternate", ["Dispatch table"]),
        ("%", []),
    ],
)
def test_a_search_takes_a_name_a_title_an_organization_a_kind_or_digits(agency, typed, found):
    add_demo_directory(agency)
    assert names(search(directory_of(agency), typed)) == found


def test_who_answers_with_the_numbers_and_writes_nothing(session, run):
    assert "Add contacts" in run("WHO pat").text
    add_demo_directory(session.agency)
    before = sealed(session)
    assert run("WHO help desk").text.startswith("Quinn Storybook (IT): office (555) 555-0128")
    assert run("WHO staff").text.endswith("more in Plans, Directory")
    assert run("WHO zed").text.startswith("Nobody in the directory fits 'zed'")
    assert sealed(session) == before


def test_giving_one_the_turn_of_another_moves_the_others_down(agency):
    for name, order in (("Ann", 1), ("Bo", 2), ("Cy", 1), ("Di", 9)):
        save_contact(agency, Contact("", name=name, kind=CHAIN, order=order))
    turns = [(one.name, one.order) for one in directory_of(agency)]
    assert turns == [("Cy", 1), ("Ann", 2), ("Bo", 3), ("Di", 4)]


@pytest.mark.parametrize(
    ("change", "code", "naming"),
    [
        ({"name": " ?? "}, "contact-name-needed", ""),
        ({"name": "pat example"}, "already-listed", ""),
        ({"name": "Lee", "cell": "ask Pat"}, "not-a-phone-number", ""),
        ({"name": "Lee", "notes": "x" * 501}, "text-too-long", "limit is 500"),
        ({"name": "Lee", "kind": "friend"}, "contact-kind-needed", ""),
    ],
)
def test_a_contact_that_could_not_be_used_is_refused(agency, change, code, naming):
    saved = save_contact(agency, PAT)
    with refused(code, naming):
        save_contact(agency, replace(PAT, **change))
    assert directory_of(agency) == [saved]


def test_one_who_is_removed_and_added_again_does_not_get_the_old_numbers_back(agency, clock):
    assert contacts_changed_at(agency) is None
    remove_contact(agency, save_contact(agency, PAT))
    clock.advance(hours=1)
    save_contact(agency, replace(PAT, cell="", home="555.555.0102"))
    assert [one.phones_text for one in directory_of(agency)] == ["home (555) 555-0102"]
    assert contacts_changed_at(agency) == clock()


def test_only_an_administrator_changes_the_contacts(agency):
    saved = save_contact(agency, PAT)
    demote(agency, Role.SUPERVISOR)
    for change in (save_contact, remove_contact):
        with refused("role-needed"):
            change(agency, saved)


def test_edits_made_concurrently_both_count_and_two_numbers_for_one_phone_are_a_conflict(
    session, agency, tmp_path
):
    pat = save_contact(agency, PAT)
    with joined(session, tmp_path / "c", "C") as other:
        save_contact(agency, replace(pat, title="Trainer", cell="555-0111"), pat)
        save_contact(other.agency, replace(pat, home="555-0102", cell="555-0122"), pat)
        exchange(session, other)
        (merged,) = directory_of(agency)
        assert directory_of(other.agency) == [merged]
    assert (merged.title, merged.home) == ("Trainer", "555-0102")
    (conflict,) = conflicts_of(session.context())
    assert conflict.text.startswith("The cell of contact PAT EXAMPLE was set to")
