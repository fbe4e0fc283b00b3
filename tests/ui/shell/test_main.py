"""The list of commands, and the help that is made from it."""

import importlib
import pkgutil
import re
import subprocess
import sys
from collections import Counter

import click
from click.testing import CliRunner

from tests.support.shell import ROOT
from ui.shell import commands
from ui.shell.main import COMMANDS, cli


def top_level_commands(module_name):
    members = vars(importlib.import_module(f"{commands.__name__}.{module_name}")).values()
    every = [one for one in members if isinstance(one, click.Command)]
    nested = [one for group in every for one in getattr(group, "commands", {}).values()]
    return [one for one in every if one not in nested]


def test_every_command_is_in_exactly_one_group_with_its_module():
    defined = [
        (command.name, module.name)
        for module in pkgutil.iter_modules(commands.__path__)
        for command in top_level_commands(module.name)
    ]
    listed = [(name, module) for group in COMMANDS.values() for name, module, _ in group]
    assert Counter(listed) == Counter(defined)
    assert len(dict(listed)) == len(listed)


def test_help_gives_each_command_under_its_heading_with_its_whole_summary_on_one_line():
    text = CliRunner().invoke(cli, ["--help"], terminal_width=78).stdout
    for heading, group in COMMANDS.items():
        lines = text.split(f"\n{heading}:\n")[1].split("\n\n")[0].splitlines()
        assert [line.split(maxsplit=1) for line in lines] == [[n, words] for n, _, words in group]


def test_help_groups_the_commands_as_the_manual_does():
    manual = (ROOT / "docs/manual/commands.md").read_text(encoding="utf-8")
    for heading, group in COMMANDS.items():
        section = manual.split("\n## Shell\n")[1].split(f"### {heading}\n")[1].split("\n#")[0]
        usages = " ".join(re.findall(r"^\| (`.+?`) \| ", section, re.MULTILINE))
        assert set(re.findall(r"`([a-z-]+)[^`]*`", usages)) == {name for name, _, _ in group}


def test_help_loads_no_command():
    program = (
        "import sys; from ui.shell.main import cli; cli(['--help'], standalone_mode=False); "
        "print(*sys.modules, file=sys.stderr)"
    )
    result = subprocess.run(
        [sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert "ui.shell.main" in result.stderr and commands.__name__ not in result.stderr
