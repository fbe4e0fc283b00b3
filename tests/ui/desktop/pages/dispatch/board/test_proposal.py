"""The box that says whom to send."""

import pytest
from PySide6.QtWidgets import QApplication

from tests.support.rules import ROSTER
from tests.ui.desktop.user import press, type_text
from ui.desktop.widgets.theme import apply_theme

LINES = (
    *("NEW LARCENY; 2 Elm St; zone=1", "GO LAST", "NEW FALL; 3 Elm St", "NEW lumbago; 4 Elm St"),
    *("NEW STRUCTURE FIRE; 5 Elm St", "NEW LARCENY; ; zone=3", "NEW ACTIVE SHOOTER; 6 Elm St"),
    *("CLOSE LAST; UNFOUNDED", "NEW STROKE; 7 Elm St"),
)


def is_whole(label):
    tall_enough = label.height() >= label.heightForWidth(label.width())
    return tall_enough and label.visibleRegion().boundingRect() == label.rect()


@pytest.mark.parametrize("percent", [100, 125])
def test_every_line_of_each_recommendation_is_in_view(open_window, qapp, session, percent):
    apply_theme(qapp, "dark", percent)
    for unit in ROSTER:
        session.agency.save(unit)
    user = open_window()
    box = user.workspace.dispatch.calls.detail.proposal
    press("F3")
    type_text("ON P11 P12 P21 E1 E2 E3\n")
    for line in LINES:
        type_text(f"{line}\n")
        QApplication.processEvents()
        labels = [label for label in (box.headline, box.remarks) if label.isVisible()]
        assert box.remarks.text() == ". ".join(box.shown.remarks) or not box.shown.text
        assert (line, bool(labels), all(map(is_whole, labels))) == (line, "NEW" in line, True)
