from itertools import zip_longest

import pypdfium2
import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from cadfallback.agency.editing import save_entry
from cadfallback.agency.entries import RosterUnit
from cadfallback.side_desks.records import Wrecker, desk_rules
from tests.support.positions import at, exchange, joined, type_at
from tests.ui.desktop.user import (
    LEFT,
    PLAIN,
    choose,
    click,
    click_button,
    enter_commands,
    focus,
    pick,
    press,
    type_text,
)
from ui.desktop.console.printing import PrintWindow


@pytest.fixture
def open_desk(user):
    def open_desk(name):
        section = user.open_page("Desks").show_section(name)
        QApplication.processEvents()
        return section

    return open_desk


@pytest.fixture
def second(session, tmp_path):
    with joined(session, tmp_path / "c", "C") as second:
        yield second


def fill_in(form, *texts):
    """Types into the text fields in order, with Enter after each."""
    edits = [field for field in form.fields.values() if hasattr(field, "text")]
    click(edits[0])
    for _, text in zip_longest(edits, texts, fillvalue=""):
        type_text(f"{text}\n")


def use_row(section, place, button, typed=""):
    middle = section.grid.visualRect(section.grid.model().index(place, 0)).center()
    QTest.mouseClick(section.grid.viewport(), LEFT, PLAIN, middle)
    click_button(section, button)
    type_text(typed)


def names(page):
    return [page.names.item(place).text() for place in range(page.names.count())]


def begin_report(user, kind):
    user.select(call := user.elsewhere(f"NEW {kind}; 1 Elm St; phone=555-0101"))
    click_button(user.calls.selected, "More")
    pick("Telephone report")
    user.activate()
    return call


def test_the_key_reaches_the_desks_and_each_says_what_to_do_when_empty(user):
    press("Ctrl+D")
    page = user.workspace.page("Desks")
    assert focus() is page.names
    for name in names(page):
        section = page.show_section(name)
        assert getattr(section, "roster", section).empty.isVisible()
    press("Ctrl+D")
    assert focus() is user.edits["location"]


def test_the_queue_is_reached_and_worked_by_keyboard(user):
    call = user.elsewhere("NEW FRAUD; 1 Elm St", "TELE 1")
    press("Ctrl+D", "Tab", "Tab", "Return")
    type_text("26-7\n")
    assert user.stored(call).card.report_number == "26-7"


def test_tab_leads_from_the_list_into_a_section_that_was_opened_later(user):
    user.elsewhere("BOLO OTHER; Limo")
    press("Ctrl+D", "Down", "Down", "Tab")
    assert focus().accessibleName() == "Broadcasts"


def test_the_counts_follow_the_work(user):
    page = user.open_page("Desks")
    user.elsewhere(
        "NEW FRAUD", "TELE 1", "BOLO OTHER; x", "HOLDALL NOISE", "NEW NOISE", "BLOCK 1 5"
    )
    counted = [
        "Telephone reports (1)",
        "Broadcasts (1)",
        "Held kinds of calls (1)",
        "Report numbers (low)",
    ]
    assert [name for name in names(page) if "(" in name] == counted
    assert user.workspace.top_bar.tabs["Desks"].text() == "Desks (1)"


def test_a_telephone_report_is_queued_only_once_every_question_is_ticked(user):
    call = begin_report(user, "LARCENY")
    questions = user.workspace.page("Desks").questions
    press(*["Space"] * 8, "Tab")
    type_text("14:45\n")
    assert "would not help" in questions.message.text()
    assert user.stored(call).status == "pending"
    press("Shift+Tab", "Space", "Return")
    assert user.stored(call).telephone.call_back_at == at("14:45")
    assert user.workspace.page_name == "Dispatch"


def test_a_type_that_is_not_listed_asks_for_the_supervisor(user):
    call = begin_report(user, "NOISE")
    press(*["Space"] * 9, "Return")
    assert user.stored(call).status == "pending"
    press("Tab")
    type_text("Sgt Doe\n")
    assert user.stored(call).telephone.allowed_by == "Sgt Doe"


def test_no_question_is_asked_about_a_call_that_needs_an_officer(user):
    begin_report(user, "DOMESTIC")
    assert (user.workspace.page_name, "needs an officer" in user.said) == ("Dispatch", True)


def test_the_queue_is_worked_from_its_buttons(user, open_desk, clock):
    first = user.elsewhere("BLOCK 100 199", "NEW FRAUD; 1 Elm St", "TELE 1; +5")
    other = user.elsewhere("NEW LARCENY; 2 Elm St", "TELE 2; +10")
    queue = open_desk("Telephone reports")
    use_row(queue, 0, "Call at another time…", "+20\n")
    assert (queue.grid.rows[1][:2], queue.chosen[0].id) == (("B-001", "14:50"), first.id)
    use_row(queue, 1, "I called…", "Busy\n")
    use_row(queue, 1, "Add a note…", "Lost $40\n")
    assert (queue.grid.rows[1][1], queue.detail.text()) == ("Called", "Lost $40")
    clock.advance(minutes=30)
    user.console.live.refresh()
    assert "overdue" in queue.grid.rows[0][2]
    use_row(queue, 1, "Report taken…", "\n")
    use_row(queue, 0, "Return to dispatch")
    assert (user.stored(first).card.report_number, user.stored(other).status) == ("100", "pending")


