"""The program that is started from an icon. It has no terminal, so it uses a message box."""

import io
import os
import sys
from contextlib import redirect_stdout, suppress
from typing import Final

import click

from ui.shared.screen import has_screen
from ui.shell.main import cli

_TITLE: Final = "CAD Fallback"
_MB_ICONERROR: Final = 0x10
_MB_ICONINFORMATION: Final = 0x40


def main() -> None:
    for name in ("stdout", "stderr"):
        # Windows gives such a program neither, and libraries write to them unasked.
        if getattr(sys, name) is None:
            setattr(sys, name, io.TextIOWrapper(io.FileIO(os.devnull, "w"), "utf-8", "replace"))
    status, text = run(sys.argv[1:])
    if text:
        show_message(text, is_failure=status != 0)
    sys.exit(status)


def run(arguments: list[str]) -> tuple[int, str]:
    """Runs the command, and returns its exit status and what it would have printed."""
    try:
        _refuse_shell_commands(arguments)
        with redirect_stdout(io.StringIO()) as said:
            status = cli(arguments, prog_name="cadfallback", standalone_mode=False)
    except click.ClickException as failure:
        return failure.exit_code, failure.format_message()
    except click.Abort:
        return 1, ""
    return status or 0, said.getvalue().strip()


def _refuse_shell_commands(arguments: list[str]) -> None:
    """Refuses shell commands, which would ask for a password or go on running unseen."""
    _, words, _ = cli.make_parser(click.Context(cli)).parse_args(list(arguments))
    if words and words[0] != "demo":
        raise click.UsageError(
            f"This program only opens the window, and cannot do “{words[0]}”. Start it by "
            "itself, or use `cadfallback`, which is in the same folder, from a terminal."
        )


def show_message(text: str, *, is_failure: bool) -> None:
    with suppress(OSError):
        print(text, file=sys.stderr)
    if sys.platform == "win32":
        import ctypes

        # This avoids Qt, which may be the very thing that failed.
        icon = _MB_ICONERROR if is_failure else _MB_ICONINFORMATION
        ctypes.windll.user32.MessageBoxW(None, text, _TITLE, icon)
    elif has_screen():
        with suppress(ImportError):
            _show_with_qt(text, is_failure)


def _show_with_qt(text: str, is_failure: bool) -> None:
    from PySide6.QtCore import Qt
    from PySide6.QtWidgets import QApplication, QMessageBox

    if QApplication.instance() is None:
        QApplication(["cadfallback"])
    icon = QMessageBox.Icon.Critical if is_failure else QMessageBox.Icon.Information
    box = QMessageBox(icon, _TITLE, text)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.exec()


if __name__ == "__main__":
    main()
