"""Every color, font and size of the window."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Final, NamedTuple

from PySide6.QtCore import QSize
from PySide6.QtGui import QColor, QFont, QFontDatabase, QPalette
from PySide6.QtWidgets import QApplication, QWidget

from forms import FONT_FOLDER

SANS: Final = "DejaVu Sans"
MONO: Final = "DejaVu Sans Mono"

_TEXT_PERCENTS: Final = (90, 100, 110, 125, 150, 175, 200)
# What the board needs at 100%.
_LEAST_WIDTH: Final = 1090
_LEAST_HEIGHT: Final = 560
# Past this, more room is better spent on larger text than on more rows.
_AMPLE_WIDTH: Final = 2400
_AMPLE_HEIGHT: Final = 1300


class Colors(NamedTuple):
    window: str
    panel: str
    field: str
    border: str
    outline: str
    """Of a control, which must stand out from the panel."""
    selected: str
    text: str
    quiet: str
    accent: str
    good: str
    warning: str
    danger: str
    warning_ground: str
    danger_ground: str
    good_ground: str


PALETTES: Final = {
    "dark": Colors(
        *("#0f1318", "#1a2029", "#0d1116", "#303a47", "#64707f", "#243a52"),
        *("#e9edf2", "#a3aebb", "#6db4ff", "#57d69b", "#ffc24d", "#ff8585"),
        *("#382a0f", "#41191c", "#122b20"),
    ),
    "light": Colors(
        *("#e3e7ec", "#f8f9fb", "#ffffff", "#c8cfd8", "#7d8896", "#d5e6fa"),
        *("#14191f", "#4c5866", "#0b5cad", "#0d6b41", "#7d4e00", "#b31d22"),
        *("#fdf0cf", "#fde3e3", "#dff5e9"),
    ),
}


class MapColors(NamedTuple):
    ground: str
    minor: str
    major: str
    name: str
    zone: str
    limit: str
    place: str
    tint_alpha: int


_MAP_PALETTES: Final = {
    PALETTES["dark"]: MapColors(
        *("#10151c", "#3d4857", "#66768c", "#c3ccd7", "#b49cf0", "#9aa6b4", "#6fd0b0"),
        tint_alpha=17,
    ),
    PALETTES["light"]: MapColors(
        *("#fbfaf6", "#bcc3cd", "#8f9aa9", "#2c353f", "#6a45b8", "#56616e", "#0d6b50"),
        tint_alpha=30,
    ),
}
ZONE_TINTS: Final = ("#5aa0ff", "#57d69b", "#c48bff", "#e0c060", "#4fd0e0", "#f08cb4", "#f0955a")

# Pills are the same in both themes, and always carry a word as well as a color.
INK: Final = "#0d1116"
RED: Final = "#ff7070"
AMBER: Final = "#ffc24d"
GREEN: Final = "#57d69b"
BLUE: Final = "#6db4ff"
VIOLET: Final = "#c4a1ff"
GRAY: Final = "#a3aebb"

STATUS_FILLS: Final = {
    "unknown": AMBER,
    "available": GREEN,
    "dispatched": "#ffa366",
    "enroute": BLUE,
    "on_scene": VIOLET,
    "transporting": "#6ee0e6",
    "in_custody": "#f59bd0",
    "out": GRAY,
    "off": GRAY,
}


def priority_fill(rank: int) -> str:
    """Gives the color of a priority's rank: urgent, normal or routine."""
    return {1: RED, 2: AMBER}.get(rank, GRAY)


@dataclass(frozen=True)
class Theme:
    colors: Colors
    scale: float

    def px(self, size: float) -> int:
        return round(size * self.scale)

    @property
    def map_colors(self) -> MapColors:
        return _MAP_PALETTES[self.colors]

    @cached_property
    def body(self) -> QFont:
        return self._font(SANS, 13)

    @cached_property
    def bold(self) -> QFont:
        return self._font(SANS, 13, bold=True)

    @cached_property
    def small(self) -> QFont:
        return self._font(SANS, 12)

    @cached_property
    def tiny(self) -> QFont:
        return self._font(SANS, 11)

    @cached_property
    def large(self) -> QFont:
        return self._font(SANS, 15, bold=True)

    @cached_property
    def pill(self) -> QFont:
        return self._font(SANS, 11, bold=True)

    @cached_property
    def mono(self) -> QFont:
        return self._font(MONO, 13)

    @cached_property
    def mono_bold(self) -> QFont:
        return self._font(MONO, 14, bold=True)

    @cached_property
    def phone(self) -> QFont:
        return self._font(MONO, 16, bold=True)

    def _font(self, family: str, size: int, *, bold: bool = False) -> QFont:
        font = QFont(family)
        font.setPixelSize(self.px(size))
        font.setBold(bold)
        return font


