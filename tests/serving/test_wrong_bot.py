"""Another bot's token, a new token or name, and the way back for people wrongly given up."""

import signal

import pytest

from bot.errors import UserError
from bot.simulator.server import Simulator
from tests.support.live import HASTY, answer, eventually, join, until_shown


@pytest.fixture
async def other(command):
    async with Simulator(command.clock, bot_id=42) as sim:
        sim.username = "another_invented_bot"
        sim.settings = {"TELEGRAM_BOT_TOKEN": sim.token, "TELEGRAM_API_URL": sim.url}
        yield sim


def as_format_1_knew_it(stage, username):
    stage.rows("DELETE FROM meta WHERE name = 'bot_id'")
    stage.rows("UPDATE meta SET value = ? WHERE name = 'bot_username'", username)


async def test_another_bots_token_changes_nothing_unless_it_is_meant(joined, other):
    def everything():
        return [joined.rows(f"SELECT * FROM {each}") for each in ("meta", "audit", "participants")]

    await joined.stop(signal.SIGTERM)
    joined.pass_time(days=1)
    study = joined.folder / "study.toml"
    study.write_text(study.read_text() + 'every = "1 week"')
    before = everything()
    code, printed = await joined.run("run", **other.settings)
    assert (code, "@another_invented_bot" in printed, "--new-bot" in printed) == (1, True, True)
    assert (everything(), [each.method for each in other.calls]) == (before, ["getMe"])

    await joined.start("--new-bot", launcher=HASTY, **other.settings)
    await joined.until_logged("has not started this bot")
    await eventually(lambda: not joined.rows("SELECT 1 FROM outbox"))
    assert joined.rows("SELECT blocked FROM accounts") == [(0,)]
    assert joined.rows("SELECT detail FROM audit WHERE action = 'new_bot'") == [
        ("from @pacebot_demo_bot to @another_invented_bot",)
    ]
    moved = other.person(joined.person.chat_id)
    moved.send("/start")
    await until_shown(moved, "How is your energy")


@pytest.mark.parametrize("knows_the_id", [True, False])
async def test_a_new_name_and_token_are_the_same_bot(live, knows_the_id):
    person = await join(live.sim.person(1))
    await live.stop()
    if not knows_the_id:
        as_format_1_knew_it(live, live.sim.username)
    live.sim.username = "renamed_bot"
    live.sim.revoke_token()
    await live.start()
    await answer(person, 1, 4)
    assert live.rows("SELECT value FROM meta WHERE name = 'bot_username'") == [("renamed_bot",)]


async def test_with_only_a_name_a_bot_that_knows_one_tester_is_refused(live):
    for chat in (1, 2):
        await join(live.sim.person(chat))
    await live.stop()
    as_format_1_knew_it(live, live.sim.username)
    async with Simulator(live.clock, bot_id=42) as live.sim:
        live.sim.username = "another_invented_bot"
        live.sim.let_bot_write_to(2)
        with pytest.raises(UserError, match="last ran as another bot"):
            await live.start()


@pytest.mark.parametrize(
    ("code", "words"),
    [(400, "Bad Request: chat not found"), (403, "Forbidden: bot can't initiate conversation")],
)
async def test_a_chat_that_the_bot_does_not_know_is_tried_again_next_day(live, code, words):
    person = await join(live.sim.person(1))
    await live.until_idle()
    fault = live.sim.faults.error(code, words, method="sendMessage")
    for _ in range(2):
        await live.jump(days=1)
        await live.until_idle()
    assert fault.struck
    await until_shown(person, "How is your energy")


async def test_reachable_brings_back_the_wrongly_marked_and_only_them(joined):
    gone = await join(joined.sim.person(2))
    gone.block()
    await eventually(lambda: joined.rows("SELECT 1 FROM accounts WHERE blocked"))
    # As earlier versions left them after five seconds with another bot's token.
    joined.rows("UPDATE accounts SET blocked = 1")
    joined.rows("UPDATE roles SET remind_at = NULL")
    code, printed = await joined.run("reachable", "--all", "--reason", "Wrong token")
    assert (code, printed.count("counts as reachable again")) == (0, 2)
    assert (
        joined.rows("SELECT reason FROM audit WHERE action = 'marked_reachable'")
        == [("Wrong token",)] * 2
    )
    joined.pass_time(days=1)
    await until_shown(joined.person, "How is your energy")
    await eventually(
        lambda: joined.rows("SELECT address FROM accounts WHERE blocked") == [("telegram:2",)]
    )
