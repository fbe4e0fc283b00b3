"""Choosing a file, while the board behind stays usable."""

from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Final

from PySide6.QtCore import QStandardPaths, Qt, QUrl
from PySide6.QtWidgets import (
    QFileDialog,
    QGridLayout,
    QLineEdit,
    QSplitter,
    QToolButton,
    QTreeView,
    QWidget,
)

from cadfallback.log.folder import DataFolder
from ui.desktop.widgets.controls import Label, button, fill, row
from ui.desktop.widgets.theme import theme

_TOOL_TEXTS: Final = {
    "backButton": "Back",
    "forwardButton": "Forward",
    "toParentButton": "Up",
    "newFolderButton": "New folder",
}
_TYPE_COLUMN: Final = 2

_last_folder: Final[deque[str]] = deque(maxlen=1)


def choose_table(parent: QWidget, then: Callable[[Path], object]) -> None:
    choose_file(parent, "Tables", ".csv .tsv .txt .xlsx .xls", then)


def choose_file(parent: QWidget, kind: str, suffixes: str, then: Callable[[Path], object]) -> None:
    kinds = f"{kind} ({suffixes.replace('.', '*.')});;All files (*)"
    dialog = _dialog(parent, "Choose a file", kinds, then)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.show()


def choose_folder(parent: QWidget, then: Callable[[Path], object]) -> None:
    dialog = _dialog(parent, "Choose a folder", "", then)
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.show()


def choose_destination(
    parent: QWidget,
    folder: DataFolder,
    name: str,
    then: Callable[[Path, bool], object],
    title: str = "Save, not encrypted",
) -> None:
    """Asks where to save. `then` gets the path, and whether to replace the file there."""
    suffix = Path(name).suffix[1:]
    dialog = _SaveDialog(parent, folder)
    _arrange(dialog, title, f"{suffix.upper()} (*.{suffix})", lambda to: then(to, dialog.replace))
    dialog.setDefaultSuffix(suffix)
    dialog.selectFile(name)
    dialog.show()


class _SaveDialog(QFileDialog):
    """A dialog that says what a file is before replacing it. Qt would give only its name."""

    def __init__(self, parent: QWidget, folder: DataFolder) -> None:
        super().__init__(parent)
        self._folder, self.replace = folder, False
        self._asked_about: list[str] = []
        self.setOption(QFileDialog.Option.DontUseNativeDialog)
        self.setOption(QFileDialog.Option.DontConfirmOverwrite)
        self.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        self._warning, yes = Label(wrap=True), button("Replace it", self._accept_replacing)
        yes.setAutoDefault(False)
        self._question = fill(QWidget(), row(self._warning, yes, grow=[self._warning]))
        if isinstance(grid := self.layout(), QGridLayout):
            grid.addWidget(self._question, grid.rowCount(), 0, 1, -1)
        self._question.hide()
        # The question is about one file, and must not stand once another is named.
        self.directoryEntered.connect(self._question.hide)
        if name := self.findChild(QLineEdit, "fileNameEdit"):
            name.textChanged.connect(self._question.hide)

    def accept(self) -> None:
        # Not at the top, since the sign-in window must open before cryptography has loaded.
        from cadfallback.outputs.output import is_occupied
        from cadfallback.outputs.written import description_of

        path = Path(next(iter(self.selectedFiles()), ""))
        if path.is_dir() or not is_occupied(path):
            super().accept()
            return
        self._asked_about = self.selectedFiles()
        what = description_of(self._folder, path)
        self._warning.say(f"▲ {path.name} is {what}. Replacing it destroys it.", "danger")
        self._question.show()

    def _accept_replacing(self) -> None:
        if self.selectedFiles() != self._asked_about:
            self.accept()
            return
        self.replace = True
        super().accept()
        self.replace = False


def _places() -> list[str]:
    """Gives the usual folders that this laptop has, the likeliest first."""
    kind = QStandardPaths.StandardLocation
    usual = kind.DocumentsLocation, kind.DesktopLocation, kind.DownloadLocation, kind.HomeLocation
    folders = dict.fromkeys(map(QStandardPaths.writableLocation, usual))
    return [folder for folder in folders if Path(folder).is_dir()]


def _dialog(parent: QWidget, title: str, kinds: str, then: Callable[[Path], object]) -> QFileDialog:
    return _arrange(QFileDialog(parent), title, kinds, then)


def _arrange(
    dialog: QFileDialog, title: str, kinds: str, then: Callable[[Path], object]
) -> QFileDialog:
    """Sets a dialog up. It opens in the last one's folder, since files mostly go on one stick."""
    places = _places()
    start = next((folder for folder in (*_last_folder, *places) if Path(folder).is_dir()), "")
    # The system's own dialog would block the window behind it.
    dialog.setOption(QFileDialog.Option.DontUseNativeDialog)
    dialog.setWindowTitle(title)
    dialog.setDirectory(start)
    dialog.setNameFilter(kinds)
    dialog.setModal(False)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.resize(theme().px(820), theme().px(480))
    # The first is the list of drives.
    dialog.setSidebarUrls([QUrl("file:"), *map(QUrl.fromLocalFile, places)])
    _make_legible(dialog)
    dialog.fileSelected.connect(lambda path: _last_folder.append(str(Path(path).parent)))
    dialog.fileSelected.connect(lambda path: then(Path(path)))
    return dialog


def _make_legible(dialog: QFileDialog) -> None:
    """Puts words for Qt's black arrows, and widens the column that cuts a backup's name short."""
    for tool in dialog.findChildren(QToolButton):
        if text := _TOOL_TEXTS.get(tool.objectName()):
            tool.setText(text)
            tool.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
            tool.setFixedWidth(theme().px(9 * len(text) + 16))
        elif tool.objectName().endswith("ModeButton"):
            tool.hide()
    dialog.setViewMode(QFileDialog.ViewMode.Detail)
    for splitter in dialog.findChildren(QSplitter):
        splitter.setSizes([theme().px(140), theme().px(660)])
    if files := dialog.findChild(QTreeView, "treeView"):
        header = files.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(header.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(0, header.ResizeMode.Stretch)
        header.hideSection(_TYPE_COLUMN)
