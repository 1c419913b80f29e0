from pathlib import Path

import pytest

from tests.support.transcript import replay

TRANSCRIPTS = sorted(Path(__file__).with_name("transcripts").glob("*.txt"))


@pytest.mark.parametrize("path", TRANSCRIPTS, ids=lambda path: path.stem)
def test_the_chat_reads_as_written(path, tmp_path, request):
    said = replay(path.read_text(encoding="utf-8"), tmp_path)
    if request.config.getoption("--rewrite-transcripts"):
        path.write_text(said, encoding="utf-8")
    assert said == path.read_text(encoding="utf-8")
