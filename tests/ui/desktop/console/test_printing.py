import threading

import pypdfium2
import pytest
from PySide6.QtGui import QPdfWriter
from PySide6.QtPrintSupport import QPrinter
from PySide6.QtWidgets import QApplication

from cadfallback.errors import Problem
from tests.ui.desktop.user import click, focus, press, type_text
from ui.desktop.console import jobs, printing


class Paper(QPdfWriter):
    """Stands in for a QPrinter, which looks for the default printer as soon as it is made."""

    def setDocName(self, name):
        self.setTitle(name)

    def setFullPage(self, full):
        pass

    def printerState(self):
        return QPrinter.PrinterState.Idle


@pytest.fixture
def preview(user, monkeypatch):
    monkeypatch.setattr(printing, "printer_names", lambda: ["Front desk"])
    user.select(user.elsewhere("NEW NOISE; 1 Elm St; name=Nguyễn"))
    press("Ctrl+P")
    user.finish_jobs()
    return user.window.findChild(printing.PrintWindow)


@pytest.fixture
def jam(monkeypatch):
    """A printer that says nothing until this is set, and then fails."""
    cleared = threading.Event()

    def open_printer(name):
        cleared.wait()
        raise Problem("The printer is jammed.")

    monkeypatch.setattr(printing, "open_printer", open_printer)
    yield cleared
    cleared.set()


def text_of(pdf):
    with pypdfium2.PdfDocument(pdf) as document:
        return document[0].get_textpage().get_text_range()


def test_the_card_reaches_the_printer(user, preview, monkeypatch, tmp_path):
    monkeypatch.setattr(printing, "open_printer", lambda _: Paper(str(tmp_path / "paper.pdf")))
    click(preview.print_button)
    user.finish_jobs()
    assert "Sent to Front desk" in preview.job.message.text()
    with pypdfium2.PdfDocument(tmp_path / "paper.pdf") as paper:
        assert len(paper) == 1


def test_the_card_is_saved_as_a_pdf(user, preview, tmp_path):
    click(preview.save_button)
    user.name_file(tmp_path / "card.pdf")
    assert "Nguyễn" in text_of(tmp_path / "card.pdf")


def test_a_card_that_is_not_sent_can_be_printed(user):
    type_text("7 Oak Ave")
    press("Ctrl+P")
    user.finish_jobs()
    preview = user.window.findChild(printing.PrintWindow)
    assert "7 Oak Ave" in text_of(preview.pdf)
    assert "no printer" in preview.job.message.text()


def test_a_printer_fault_loses_nothing_and_blocks_nothing(user, preview, jam, qtbot):
    click(preview.print_button)
    assert QApplication.activeModalWidget() is None
    press("F2")
    qtbot.waitUntil(lambda: focus() is user.edits["location"])
    type_text("2 Oak Ave")
    press("Ctrl+Return")
    assert len(user.console.board.calls) == 2

    jam.set()
    user.finish_jobs()
    assert "jammed" in preview.job.message.text()
    assert preview.print_button.isEnabled()


def test_a_dead_printer_is_told_on_the_board_when_it_has_not_answered(user, preview, jam):
    click(preview.print_button)
    user.activate()
    assert preview.patience.isActive()
    preview.patience.timeout.emit()
    assert "has not answered" in preview.job.message.text()
    assert "has not answered" in user.said


def test_a_fault_after_the_preview_was_closed_is_still_reported(user, preview, jam):
    click(preview.print_button)
    preview.close()
    jam.set()
    user.finish_jobs()
    assert "jammed" in user.said


def test_a_dead_printer_does_not_hold_the_window_open(user, preview, jam, monkeypatch):
    monkeypatch.setattr(jobs, "_STOP_WAIT_SECONDS", 0)
    click(preview.print_button)
    assert user.window.close()
    assert not preview.isVisible()
