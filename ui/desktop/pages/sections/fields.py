"""The kinds of field that a form can have. Each makes, fills and reads its own editor."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from datetime import date
from typing import Any, Final, Generic, TypeVar

from PySide6.QtCore import SignalInstance
from PySide6.QtWidgets import QLayout, QLineEdit, QPlainTextEdit, QWidget

from cadfallback.clock import date_text
from cadfallback.limits import whole_number
from cadfallback.typed_times import typed_date
from ui.desktop.widgets.controls import CheckBox, DropDown, captioned, choice_of, column, line_edit
from ui.desktop.widgets.toggle_buttons import ToggleButtons

W = TypeVar("W", bound=QWidget)

_NO_CHOICE: Final = object()


@dataclass(frozen=True)
class FormField(Generic[W]):
    name: str
    """The record's attribute."""
    label: str
    _: KW_ONLY
    hint: str = ""
    """What an empty editor shows."""
    unit: str = ""
    """What follows the editor in a list of settings, such as "minutes"."""

    def make(self) -> W:
        raise NotImplementedError

    def edited(self, editor: W) -> SignalInstance:
        raise NotImplementedError

    def show(self, editor: W, value: Any) -> None:
        raise NotImplementedError

    def content(self, editor: W) -> object:
        """Gives what the editor holds, unchecked, for telling whether it has been edited."""
        raise NotImplementedError

    def value(self, editor: W) -> object:
        """Gives the value to store, or raises Refused if the editor's content is not one."""
        return self.content(editor)

    def with_label(self, editor: W) -> QLayout:
        return captioned(self.label, editor)


class TextField(FormField[QLineEdit]):
    """A field for one line of text. A subclass converts it, in `text_of` and `parse`."""

    def make(self) -> QLineEdit:
        return line_edit(self.label, self.hint)

    def edited(self, editor: QLineEdit) -> SignalInstance:
        return editor.textChanged

    def show(self, editor: QLineEdit, value: Any) -> None:
        editor.setText("" if value is None else self.text_of(value))

    def content(self, editor: QLineEdit) -> str:
        return editor.text()

    def value(self, editor: QLineEdit) -> object:
        return self.parse(editor.text().strip())

    def text_of(self, value: Any) -> str:
        return str(value)

    def parse(self, typed: str) -> object:
        return typed


@dataclass(frozen=True, kw_only=True)
class NumberField(TextField):
    called: str = ""
    """What a refusal calls it, if not by its label."""

    def parse(self, typed: str) -> object:
        return whole_number(self.called or self.label, typed)


@dataclass(frozen=True, kw_only=True)
class OptionalNumberField(NumberField):
    blank: int | None = 0
    """The value that an empty editor stands for."""

    def text_of(self, value: int) -> str:
        return "" if value == self.blank else str(value)

    def parse(self, typed: str) -> object:
        return super().parse(typed) if typed else self.blank


@dataclass(frozen=True, kw_only=True)
class DateField(TextField):
    today: Callable[[], date]
    is_coming: bool = False
    """Whether a date typed with no year is the next one, and not the last."""

    def text_of(self, value: date) -> str:
        return date_text(value)

    def parse(self, typed: str) -> object:
        name = self.label[0].lower() + self.label[1:]
        return typed_date(name, typed, self.today(), is_coming=self.is_coming)


class CommaListField(TextField):
    def text_of(self, value: tuple[str, ...]) -> str:
        return ", ".join(value)

    def parse(self, typed: str) -> object:
        return tuple(filter(None, map(str.strip, typed.split(","))))


class LongTextField(FormField[QPlainTextEdit]):
    def make(self) -> QPlainTextEdit:
        editor = QPlainTextEdit(tabChangesFocus=True, placeholderText=self.hint)
        editor.setAccessibleName(self.label)
        return editor

    def edited(self, editor: QPlainTextEdit) -> SignalInstance:
        return editor.textChanged

    def show(self, editor: QPlainTextEdit, value: Any) -> None:
        editor.setPlainText(value)

    def content(self, editor: QPlainTextEdit) -> str:
        return editor.toPlainText()


class LineListField(LongTextField):
    """A field for a list, with an item on each line."""

    def show(self, editor: QPlainTextEdit, value: tuple[str, ...]) -> None:
        editor.setPlainText("\n".join(value))

    def value(self, editor: QPlainTextEdit) -> object:
        return tuple(filter(None, map(str.strip, editor.toPlainText().splitlines())))


@dataclass(frozen=True)
class ChoiceField(FormField[DropDown]):
    """A field for one of several values. One that is not among them shows as the first."""

    options: Mapping[Any, str]

    def make(self) -> DropDown:
        return choice_of(self.label, self.options)

    def edited(self, editor: DropDown) -> SignalInstance:
        return editor.activated

    def show(self, editor: DropDown, value: object) -> None:
        editor.choose(value)

    def content(self, editor: DropDown) -> object:
        return editor.currentData() if editor.currentIndex() >= 0 else _NO_CHOICE


@dataclass(frozen=True)
class TogglesField(FormField[ToggleButtons]):
    """A field for any number of several values."""

    options: Mapping[str, str]

    def make(self) -> ToggleButtons:
        return ToggleButtons(self.options)

    def edited(self, editor: ToggleButtons) -> SignalInstance:
        return editor.edited

    def show(self, editor: ToggleButtons, value: tuple[str, ...]) -> None:
        editor.check(value)

    def content(self, editor: ToggleButtons) -> object:
        return editor.checked


class CheckField(FormField[CheckBox]):
    def make(self) -> CheckBox:
        return CheckBox(self.label)

    def edited(self, editor: CheckBox) -> SignalInstance:
        return editor.clicked

    def show(self, editor: CheckBox, value: bool) -> None:
        editor.setChecked(value)

    def content(self, editor: CheckBox) -> object:
        return editor.isChecked()

    def with_label(self, editor: CheckBox) -> QLayout:
        """Lines the box up with the editors beside it. It has its label inside."""
        return column(None, editor)
