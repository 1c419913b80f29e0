"""With erasure.keep_answers, coded answers outlast a deletion, and nothing else does."""

import shutil

import pytest

from bot.channels.telegram.wording import telegram_wording
from bot.conversation.screens.consent import privacy_text
from bot.i18n import translator
from bot.storage.turns import invitations
from tests.support.invented import short_form
from tests.support.pages import decrypted_pages
from tests.support.protocols import FORMS, answer, entry
from tests.support.world import KEY, study_text
from tests.trial.conftest import RANDOMISED, SCHEDULE

KEEPING = "keep_treatments = true\nerasure.keep_answers = true\n" + RANDOMISED
DIARY = short_form("diary", items=1).replace(
    "[[scores]]",
    '[[items]]\nid = "words"\ntype = "text"\ntext = "Anything else?"\n'
    '[[items]]\nid = "born"\ntype = "date"\ntext = "Born?"\nidentifier = true\n[[scores]]',
)
WITH_DIARY = entry('every = "once"', instrument="diary") + SCHEDULE
ALERT = '[[alerts]]\nid = "often"\nwhen = "diary.q1 = 1"\n'
STAYS = "Choices, numbers and dates are kept under a code"
FIRST, MOVED, CARER = 7_100_000_001, 7_155_555_555, 7_166_666_666


@pytest.fixture
def trial(make_trial):
    """Each text that could name P1 holds the word "Secret"."""
    trial = make_trial(KEEPING, WITH_DIARY + ALERT, FORMS | {"diary": DIARY})
    trial.load_usual_table()
    phone = trial.enrol("P1", answers=["Often"])
    phone.send("Secret words")
    phone.send("1971-02-03")
    answer(phone, "Often")
    for line in (
        "randomise P1", "note P1 Secret1", "set P1 remark=Secret2", "treatment P1 started Secret3",
        "set P1 site=south --reason Secret4", "alerts ack 1 --note Secret5",
        "correct P1 diary baseline words=Secret6 --reason Secret7", "message P1 --text Secret8",
    ):  # fmt: skip
        trial.run(*line.split())
    for chat, kind in ((MOVED, "self"), (CARER, "carer")):
        link = invitations.invite_again(trial.db, "P1", kind, "test", trial.now)
        trial.phone(chat).join(link=link, energy=None)
    return trial


def delete_in_the_chat(trial):
    phone = trial.phone(MOVED)
    phone.send("/leave")
    cards = [phone.last.text]
    for label in ("Delete all but the coded answers", "Yes, delete"):
        phone.tap(label)
        cards.append(phone.last.text)
    return cards


def traces(trial):
    trial.db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    files = trial.folder / "data" / "pacebot.db", trial.folder / "backups" / "decisions"
    held = b"".join(decrypted_pages(each, KEY) for each in files)
    wanted = "Secret", "1971-02-03", str(FIRST), str(MOVED), str(CARER)
    return [each for each in wanted if each.encode() in held]


def coded_data(trial):
    answers = {(each["item"], each["value"]) for each in trial.exported("answers")}
    (person,) = trial.exported("participants", "--unblind")
    return answers, [person[each] for each in ("status", "arm", "kit", "site", "remark")]


KEPT = {("q1", "1"), ("words", "[erased]"), ("born", "")}, ["withdrawn", "verum", "N1", "south", ""]


def test_every_card_says_what_stays(trial):
    phone = trial.phone(MOVED)
    ((consent, details),) = trial.rows("SELECT text, details FROM consent_texts LIMIT 1")
    phone.send("/privacy")
    texts = [consent + details, phone.last.text, *delete_in_the_chat(trial)]
    assert all(STAYS in each for each in texts)
    assert [each for each in texts if "delete them" in each or "delete it all" in each] == []
    phone.send("/mydata")
    assert phone.last.text == "Nothing that is kept is linked to this chat."
    assert "Telegram's terms" in trial.run("check")


@pytest.mark.parametrize("by_staff", [False, True])
def test_nothing_that_stays_is_free_text_or_leads_to_a_chat(trial, by_staff):
    assert {"Secret", str(MOVED)} <= {*traces(trial)}
    if by_staff:
        assert "coded answers stay" in trial.run("erase", "P1")
    else:
        delete_in_the_chat(trial)
    assert traces(trial) == []
    assert coded_data(trial) == KEPT
    assert trial.exported("participants")[0]["erased_at"]
    seen = len(trial.phone(MOVED).messages)
    trial.days_pass(90)
    assert len(trial.phone(MOVED).messages) == seen


def test_staff_can_only_unblind_them_or_erase_the_rest(trial):
    trial.run("erase", "P1")
    for line in ("note P1 x", "set P1 remark=x", "invite --move P1 --bot b", "withdraw P1"):
        assert "is erased" in trial.run(*line.split(), fails=True)
    assert "verum" in trial.run("unblind", "P1", "--reason", "For a report")
    assert "Erased: 0" in trial.run("status")
    trial.run("erase", "P1", "--all")
    assert trial.rows("SELECT * FROM answers") == trial.rows("SELECT * FROM participants") == []
    assert "Erased: 1" in trial.run("status")


@pytest.mark.parametrize("lose_data", [False, True])
def test_a_restore_brings_back_neither_the_identity_nor_the_text(trial, tmp_path, lose_data):
    trial.run("backup", tmp_path / "copy.db")
    delete_in_the_chat(trial)
    if lose_data:
        trial.close()
        shutil.rmtree(trial.folder / "data")
    assert "but for their coded answers: 1" in trial.restore(tmp_path / "copy.db")
    assert traces(trial) == []
    assert coded_data(trial) == KEPT


def test_whoever_consented_without_the_setting_can_delete_everything(make_trial):
    trial = make_trial()
    early, renewing = trial.enrol("P1"), trial.enrol("P2")
    trial.restart(study_text(SCHEDULE, f'{KEEPING}[consent]\nversion = "2"'))
    renewing.send("/start")
    renewing.tap("I agree")
    for phone in (early, renewing):
        phone.send("/leave")
        phone.tap("Delete", "Yes, delete")
    assert STAYS not in early.last.text
    assert list(trial.arms()) == ["P2"]


def test_a_carer_who_acts_for_someone_is_told_the_same(make_trial):
    trial = make_trial(KEEPING)
    carer = trial.phone().join(link=trial.invite("P1", "carer"))
    carer.tap("Often")
    carer.send("/carer")
    carer.tap("Delete all but the coded answers")
    assert STAYS in carer.last.text
    carer.tap("Yes, delete")
    assert STAYS in trial.rows("SELECT text FROM consent_texts")[0][0]
    assert (trial.answers(), trial.rows("SELECT * FROM accounts")) == ({"q1": 1}, [])


async def test_their_page_says_so_and_offers_no_change(trial, serve):
    trial.run("erase", "P1")
    page = await (await (await serve(trial)).member()).get("/participants/P1")
    assert "Only their coded answers are kept. Unblind On this page" in page.text


@pytest.mark.parametrize("gap", ["\n\n", " "])
def test_the_privacy_text_loses_only_its_promise_to_delete_everything(gap):
    _ = translator("en")
    wording = telegram_wording(_)
    run_together = wording._replace(privacy=wording.privacy.replace("\n\n", gap))
    text = privacy_text(_, run_together, keeps_answers=True)
    assert text.startswith("Kept, encrypted")
    assert "Telegram can see this chat.\n\n/mydata" in text
    assert "delete" not in text
