"""A study as a released format stored it."""

import csv
import json
import shutil
from contextlib import closing
from datetime import datetime
from operator import itemgetter
from pathlib import Path

from bot.exporters.export import export
from bot.storage.database.connection import connect
from bot.storage.database.folder import database_path
from bot.storage.database.opening import open_database
from tests.support.world import KEY, World


class Released:
    def __init__(self, name, scratch):
        self.name = name
        self._stored, self._scratch = Path(__file__).with_name(name), scratch
        self.handed_out = json.loads((self._stored / "in_chats.json").read_text())
        self.now = datetime.fromisoformat(self.handed_out["now"])
        self.folder = shutil.copytree(self._stored / "study", scratch / "study")

    def execute(self, script):
        """Change the database as its own release would have, before any upgrade."""
        with closing(connect(database_path(self.folder), KEY)) as db:
            db.executescript(script)

    def started(self):
        return closing(World(self.folder, (self.folder / "study.toml").read_text(), self.now))

    def assert_exports_unchanged(self, files, **options):
        out = self._scratch / "out"
        with closing(open_database(self.folder, KEY)) as db:
            export(db, self.folder, out, "csv", history=True, actor="test", now=self.now, **options)
        expected = sorted((self._stored / "export").glob("*.csv"))
        assert len(expected) == files
        for path in expected:
            then, now = _read(path), _read(out / path.name)
            # A later version may add codes, and columns at the end, and so rows to the codebook.
            assert list(now[0])[: len(then[0])] == list(then[0]), path.name
            if path.name == "codebook.csv":
                key = itemgetter("table", "variable", "code")
                known = set(map(key, then))
                now = [row for row in now if key(row) in known]
            assert [{name: row[name] for name in then[0]} for row in now] == then, path.name


def _read(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
