"""Export a test's study, and read it with other people's programs."""

import json
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from bot.exporters.export import export

needs_pspp = pytest.mark.skipif(not shutil.which("pspp-convert"), reason="PSPP is not installed")
PEERS = Path(__file__).parents[1] / "peers"
needs_fhir_server = pytest.mark.skipif(
    not (shutil.which("node") and (PEERS / "node_modules/@medplum/fhir-router").is_dir()),
    reason="needs Node, and `npm install --no-package-lock --prefix tests/peers`",
)


def exported(world, file_format="csv", **options):
    out = world.folder.with_name(f"{world.folder.name}-export")
    export(world.db, world.folder, out, file_format, actor="tester", now=world.now, **options)
    return out


def read_csv(path):
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def rows(path, *columns):
    return list(read_csv(path)[list(columns)].itertuples(index=False, name=None))


def found_on_fhir_server(world, *searches):
    """Load the transaction twice, and give the resources that each search then finds."""
    path = exported(world, "fhir-transaction") / "fhir_transaction.json"
    command = ["node", PEERS / "fhir_server.js", path, *searches]
    run = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    assert run.returncode == 0, run.stderr[-2000:]
    reply = json.loads(run.stdout)
    assert set(reply["statuses"]) <= {"200", "201"}
    return list(reply["found"].values())


def read_spss(path, *options):
    copy = path.with_name(f"{path.stem}-by-pspp.csv")
    run = subprocess.run(["pspp-convert", *options, path, copy], capture_output=True, check=True)
    assert run.stderr == b""
    return read_csv(copy).replace(" ", "")  # PSPP writes a missing number as a space.
