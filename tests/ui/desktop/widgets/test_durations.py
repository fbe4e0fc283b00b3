import pytest

from ui.desktop.widgets.durations import running_time


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(250, "4:10"), (7500, "2h05"), (273_600, "3d04h"), (-30, "0:00"), (-3600, "clock?")],
)
def test_a_running_time_fits_its_column(seconds, text):
    assert running_time(0, seconds * 1000) == text
