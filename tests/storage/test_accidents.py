"""A typo in the study file, a full or read-only disk, a wrong key, and a backup from the future."""

import json
import shutil
import signal
import subprocess
import sys
from contextlib import closing
from datetime import timedelta
from pathlib import Path
from urllib.request import Request, urlopen

import pytest
from click.testing import CliRunner

from bot.cli.main import main
from bot.clock import system_clock
from bot.protocol.staff.actions import SetFields
from bot.storage.database.backups import daily_backup_path, prune_daily_backups, write_backup
from bot.storage.database.connection import connect
from bot.storage.database.folder import backup_folder, decisions_path
from bot.storage.staff import members
from bot.study.scaffold import write_study
from tests.support.live import PATIENCE, BotProcess
from tests.support.world import KEY, MONTHLY_FUNCAP, study_text

FORMAT_1 = Path(__file__).with_name("format_1") / "study"
TRIAL = study_text(
    f'[fields]\nsite = {{ type = "text" }}\narm = {{ type = "text", blinded = true }}\n'
    f"{MONTHLY_FUNCAP}"
)
TYPOS = {
    "syntax": TRIAL.replace("[fields]", "[fields"),
    "key": TRIAL.replace("blinded", "blindd"),
    "instrument": TRIAL.replace("funcap27", "funcap72"),
    "deleted": None,
}
# In a mount namespace of its own: copy the study to a small disk, spoil that, and run a command.
ON_A_BAD_DISK = """set -e
mount -t tmpfs -o size=2m tmpfs "$2"; cp -r "$1"/. "$2"
if [ "$3" = full ]; then cat /dev/zero >"$2/filler" 2>/dev/null || true
else mount -o remount,ro,bind "$2"; fi
disk=$2; shift 3; exec "$@" --study "$disk"
"""


@pytest.fixture
def world(make_world):
    world = make_world(TRIAL, system_clock() - timedelta(days=1))
    for chat in (1, 2):
        world.phone(chat).join(link=world.invite(f"P{chat}")).tap("4")
        world.staff(SetFields, f"P{chat}", {"arm": "placebo", "site": "Tromsø"})
    return world


def status():
    return json.loads(CliRunner().invoke(main, ["status", "--json"]).stdout) | {"at": None}


def exported(out):
    return "".join(path.read_text(encoding="utf-8") for path in out.glob("*.csv"))


@pytest.mark.parametrize("typo", TYPOS)
def test_commands_go_by_the_database_and_warn(world, process, tmp_path, typo, monkeypatch):
    monkeypatch.chdir(world.folder)
    before = status()
    Path("study.toml").unlink()
    if TYPOS[typo]:
        Path("study.toml").write_text(TYPOS[typo])
    Path("ids.csv").write_text("id,site\nP3,Bodø\n", encoding="utf-8")
    assert status() == before
    for command in (
        *("status", "flow", "due", "audit", "alerts list", "export --out out", "backup copy.db"),
        *("set P1 site=Bergen", "invite --bot b --from ids.csv", "note P1 Rang"),
        *("staff add Ann --role viewer --site Tromsø", "message P1 --text Hello", "withdraw P1"),
        "erase P2",
    ):
        result = CliRunner().invoke(main, command.split(), catch_exceptions=False)
        assert (result.exit_code, result.stderr.count("goes by what")) == (0, 1), result.stderr
        assert "study.toml" in result.stderr
    assert ("Tromsø" in exported(Path("out")), "placebo" in exported(Path("out"))) == (True, False)
    assert "is blinded" in CliRunner().invoke(main, ["flow", "--by", "arm"]).stderr
    assert world.rows("SELECT code, status FROM participants") == [("P1", "withdrawn")]


def test_a_field_is_blinded_despite_a_mistake_elsewhere(world, process, tmp_path):
    edited = TYPOS["instrument"].replace('"text" }', '"text", blinded = true }')
    (world.folder / "study.toml").write_text(edited)
    process(world.folder, "export", "--out", tmp_path / "out")
    assert [word in exported(tmp_path / "out") for word in ("P1", "Tromsø")] == [True, False]


def test_the_dashboard_starts_despite_a_typo(world, process):
    (world.folder / "study.toml").write_text(TYPOS["key"])
    secret = members.add(world.db, "Ann", "manager", "test", world.now)
    command = [sys.executable, "-m", "bot", "dashboard", "--listen", "127.0.0.1:0"]
    with subprocess.Popen([*command, "--study", world.folder], stdout=subprocess.PIPE) as served:
        try:
            url = served.stdout.readline().split()[-1].decode()
            asked = Request(f"{url}api/participants", headers={"Authorization": f"Bearer {secret}"})
            with urlopen(asked, timeout=PATIENCE) as reply:
                text = str(json.load(reply))
        finally:
            served.terminate()
    assert ("Tromsø" in text, "placebo" in text) == (True, False)