_current = Theme(PALETTES["dark"], 1.0)


def screen_room() -> QSize:
    return QApplication.primaryScreen().availableSize()


def text_percents() -> list[int]:
    """Gives the text sizes at which the whole board still fits the screen."""
    return _percents_leaving(_LEAST_WIDTH, _LEAST_HEIGHT)


def _percents_leaving(width: int, height: int) -> list[int]:
    room = screen_room()
    most = 100 * min(room.width() / width, room.height() / height)
    return [percent for percent in _TEXT_PERCENTS if percent <= max(most, 100)]


def theme() -> Theme:
    """Gives the theme last applied. There is one for the whole application."""
    return _current


def apply_theme(application: QApplication, name: str, text_percent: int | None) -> None:
    """Sets the colors and the text size. With no size, it takes one that suits the screen."""
    global _current
    text_percent = text_percent or max(_percents_leaving(_AMPLE_WIDTH, _AMPLE_HEIGHT))
    # The size may have been chosen on a larger monitor.
    text_percent = min(text_percent, max(text_percents()))
    _current = Theme(PALETTES.get(name, PALETTES["dark"]), text_percent / 100)
    _prepare(application)
    application.setPalette(_palette(_current.colors))
    application.setFont(_current.body)
    for window in application.topLevelWidgets():
        if window.styleSheet():
            apply_stylesheet(window)


def apply_stylesheet(window: QWidget) -> None:
    """Styles a window that has been built, and whatever it opens later.

    Under a style sheet for the whole application, Qt restyles a widget each time that one of its
    ancestors gets a parent, which doubles the time from sign-in to the card.
    """
    window.setStyleSheet(_style_sheet(_current))


@cache
def _prepare(application: QApplication) -> None:
    application.setStyle("Fusion")
    for path in FONT_FOLDER.glob("*.ttf"):
        QFontDatabase.addApplicationFont(str(path))


def _palette(c: Colors) -> QPalette:
    role, palette = QPalette.ColorRole, QPalette(QColor(c.panel), QColor(c.window))
    for roles, color in (
        ((role.WindowText, role.Text, role.ButtonText, role.HighlightedText), c.text),
        ((role.ToolTipText,), c.text),
        ((role.Base,), c.field),
        ((role.AlternateBase, role.ToolTipBase), c.panel),
        ((role.Highlight,), c.selected),
        ((role.PlaceholderText,), c.quiet),
    ):
        for one in roles:
            palette.setColor(one, QColor(color))
    return palette


