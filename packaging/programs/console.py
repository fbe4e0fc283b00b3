"""The packaged `cadfallback`."""

from ui.shared.packaged import begin
from ui.shell.main import main

begin()
main()