def test_a_study_of_format_1_has_no_stored_settings_and_still_works(process, tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "study")
    (folder / "study.toml").write_text('title = "Invented')
    for command in (["erase", "invented-1"], ["status"], ["export", "--out", tmp_path / "out"]):
        assert "Warning" in process(folder, *command).stderr
    assert "invented-2" in exported(tmp_path / "out")
    assert "invented-1" not in exported(tmp_path / "out")


@pytest.mark.parametrize("fault", ["full", "read-only"])
@pytest.mark.parametrize("bot", ["stopped", "killed"])
def test_data_is_rescued_from_a_bad_disk(world, process, tmp_path, fault, bot):
    apart = ["unshare", "--map-root-user", "--mount"]
    if not shutil.which("unshare") or subprocess.run([*apart, "true"]).returncode:
        pytest.skip("needs a mount namespace")
    if bot == "stopped":  # Otherwise the answers are still in the write-ahead log.
        world.close()
    (disk := tmp_path / "disk").mkdir()

    def run(*arguments):
        script = ["sh", "-c", ON_A_BAD_DISK, "sh", world.folder, disk, fault]
        command = [*apart, *script, sys.executable, "-m", "bot", *arguments]
        result = subprocess.run(command, capture_output=True, text=True, timeout=120)
        assert result.returncode == 0, result.stderr
        return result

    safe = tmp_path / "safe"
    assert "backup is not in the audit log" in run("backup", safe / "copy.db").stderr
    assert "export is not in the audit log" in run("export", "--out", safe / "out").stderr
    assert "Enrolled: 2" in run("status").stdout
    with closing(connect(safe / "copy.db", KEY)) as copy:
        assert copy.execute("SELECT value FROM answers").fetchall() == [("4",), ("4",)]
    assert "P2" in exported(safe / "out")
    assert [*safe.rglob(".pacebot-*/")] == []


def test_a_wrong_key_on_a_busy_machine_is_one_line(world, process):
    slow = (
        "import time, aiosqlite.core as core, bot.cli.main as cli\n"
        "core.LOG.debug = lambda *_: time.sleep(0.3)  # The database's thread gets its turn late.\n"
        "cli.main()"
    )
    nowhere = {"TELEGRAM_BOT_TOKEN": "1:invented", "TELEGRAM_API_URL": "http://127.0.0.1:1"}
    said = process(
        world.folder, "run", fails=True, launcher=("-c", slow), PACEBOT_KEY="cd" * 32, **nowhere
    ).stderr
    assert ("does not open this file" in said, len(said.splitlines())) == (True, 1)


def test_a_backup_is_not_written_over_what_the_study_needs(world, process, tmp_path):
    (key := tmp_path / "key").write_text(KEY.digits)
    settings = {"PACEBOT_KEY": "", "PACEBOT_KEY_FILE": str(key)}
    for path in (key, decisions_path(world.folder)):
        before = path.read_bytes()
        process(world.folder, "backup", path, "--force", fails=True, **settings)
        assert path.read_bytes() == before


def test_backup_typed_for_restore_on_a_new_machine_spoils_no_backup(world, process, tmp_path):
    write_backup(world.db, only_copy := tmp_path / "copy.db", KEY)
    before = only_copy.read_bytes()
    for key in (KEY.digits, "cd" * 32):
        write_study(new := tmp_path / key[:8])
        said = process(new, "backup", only_copy, "--force", fails=True, PACEBOT_KEY=key).stderr
        assert ("pacebot restore" in said, only_copy.read_bytes()) == (True, before)
    for _night in range(2):
        process(new, "backup", tmp_path / "nightly.db", "--force", PACEBOT_KEY=key)


async def test_todays_backup_is_not_pruned_in_favour_of_one_from_the_future(tmp_path):
    stage = BotProcess(tmp_path / "study", study_text(f"[backups]\nkeep = 1\n{MONTHLY_FUNCAP}"))
    stage.rows("SELECT 1")
    backup_folder(stage.folder).mkdir()
    (future := daily_backup_path(stage.folder, system_clock().date() + timedelta(365))).touch()
    async with stage.sim:
        await stage.start()
        try:
            await stage.until_logged("Backed up")
        finally:
            await stage.stop(signal.SIGTERM)
    (kept,) = backup_folder(stage.folder).glob("daily-*")
    assert kept != future


def test_a_clock_that_is_behind_prunes_no_real_backup(tmp_path):
    today = system_clock().date()
    backup_folder(tmp_path).mkdir()
    for days in (0, 1, 2, 365):
        daily_backup_path(tmp_path, today - timedelta(days)).touch()
    prune_daily_backups(tmp_path, 3, today - timedelta(365))
    assert len([*backup_folder(tmp_path).iterdir()]) == 4
