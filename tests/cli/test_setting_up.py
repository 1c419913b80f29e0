import os
from pathlib import Path

import pytest

from bot.environment import bot_access
from bot.study.loader import load_study_file
from bot.study.model import StudyFile
from tests.support.invented import short_form
from tests.support.slow import template
from tests.support.world import KEY, MONTHLY_FUNCAP, schedule_of, study_text


def test_init_makes_a_working_study_and_one_private_key(pacebot, tmp_path):
    key = Path(os.environ["PACEBOT_KEY_FILE"])
    assert "Keep a copy of the key" in pacebot("init", tmp_path / "one").stderr
    digits = key.read_text()
    assert key.stat().st_mode & 0o077 == 0
    assert (
        "funcap27 (version 1): 27 questions" in pacebot("check", "--study", tmp_path / "one").stdout
    )
    pacebot("init", tmp_path / "two")
    assert key.read_text() == digits
    assert "already a study" in pacebot("init", tmp_path / "one", fails=True).stderr


def test_a_new_study_differs_from_the_defaults_only_by_kinder_settings(pacebot, tmp_path):
    pacebot("init", tmp_path)
    made = load_study_file(tmp_path)
    assert made == StudyFile(
        title=made.title,
        keep_crashes=True,
        show_changes=True,
        pacing={"cards": "compact", "short_cards": True, "carry_on": "3 months"},
        schedule=[{"instrument": "funcap27", "finish_within": "1 month"}],
    )


def test_check_points_an_older_study_to_the_kinder_settings(pacebot, tmp_path):
    advice = [
        'carry_on = "3 months"',
        'cards = "compact"',
        "Later visits are less",
        "safety.help is not set",
    ]

    def given(text):
        (tmp_path / "study.toml").write_text(text)
        said = pacebot("check", "--study", tmp_path).stdout
        return [each for each in advice if each in said]

    assert given(study_text()) == advice
    chosen = '[pacing]\ncards = "full"\ncarry_on = "1 month"\nshort_cards = false\n'
    chosen += '[safety]\nhelp = "Call 000."'
    assert given(study_text(MONTHLY_FUNCAP + 'finish_within = "3 weeks"', chosen)) == []


@pytest.mark.parametrize(
    ("text", "pace", "warning"),
    [
        (template(), "3 every 11 days", None),
        (template() + schedule_of("funcap55", "promis_pf26"), "3 every 2 days", None),
        (
            study_text(MONTHLY_FUNCAP + 'finish_within = "1 month"\n' + schedule_of("promis_pf26")),
            "3 a day",
            'does not finish promis_pf26, funcap27 in time. carry_on = "3 months" under [pacing] '
            "lets them finish promis_pf26, funcap27.",
        ),
        (
            template().replace('"3 months"', '"2 weeks"') + schedule_of("funcap55"),
            "6 a day",
            'carry_on = "3 months" under [pacing] lets them finish',
        ),
        (template() + 'closes_after = "9 days"', "3 a day", "funcap27 needs a longer closes_after"),
        (study_text(MONTHLY_FUNCAP + 'every = "1 day"'), "48 a day", "never carried on"),
    ],
    ids=range(6),
)
def test_check_gives_the_slowest_pace_and_what_helps(pacebot, tmp_path, text, pace, warning):
    (tmp_path / "study.toml").write_text(text, encoding="utf-8")
    said = pacebot("check", "--study", tmp_path).stdout
    assert pace in next(line for line in said.splitlines() if "funcap27 baseline" in line)
    assert warning in said if warning else "every other day" not in said


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (study_text(schedule_of("coop") + "confirm_cannot = true"), "coop names no option"),
        (study_text(MONTHLY_FUNCAP + "carry_on = true"), "carry_on does nothing"),
        (
            template() + schedule_of("coop") + 'at = { one = "0 days", two = "1 day" }',
            "less than four weeks apart",
        ),
        (template("personal"), "short_cards, show_previous, confirm_cannot can affect answers"),
    ],
    ids=range(4),
)
def test_check_says_what_a_lighter_setting_does_not_do(pacebot, tmp_path, text, warning):
    (tmp_path / "study.toml").write_text(text, encoding="utf-8")
    assert warning in pacebot("check", "--study", tmp_path).stdout


def test_a_missing_key_never_leads_to_a_fresh_key_or_database(pacebot, study, monkeypatch):
    monkeypatch.delenv("PACEBOT_KEY")
    for arguments in (["audit"], ["init", "."]):
        assert "No database key at" in pacebot(*arguments, fails=True).stderr
    (study / "data").rename(study / "backups")  # As on a new machine, before the restore.
    assert "No database key at" in pacebot("init", ".", fails=True).stderr
    assert not Path(os.environ["PACEBOT_KEY_FILE"]).exists()


