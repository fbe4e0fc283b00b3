import json


def test_checklists_are_exported_edited_imported_worked_and_listed(shell_among, tmp_path):
    shell = shell_among({"work.txt": "PLAN HEAT\nDONE\nSKIP; no key to the room\n"})
    assert "17 checklists" in shell("checklists export all.json").stdout
    edited = (tmp_path / "all.json").read_text("utf-8").replace("Server room heat", "Hot room")
    (tmp_path / "all.json").write_text(edited, "utf-16")
    assert "0 added, 1 updated, 16 unchanged" in shell("checklists import all.json").stdout
    assert "Hot room" in shell("checklists list").stdout
    shell("run work.txt")
    (worked,) = json.loads(shell("checklists worked --json").stdout)
    assert (worked["title"], worked["is_running"]) == ("Hot room", True)
    ticks = [(t["how"], t["value"]) for step in worked["steps"] for t in step["ticks"]]
    assert ticks == [("done", None), ("skipped", "no key to the room")]
    assert "not a file of checklists" in shell("checklists import work.txt").stderr
