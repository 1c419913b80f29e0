"""The commands and the dashboard change a study only through `bot.operations`."""

import ast
import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

from bot.protocol.staff.actions import StaffAction

ROOT = Path(__file__).parent.parent
# These look after the database file, a demo or the first login, and are no operations of staff.
UPKEEP = {"cli.backup", "cli.restore", "cli.rekey", "cli.stored_data", "cli.demo", "dashboard.demo"}
UPKEEP |= {"dashboard.settings.set_up"}
ALLOWED = {"start_session", "in_session", "end_session", "limit_to", "merge_spellings"}
WRITES = re.compile(r"\b(INSERT|UPDATE|DELETE|REPLACE) |audit\.record\(")
ENGINE = ("bot.runtime.turns", "bot.operations.turns", "bot.operations.field_rows")


def writers_used_by(name):
    module, found = import_module(name), set()
    for node in ast.walk(ast.parse(inspect.getsource(module))):
        match node:
            case ast.Attribute(attr="execute" | "executemany"):
                found.add("SQL")
            case ast.Attribute(ast.Name(owner), member):
                found.add(writer(getattr(vars(module).get(owner), member, None)))
            case ast.Name(used):
                found.add(writer(vars(module).get(used)))
    return found - {None} - ALLOWED


def writer(thing):
    if not (inspect.isfunction(thing) or inspect.isclass(thing)):
        return None
    is_action = inspect.isclass(thing) and issubclass(thing, StaffAction)
    is_stored = inspect.isfunction(thing) and thing.__module__.startswith("bot.storage")
    writes = is_stored and WRITES.search(inspect.getsource(thing))
    return thing.__name__ if is_action or writes or thing.__module__ in ENGINE else None


@pytest.mark.parametrize("package", ["cli", "dashboard"])
def test_no_command_or_page_writes_by_itself(package):
    paths = (ROOT / "bot" / package).rglob("[a-z]*.py")
    names = {".".join(path.relative_to(ROOT / "bot").with_suffix("").parts) for path in paths}
    used = {name: writers_used_by(f"bot.{name}") for name in names - UPKEEP}
    assert {name: writers for name, writers in used.items() if writers} == {}


def test_the_writers_that_operations_use_are_recognised():
    assert writers_used_by("bot.operations.participants") >= {"Approve", "Pause", "Turns"}
    assert writers_used_by("bot.operations.team") >= {"add", "acknowledge", "unlink"}
