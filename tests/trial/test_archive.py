import hashlib
import io
import json
import zipfile

import pytest

from bot.dashboard.pages import downloads
from tests.support.invented import short_form
from tests.support.world import study_text
from tests.trial.conftest import RANDOMISED, SCHEDULE, rows_of


@pytest.fixture
def trial(make_trial):
    trial = make_trial()
    trial.load_usual_table()
    phone = trial.enrol("P1")
    trial.enrol("P2")
    for line in ("randomise P2", "randomise P1", "erase P2", "note P1 =Rang"):
        trial.run(*line.split())
    trial.run("correct", "P1", "short", "baseline", "q1=0", "--reason", "Mistyped")
    amended = study_text(SCHEDULE, RANDOMISED + '[consent]\nversion = "2"\ntext = "New words"')
    trial.restart(amended, {"short": short_form("short", "2/b", items=2)})
    phone.send("/start")
    phone.tap("I agree")
    return trial


def opened(packed):
    with zipfile.ZipFile(packed) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_it_holds_the_history_and_every_version_with_checksums(trial, tmp_path):
    checksum = trial.run("lock", "--reason", "Done").split()[-1]
    trial.run("export", "--format", "archive", "--out", tmp_path / "out")
    files = opened(tmp_path / "out" / "archive.zip")
    listed = dict(line.split()[::-1] for line in files.pop("SHA256SUMS").decode().splitlines())
    assert listed == {name: hashlib.sha256(each).hexdigest() for name, each in files.items()}

    def column(name, heading):
        return [each[heading] for each in rows_of(files[name].decode())]

    assert column("versions.csv", "file") == [
        *("study/version-1.json", "study/version-2.json"),
        *("instruments/short-1.json", "instruments/short-2%2Fb.json"),
    ]
    assert json.loads(files["study/version-2.json"])["consent"]["version"] == "2"
    assert column("consent_texts.csv", "version") == ["1", "2"]
    assert column("data/history.csv", "value") == ["1", "0", "0"]
    assert {"'=Rang", "Mistyped", "Done"} <= {*column("audit.csv", "reason")}
    assert column("allocations.csv", "participant") == ["", "P1"]
    assert files["printout.pdf"].startswith(b"%PDF")
    assert f"{checksum}.\nIt has not changed since." in files["README.txt"].decode()
    tables = b"".join(each for name, each in files.items() if name.endswith(".csv"))
    assert [each for each in (b"verum", b"sham", b"N3", b"7100000001") if each in tables] == []


def test_unblinded_it_has_the_arms_that_were_used_and_no_other(trial, tmp_path):
    words = "export", "--format", "archive", "--out", tmp_path / "trial.zip", "--unblind"
    trial.run(*words, "--reason", "Analysis")
    rows = rows_of(opened(tmp_path / "trial.zip")["allocations.csv"].decode())
    assert [(each["kit"], each["arm"]) for each in rows] == [("N1", "verum"), ("N2", "sham")]
    assert '"archive, unblinded",Analysis' in trial.run("audit")
    assert "replaces nothing" in trial.run(*words, fails=True)
    assert not list(tmp_path.glob(".pacebot*"))


def test_an_export_says_that_it_left_out_the_arm(trial, tmp_path):
    words = "export", "--out", tmp_path / "export"
    assert "Left out as blinded: arm." in trial.run(*words)
    assert "Left out" not in trial.run(*words, "--unblind", "--reason", "Analysis")


async def test_in_the_dashboard_it_is_for_administrators(trial, serve, monkeypatch):
    monkeypatch.setattr(downloads, "_PATIENCE_SECONDS", 120)
    dashboard = await serve(trial)
    refused = await (await dashboard.member()).post("/downloads", format="archive")
    assert refused.status == 422
    sent = await (await dashboard.member("admin")).post("/downloads", format="archive")
    assert "The data was not locked." in opened(io.BytesIO(sent.body))["README.txt"].decode()
