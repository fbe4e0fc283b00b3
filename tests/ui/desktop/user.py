"""Drives the window as a user would: the keyboard, the mouse, and what is on the screen."""

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QDragEnterEvent, QDragMoveEvent, QDropEvent, QKeyEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLabel, QLineEdit, QMenu, QPushButton

from cadfallback.commands.interpreter import carry_out
from ui.desktop.console.jobs import running_jobs
from ui.desktop.pages.dispatch.board.unit_list import unit_mime_data

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
PATIENCE_MS = 20_000


def focus():
    return QApplication.focusWidget()


def settle():
    """Lets the window paint, do what waits for the paint, and count that as seen."""
    for _ in range(3):
        QApplication.processEvents()


def press(*keys):
    """Each goes where a real key would: to the open menu, or else to the focus."""
    for key in keys:
        combination = QKeySequence(key)[0]
        target = QApplication.activePopupWidget() or focus()
        QTest.keyClick(target, combination.key(), combination.keyboardModifiers())
        settle()


def type_text(text):
    for letter in text:
        if letter == "\n":
            press("Return")
        elif letter.isascii():
            QTest.keyClicks(focus(), letter)
        else:
            QApplication.sendEvent(focus(), QKeyEvent(QEvent.Type.KeyPress, 0, PLAIN, letter))


def paste(text):
    QApplication.clipboard().setText(text)
    press("Ctrl+V")


def click(widget):
    assert widget.isVisible()
    QTest.mouseClick(widget, LEFT)
    settle()


def click_button(within, text):
    buttons = within.findChildren(QPushButton)
    (button,) = (b for b in buttons if b.isVisible() and b.text().removesuffix(" ▾") == text)
    click(button)


def middle_of(rows, key):
    settle()
    rows.scrollTo(rows.index_of(key))
    return rows.visualRect(rows.index_of(key)).center()


def click_row(rows, key):
    QTest.mouseClick(rows.viewport(), LEFT, PLAIN, middle_of(rows, key))
    settle()


def pick(*path):
    """Clicks through the open menu, by how each item starts."""
    menu = QApplication.activePopupWidget()
    for text in path:
        assert isinstance(menu, QMenu) and menu.isVisible()
        usable = [a for a in menu.actions() if a.isEnabled()]
        action = next(a for a in usable if a.text().strip().startswith(text))
        if action.menu() is None:
            QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(action).center())
        else:
            # Under a pointer, a branch opens only after a delay.
            menu.setActiveAction(action)
        menu = action.menu()
        settle()


def choose(choice, text):
    choice.showPopup()
    choice.view().setCurrentIndex(choice.model().index(choice.findText(text), 0))
    QTest.keyClick(choice.view(), Qt.Key.Key_Return)
    settle()


def hold_unit_over(rows, call_id, name):
    """Returns what lets it go. Qt's own drag loop needs a real pointer."""
    data, point = unit_mime_data(name), middle_of(rows, call_id)
    how = Qt.DropAction.CopyAction, data, LEFT, PLAIN
    for kind in (QDragEnterEvent, QDragMoveEvent):
        QApplication.sendEvent(rows.viewport(), kind(QPointF(point), *how))
    return lambda: QApplication.sendEvent(rows.viewport(), QDropEvent(QPointF(point), *how))


class User:
    def __init__(self, qtbot, window, other_session):
        self.qtbot, self.window, self._other = qtbot, window, other_session

    workspace = property(lambda self: self.window.workspace)
    console = property(lambda self: self.workspace.console)
    card = property(lambda self: self.workspace.dispatch.card)
    edits = property(lambda self: self.card.fields.edits)
    calls = property(lambda self: self.workspace.dispatch.calls)
    units = property(lambda self: self.workspace.dispatch.units)
    line = property(lambda self: self.workspace.command.line)
    said = property(lambda self: self.workspace.command.words.text())

    def elsewhere(self, *lines):
        """Commands over another connection, seen by the window. Returns the last one's call."""
        context = self._other.context(self.console.context.drill)
        outcomes = [carry_out(context, line) for line in lines]
        self.console.live.refresh()
        self.workspace.alerts.refresh()
        settle()
        return outcomes[-1].call

    def stored(self, call):
        return self._other.context(self.console.context.drill).call(call.id)

    def status(self, unit):
        return self._other.context(self.console.context.drill).unit(unit).status

    def select(self, call):
        waiting = call.id in self.calls.pending.items
        click_row(self.calls.pending if waiting else self.calls.active, call.id)

    def choose_layout(self, name):
        click(self.workspace.top_bar.layouts)
        pick(name)
        self.activate()

    def open_page(self, name):
        click(self.workspace.top_bar.tabs[name])
        return self.workspace.page(name)

    def open_section(self, name):
        section = self.open_page("Set-up").show_section(name)
        settle()
        return section

    def name_file(self, path):
        (dialog,) = (d for d in self.window.findChildren(QFileDialog) if d.isVisible())
        assert QApplication.activeModalWidget() is None
        name = dialog.findChild(QLineEdit, "fileNameEdit")
        name.setText(str(path))
        QTest.keyClick(name, Qt.Key.Key_Return)
        self.finish_jobs()

    def finish_jobs(self):
        self.qtbot.waitUntil(lambda: not running_jobs(self.window), timeout=PATIENCE_MS)

    def activate(self):
        """With no window manager, nothing else hands the keyboard back after a pop-up."""
        self.window.activateWindow()
        self.qtbot.waitUntil(lambda: QApplication.activeWindow() is self.window)


def take_call(user, location, call_type="NOISE"):
    press("F2")
    type_text(f"{location}\n{call_type}")
    press("Ctrl+Return")
    return user.console.board.calls[user.card.draft.call_id]


def enter_commands(*commands):
    press("F3")
    type_text("".join(f"{command}\n" for command in commands))


def in_sight():
    return [widget for widget in QApplication.allWidgets() if widget.isVisible()]


def rows_in_sight(rows):
    """Gives the keys of a list's rows, or tiles, that are wholly on the screen."""
    shown = rows.viewport().visibleRegion().boundingRect()
    return [key for key in rows.keys if shown.contains(rows.visualRect(rows.index_of(key)))]


def words_in_sight():
    return " ".join(w.text() for w in in_sight() if isinstance(w, QLabel | QLineEdit))
