"""A caller's words are planted everywhere, faults quote them, and nothing in the clear has them."""

import os
import subprocess
import sys
import tempfile

from cadfallback.audit.trail import AuditQuery, audit_trail
from tests.support.agency import PASSWORD
from tests.support.shell import ROOT, cadfallback
from tests.ui.desktop.user import click_button, press, type_text
from ui.shared.faults import report_bug

WORD = "Zqxwyk"
PLANTED = (
    *("ON P1", f"NEW {WORD}; 1 {WORD} St; name={WORD}; phone={WORD}; note={WORD}", "D 1 P1"),
    *(f"NOTE 1; {WORD}", f"HAZARD 1; {WORD}", f"BOLO OTHER; {WORD}", f"LOG ; {WORD}"),
    *(f"TR P1; {WORD}", "CL P1; GOA", f"NEW NOISE; {WORD}"),
)
FAULTY = """
import sys, threading
from ui.shell import main
from ui.shell.commands import dispatch as dispatch_commands

class Quoting:
    def __init__(self, line): self.line = line
    def __del__(self): raise KeyError(self.line)

def quote(*given):
    raise ValueError(repr(given)) from KeyError(given)

def carry_out(context, line):
    thread = threading.Thread(target=quote, args=[line])
    thread.start(), thread.join()
    Quoting(line)
    quote(line)

dispatch_commands.carry_out, dispatch_commands.call_json = carry_out, quote
main.main()
"""


def holds_the_word(content):
    spellings = (WORD.lower().encode(codec) for codec in ("utf-8", "utf-16-le"))
    return any(spelling in content.lower() for spelling in spellings)


def leaks(*folders):
    files = [path for folder in folders for path in folder.rglob("*") if path.is_file()]
    assert files
    return [path.name for path in files if holds_the_word(path.read_bytes())]


def test_logs_and_the_support_bundle_hold_no_callers_data(user, session, tmp_path, monkeypatch):
    for variable in ("TMPDIR", "TEMP", "TMP"):
        monkeypatch.setenv(variable, str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    user.elsewhere(*PLANTED)
    press("F2")
    type_text(WORD)
    press("Ctrl+F")
    type_text(f"{WORD}\n")
    report_bug(session.folder, ValueError(WORD))
    for arguments in (["run"], ["calls", "--json", "--search", WORD]):
        result = subprocess.run(
            [sys.executable, "-c", FAULTY, "--data", session.folder.path, *arguments],
            input=f"NOTE 2; {WORD}".encode(),
            capture_output=True,
            cwd=ROOT,
            env={**os.environ, "CADFALLBACK_PASSWORD": PASSWORD},
            check=False,
        )
        assert b"a fault in CAD Fallback" in result.stderr
        assert not holds_the_word(result.stdout + result.stderr)
    (session.folder.path / f"{WORD}.csv").touch()

    click_button(user.open_section("Agency and store"), "Write a support bundle…")
    user.name_file(tmp_path / "support.txt")
    bundle = (tmp_path / "support.txt").read_text(encoding="utf-8")
    assert ("Real calls: 2" in bundle, bundle.count(", in quote")) == (True, 3)
    assert "in __del__" in bundle
    assert leaks(tmp_path) == []
    assert not holds_the_word(str(list(audit_trail(session.agency, AuditQuery()))).encode())


def test_the_support_bundle_is_written_when_the_store_cannot_be_opened(data, tmp_path):
    (data / "store.db").write_bytes(bytes(8192))
    (data / "keys.json").unlink()
    (data / "keys.copy.json").write_text("{")
    result = cadfallback(data, "support-bundle", "--out", tmp_path / "support.txt")
    bundle = (tmp_path / "support.txt").read_text(encoding="utf-8")
    assert (result.returncode, "Not opened: " in bundle) == (0, True)
    assert "store.db: 8,192 bytes" in bundle