def _style_sheet(t: Theme) -> str:
    """Gives the styles, among which widgets choose by their `look` and `tone` properties."""
    c, px = t.colors, t.px
    return f"""
    QWidget {{ font-size: {px(13)}px; }}
    [look=panel] {{ background: {c.panel}; border-radius: 6px; }}
    [look=bar] {{ background: {c.panel}; }}
    [look=box] {{ background: {c.field}; border: 1px solid {c.border}; border-radius: 6px; }}
    [look=box][tone=warning] {{ background: {c.warning_ground}; border-color: {c.warning}; }}
    [look=box][tone=danger] {{ background: {c.danger_ground}; border-color: {c.danger}; }}
    [look=box][tone=alarm] {{ background: {RED}; border-color: {RED}; }}
    [look=box][tone=good] {{ background: {c.good_ground}; border-color: {c.good}; }}
    [look=box][tone=accent] {{ background: {c.selected}; border-color: {c.accent}; }}
    [look=drill] {{ background: {VIOLET}; }}
    [look=band] {{ background: {VIOLET}; }}
    [look=band][tone=alarm] {{ background: {RED}; }}
    [look=band][tone=quiet] {{ background: {GRAY}; }}
    [look=ground] {{ background: {c.window}; }}
    [look=rule] {{ background: {c.border}; }}

    QLabel[look=title] {{ font-size: {px(15)}px; font-weight: bold; }}
    QLabel[look=banner] {{ font-size: {px(22)}px; font-weight: bold; }}
    QLabel[look=strong] {{ font-weight: bold; }}
    QLabel[look=caption] {{ font-size: {px(11)}px; color: {c.quiet}; }}
    QLabel[look=quiet] {{ font-size: {px(12)}px; color: {c.quiet}; }}
    QLabel[look=code] {{ font-family: "{MONO}"; font-weight: bold; }}
    QLabel[look=number] {{ font-family: "{MONO}"; font-size: {px(15)}px; font-weight: bold; }}
    QLabel[look=clock] {{ font-family: "{MONO}"; font-size: {px(21)}px; font-weight: bold; }}
    QLabel[look=flag] {{ background: {RED}; color: {INK}; border-radius: 4px;
        font-size: {px(11)}px; font-weight: bold; padding: 2px 7px; }}
    QLabel[tone=quiet] {{ color: {c.quiet}; }}
    QLabel[tone=good] {{ color: {c.good}; }}
    QLabel[tone=warning] {{ color: {c.warning}; }}
    QLabel[tone=danger] {{ color: {c.danger}; }}
    QLabel[tone=alarm] {{ color: {INK}; }}

    QLineEdit, QPlainTextEdit, QComboBox {{ background: {c.field}; color: {c.text};
        border: 1px solid {c.outline}; border-radius: 5px; padding: {px(4)}px {px(6)}px;
        font-size: {px(14)}px; selection-background-color: {BLUE}; selection-color: {INK}; }}
    QLineEdit[tone=good] {{ background: {c.good_ground}; border-color: {c.good}; }}
    QLineEdit[tone=warning] {{ background: {c.warning_ground}; border-color: {c.warning}; }}
    QLineEdit:focus, QPlainTextEdit:focus, QComboBox:focus {{ border: 2px solid {c.accent};
        padding: {px(4) - 1}px {px(6) - 1}px; }}
    QLineEdit[look=narrow] {{ padding-left: 2px; padding-right: 2px; }}
    QLineEdit[look=narrow]:focus {{ padding-left: 1px; padding-right: 1px; }}
    QLineEdit[look=command], QLineEdit[look=command]:focus {{ border: none; padding: 0;
        background: transparent; font-family: "{MONO}"; font-size: {px(16)}px; font-weight: bold; }}
    QComboBox {{ combobox-popup: 0; }}
    QComboBox::drop-down {{ border: none; width: {px(20)}px; }}

    QPushButton {{ background: {c.field}; color: {c.text}; border: 1px solid {c.outline};
        border-radius: 5px; padding: {px(4)}px {px(9)}px; outline: none; }}
    QPushButton:hover {{ background: {c.selected}; }}
    QPushButton[look=primary] {{ background: {BLUE}; color: {INK}; border-color: {BLUE};
        font-weight: bold; }}
    QPushButton[look=send] {{ background: {BLUE}; color: {INK}; border-color: {BLUE};
        font-size: {px(14)}px; font-weight: bold; padding: {px(9)}px 0; }}
    QPushButton[look=send][tone=good] {{ background: {GREEN}; border-color: {GREEN}; }}
    QPushButton[look=link] {{ background: transparent; border-color: transparent;
        color: {c.quiet}; font-size: {px(12)}px; padding: {px(2)}px {px(5)}px; }}
    QPushButton[look=link]:hover {{ color: {c.text}; }}
    QPushButton[look=link]:checked {{ background: {c.selected}; color: {c.text};
        border-color: {c.accent}; }}
    QPushButton[look=link][tone=alert] {{ color: {c.warning}; font-weight: bold; }}
    QPushButton[look=link][tone=good] {{ color: {c.good}; }}
    QPushButton[look=link][tone=alarm] {{ color: {INK}; border-color: {INK}; font-weight: bold; }}
    QPushButton[look=band], QPushButton[look=band]:hover {{ background: transparent;
        color: {INK}; border-color: {INK}; font-size: {px(12)}px; font-weight: bold;
        padding: {px(2)}px {px(8)}px; }}
    QPushButton[look=band]:focus {{ background: {INK}; color: {VIOLET}; }}
    QPushButton[look=chip] {{ color: {c.quiet}; font-size: {px(12)}px;
        padding: {px(3)}px 0; }}
    QPushButton[look=tag] {{ color: {c.quiet}; font-size: {px(11)}px; padding: 0;
        border-radius: 3px; }}
    QPushButton[look=level] {{ color: {c.quiet}; font-size: {px(15)}px; font-weight: bold;
        padding: {px(4)}px {px(11)}px; }}
    QPushButton[look=chip]:checked, QPushButton[look=level]:checked,
    QPushButton[look=tag]:checked {{ color: {INK}; background: {BLUE}; }}
    QPushButton[tone=danger]:checked {{ background: {RED}; }}
    QPushButton[tone=warning]:checked {{ background: {AMBER}; }}
    QPushButton[tone=quiet]:checked {{ background: {GRAY}; }}
    QPushButton[look=tick] {{ text-align: left; padding: {px(6)}px {px(9)}px; }}
    QPushButton[look=tick]:checked {{ background: {c.good_ground}; border-color: {c.good}; }}
    QPushButton[look=state] {{ font-size: {px(11)}px; font-weight: bold; color: {c.quiet}; }}
    QPushButton[look=state][tone=warning] {{ background: {AMBER}; color: {INK}; border: none; }}
    QPushButton[look=state][tone=accent] {{ background: {VIOLET}; color: {INK}; border: none; }}
    QPushButton[look=tab] {{ background: transparent; color: {c.quiet}; border: none;
        border-bottom: 3px solid transparent; border-radius: 0; padding: {px(7)}px {px(10)}px; }}
    QPushButton[look=tab]:checked {{ color: {c.text}; border-bottom-color: {c.accent}; }}
    QPushButton[look]:focus, QPushButton:focus {{ border: 1px solid {c.text};
        text-decoration: underline; }}
    QPushButton[look]:disabled, QPushButton:disabled {{ background: transparent;
        color: {c.outline}; border-color: {c.border}; }}

    QListView, QScrollArea, QScrollArea > QWidget > QWidget[look=sheet] {{ border: none;
        background: {c.panel}; outline: none; }}
    QScrollArea[look=clear], QScrollArea[look=clear] > QWidget,
    QScrollArea[look=clear] > QWidget > QWidget[look=sheet] {{ background: transparent; }}
    QListWidget::item {{ padding: {px(5)}px {px(8)}px; border-radius: 4px; }}
    QListWidget::item:selected {{ background: {c.selected}; color: {c.text}; }}
    QListWidget::item:focus {{ border: 1px solid {c.accent}; }}
    QListWidget[look=popup], QComboBox QListView, QMenu {{ background: {c.field};
        border: 1px solid {c.accent}; }}
    QMenu::item {{ padding: {px(5)}px {px(22)}px {px(5)}px {px(12)}px; }}
    QMenu::item:selected {{ background: {c.selected}; }}
    QMenu::item:disabled {{ color: {c.quiet}; }}
    QMenu::separator {{ height: 1px; background: {c.border}; margin: 3px 0; }}
    QTableView {{ border: 1px solid {c.border}; gridline-color: {c.border}; }}
    QTableView:focus {{ border-color: {c.accent}; }}
    QHeaderView::section {{ background: {c.panel}; color: {c.quiet}; border: none;
        border-bottom: 1px solid {c.border}; padding: {px(4)}px; }}
    QTabBar::tab {{ background: {c.field}; color: {c.quiet}; border: 1px solid {c.border};
        border-radius: 4px; padding: {px(2)}px {px(8)}px; margin-right: 3px; }}
    QTabBar::tab:selected {{ background: {c.selected}; color: {c.text}; border-color: {c.accent}; }}
    QProgressBar {{ background: {c.field}; border: 1px solid {c.outline}; border-radius: 4px;
        max-height: {px(10)}px; }}
    QProgressBar::chunk {{ background: {c.accent}; }}
    QSplitter::handle {{ background: transparent; }}
    QScrollBar:vertical {{ background: transparent; width: 10px; }}
    QScrollBar:horizontal {{ background: transparent; height: 10px; }}
    QScrollBar::handle {{ background: {c.outline}; border-radius: 3px; margin: 2px;
        min-height: 24px; min-width: 6px; }}
    QScrollBar::handle:disabled {{ background: transparent; }}
    QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
    QScrollBar::add-page, QScrollBar::sub-page {{ background: transparent; }}
    """
