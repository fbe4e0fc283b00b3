"""Reads the map's data on a thread, and reads it again when the street files change."""

import importlib
import threading
from contextlib import suppress
from typing import TYPE_CHECKING, Final

from PySide6.QtCore import QObject, Qt, Signal

from cadfallback.agency.attachments import Attachment
from cadfallback.errors import Problem
from cadfallback.places.street_files.atlas import LAYER_KINDS
from cadfallback.progress import Canceled
from cadfallback.session.session import Session
from ui.desktop.console.idleness import Idleness
from ui.shared.faults import report_bug

if TYPE_CHECKING:
    from ui.desktop.pages.map.map_data import MapData

_PATIENCE_SECONDS: Final = 2.0


class Loader(QObject):
    changed = Signal()
    _ended = Signal(object, object)

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self.files: list[Attachment] = []
        """The street files that have been read, or are being read."""
        self.awaited: list[str] = []
        """A sentence for each file that has yet to arrive."""
        self.map_data: MapData | None = None
        self.failure = ""
        self._idleness = Idleness(self)
        self._thread: threading.Thread | None = None
        self._canceled = threading.Event()
        self._ended.connect(self._on_end, Qt.ConnectionType.QueuedConnection)

    @property
    def is_loading(self) -> bool:
        return bool(self.files) and self.map_data is None and not self.failure

    def follow_files(self) -> None:
        atlas = self._session.atlas
        atlas.refresh()
        self.awaited = [
            f"The {file.label} has not arrived yet: "
            f"{100 * atlas.attachments.arrived_bytes(file) // file.size}% is here."
            for file in atlas.attachments.missing()
            if file.kind in LAYER_KINDS
        ]
        if atlas.files != self.files:
            self._start_afresh(atlas.files)

    def free_if_outdated(self) -> None:
        """Frees the data of a hidden map whose files have changed, and reads nothing."""
        if self.files and self._session.atlas.files != self.files:
            self._start_afresh([])

    def take_over_from(self, old: "Loader") -> None:
        if old.map_data is not None:
            self.files, self.map_data = old.files, old.map_data
            self.changed.emit()

    def stop(self) -> None:
        self._canceled.set()
        if self._thread is not None:
            self._thread.join(_PATIENCE_SECONDS)

    def _start_afresh(self, files: list[Attachment]) -> None:
        self._canceled.set()
        self.files, self.map_data, self.failure = list(files), None, ""
        if files:
            self._canceled = threading.Event()
            self._thread = threading.Thread(target=self._run, args=[self._canceled], daemon=True)
            self._thread.start()
        self.changed.emit()

    def _run(self, canceled: threading.Event) -> None:
        result: MapData | str
        try:
            result = self._read(canceled)
        except Problem as problem:
            result = str(problem)
        except Exception as error:
            result = report_bug(self._session.folder, error)
        # The thread may outlive the object that it reports to.
        with suppress(RuntimeError):
            self._ended.emit(canceled, result)

    def _read(self, canceled: threading.Event) -> "MapData":
        # Importing NumPy would hold the window up too, so all that needs it is loaded here.
        importlib.import_module("ui.desktop.pages.map.picture")
        from ui.desktop.pages.map.map_data import MapData

        def pause() -> None:
            if canceled.is_set():
                raise Canceled
            self._idleness.wait()

        with self._session.new_connection() as session:
            session.atlas.refresh()
            return MapData(session.atlas, pause)

    def _on_end(self, canceled: threading.Event, result: "MapData | str") -> None:
        if not canceled.is_set():
            self.map_data, self.failure = (
                (None, result) if isinstance(result, str) else (result, "")
            )
            self.changed.emit()
