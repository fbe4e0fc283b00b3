"""Drives the Plans tab as a supervisor would."""

from PySide6.QtWidgets import QApplication

from tests.support.pdfs import pages_of
from tests.ui.desktop.user import PATIENCE_MS, click, click_button, click_row, type_text
from ui.desktop.console.printing import PrintWindow


class Supervisor:
    def __init__(self, user):
        self.user = user

    lists = property(lambda self: self.section("Checklists"))
    step = property(lambda self: self.lists.step)
    alerts = property(lambda self: [alert.text for alert in self.user.workspace.alerts.alerts])

    def section(self, name, page="Plans"):
        self.user.activate()
        found = self.user.open_page(page).show_section(name)
        QApplication.processEvents()
        return found

    def wait(self, condition):
        self.user.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def wait_for_alert(self, words):
        self.wait(lambda: any(words in text for text in self.alerts))

    def command(self, *lines):
        self.user.activate()
        for line in lines:
            click(self.user.line)
            type_text(f"{line}\n")
            assert self.user.said.startswith("✓"), self.user.said

    def start(self, key):
        click_row(self.lists.checklists, key)
        click_button(self.lists, "Start this list")

    def join(self, title, done):
        """Turns to a running list, once that many of its steps have been ticked."""
        checklists = self.lists.checklists

        def keys():
            runs = (one.run for one in checklists.items.values() if one.run and one.run.is_running)
            return [r.key for r in runs if (r.title, len(r.lines) - len(r.left)) == (title, done)]

        self.wait(keys)
        click_row(checklists, keys()[0])
        click_row(self.lists.steps, str(self.lists.chosen.run.left[0].number))

    def tick(self, *values):
        """Ticks a step for each value, by keyboard, starting with the one that is shown."""
        self.lists.steps.setFocus()
        for value in values:
            type_text(f"\n{value}\n")
            assert self.user.said.startswith("✓"), self.user.said

    def answer(self, word):
        click(self.step.answers[word])

    def skip(self, reason):
        click(self.step.skip)
        type_text(f"{reason}\n")

    def printed(self):
        """Gives the words of the preview that is open."""
        (window,) = (w for w in self.user.window.findChildren(PrintWindow) if w.isVisible())
        self.wait(lambda: window.pdf)
        self.user.finish_jobs()
        words = " ".join(pages_of(window.pdf))
        window.close()
        return words

    def after_action_report(self):
        closing = self.section("Close the outage", "Hand-back")
        self.user.finish_jobs()
        click_button(closing, "After-action report…")
        return self.printed()
