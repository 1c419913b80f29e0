"""The docs name every command, option and setting, and their links and examples hold."""

import re
import tomllib
from pathlib import Path
from typing import get_args

import click
import pytest
from pydantic import BaseModel

from bot.cli.main import main
from bot.conversation.commands import command_menu
from bot.i18n import translator
from bot.instruments import schema
from bot.instruments.library import Library
from bot.protocol.records import WaveOutcome
from bot.protocol.visits.planned import VISIT_OUTCOMES
from bot.study.loader import load_study
from bot.study.model import Study, StudyFile

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


def commands(group, prefix="pacebot"):
    for name in group.list_commands(None):
        command = group.get_command(None, name)
        if isinstance(command, click.Group):
            yield from commands(command, f"{prefix} {name}")
        else:
            yield f"{prefix} {name}", command


def keys(model, prefix=""):
    for name, field in model.model_fields.items():
        kinds = (field.annotation, *get_args(field.annotation))
        inner = [each for each in kinds if isinstance(each, type) and issubclass(each, BaseModel)]
        yield from (
            keys(inner[0], f"{name}.") if inner and not prefix else [prefix + (field.alias or name)]
        )


def test_every_command_and_option():
    text = page("commands")
    for name, command in commands(main):
        (row,) = re.findall(rf"(?m)^\| `{name}[ `].*", text)
        described = text.partition("## The demo")[2] if name == "pacebot demo" else row
        options = [each.opts[0] for each in command.params if isinstance(each, click.Option)]
        assert [each for each in options if each != "--study" and f"`{each}" not in described] == []


def test_every_environment_variable():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "bot").rglob("*.py"))
    names = set(re.findall(r'"((?:PACEBOT|TELEGRAM|SMTP|SSL)_[A-Z_]+|[A-Z]+_PROXY)"', source))
    firsts = re.findall(r"(?m)^\| (`[A-Z_`, ]+`) \|", page("commands"))
    assert names == set(re.findall(r"[A-Z_]+", " ".join(firsts)))


def test_every_study_setting_and_outcome():
    expected = [*keys(StudyFile), *get_args(WaveOutcome)]
    firsts = re.findall(r"(?m)^\| (`[a-z_.`, ]+`) \|", page("study").partition("## Reminders")[0])
    assert sorted(re.findall(r"[a-z_.]+", " ".join(firsts))) == sorted(expected)
    further = re.findall(r"(?m)^\| `(\w+)`", page("protocols").partition("## Outcomes")[2])
    assert {*further, *get_args(WaveOutcome)} == set(VISIT_OUTCOMES)


def test_every_key_of_an_instrument_file():
    models = [
        each
        for each in vars(schema).values()
        if isinstance(each, type) and issubclass(each, BaseModel)
    ]
    names = {field.alias or name for model in models for name, field in model.model_fields.items()}
    assert len(names) > 30
    assert [
        name for name in names if not re.search(rf"\b{name}\b", page("writing-instruments"))
    ] == []


def test_every_chat_command():
    on_request = {"instrument": "coop", "every": "on request"}
    file = StudyFile.model_validate(
        {"title": "Invented", "keep_treatments": True, "schedule": [on_request]}
    )
    menu = command_menu(translator("en"), Study(ROOT, file, {"coop": Library().get("coop")}))
    assert set(re.findall(r"(?m)^\| `/(\w+)`", page("participants"))) == set(menu)


@pytest.mark.parametrize("name", ["study", "protocols"])
def test_the_example_study_is_valid(name, tmp_path):
    example = re.search(r"```toml\n(.*?)```", page(name), re.DOTALL)[1]
    (tmp_path / "study.toml").write_text(example, encoding="utf-8")
    assert len(load_study(tmp_path).file.schedule) == 2


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [each.name for each in PAGES[1:] if f"(docs/{each.name})" not in readme] == []


def test_the_citation_has_this_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


@pytest.mark.parametrize("path", [*PAGES, ROOT / "SECURITY.md"], ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", path.read_text("utf-8")):
        linked = path.parent / target if target else path
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text(encoding="utf-8"))
            assert anchor in [
                re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings
            ]
