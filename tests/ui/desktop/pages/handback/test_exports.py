import pytest
from msgspec.structs import replace
from PySide6.QtWidgets import QApplication

from cadfallback.agency.profiles import Profile, ProfileColumn, export_settings
from cadfallback.log.completeness import expect
from cadfallback.log.outline import NOTHING_AWAITED
from sync.cad.exports.profiles import keying_profile, save_profile
from tests.support.exports import documents_in, rows_of
from tests.ui.desktop.user import choose, click, click_button, paste, pick, press, type_text


@pytest.fixture
def show(user):
    user.elsewhere("ON P11", "NEW fight; 1 Elm St", "D LAST P11", "NEW fall; 2 Oak St")

    def show(name):
        section = user.open_page("Hand-back").show_section(name)
        user.finish_jobs()
        QApplication.processEvents()
        return section

    return show


def go_to(table, row, column):
    table.setFocus()
    table.setCurrentCell(row, column)


def sample_of(section):
    model = section.sample.model()
    return dict(zip(model.headings, model.rows[0], strict=True))


def test_the_count_follows_the_selection_and_what_has_been_sent(user, show, qtbot, tmp_path):
    profile = Profile("", name="County", columns=(ProfileColumn("location", "Where"),))
    save_profile(user.console.context.agency, profile, for_keying=False)
    section = show("Exports")

    def says(text):
        qtbot.waitUntil(lambda: section.count.text().startswith(text))

    says("2 calls: outage 1")
    choose(section.agency, "EMS")
    click(section.not_sent)
    says("1 call: outage 1, EMS, not yet sent")
    choose(section.profile, "County")
    click_button(section, "Export…")
    user.name_file(tmp_path / "ems.csv")
    assert rows_of(tmp_path / "ems.csv") == [{"Where": "2 Oak St"}]
    says("0 calls")
    qtbot.waitUntil(lambda: bool(section.past.rows))
    assert (section.go.isEnabled(), section.past.rows[0][-1]) == (False, "ems.csv")
    user.elsewhere("NOTE 2; Breathing")
    says("1 call")
    section.start.setText("noon")
    says("'NOON' is not a time")


def test_eido_goes_into_a_new_folder_with_the_codes_that_were_chosen(user, show, tmp_path):
    section = show("EIDO codes")
    section.editors["domain"].setFocus()
    type_text("911.town.example")
    go_to(section.codes, 0, 3)
    paste("fight\tcrwd")
    click_button(section, "Save")
    assert export_settings(user.console.context.agency).common_types == (("FIGHT", "CRWD"),)
    section = show("Exports")
    choose(section.format, "NENA EIDO, a folder with a file for each call")
    for _ in range(2):
        click_button(section, "Export…")
        user.name_file(tmp_path)
    assert len(list(tmp_path.glob("outage-*.manifest.json"))) == 2
    fight, _ = documents_in(next(tmp_path.glob("outage-*-eido")))
    assert fight["incidentComponent"]["incidentTypeCommonRegistryText"] == "CRWD"
    assert fight["$id"].endswith(":911.town.example")


def test_the_keying_order_is_edited_with_a_live_sample(user, show):
    click_button(show("Catch-up queue"), "Keying order…")
    section = show("Profiles")
    section.editors["name"].setFocus()
    type_text("County")
    go_to(section.columns.table, 1, 1)
    type_text("Nature")
    click_button(section, "Move up")
    click_button(section, "Add")
    pick("About the call", "Zone")
    user.activate()
    section.tabs.setCurrentIndex(1)
    go_to(section.codes, [texts[0] for texts in section.codes.texts].index("FIGHT"), 2)
    type_text("415F")
    assert list(sample_of(section).items())[:3] == [
        ("Nature", "415F"),
        ("zone", ""),
        ("location", "1 Elm St"),
    ]
    click_button(section, "Save")
    saved = keying_profile(user.console.context.agency)
    assert (saved.name, saved.columns[0].name, saved.types) == (
        "County",
        "Nature",
        (("FIGHT", "415F"),),
    )


def test_edits_outlast_a_refusal_and_a_look_at_another_profile(user, show):
    save_profile(
        user.console.context.agency,
        Profile("", False, "A", (ProfileColumn("type"),)),
        for_keying=True,
    )
    section = show("Profiles")
    section.editors["timezone"].setFocus()
    type_text("Centrl")
    click_button(section, "Save")
    assert "not a time zone" in section.message.text()
    choose(section.choice, "A new profile")
    assert section.editors["timezone"].text() == ""
    choose(section.choice, "A")
    assert section.editors["timezone"].text() == "Centrl"
    user.activate()
    click_button(section, "Remove…")
    press("Return")
    assert user.console.context.agency.records.all(Profile) == []


def test_saving_a_profile_keeps_a_colleagues_change(show, session):
    agency, columns = session.agency, (ProfileColumn("location"), ProfileColumn("type"))
    save_profile(agency, Profile("", name="A", columns=columns), for_keying=True)
    section = show("Profiles")
    go_to(section.columns.table, 0, 1)
    type_text("Where")
    theirs = Profile("", name="A", columns=(columns[0], ProfileColumn("type", "Nature")))
    save_profile(agency, theirs, for_keying=True, instead_of="A")
    click_button(section, "Save")
    assert [one.name for one in keying_profile(agency).columns] == ["Where", "Nature"]


def test_an_export_from_a_position_that_lacks_entries_says_so(user, show, tmp_path):
    log = user.console.session.log
    expect(log, replace(NOTHING_AWAITED.outline, heads={b"another writer": 5}))
    section = show("Exports")
    click_button(section, "Export…")
    user.name_file(tmp_path / "calls.csv")
    assert section.job.message.property("tone") == "warning"
    assert "calls may be missing" in section.job.message.text()
