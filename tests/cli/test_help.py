"""`pacebot --help`, and what a mistyped command gets."""

import re
import subprocess
import sys
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from bot.cli.main import COMMANDS, TASKS, main

REFERENCE = Path(__file__).parents[2] / "docs" / "commands.md"


def help_at(columns, *words):
    # Click leaves two columns of a terminal free.
    shown = CliRunner().invoke(main, [*words, "--help"], terminal_width=columns - 2)
    assert shown.exit_code == 0
    return shown.stdout


def test_each_command_is_listed_once_under_its_task():
    sections = dict(re.findall(r"(?m)^(\w.*):\n((?:  .*\n)+)", help_at(80)))
    del sections["Options"]
    listed = {task: tuple(re.findall(r"(?m)^  (\w+)", rows)) for task, rows in sections.items()}
    assert listed == TASKS
    assert len(set(COMMANDS)) == len(COMMANDS)


def test_the_reference_has_the_same_tasks():
    sections = re.findall(r"(?ms)^## ([^\n]*)(.*?)(?=^## |\Z)", REFERENCE.read_text("utf-8"))
    listed = {
        heading: tuple(dict.fromkeys(names))
        for heading, text in sections
        if (names := re.findall(r"(?m)^\| `pacebot (\w+)", text))
    }
    assert list(listed.items()) == list(TASKS.items())


def test_every_description_is_a_whole_sentence_on_one_line_of_80_columns():
    commands = {name: main.get_command(None, name) for name in COMMANDS}
    groups = {(name,): each for name, each in commands.items() if isinstance(each, click.Group)}
    for words, group in {(): main, **groups}.items():
        shown = help_at(80, *words)
        assert "..." not in shown.partition("\n")[2]
        assert max(map(len, shown.splitlines())) <= 80
        for name in group.list_commands(None):
            assert re.search(rf"(?m)^  {name}  +[A-Z].*\.$", shown), name


def test_a_narrow_terminal_wraps_the_descriptions_and_cuts_none():
    assert help_at(52).split() == help_at(80).split()


def test_the_help_ends_with_where_to_start():
    assert "pacebot demo" in help_at(80).split("\n\n")[-1]


@pytest.mark.parametrize(
    ("typed", "ending"),
    [
        ("randomize", "No such command 'randomize'. Did you mean 'randomise'?"),
        ("EXPORT", "No such command 'EXPORT'. Did you mean 'export'?"),
        ("xyzzy", "No such command 'xyzzy'."),
    ],
)
def test_a_mistyped_command_gets_the_nearest_name(pacebot, typed, ending):
    refused = pacebot(typed, fails=True)
    assert refused.exit_code == 2
    assert refused.stderr.endswith(f"Error: {ending}\n")


def test_a_suggestion_imports_no_command():
    script = (
        "import atexit, sys; from bot.cli.main import main;"
        "atexit.register(lambda: print(*(m for m in sys.modules if m.startswith('bot.cli.'))));"
        "main(['randomize'])"
    )
    shown = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=False
    )
    assert shown.stdout.split() == ["bot.cli.main"]
