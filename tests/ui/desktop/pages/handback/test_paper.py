import pypdfium2
import pytest
from PySide6.QtWidgets import QApplication

from cadfallback.dispatch.model.assignment import Step
from cadfallback.errors import StoreFault
from cadfallback.paper import stock
from cadfallback.paper.records import Blank
from tests.support.positions import at
from tests.ui.desktop.user import click, click_button, focus, pick, press, type_text
from ui.desktop.console import printing


def open_paper(user):
    section = user.open_page("Hand-back").show_section("Paper")
    user.finish_jobs()
    click(section.tabs["Key cards"])
    return section


def previewed(user):
    user.finish_jobs()
    window = user.window.findChildren(printing.PrintWindow)[-1]
    with pypdfium2.PdfDocument(window.pdf) as document:
        return window, " ".join(page.get_textpage().get_text_range() for page in document)


@pytest.fixture
def paper(user, context, clock):
    stock.start_run(context, Blank.CARD, 9)
    user.elsewhere("ON P1", "NEW NOISE; 1 Oak Ave")
    clock.set("2026-12-22T09:00:00-06:00")
    return open_paper(user)


def test_cards_are_keyed_one_after_another_across_midnight(paper, context):
    type_text("b-c1\n12/21\n2350\nLee\n8 Elm St\nLARC\n555-0142\nPat\nBike taken")
    press("Tab")
    type_text("P1\n2355\n\n0005\n\n\n0040\n\nREP")
    press("Ctrl+Return")
    assert (focus(), focus().text()) == (paper.cards.paper.number, "B-C0002")
    type_text("3\n\n0010\n\n9 Elm St")
    press("Alt+O", "Ctrl+Return")
    _, first, second = context.calls.every(False)
    assert (first.card.type, first.disposition, first.notes[0].text) == (
        *("LARCENY", "REPORT", "Bike taken"),
    )
    assert first.assignments[0].times[Step.ON_SCENE] == at("00:05", "2026-12-22")
    assert (second.card.paper_number, second.taken_by, second.is_open) == ("B-C0003", "Lee", True)
    assert second.received_at == at("00:10", "2026-12-22")


def test_a_number_keyed_before_is_caught_as_it_is_typed(user, paper):
    user.elsewhere("@08:00 CARD B-C1; FALL; as=GOA")
    type_text("B-C1")
    assert "keyed already" in paper.cards.reading.text()


def test_a_doubted_card_goes_in_when_it_is_sent_again_unchanged(paper, context):
    type_text("B-C1\n12/25/26\n0900\n\n8 Elm St")
    click(paper.cards.paper.disposition)
    type_text("GOA")
    press("Ctrl+Return")
    assert ("future" in paper.cards.message.text(), context.calls.count(False)) == (True, 1)
    press("Ctrl+Return")
    assert context.calls.count(False) == 2


def test_a_half_keyed_card_survives_a_restart_and_stays_off_form_one(user, paper, open_window):
    type_text("B-C1\n\n0800\nLee\n8 Elm St\n\n\n\n")
    press("Tab")
    type_text("P1\n0801")
    typed = paper.cards.draft
    user.window.close()
    again = open_window()
    assert again.edits["location"].text() == ""
    cards = open_paper(again).cards
    assert (cards.draft, cards.paper.lines[0].names.text()) == (typed, "P1")


def test_a_gap_is_listed_and_marked(user, paper, context):
    user.elsewhere("@08:00 CARD B-C3; FALL; as=GOA")
    click(paper.tabs["Blanks and gaps"])
    assert paper.runs.grid.rows[0][0] == "B-C0001 to B-C0002"
    click_button(paper, "Mark spoiled…")
    press("Return")
    assert (stock.paper_gaps(context), len(paper.runs.grid.rows)) == ([], 1)


def test_a_run_of_blanks_leaves_its_preview_once(user, paper, tmp_path):
    click(paper.tabs["Blanks and gaps"])
    click_button(paper, "Print unit logs…")
    press("Ctrl+A")
    type_text("2\n")
    window, text = previewed(user)
    assert "B-L0001" in text and "B-L0002" in text
    window.save(tmp_path / "logs.pdf")
    assert not window.save_button.isEnabled()


def test_a_unit_log_is_keyed_line_by_line(paper, context):
    click(paper.tabs["Key unit logs"])
    type_text("7\n12/21\n2350\nP1\nOUT\n\nfuel\n0005\nP1\nON\n\n\n")
    assert [row[0] for row in paper.logs.keyed.rows] == [
        "Tue 12/22/2026 00:05",
        "Mon 12/21/2026 23:50",
    ]
    assert context.unit("P1").since == at("14:30")


def test_the_after_action_report_is_of_the_chosen_outage(user, paper):
    click(paper.report)
    assert "First call: B-261221-001" in previewed(user)[1]


def test_one_key_prints_the_snapshot_while_the_store_is_failing(user, monkeypatch):
    user.elsewhere("ON P1", "NEW FIGHT; 1 Oak Ave; name=Pat", "HAZARD 1; Dog", "D 1 P1")
    type_text("5 Unsent Rd")
    user.card.save()
    printed = []

    def fail(*_, **__):
        raise StoreFault("The disk is gone.")

    with monkeypatch.context() as patch:
        patch.setattr(printing, "printer_names", lambda: ["Front desk"])
        patch.setattr(printing, "open_printer", str)
        patch.setattr(printing, "print_pdf", lambda name, pdf, _: printed.append(name))
        for method in ("run", "rows", "value", "stream"):
            patch.setattr(user.console.session.store, method, fail)
        user.console.live.refresh()
        user.console.peers.changed.emit()
        press("Ctrl+Shift+P")
        _, text = previewed(user)
    assert printed == ["Front desk"]
    wanted = "NOT UP TO DATE", "HAZARD: Dog", "Caller: Pat", "P1 dispatched", "5 Unsent Rd"
    assert [words for words in wanted if words not in text] == []


def test_the_snapshot_is_under_the_top_left_button(user):
    click(user.workspace.top_bar.state)
    pick("Print a snapshot")
    QApplication.processEvents()
    assert "0 open calls" in previewed(user)[1]


def test_a_short_number_is_spelled_out_in_the_draft(paper):
    type_text("b-c1\n12/21\n2350\nLee\n8 Elm St")
    press("Alt+O", "Ctrl+Return")
    type_text("4\t12/21")
    assert paper.cards.draft.paper.number == "B-C0004"
