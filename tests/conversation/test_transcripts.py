import re
from pathlib import Path

import pytest

from bot.channels.telegram.wording import telegram_wording
from bot.channels.web.wording import web_wording
from bot.i18n import translator
from tests.support.transcript import replay
from tests.support.web_world import WebWorld

TRANSCRIPTS = sorted(Path(__file__).with_name("transcripts").glob("*.txt"))


@pytest.mark.parametrize("path", TRANSCRIPTS, ids=lambda path: path.stem)
def test_the_chat_reads_as_written(path, tmp_path, request):
    said = replay(path.read_text(encoding="utf-8"), tmp_path)
    if request.config.getoption("--rewrite-transcripts"):
        path.write_text(said, encoding="utf-8")
    assert said == path.read_text(encoding="utf-8")


@pytest.mark.parametrize("path", TRANSCRIPTS, ids=lambda path: path.stem)
def test_the_web_page_reads_the_same(path, tmp_path):
    script = path.read_text(encoding="utf-8")
    assert replay(script, tmp_path, WebWorld) == as_on_the_web(script)


def as_on_the_web(script):
    """Only the channel's own sentences and settings differ, and a page has no edits."""
    for _ in map(translator, ("en", "nb")):
        for theirs, ours in zip(telegram_wording(_), web_wording(_), strict=True):
            for old, new in zip(theirs.splitlines(), ours.splitlines(), strict=True):
                script = script.replace(old, new)
    # A removed carer is signed out, and so gets neither a farewell nor a toast.
    script = re.sub(r"<  \(to the carer\)\n.*\n\n.*no longer this person's carer.*\n", "", script)
    script = script.replace("<! This button no longer works. Send /start.\n", "")
    script = re.sub(r"   \[(Reminder sound|New message per question): .*\n", "", script)
    script = script.replace("[Reminder time:", "[E-mail reminders: on]\n   [Reminder time:")
    return re.sub(r"(?m)^<~", "< ", script)
