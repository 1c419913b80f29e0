import csv
import io

import pytest
from click.testing import CliRunner

from bot.cli.main import main
from bot.study.calendar import DAY
from tests.dashboard.conftest import serve  # noqa: F401
from tests.support.protocols import FORMS, answer, entry
from tests.support.world import KEY, World, study_text

FIELDS = """enrolment = "invite"
[fields]
arm = { options = ["verum", "sham"], blinded = true }
site = { options = ["north", "south"] }
remark = { type = "text" }
"""
RANDOMISED = FIELDS + '[randomisation]\nfield = "arm"\nby = ["site"]\n'
SCHEDULE = entry('at = { baseline = "0 days", week4 = "4 weeks", week8 = "8 weeks" }')
NORTH = ["verum", "sham", "sham", "verum", "sham", "verum", "verum", "sham"]


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


class Trial(World):
    """A world whose staff give the real commands, by the world's clock."""

    def run(self, *words, fails=False):
        words = [*map(str, words), "--study", str(self.folder)]
        result = CliRunner().invoke(main, words, catch_exceptions=False)
        assert (result.exit_code != 0) == fails, result.output
        if self.db:
            self.sweep()
        return result.output

    def restore(self, backup):
        self.close()
        self.db = None
        said = self.run("restore", backup, "--force")
        self.restart()
        return said

    def load(self, *lines, header="site,arm,kit", fails=False, options=()):
        path = self.folder.parent / "table.csv"
        path.write_text("\n".join([header, *lines]), encoding="utf-8")
        return self.run("allocations", "load", path, *options, fails=fails)

    def load_usual_table(self):
        north = [f"north,{arm},N{at}" for at, arm in enumerate(NORTH, 1)]
        return self.load(*north, "south,sham,S1", "south,verum,S2")

    def enrol(self, code, site="north", answers=("Often", "Never")):
        phone = self.phone(7_100_000_001 + len(self.phones))
        phone.join(link=self.invite(code), energy=None)
        if site:
            self.run("set", code, f"site={site}")
        if answers:
            answer(phone, *answers)
        return phone

    def exported(self, name, *options):
        out = self.folder.parent / "export"
        self.run("export", "--out", out, *options)
        return rows_of((out / f"{name}.csv").read_text(encoding="utf-8-sig"))

    def arms(self):
        return dict(self.rows("SELECT code, fields ->> 'arm' FROM participants"))

    def days_pass(self, days):
        self.wait_until(self.now + days * DAY)


@pytest.fixture
def world_type():
    return Trial


@pytest.fixture
def make_trial(make_world, monkeypatch):
    def make(settings=RANDOMISED, schedule=SCHEDULE, instruments=FORMS):
        world = make_world(study_text(schedule, settings), instruments=instruments)
        monkeypatch.setenv("PACEBOT_KEY", KEY.digits)
        monkeypatch.setattr("bot.clock.datetime", type("Now", (), {"now": lambda _: world.now}))
        return world

    return make


@pytest.fixture
def trial(make_trial):
    return make_trial()
