"""What a machine can see to be wrong with a page: what is cut off, unnamed or beyond Tab."""

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QScrollArea,
    QWidget,
)

CONTROLS = (QAbstractButton, QAbstractItemView, QComboBox, QLineEdit, QPlainTextEdit)


def flaws_of(page):
    QApplication.processEvents()
    shown = [widget for widget in page.findChildren(QWidget) if is_in_its_own_right(widget)]
    controls = [widget for widget in shown if isinstance(widget, CONTROLS)]
    reached = tab_stops(page)
    return [
        *(f"cut off: {name_of(widget)}" for widget in shown if is_cut_off(widget)),
        *(f"no name: {type(widget).__name__}" for widget in controls if not name_of(widget)),
        *(
            f"beyond Tab: {name_of(widget)}"
            for widget in controls
            if widget.isEnabled() and not any(is_within(widget, stop) for stop in reached)
        ),
    ]


def is_in_its_own_right(widget):
    """The parts of a list or a choice are its own affair."""
    owners = (one for one in ancestors(widget) if isinstance(one, CONTROLS))
    is_kind = isinstance(widget, (*CONTROLS, QLabel)) and not isinstance(widget, QHeaderView)
    return is_kind and widget.isVisible() and not any(owners)


def ancestors(widget):
    while widget := widget.parentWidget():
        yield widget


def is_within(widget, stop):
    """A row of chips is one stop, and the arrow keys move along it."""
    return stop is widget or (not isinstance(stop, CONTROLS) and stop is widget.parentWidget())


def name_of(widget):
    return widget.accessibleName() or (
        widget.text() if isinstance(widget, QAbstractButton | QLabel) else ""
    )


def tab_stops(page):
    stops, widget = [], page
    while (widget := widget.nextInFocusChain()) is not page:
        if widget.isVisible() and widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
            stops.append(widget)
    return stops


def is_cut_off(widget):
    return is_squeezed(widget) or sticks_out(widget)


def is_squeezed(widget):
    if isinstance(widget, QAbstractItemView | QPlainTextEdit):
        return widget.height() < 2 * widget.fontMetrics().height()
    if isinstance(widget, QLabel) and widget.wordWrap():
        return bool(widget.text()) and widget.height() < widget.heightForWidth(widget.width())
    least = widget.minimumSizeHint()
    if any(one.minimumHeight() == one.maximumHeight() for one in (widget, widget.parentWidget())):
        # It was made this low on purpose, and need only hold its text.
        least.setHeight(widget.fontMetrics().height())
    is_elastic = widget.sizePolicy().horizontalPolicy() is widget.sizePolicy().Policy.Ignored
    return widget.height() < least.height() or (widget.width() < least.width() and not is_elastic)


def sticks_out(widget):
    """Of any widget that it is in, except by being scrolled up or down."""
    is_scrolled = False
    for outer in ancestors(widget):
        is_scrolled |= isinstance(outer.parentWidget(), QScrollArea)
        place = QRect(widget.mapTo(outer, QPoint()), widget.size())
        if place.right() >= outer.width() or (place.bottom() >= outer.height() and not is_scrolled):
            return not place.isEmpty()
    return False
