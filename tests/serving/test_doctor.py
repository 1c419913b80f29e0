"""pacebot doctor, as the real command."""

import asyncio
import re
import signal

from bot.storage.database.folder import backup_folder, database_path
from tests.support.live import HASTY, PATIENCE, until_shown

OPERATOR = 7_555_666_777


def verdicts(printed):
    found = re.findall(r"(?m)^(ok|warning|FAILED|skipped) +(\S+(?: \w+)??)  ", printed)
    return {subject: verdict for verdict, subject in found}


def failed(printed):
    return {subject for subject, verdict in verdicts(printed).items() if verdict == "FAILED"}


async def go_through_the_chat(stage):
    process, operator = await stage.launch("doctor", "--chat"), stage.sim.person(OPERATOR)
    printed = await asyncio.wait_for(process.stdout.readuntil(b"?start="), PATIENCE)
    operator.send(f"/start {(await process.stdout.readline()).decode().strip()}")
    await until_shown(operator, "<b>1 & 2</b>")
    operator.tap("Tap here")
    rest, _ = await asyncio.wait_for(process.communicate(), PATIENCE)
    return process.returncode, (printed + rest).decode()


async def test_a_new_study_is_checked_and_chatted_with_and_nothing_is_left(command):
    command.sim.faults.error(400, "Bad Request: other words", method="editMessageText", skip=1)
    code, printed = await go_through_the_chat(command)
    assert (code, failed(printed)) == (1, {"same edit"})
    assert [each.name for each in command.folder.iterdir()] == ["study.toml"]
    assert command.sim.pending_updates == 0


async def test_the_chat_takes_no_participants_update_and_names_nobody(joined):
    code, printed = await joined.run("doctor", "--chat")
    assert (code, failed(printed), "Stop it for a minute" in printed) == (1, {"chat"}, True)
    await joined.stop(signal.SIGTERM)
    before = database_path(joined.folder).read_bytes()
    joined.person.send("4")
    code, printed = await go_through_the_chat(joined)

    assert (code, database_path(joined.folder).read_bytes()) == (0, before), printed
    assert {"key", "disk", "token", "bot", "clock", "webhook", "tap", "edit", "chart", "PDF"} < {
        subject for subject, verdict in verdicts(printed).items() if verdict == "ok"
    }
    assert sum(bool(each.file) for each in joined.sim.person(OPERATOR).messages) == 2
    for secret in (str(OPERATOR), str(joined.person.chat_id), joined.sim.token.partition(":")[2]):
        assert secret not in printed
    await joined.start(launcher=HASTY)
    await until_shown(joined.person, "2 of 27")


async def test_the_wait_ends_on_time_although_telegram_holds_repeated_polls(command):
    impatient = (
        "import bot.doctor.sample_chat as updates, bot.cli.main as cli\n"
        "updates.WAIT_SECONDS = 2\n"
        "cli.main()"
    )
    code, printed = await command.run("doctor", "--chat", launcher=("-c", impatient))
    assert (code, failed(printed), "The link was not opened" in printed) == (1, {"chat"}, True)
    # The second poll is held for 3 seconds, which is past the end of the wait.
    assert len(command.sim.calls_to("getUpdates")) <= 2


async def test_each_fault_is_named_with_how_to_fix_it(joined):
    await joined.stop()
    joined.rows("UPDATE meta SET value = 42 WHERE name = 'bot_id'")
    joined.set_machine_clock(days=3)
    # The simulator has no such page, so each post fails.
    joined.sim.webhook.set_webhook({"url": f"{joined.sim.url}/secret-path"})
    joined.person.send("4")
    await joined.sim.until(lambda: joined.sim.webhook_posts)
    code, printed = await joined.run("doctor", "--chat")
    assert (code, failed(printed)) == (1, {"bot", "clock", "webhook", "chat"})
    assert (verdicts(printed)["backup"], "secret-path" in printed) == ("warning", False)
    assert joined.sim.webhook.url

    code, printed = await joined.run("doctor", PACEBOT_KEY="0" * 64, TELEGRAM_BOT_TOKEN="1:wrong")
    assert (failed(printed), verdicts(printed)["bot"]) == ({"key", "clock", "token"}, "skipped")


async def test_a_study_that_cannot_start_is_not_called_well(command):
    study = command.folder / "study.toml"
    valid = study.read_text()
    study.write_text(valid + "evry = 1")
    code, printed = await command.run("doctor")
    assert (code, failed(printed), "pacebot check" in printed) == (1, {"study"}, True)
    study.write_text(valid)
    backup_folder(command.folder).mkdir()
    (backup_folder(command.folder) / "daily-2027-01-31.db").touch()
    code, printed = await command.run("doctor")
    assert (code, failed(printed), "pacebot restore" in printed) == (1, {"study"}, True)
