"""What format 3 stored opens whole in this version."""

import re
import shutil

import pytest

from bot.protocol.staff.randomising import Randomise
from bot.storage.staff import members
from bot.storage.turns.data_locks import checksum_of_data
from tests.storage.released import Released
from tests.web.conftest import stopped  # noqa: F401


@pytest.fixture
def released(tmp_path):
    return Released("format_3", tmp_path / "released")


def test_it_exports_unchanged(released):
    released.assert_exports_unchanged(files=14, unblind=True)


def test_the_trial_goes_on_with_what_was_handed_out(released):
    given = released.handed_out
    with released.started() as world:
        assert checksum_of_data(world.db) == given["checksum"]
        assert members.with_secret(world.db, given["staff_secret"]).is_admin
        phone = world.phone(101)
        phone.tap_data(given["question_button"], given["question_message"])
        assert "Walking" not in phone.card.text
        assert world.answers(attempt=4) == {"a1": 0, "a2": 0, "a3": 0, "b4": 1, "b5": 3}
        world.staff(Randomise, "invented-3")
        assert world.rows("SELECT kit FROM allocations WHERE code = 'invented-3'") == [("N3",)]


async def test_the_web_pages_links_still_work(released, stopped):  # noqa: F811
    given, study_file = released.handed_out, stopped.folder / "study.toml"
    shutil.copytree(released.folder, stopped.folder, dirs_exist_ok=True)
    study_file.write_text(re.sub(r"http://[\d.:]+", stopped.url, study_file.read_text()))
    stopped.clock.offset += released.now - stopped.clock()
    await stopped.start(with_telegram=True)
    for link in (given["personal_link"], given["mailed_link"]):
        browser = stopped.browser()
        await browser.open(link)
        await browser.tap("Continue")
        await browser.choose("/start")
        assert "10 of 27" in (await browser.tap("Very low")).text
    assert "1 of 27" in (await stopped.browser().join(given["unused_link"])).text
    await stopped.browser().post(given["stop_link"], {"List-Unsubscribe": "One-Click"})
    assert stopped.rows("SELECT wants_email FROM accounts WHERE email NOT NULL") == [(0,)]
