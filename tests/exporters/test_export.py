"""What holds for every format: the snapshot, the folder, privacy and the command."""

import json
import os
import stat
import zipfile
from contextlib import closing

import pandas as pd
import pytest
from click.testing import CliRunner
from fhir.resources.R4B.bundle import Bundle
from openpyxl import load_workbook

from bot.cli.main import main
from bot.errors import UserError
from bot.exporters.destination import MANIFEST
from bot.exporters.export import FORMATS, export
from bot.storage.database import audit
from bot.storage.database.opening import open_database
from tests.exporters.garden import answer_all, join
from tests.exporters.reading import exported, needs_pspp, read_csv, read_spss, rows
from tests.support.world import KEY

every_format = pytest.mark.parametrize("file_format", FORMATS)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_an_export_is_one_snapshot_while_the_bot_writes(garden, tmp_path):
    before = contents(exported(garden))
    _, _, halfway, silent = garden.phones.values()

    def meanwhile(done, _total):
        if done == 1:
            halfway.send("2026-06-01")
            answer_all(silent)
            join(garden, "newcomer").tap("Poor")

    with closing(open_database(garden.folder, KEY)) as reader:
        out = tmp_path / "out"
        export(reader, garden.folder, out, "csv", actor="a", now=garden.now, progress=meanwhile)
    assert contents(out) == before
    assert len(read_csv(exported(garden) / "answers.csv")) == 18 + 1 + 7 + 1


@every_format
def test_progress_counts_participants_and_files_are_the_owners(garden, file_format):
    seen = []
    out = exported(garden, file_format, progress=lambda *step: seen.append(step))
    assert seen == [(done, 4) for done in range(5)]
    if os.name == "posix":
        assert stat.S_IMODE(out.stat().st_mode) == 0o700
        assert {stat.S_IMODE(path.stat().st_mode) for path in out.iterdir()} == {0o600}


@every_format
def test_no_telegram_id_internal_id_or_carers_label_leaves(empty_garden, file_format):
    world = empty_garden
    carer = world.phone(7_100_000_099)
    carer.send(f"/start {world.invite('cared_for', 'carer').rpartition('=')[2]}")
    carer.tap("I agree")
    carer.send("Nickname")
    carer.start_sitting()
    answer_all(carer)
    ((internal_id, label),) = world.rows("SELECT participant_id, label FROM roles")
    content = b""
    for path in exported(world, file_format, history=True).iterdir():
        if path.suffix == ".xlsx":
            with zipfile.ZipFile(path) as book:
                content += b"".join(map(book.read, book.namelist()))
        elif path.name != MANIFEST:
            content += path.read_bytes()
    assert label == "Nickname"
    assert b"assisted" in content
    for secret in (carer.chat_id, internal_id, label):
        assert str(secret).encode() not in content


def is_readable(path):
    readers = {
        ".csv": lambda: list(read_csv(path)),
        ".dta": lambda: list(pd.read_stata(path)),
        ".sav": lambda: list(read_spss(path)),
        ".xlsx": lambda: load_workbook(path).sheetnames,
        ".json": lambda: Bundle.model_validate_json(path.read_bytes()).type,
    }
    return bool(readers[path.suffix]())


@pytest.mark.parametrize(
    "file_format", [pytest.param(each, marks=[needs_pspp] * (each == "spss")) for each in FORMATS]
)
@pytest.mark.parametrize("has_run", [True, False])
def test_an_empty_study_exports(world, tmp_path, file_format, has_run):
    if not has_run:
        world.forget_having_run()
    paths = export(
        world.db,
        world.folder,
        tmp_path / "out",
        file_format,
        history=True,
        actor="a",
        now=world.now,
    )
    assert paths
    assert all(map(is_readable, paths))


def test_an_export_replaces_the_last_one_and_nothing_else(garden):
    out = exported(garden, history=True)
    (out / "wide_notes.csv").write_text("mine")
    assert "history.csv" not in contents(exported(garden))
    assert contents(exported(garden, "xlsx")).keys() == {MANIFEST, "export.xlsx", "wide_notes.csv"}
    assert json.loads((out / MANIFEST).read_text())["format"] == "xlsx"


@pytest.mark.parametrize(
    ("name", "message"),
    [("export.xlsx", "is not from an earlier export"), ("waves.csv", "has changed since")],
)
def test_someone_elses_file_is_never_replaced(garden, name, message):
    out = exported(garden)
    (out / name).write_text("mine")
    before = contents(out)
    with pytest.raises(UserError, match=f"{name}: this file {message}"):
        exported(garden, "xlsx")
    assert contents(out) == before


def test_a_manifest_cannot_name_files_outside_its_folder(garden):
    out = exported(garden)
    manifest = json.loads((out / MANIFEST).read_text())
    outside = out.parent / "copy.csv"
    outside.write_bytes((out / "waves.csv").read_bytes())
    manifest["sha256"]["../copy.csv"] = manifest["sha256"]["waves.csv"]
    (out / MANIFEST).write_text(json.dumps(manifest))
    exported(garden)
    assert outside.exists()


@every_format
def test_an_interrupted_export_leaves_the_last_one_whole(garden, file_format):
    def interrupt(done, _total):
        if done == 2:
            raise KeyboardInterrupt

    before = contents(out := exported(garden))
    with pytest.raises(KeyboardInterrupt):
        exported(garden, file_format, progress=interrupt)
    assert contents(out) == before
    assert not garden.db.in_transaction
    assert [entry.action for entry in audit.entries(garden.db)].count("export") == 1


def test_what_a_killed_export_left_is_cleared(garden):
    before = contents(out := exported(garden))
    (left := out / ".pacebot-unfinished" / "files").mkdir(parents=True)
    (left / "history.csv").write_text("half a fi")
    assert contents(exported(garden)) == before


def test_two_exports_cannot_write_to_one_folder_at_once(garden):
    def second(done, _total):
        if done == 1:
            with pytest.raises(UserError, match="another export is writing here"):
                exported(garden)

    assert len(read_csv(exported(garden, progress=second) / "answers.csv")) == 18


def test_the_command_prints_the_files_and_is_audited(garden, tmp_path):
    def run(out, *options):
        arguments = ["export", "--study", str(garden.folder), "--out", str(out), *options]
        return CliRunner().invoke(main, arguments, env={"PACEBOT_KEY": KEY.digits})

    out = tmp_path / "new" / "folder"
    result = run(out, "--format", "REDCap", "--history")
    names = ("redcap_dictionary.csv", "redcap_records.csv", "history.csv")
    assert result.stdout.splitlines() == [str(out / name) for name in names]
    assert ("007", "0") in rows(out / "history.csv", "participant", "revision")
    *_, last = audit.entries(garden.db)
    assert last[1:5] == ("command line", "export", None, "redcap, with history")
    refused = run(out / "history.csv")
    assert (refused.exit_code, "this is a file" in refused.stderr) == (1, True)
