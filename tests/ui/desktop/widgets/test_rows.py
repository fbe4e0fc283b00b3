"""The painted list: what it draws, and that it works by keyboard, mouse and screen reader."""

import random

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QAccessible

from tests.ui.desktop.user import click_row, press, settle, type_text
from ui.desktop.widgets.rows import ROW_HEIGHT, RowList
from ui.desktop.widgets.theme import theme


class Words(RowList):
    def __init__(self, columns):
        self.drawn, self._wanted_columns = [], columns
        super().__init__("Words", "None yet")

    def columns(self):
        return self._wanted_columns

    def describe(self, item):
        return item

    def appearance(self, item):
        return item, self.tags.get(item)

    def paint_row(self, pen, item):
        self.drawn.append(item)
        pen.text(pen.rest, item + self.tags.get(item, ""), theme().body, theme().colors.text)


def named(numbers):
    return {f"k{number}": f"w{number}" for number in numbers}


@pytest.fixture
def shown(qtbot):
    def shown(columns=1, count=2000):
        rows = Words(columns)
        rows.resize(600, 15 * ROW_HEIGHT)
        rows.show_rows(named(range(count)))
        rows.show()
        rows.activateWindow()
        qtbot.waitUntil(rows.hasFocus)
        settle()
        return rows

    return shown


def drawn_by(rows, change):
    rows.drawn.clear()
    change()
    settle()
    return rows.drawn


def on_screen(rows):
    return rows.screen().grabWindow(rows.winId()).toImage()


@pytest.mark.parametrize("columns", [1, 8])
def test_only_rows_in_view_that_have_changed_are_drawn(shown, columns):
    rows = shown(columns)
    assert len(set(rows.drawn)) == 15 * columns
    items = {**rows.items, "k3": "changed", "k1900": "out of view"}
    assert drawn_by(rows, lambda: rows.show_rows(items)) == ["changed"]
    assert drawn_by(rows, lambda: rows.show_rows({"new": "first", **items})) == ["first"]
    assert drawn_by(rows, lambda: rows.mark_alerts({"w5": "late", "w999": "late"})) == ["w5"]
    assert drawn_by(rows, lambda: rows.repaint_right_edge(20)) == []


@pytest.mark.parametrize("columns", [1, 3])
def test_what_is_on_the_screen_is_what_painting_afresh_gives(shown, columns):
    rows, chance = shown(columns, 40), random.Random(columns)
    for _ in range(60):
        numbers = [n for n in range(chance.choice((0, 5, 60))) if chance.random() < 0.9]
        if chance.random() < 0.2:
            chance.shuffle(numbers)
        rows.show_rows({key: word + chance.choice("aab") for key, word in named(numbers).items()})
        rows.verticalScrollBar().setValue(chance.choice((0, 0, 40, 300)))
        rows.mark(f"k{chance.randrange(8)}", scroll=chance.random() < 0.5)
        settle()
        patched = on_screen(rows)
        rows.redraw()
        settle()
        assert patched == on_screen(rows)
        assert rows.model().rowCount() == len(numbers)
        assert rows.currentIndex() == rows.index_of(rows.chosen_key)


def test_the_keys_move_through_rows_and_keep_the_chosen_one_in_view(shown):
    rows = shown()
    click_row(rows, "k1")
    for key, number in (("Down", 2), ("PgDown", 16), ("End", 1999), ("Down", 1999), ("Home", 0)):
        press(key)
        assert (rows.chosen_key, number in rows.rows_in_view()) == (f"k{number}", True)
    type_text("w150")
    assert (rows.chosen_key, 150 in rows.rows_in_view()) == ("k150", True)


def test_tiles_are_chosen_by_the_mouse_and_by_all_four_arrows(shown):
    rows = shown(columns=8, count=20)
    click_row(rows, "k10")
    for key, number in (("Right", 11), ("Up", 3), ("Left", 2), ("Down", 10)):
        press(key)
        assert rows.chosen_key == f"k{number}"
    assert rows.key_at(QPoint(590, 2 * ROW_HEIGHT + 5)) == ""


def test_a_screen_reader_finds_each_row_and_where_it_is(shown):
    rows = shown(count=5)
    rows.show_rows(named((0, 9, 1, 2)))
    reader = QAccessible.queryAccessibleInterface(rows)
    children = [reader.child(place) for place in range(reader.childCount())]
    assert [child.text(QAccessible.Text.Name) for child in children] == ["w0", "w9", "w1", "w2"]
    assert rows.key_at(rows.viewport().mapFromGlobal(children[1].rect().center())) == "k9"
