"""Reading the chart on a thread, and reading it again when the street files change."""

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
    from ui.desktop.pages.map.chart import MapData

_PATIENCE_SECONDS: Final = 2.0


class Loader(QObject):
    changed = Signal()
    _ended = Signal(object, object)

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self.files: list[Attachment] = []
        """Those that the chart is of, or will be."""
        self.awaited: list[str] = []
        """A sentence for each file that has yet to arrive."""
        self.chart: MapData | None = None
        self.failure = ""
        self._idleness = Idleness(self)
        self._thread: threading.Thread | None = None
        self._unwanted = threading.Event()
        self._ended.connect(self._on_end, Qt.ConnectionType.QueuedConnection)

    @property
    def is_loading(self) -> bool:
        return bool(self.files) and self.chart is None and not self.failure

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

    def let_go_if_outdated(self) -> None:
        """For a map that is out of sight. It reads nothing."""
        if self.files and self._session.atlas.files != self.files:
            self._start_afresh([])

    def take_over_from(self, old: "Loader") -> None:
        if old.chart is not None:
            self.files, self.chart = old.files, old.chart
            self.changed.emit()

    def stop(self) -> None:
        self._unwanted.set()
        if self._thread is not None:
            self._thread.join(_PATIENCE_SECONDS)

    def _start_afresh(self, files: list[Attachment]) -> None:
        self._unwanted.set()
        self.files, self.chart, self.failure = list(files), None, ""
        if files:
            self._unwanted = threading.Event()
            self._thread = threading.Thread(target=self._run, args=[self._unwanted], daemon=True)
            self._thread.start()
        self.changed.emit()

    def _run(self, unwanted: threading.Event) -> None:
        result: MapData | str
        try:
            result = self._read(unwanted)
        except Problem as problem:
            result = str(problem)
        except Exception as error:
            result = report_bug(self._session.folder, error)
        # The thread may outlive the object that it reports to.
        with suppress(RuntimeError):
            self._ended.emit(unwanted, result)

    def _read(self, unwanted: threading.Event) -> "MapData":
        # Importing NumPy would hold the window up too, so all that needs it is loaded here.
        importlib.import_module("ui.desktop.pages.map.picture")
        from ui.desktop.pages.map.chart import MapData

        def pause() -> None:
            if unwanted.is_set():
                raise Canceled
            self._idleness.wait()

        with self._session.new_connection() as session:
            session.atlas.refresh()
            return MapData(session.atlas, pause)

    def _on_end(self, unwanted: threading.Event, result: "MapData | str") -> None:
        if not unwanted.is_set():
            self.chart, self.failure = (None, result) if isinstance(result, str) else (result, "")
            self.changed.emit()
