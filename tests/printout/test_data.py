"""What the printout says about data follows the study's settings."""

import pytest

from bot.printout.data import data_part
from bot.study.model import StudyFile
from tests.printout.studies import EVERYTHING, MAIL, WEB, edition_in
from tests.support.world import schedule_of, study_text


def said_about(folder, text, has_bot=True):
    entries = data_part(edition_in(folder, text, has_bot=has_bot))
    return " ".join(f"{getattr(each, 'lead', '')} {each.text}" for each in entries)


def test_each_setting_has_been_weighed_for_the_printout():
    """If a new one changes what is asked, kept or read, say so in bot/printout/. Then add it."""
    weighed = (
        "title contact languages timezone enrolment show_scores extra_attempts keep_crashes "
        "keep_treatments show_changes enrol_until ends personal consent safety erasure pacing "
        "backups web fields screening randomisation schedule alerts"
    )
    assert set(StudyFile.model_fields) == set(weighed.split())


@pytest.mark.parametrize(
    ("settings", "claim"),
    [
        ("keep_crashes = true", "Crashes: When each period of quiet began"),
        ("keep_treatments = true", "Treatments: Each name as it was typed"),
        ("show_scores = false", "They do not see their scores."),
        ('contact = "Ann, 555"', "Contact shown to participants: Ann, 555"),
        ("[backups]\nkeep = 3", "until pacebot has run for 3 more days"),
        ("[backups]\nkeep = 0", "pacebot makes no daily backups"),
        ("[erasure]\ntell_staff = true", "code and site are kept until a manager acknowledges"),
        ("[erasure]\nkeep_answers = true", "scores and audit entries stay"),
        ("[safety]\nalert_staff = true", "Who looks at alerts"),
        ('[personal]\nrun_by = "Dr Invented"', "People are told “Dr Invented”"),
        ('[fields]\nsite = { type = "text" }', "limited to one site’s participants"),
        ('[fields]\narm = { options = ["a", "b"], blinded = true }', "do not show “arm”"),
        (WEB, "browser to https://study.example.org"),
        (MAIL, "Mail from study@example.org goes through"),
    ],
)
def test_a_claim_is_made_only_with_its_setting(tmp_path, settings, claim):
    assert claim in said_about(tmp_path, study_text(settings=settings))
    assert claim not in said_about(tmp_path, study_text())


def test_a_study_without_a_bot_names_telegram_only_to_say_so(tmp_path):
    text = said_about(tmp_path, study_text(settings=MAIL), has_bot=False)
    assert "Telegram" not in text.replace("and not through Telegram", "")


def test_questions_that_take_free_text_are_named(tmp_path):
    assert "Question remark in Mixed." in said_about(tmp_path, study_text(schedule_of("mixed")))
    assert "Free text: No question asks for any." in said_about(tmp_path, study_text())


def test_a_condition_on_a_visit_is_said_to_reach_viewers(tmp_path):
    claim = "Whether a visit applies to someone can give away"
    assert claim in said_about(tmp_path, EVERYTHING)
    assert claim not in said_about(tmp_path, study_text())