def test_the_key_may_not_lie_in_the_study_folder(pacebot, study, monkeypatch):
    monkeypatch.delenv("PACEBOT_KEY")
    (study / ".env").write_text(f"PACEBOT_KEY={KEY.digits}")
    assert "must not lie beside the data" in pacebot("audit", fails=True).stderr
    (study / ".env").unlink()
    (study / "key").write_text(KEY.digits)
    monkeypatch.setenv("PACEBOT_KEY_FILE", "key")
    assert "inside the study folder" in pacebot("audit", fails=True).stderr


def test_the_environment_goes_before_a_dot_env_saved_by_notepad(tmp_path, monkeypatch):
    (tmp_path / ".env").write_bytes(
        "TELEGRAM_BOT_TOKEN = 1:saved\r\ntelegram_api_url=http://127.0.0.1:9/\r\n".encode("utf-16")
    )
    assert bot_access(tmp_path).token == "1:saved"
    monkeypatch.setenv("TELEGRAM_BOT_TOKEN", "2:set")
    assert (bot_access(tmp_path).token, bot_access(tmp_path).api_url) == (
        "2:set",
        "http://127.0.0.1:9",
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MONTHLY_FUNCAP, "title: this is required"),
        (study_text("[consent]\nversion = 1.10\n" + MONTHLY_FUNCAP), "version: put this in quotes"),
        ('title = "x"', "schedule: this is required"),
        (
            study_text(settings='enrollment = "open"'),
            'enrollment: unknown key. Did you mean "enrolment"?',
        ),
        (
            study_text(timezone="Oslo"),
            'timezone: "Oslo" is not a time zone. Did you mean "Europe/Oslo"?',
        ),
        (
            study_text(MONTHLY_FUNCAP + 'every = "monthly"'),
            'schedule[1].every: "monthly" is not a length',
        ),
        (study_text(MONTHLY_FUNCAP + 'start_within = "0 days"'), "start_within: "),
        (
            study_text(schedule_of("funcap72")),
            'instrument: There is no instrument "funcap72". Did you',
        ),
        (study_text(schedule_of("coop", "coop")), "schedule[2].instrument: "),
        (study_text("[pacing]\nbursts = { low = 2 }\n" + MONTHLY_FUNCAP), "pacing.bursts: "),
        ("title = “Curly”\n" + MONTHLY_FUNCAP, "curly"),
        (study_text(MONTHLY_FUNCAP + "show_scores = false"), "belongs at the top"),
    ],
)
def test_a_bad_study_file_gets_the_file_the_key_and_the_fix(pacebot, tmp_path, text, words):
    (tmp_path / "study.toml").write_text(text, encoding="utf-8")
    message = pacebot("check", "--study", tmp_path, fails=True).stderr
    assert str(tmp_path / "study.toml") in message
    assert words in message
    assert "at least 1." not in message


def test_check_shows_the_burden_and_what_needs_permission(pacebot, tmp_path):
    schedule = (
        MONTHLY_FUNCAP + "times = 2\n" + schedule_of("whodas12_proxy", "coop") + 'every = "once"'
    )
    (tmp_path / "study.toml").write_text(study_text(schedule))
    lines = [line.split() for line in pacebot("check", "--study", tmp_path).stdout.splitlines()]
    occasions = [" ".join(line) for line in lines if line and line[0].isdigit()]
    assert occasions[:3] == [
        "0 36 12 / 6 / 3 3 a day 17 funcap27 baseline, whodas12_proxy baseline, coop baseline",
        "31 27 9 / 5 / 3 3 a day 17 funcap27 month_1, whodas12_proxy month_1",
        "59 0 0 / 0 / 0 – 17 whodas12_proxy month_2",
    ]
    assert [line[0] for line in lines if line[1:3] == ["needs", "permission:"]] == [
        "whodas12_proxy",
        "coop",
    ]


def test_check_refuses_a_change_under_a_version_in_use(pacebot, study, world):
    world.restart(study_text(schedule_of("short")), {"short": short_form()})
    world.phone().join()
    (study / "instruments" / "short.toml").write_text(short_form(items=4))
    assert "item q4 was added" in pacebot("check", fails=True).stderr


def test_instruments_lists_the_rest_when_one_file_is_broken(pacebot, tmp_path):
    (tmp_path / "instruments").mkdir()
    (tmp_path / "instruments" / "broken.toml").write_text("version = one\n")
    result = pacebot("instruments", "--study", tmp_path, fails=True)
    assert "whodas12_proxy" in result.stdout
    assert "broken.toml: line 1" in result.stderr


def test_instruments_shows_scoring_and_rights(pacebot):
    shown = pacebot("instruments", "promis_pf4a").stdout
    assert "needs permission from HealthMeasures" in shown
    assert "= sum(pfa11, pfa21, pfa23, pfa53)" in shown
