"""The packaged `CAD Fallback`."""

from ui.shared.packaged import begin
from ui.shell.windowed import main

begin()
main()
