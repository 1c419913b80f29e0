"""Export a test's study, and read it with other people's programs."""

import shutil
import subprocess

import pandas as pd
import pytest

from bot.exporters.export import export

needs_pspp = pytest.mark.skipif(not shutil.which("pspp-convert"), reason="PSPP is not installed")


def exported(world, file_format="csv", **options):
    out = world.folder.with_name(f"{world.folder.name}-export")
    export(world.db, world.folder, out, file_format, actor="tester", now=world.now, **options)
    return out


def read_csv(path):
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def rows(path, *columns):
    return list(read_csv(path)[list(columns)].itertuples(index=False, name=None))


def read_spss(path, *options):
    copy = path.with_name(f"{path.stem}-by-pspp.csv")
    run = subprocess.run(["pspp-convert", *options, path, copy], capture_output=True, check=True)
    assert run.stderr == b""
    return read_csv(copy).replace(" ", "")  # PSPP writes a missing number as a space.
