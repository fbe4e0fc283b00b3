"""The manual has all that the program offers, and names nothing that is gone."""

import re
import shlex
from pathlib import Path

import click
import pytest

from cadfallback.dispatch.language.card_options import OPTIONS
from cadfallback.features import CHANGES, VERBS
from cadfallback.log.folder import DataFolder
from ui.shared.guide_text import KEYS
from ui.shell.main import cli

ROOT = Path(__file__).resolve().parents[1]
README = ROOT / "README.md"
PAGES = [README, ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]
FLAG = r"--[a-z][a-z-]*"

every_page = pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)


def text_of(path):
    return path.read_text(encoding="utf-8")


def page(name):
    (path,) = (ROOT / "docs").glob(f"*/{name}")
    return text_of(path)


def subcommands(command):
    names = command.list_commands(None) if isinstance(command, click.Group) else []
    return {name: command.get_command(None, name) for name in names}


def shell_commands(group=cli):
    """By their whole names, such as `bundle read`."""
    for name, command in subcommands(group).items():
        yield from [(f"{name} {n}", c) for n, c in shell_commands(command)] or [(name, command)]


def flags_of(command):
    names = (name for option in command.params for name in (*option.opts, *option.secondary_opts))
    return {name for name in names if name.startswith("--")}


def shell_section():
    return page("commands.md").split("\n## Shell\n")[1].split("\n## ")[0]


def usages(name):
    """As the first column gives them, with `TABLE OPTIONS` and the like written out."""
    shell = shell_section()
    first_cells = " ".join(re.findall(r"^\| (`.+?`) \| ", shell, re.M))
    for group, flags in re.findall(r"^\| `(\w+ OPTIONS)` \| (.+?):", shell, re.M):
        first_cells = first_cells.replace(f"[{group}]", flags.replace("`", ""))
    return re.findall(rf"`({re.escape(name)}(?: [^`]*)?)`", first_cells)


def test_every_shell_command_has_a_row_with_all_of_its_flags_and_no_others():
    commands = dict(shell_commands())
    assert "--role" in flags_of(commands["operators add"])
    assert [name for name in commands if not usages(name)] == []
    in_the_manual = {name: set(re.findall(FLAG, " ".join(usages(name)))) for name in commands}
    assert in_the_manual == {name: flags_of(command) for name, command in commands.items()}


def test_every_global_flag_is_in_the_manual():
    assert flags_of(cli) - set(re.findall(FLAG, shell_section().split("\n### ")[0])) == set()


def test_every_variable_that_is_read_is_in_the_manual():
    source = " ".join(map(text_of, (ROOT / "ui").rglob("*.py")))
    variables = set(re.findall(r"CADFALLBACK_[A-Z_]+", source))
    assert variables == set(re.findall(r"^\| `(CADFALLBACK_\w+)`", shell_section(), re.M))


def test_every_dispatch_verb_has_a_row_in_the_manual():
    assert set(VERBS) - set(re.findall(r"^\| `([A-Z!]+)[ `]", page("commands.md"), re.M)) == set()


def test_every_option_of_a_new_call_is_in_the_manual():
    assert [name for name in OPTIONS if f"`{name}=" not in page("commands.md")] == []


def test_every_key_of_the_guide_is_in_the_manual():
    assert [key for key, _ in KEYS if f"| {key} |" not in page("window.md")] == []


def test_every_kind_of_event_is_in_the_manual():
    assert [kind.kind for kind in CHANGES if f"`{kind.kind}`" not in page("formats.md")] == []


def test_every_file_of_the_data_folder_is_in_the_manual(tmp_path):
    folder = DataFolder(tmp_path)
    values = [getattr(folder, name) for name in dir(folder) if name != "path"]
    files = [*folder.key_files, *(value for value in values if isinstance(value, Path))]
    assert [file.name for file in files if f"`{file.name}" not in page("files.md")] == []


def test_the_first_call_of_the_readme_runs_to_its_close(run):
    lines = [line for line in page("first-call.txt").splitlines() if not line.startswith("#")]
    assert run(*lines).call.disposition == "REPORT"


def unknown_flags(example):
    command = cli
    for word in shlex.split(example.replace("\\", "/"), comments=True):
        command = subcommands(command).get(word, command)
        if re.fullmatch(FLAG, word) and word not in flags_of(command) | {"--help"}:
            yield f"{word} in {example}"


def test_every_example_uses_only_flags_that_its_command_has():
    manual = "\n".join(map(text_of, PAGES))
    examples = re.findall(r"(?:^|`|\| )cadfallback ([a-z-][^`|\n]*)", manual, re.M)
    assert len(examples) > 30
    assert [flag for example in examples for flag in unknown_flags(example)] == []


def anchors_of(path):
    prose = re.sub(r"^```.*?^```", "", text_of(path), flags=re.M | re.S)
    headings = re.findall(r"^#+ (.+)", prose, re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(path, link):
    file, _, anchor = link.partition("#")
    target = path.parent / file if file else path
    return target.exists() and (not anchor or anchor in anchors_of(target))


@every_page
def test_every_link_leads_to_a_file_and_a_heading_that_exist(path):
    links = re.findall(r"\]\((?!https?:)([^)]+)\)", text_of(path))
    assert [link for link in links if not leads_somewhere(path, link)] == []


def test_the_readme_leads_to_every_page():
    assert [path.name for path in PAGES[1:] if f"{path.name})" not in text_of(README)] == []


def missing_paths(line):
    """A source file without its folder is beside the one that is named before it."""
    folder = None
    for name in re.findall(r"`([\w./-]+)`", line):
        if re.match(r"(cadfallback|sync|forms|ui|tests|packaging|\.ci)/", name):
            path = ROOT / name
            folder = path if name.endswith("/") else path.parent
        elif folder and name.endswith(".py"):
            path = folder / name
        else:
            continue
        if not path.exists():
            yield name


@every_page
def test_every_path_that_is_named_exists(path):
    assert [name for line in text_of(path).splitlines() for name in missing_paths(line)] == []


def test_every_name_that_the_architecture_places_in_a_file_is_there():
    placed = re.findall(r"`([A-Z_]+)` in `(\S+\.py)`", page("architecture.md"))
    assert placed
    assert [name for name, file in placed if f"\n{name}" not in text_of(ROOT / file)] == []
