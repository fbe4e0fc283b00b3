import pytest
from PySide6.QtCore import QSize
from PySide6.QtGui import QColor

from ui.desktop.widgets import theme
from ui.desktop.widgets.theme import INK, PALETTES, STATUS_FILLS

# WCAG 2.1 AA, for text and for the edges of controls.
TEXT, EDGES = 4.5, 3


def luminance(color):
    red, green, blue = (
        part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4
        for part in QColor(color).getRgbF()[:3]
    )
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


def contrast(one, other):
    darker, lighter = sorted((luminance(one), luminance(other)))
    return (lighter + 0.05) / (darker + 0.05)


@pytest.mark.parametrize("name", PALETTES)
def test_every_color_of_text_can_be_read_on_every_ground(name):
    c = PALETTES[name]
    grounds = c.window, c.panel, c.field, c.selected, c.warning_ground, c.danger_ground
    for ground in (*grounds, c.good_ground):
        for ink in (c.text, c.quiet, c.good, c.warning, c.danger):
            assert contrast(ink, ground) >= TEXT, (ink, ground)


@pytest.mark.parametrize("name", PALETTES)
def test_controls_and_the_focus_stand_out(name):
    c = PALETTES[name]
    for ground in (c.panel, c.field):
        assert min(contrast(c.outline, ground), contrast(c.accent, ground)) >= EDGES


def test_every_pill_can_be_read():
    for fill in (*STATUS_FILLS.values(), *map(theme.priority_fill, (1, 2, 3))):
        assert contrast(INK, fill) >= TEXT


def test_a_size_chosen_on_a_larger_monitor_shrinks_to_fit(qapp):
    theme.apply_theme(qapp, "dark", 200)
    assert theme.theme().scale == 1.25


@pytest.mark.parametrize(
    ("room", "chosen", "scale"),
    [((1920, 1040), None, 1), ((3840, 2120), None, 1.5), ((3840, 2120), 100, 1)],
)
def test_text_suits_the_screen_until_a_size_is_chosen(qapp, monkeypatch, room, chosen, scale):
    monkeypatch.setattr(theme, "screen_room", lambda: QSize(*room))
    theme.apply_theme(qapp, "dark", chosen)
    assert theme.theme().scale == scale
