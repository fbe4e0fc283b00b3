"""Stands in for `python -m`, in the copy of the build that is measured. It is never shipped."""

import runpy
import sys

from ui.shared.packaged import begin

begin()
del sys.argv[: 2 if sys.argv[1:2] == ["-m"] else 1]
if not sys.argv or not sys.argv[0].startswith(("tests.benchmarks.", "ui.shell.main")):
    sys.exit("Usage: benchmarks [-m] tests.benchmarks.MODULE [ARGS]")
runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