def test_a_wrecker_is_listed_in_set_up_and_called_from_the_desk(user, context, open_desk):
    save_entry(context.agency, Wrecker("Best"))
    click(user.open_section("Wreckers").editors["key"])
    type_text("Ace\n")
    user.elsewhere("NEW CRASH; 1 Elm St")
    rotation = open_desk("Wreckers")
    click_button(rotation, "Call a wrecker for")
    pick("B-001", "Call ACE")
    assert [row[:2] for row in rotation.grid.rows] == [("Next", "BEST"), ("2", "ACE")]
    assert rotation.called.rows[0][1:4] == ("ACE", "B-001, CRASH at 1 Elm St", "In turn")


def test_a_broadcast_is_sent_checked_and_canceled(user, open_desk):
    section = open_desk("Broadcasts")
    fill_in(section.form, "<b>Red</b> pickup", "abc 123", "P12")
    assert section.grid.rows[0][1:4] == ("In force", "Stolen vehicle", "ABC 123")
    click_button(section, "Check a plate…")
    type_text("ABC123\n")
    assert "PLATE HIT" in user.said
    use_row(section, 0, "Cancel the broadcast…", "Recovered\n")
    assert (section.grid.rows[0][1], "Recovered" in section.detail.text()) == (
        "Canceled 14:30",
        True,
    )


def test_a_plate_hit_sounds_at_once_and_is_acknowledged_from_the_strip(user):
    sounds = []
    user.workspace.alerts.sounded.connect(sounds.append)
    user.elsewhere("BOLO STOLEN; Red pickup; plate=ABC123", "ON P1", "STOP P1; Elm St; ABC123")
    assert sounds == ["urgent"]
    press("F9")
    pick("Acknowledge the hit")
    user.qtbot.waitUntil(lambda: user.workspace.alerts.alerts == [])


def test_a_hold_is_ordered_counted_and_ended(user, open_desk):
    user.elsewhere("NEW NOISE; 1 Elm St", "NEW PARKING; 2 Elm St", "NEW PARKING; 3 Elm St")
    holds = open_desk("Held kinds of calls")
    fill_in(holds.form, "noise, zebra", "Lt Roe")
    assert "ZEBRA" in user.said and holds.form.edit("Ordered by").text() == "Lt Roe"
    holds.form.edit("Call types or priorities").clear()
    fill_in(holds.form, "noise, p3")
    assert [row[:2] for row in holds.grid.rows] == [("NOISE", "1"), ("priority 3", "2")]
    use_row(holds, 0, "End this hold")
    assert len(holds.grid.rows) == 1
    click_button(holds, "End every hold")
    assert holds.empty.isVisible()


def test_a_shift_is_typed_and_its_roster_changed(user, open_desk):
    roster = open_desk("Shift and roster").roster
    fill_in(roster.start, "Sgt Doe", "p11, p12")
    use_row(roster, 0, "Crew…", "Ames\n")
    use_row(roster, 0, "Zone…", "4\n")
    fill_in(roster.aid, "E9", "Oakton", "Engine")
    assert roster.grid.rows[:2] == [
        ("E9", "available", "Fire", "Engine", "", "", "Oakton", ""),
        ("P11", "available", "", "", "4", "", "", "Ames"),
    ]
    assert roster.lead.text().startswith("Sgt Doe has been in charge")


def test_the_units_that_are_found_are_changed_together(user, open_desk):
    user.elsewhere("UNIT E1; station=1; crew=Ames", "UNIT E2; station=2", "UNIT P1; station=3")
    roster = open_desk("Shift and roster").roster
    click(roster.search)
    type_text("e*\n")
    user.elsewhere("ON P1")
    click_button(roster, "Station…")
    press("Return")
    assert [row[5] for row in roster.grid.rows] == ["1", "2"]
    type_text("7\n")
    roster.search.clear()
    assert [(row[5], row[7]) for row in roster.grid.rows] == [("7", "Ames"), ("7", ""), ("3", "")]


@pytest.mark.parametrize("page", ["Desks", "Set-up"])
def test_disciplines_are_worked_out_only_after_a_yes(user, open_desk, session, page):
    for name, kind in (("E1", "Engine"), ("B1", "Chief")):
        save_entry(session.agency, RosterUnit(name, kind=kind), None)
    section = open_desk("Shift and roster") if page == "Desks" else user.open_section("Units")
    click_button(section, "Work out disciplines…")
    assert "fire for 1 Chief and 1 Engine" in user.workspace.question.prompt.text()
    assert session.context().unit("B1").roster.discipline == ""
    press("Return")
    assert session.context().unit("B1").roster.discipline == "fire"


def test_set_up_changes_the_units_that_are_found_and_undo_takes_it_back(user):
    user.elsewhere("UNIT E1; station=01; zone=1", "UNIT E2; station=1", "UNIT E3; station=11")
    section = user.open_section("Units")
    click(section.search)
    type_text("station=1\n")
    click(section.editors["kind"])
    type_text("Pumper\n")
    units = user.console.board.units
    assert [(u.roster.kind, u.roster.zone) for u in units.values()] == [
        ("Pumper", "1"),
        ("Pumper", ""),
        ("", ""),
    ]
    enter_commands("UNDO")
    assert {unit.roster.kind for unit in user.console.board.units.values()} == {""}


def test_a_shift_starts_from_a_roster_file_after_its_preview(user, open_desk, tmp_path):
    (path := tmp_path / "roster.csv").write_text(
        "Radio number,Officer,Zone\nP11,Ames,1\nP12,Bell,2\n"
    )
    user.elsewhere("ON P99")
    section = open_desk("Shift and roster")
    click_button(section, "Start a shift from a roster file…")
    click_button(section, "Choose a file…")
    user.name_file(path)
    user.activate()
    importer = section.importer
    click(importer.go)
    assert "supervisor" in importer.file.job.message.text()
    assert (len(importer.file.preview.rows), list(user.console.board.units)) == (2, ["P99"])
    click(importer.supervisor)
    type_text("Sgt Doe")
    user.qtbot.waitUntil(lambda: "P99 going off" in importer.foreseen.text())
    click(importer.go)
    rows = [(row[0], row[1], row[-1]) for row in section.roster.grid.rows]
    assert rows == [
        ("P11", "available", "Ames"),
        ("P12", "available", "Bell"),
        ("P99", "off duty", ""),
    ]


def test_the_shift_report_is_kept_and_an_earlier_one_printed(user, session, open_desk, tmp_path):
    user.elsewhere("SHIFT Sgt Doe")
    report = open_desk("Shift report")
    fill_in(report.form, "Radio 2 dead")
    use_row(report, 0, "Add a repair ticket…", "R-7\n")
    fill_in(report.wireless, "555-0142", "Open line")
    user.elsewhere("SHIFT Lt Roe")
    assert report.empty.isVisible()
    choose(report.shifts, "12/21/2026 14:30, Sgt Doe")
    click_button(report, "Print…")
    user.finish_jobs()
    user.window.findChild(PrintWindow).save(tmp_path / "shift.pdf")
    with pypdfium2.PdfDocument(tmp_path / "shift.pdf") as pdf:
        text = pdf[0].get_textpage().get_text_range()
    assert all(words in text for words in ("Sgt Doe", "Radio 2 dead", "R-7", "555-0142"))
    assert session.log.journal.latest(1)[0].change.action == "print"


def test_a_message_is_sent_seen_to_be_read_and_answered(user, session, second, open_desk):
    messages = open_desk("Messages")
    fill_in(messages.form, "Take line 2")
    assert messages.grid.rows[0][2:] == ("", "C", "Take line 2")
    exchange(session, second)
    type_at(second, "READ; Got it")
    exchange(session, second)
    user.console.live.refresh()
    assert [row[3:] for row in messages.grid.rows] == [("B", "Got it"), ("", "Take line 2")]
    click_button(messages, "Mark mine read")
    assert user.workspace.alerts.alerts == []


def test_a_block_is_entered_shared_and_withdrawn(user, second, open_desk):
    numbers = open_desk("Report numbers")
    fill_in(numbers.block, "26-001000", "26-001499")
    fill_in(numbers.gift, "245")
    assert [row[1:3] for row in numbers.grid.rows] == [("B (here)", "5"), ("C", "495")]
    assert "5 report numbers left" in numbers.lead.text()
    use_row(numbers, 0, "Withdraw the block…", "\n")
    assert numbers.empty.isVisible()


@pytest.mark.parametrize(
    ("item", "disposition"), [("Transfer", "TRANSFERRED"), ("Refer", "REFERRED")]
)
def test_an_unsent_card_is_passed_on_from_its_menu(user, context, item, disposition):
    type_text("9 Far Rd")
    click_button(user.card, "Card")
    pick(item)
    user.activate()
    type_text("Oakton\n")
    (call,) = context.calls.every(False)
    assert (call.card.location, call.disposition) == ("9 Far Rd", disposition)


def test_the_desks_settings_are_checked_and_saved(user, context):
    form = user.open_section("Side desks")
    form.editors["shift_changes"].setPlainText("06:00\nteatime")
    click_button(form, "Save")
    assert "teatime" in form.message.text()
    form.editors["shift_changes"].setPlainText("06:00\n18:00")
    click_button(form, "Save")
    assert desk_rules(context.agency).shift_changes == ("06:00", "18:00")
