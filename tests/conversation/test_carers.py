import json
import re

import pytest

from bot.storage.database import audit
from bot.storage.turns import invitations
from tests.support.invented import short_form
from tests.support.world import schedule_of, study_text

FORMS = {"short": short_form(), "rating": short_form("rating", extra='respondent = "proxy"')}
STUDY = study_text(schedule_of("short", "rating"))


@pytest.fixture
def world(make_world):
    return make_world(STUDY, instruments=FORMS)


def link_from(patient):
    patient.send("/carer")
    return re.search(r"https\S+", patient.last.text)[0]


@pytest.fixture
def pair(world):
    patient = world.phone(1).join(energy=None)
    return patient, world.phone(2).join(energy=None, link=link_from(patient))


def summaries(phone):
    return [each.text.split(" · ")[0] for each in phone.messages if "Chart" in each.labels]


def test_each_answers_their_own_instrument_and_sees_only_its_summary(world, pair):
    patient, carer = pair
    assert "A carer has joined" in patient.last.text
    carer.start_sitting()
    assert carer.card.text.endswith("About: Partner")
    carer.answer("Often", 3)
    patient.send("/start")
    patient.tap("Good", "Never", "Never", "Never")
    for phone in pair:
        phone.send("/results")
    assert (summaries(patient), summaries(carer)) == (["Short"] * 2, ["Rating"] * 2)
    assert world.rows("SELECT DISTINCT value, respondent FROM answers ORDER BY 1") == [
        ("0", "self"),
        ("1", "proxy"),
    ]
    assert world.rows("SELECT given_by FROM consents") == [("self",), ("carer",)]


def test_a_carer_has_their_own_hour_and_goes_on_while_the_patient_rests(world):
    patient = world.phone(1).join(energy=None)
    link = link_from(patient)
    patient.send("/crash")
    heard = len(patient.messages)
    world.wait(hours=5)
    carer = world.phone(2).join(link=link)
    carer.answer("Often", 3)
    world.wait(days=28, hours=1)
    assert [f"{each.at:%d %b %H:%M}" for each in carer.reminders] == ["28 Feb 19:00"]
    assert len(patient.messages) == heard
    patient.tap("I am back")
    assert "A carer has joined" in patient.messages[-2].text


def test_without_a_carer_the_participant_is_asked_once(world):
    phone = world.phone().join()
    for _ in range(3):
        phone.answer("Often", 3)
        world.wait(days=31)
        phone.tap("Good")
    assert sum("Invite a carer" in each.labels for each in phone.messages) == 1
    assert world.outcomes("rating") == ["no_carer"] * 3 + ["open"]


def test_a_link_works_once_expires_and_can_be_cancelled(world):
    patient, carer = world.phone(1).join(energy=None), world.phone(2)

    def opens(link):
        carer.send("/start " + link.rpartition("=")[2])
        return "I agree" in carer.last.labels

    links = link_from(patient), link_from(patient)
    assert all(map(opens, links))
    patient.tap("Cancel the link")
    assert not any(map(opens, links))
    expiring = link_from(patient)
    world.wait(days=7)
    assert not opens(expiring)
    used = link_from(patient)
    patient.send("/start " + used.rpartition("=")[2])
    assert "someone else's Telegram" in patient.last.text
    world.phone(3).join(link=used)
    assert not opens(used)


@pytest.mark.parametrize(("whose", "respondent"), [("Theirs", "assisted"), ("My own", "proxy")])
def test_with_leave_a_carer_enters_self_report_but_sees_no_score(world, pair, whose, respondent):
    patient, carer = pair
    carer.send("/carer")
    assert "Help with Short" not in carer.card.labels
    patient.tap("What my carer may do", "Let them enter")
    carer.send("/carer")
    carer.tap("Help with Short", "Very low", whose, "Often", "Often", "Often")
    assert world.rows("SELECT DISTINCT respondent FROM answers") == [(respondent,)]
    assert (summaries(patient), summaries(carer)) == (["Short"], [])
    patient.tap("Let them see")
    carer.send("/results")
    assert summaries(carer) == ["Short"]


def test_taking_leave_away_stops_a_carer_in_mid_question(world, pair):
    patient, carer = pair
    patient.tap("What my carer may do", "Let them enter")
    carer.send("/carer")
    carer.tap("Help with Short", "Good", "Theirs")
    button, card = carer.card.data("Often"), carer.card.id
    patient.tap("Stop them entering")
    carer.send("Often")
    carer.tap_data(button, card)
    assert world.rows("SELECT * FROM answers") == []


def test_typed_text_never_lands_on_an_item_that_the_other_moved_on_to(world, pair):
    patient, carer = pair
    patient.tap("What my carer may do", "Let them enter", "Done", "Good")
    carer.send("/carer")
    carer.tap("Help with Short", "Good", "Theirs", "Often")
    patient.send("Never")
    assert world.answers() == {"q1": 1}
    assert "2 of 3" in patient.card.text


def test_revoking_kills_the_buttons_and_a_new_carer_starts_clean(world, pair):
    patient, carer = pair
    carer.start_sitting()
    carer.answer("Often", 3)
    summary = carer.last
    world.wait(days=29)
    carer.tap("Good", "Often")
    patient.send("/carer")
    patient.tap("Remove my carer")
    remove, card = patient.card.data("Yes"), patient.card.id
    patient.tap("Yes, end it")
    count = len(carer.messages)
    carer.tap("Never")
    carer.tap("Chart", on=summary)
    assert len(carer.messages) == count
    assert world.rows("SELECT count(*) FROM answers") == [(4,)]
    assert world.outcomes("rating") == ["complete", "partial"]
    assert world.rows("SELECT address FROM accounts") == [("telegram:1",)]

    successor = world.phone(3)
    successor.join(energy=None, link=link_from(patient))
    patient.tap_data(remove, card)
    successor.send("/results")
    assert successor.last.text == "There are no results to show yet."


def test_someone_too_ill_for_a_phone_takes_part_through_a_carer_alone(world):
    carer = world.phone().join(link=world.invite("P1", "carer"))
    carer.answer("Often", 6)
    assert world.rows("SELECT DISTINCT respondent FROM answers") == [("assisted",), ("proxy",)]
    assert summaries(carer) == ["Rating"]
    world.wait(days=28)
    assert "Short and Rating: 6 questions." in carer.reminders[0].text
    carer.send("/carer")
    carer.tap("Delete all about them", "Yes, delete")
    assert world.rows("SELECT * FROM participants") == world.rows("SELECT * FROM accounts") == []


@pytest.mark.parametrize("later", [False, True])
def test_a_sole_carer_gets_the_summary_with_one_tap(make_world, later):
    world = make_world()
    carer = world.phone().join(link=world.invite("P1", "carer"))
    carer.answer("2", 27)
    assert "only with their permission" in carer.card.text
    if later:
        carer.send("/start")
        carer.send("/results")
    assert summaries(carer) == []
    carer.tap("They let me see their scores")
    assert "PDF" in carer.last.labels


def test_one_account_takes_part_and_cares_for_two(world):
    phone = world.phone().join(link=world.invite("A", "carer"))
    first = phone.card
    first_button = first.data("Often")
    phone.join(link=world.invite("B", "carer"))
    assert phone.card.text.endswith("About: Mother · their answers")
    phone.tap("Never")
    phone.tap_data(first_button, first.id)
    assert [each.text.splitlines()[-1] for each in phone.messages if each.buttons] == [
        "About: Partner · their answers",
        "About: Mother · their answers",
    ]
    phone.send("/carer")
    phone.tap("Mother", "Take part myself", "I agree", "Good", "Never")
    assert "About" not in phone.card.text
    query = """SELECT code, value, respondent FROM answers
        JOIN participants ON id = participant_id ORDER BY code"""
    assert [(code[0], *rest) for code, *rest in world.rows(query)] == [
        ("A", "1", "assisted"),
        ("B", "0", "assisted"),
        ("P", "0", "self"),
    ]


def test_a_carer_waits_for_the_participants_new_consent(world, pair):
    patient, carer = pair
    world.restart(study_text('[consent]\nversion = "2"\n' + schedule_of("short", "rating")))
    carer.send("/start")
    carer.tap("I agree")
    assert "resume when they have agreed" in carer.last.text
    world.wait(days=2)
    patient.tap("I agree")
    world.wait(days=1)
    assert "Rating: 3 questions." in carer.reminders[0].text


def test_a_carer_who_writes_before_agreeing_keeps_the_carers_consent(world):
    carer = world.phone(2)
    carer.send("/start " + link_from(world.phone(1).join(energy=None)).rpartition("=")[2])
    carer.send("I agree")
    carer.send("/privacy")
    carer.tap("Continue", "I agree")
    assert world.rows("SELECT kind FROM roles ORDER BY kind") == [("carer",), ("self",)]


def test_someone_who_gets_their_own_account_decides_what_their_carer_may_do(world):
    carer = world.phone(2).join(link=world.invite("P1", "carer"))
    carer.send("/carer")
    carer.tap("They let me see")
    secret = invitations.invite_again(world.db, "P1", "self", audit.COMMAND_LINE, world.now)
    patient = world.phone(1)
    patient.send(f"/start {secret}")
    patient.tap("I agree")
    assert any("A carer has joined" in each.text for each in patient.messages)
    assert world.rows("SELECT may_assist, sees_scores FROM roles WHERE kind = 'carer'") == [(0, 0)]


def test_permission_to_see_scores_does_not_cover_answers(world, pair):
    patient, carer = pair
    patient.tap("What my carer may do", "Let them see", "Done", "Good", "Often", "Often", "Often")
    carer.send("/mydata")
    (attempt,) = json.loads(carer.last.file.content)["as_carer"][0]["attempts"]
    assert (attempt["scores"][0]["value"], "answers" in attempt) == (3, False)


def test_a_carers_wave_asks_the_participant_for_new_consent(make_world):
    world = make_world(study_text(schedule_of("rating")), instruments=FORMS)
    patient = world.phone(1).join(energy=None)
    world.phone(2).join(link=link_from(patient)).answer("Often", 3)
    world.restart(study_text('[consent]\nversion = "2"\n' + schedule_of("rating")))
    world.wait(days=29)
    assert "I agree" in patient.reminders[0].labels


def test_a_sole_carer_who_stops_can_still_reach_the_data(world):
    carer = world.phone().join(link=world.invite("P1", "carer"))
    carer.send("/leave")
    carer.tap("Stop, keep my answers")
    assert world.rows("SELECT status FROM participants") == [("withdrawn",)]
    carer.send("/carer")
    assert "Delete all about them" in carer.card.labels


def test_a_carer_who_left_as_a_participant_can_return(world):
    phone = world.phone().join(energy=None)
    phone.join(energy=None, link=world.invite("A", "carer"))
    phone.send("/leave")
    phone.tap("Stop, keep my answers")
    phone.send("/carer")
    phone.tap("Take part myself", "I agree")
    assert world.rows("SELECT DISTINCT status FROM participants") == [("active",)]


def test_taking_turns_is_one_sitting(world, pair):
    patient, carer = pair
    patient.tap("What my carer may do", "Let them enter", "Done", "Good")
    carer.send("/carer")
    carer.tap("Help with Short", "Good", "Theirs")
    for phone in (patient, carer, patient):
        phone.send("/continue")
        phone.tap("Often")
    assert world.rows("SELECT sittings FROM attempts WHERE number = 1") == [(1,)]


@pytest.fixture
def helper(make_world):
    """A carer with leave to enter answers, in a study with nothing that is meant for carers."""
    world = make_world(study_text(schedule_of("short")), instruments=FORMS)
    patient = world.phone(1).join(energy=None)
    carer = world.phone(2).join(energy=None, link=link_from(patient))
    patient.tap("What my carer may do", "Let them enter")
    return world, patient, carer


def test_a_carer_is_told_of_their_leave_and_never_that_nothing_is_due(helper):
    _world, patient, carer = helper
    assert "This person lets you enter their answers." in carer.last.text
    assert carer.last.labels == ["Help with Short"]
    carer.send("/start")
    assert carer.card.text == "About: Partner\n\nYou can help with Short."
    carer.tap("Help with Short", "Good", "Theirs", "Often", "Often", "Often")
    assert carer.card.text.endswith("All saved. Thank you. Next: Short on 28 February.")
    patient.tap("Stop them entering", on=patient.messages[-3])
    assert carer.last.text.endswith("You can no longer enter their answers.")


def test_a_carer_with_no_questions_of_their_own_is_told_how_they_can_help(make_world):
    world = make_world(study_text(schedule_of("short")), instruments=FORMS)
    patient = world.phone(1).join(energy=None)
    carer = world.phone(2).join(energy=None, link=link_from(patient))
    assert carer.last.text.endswith("enter their answers, with /carer in their own chat.")
    patient.tap("What my carer may do", "Let them enter")
    carer.send("/start")
    assert carer.last.text == "About: Partner\n\nYou can help with Short."


def test_a_resting_carer_hears_of_their_leave_when_they_are_back(world, pair):
    patient, carer = pair
    carer.send("/crash")
    heard = len(carer.messages)
    patient.tap("What my carer may do", "Let them enter")
    assert len(carer.messages) == heard
    carer.tap("I am back")
    assert "lets you enter their answers" in carer.messages[-2].text


def test_a_carer_of_two_is_led_to_the_one_whom_they_can_help(helper):
    world, _patient, carer = helper
    carer.join(link=world.invite("P2", "carer"))
    carer.answer("Often", 3)
    assert "Questions are open for someone else." in carer.card.text
    carer.send("/start")
    assert carer.card.text == "About: Partner\n\nYou can help with Short."


def test_reminders_can_go_to_the_carer_and_come_back(helper):
    world, patient, carer = helper
    patient.tap("Send my reminders to them")
    assert "Their reminders now come to you." in carer.last.text
    world.wait(days=28, hours=1)
    assert (len(patient.reminders), len(carer.reminders)) == (0, 3)
    carer.start_sitting()
    carer.tap("Often")
    patient.send("/start")
    patient.tap("Good", "Never", "Rest")
    assert "reminder" not in patient.card.text
    patient.send("/carer")
    patient.tap("Send my reminders to me")
    world.wait(days=2)
    assert (len(patient.reminders), len(carer.reminders)) == (1, 3)
    assert world.rows("SELECT outcome, reminders FROM waves") == [("missed", 2), ("open", 2)]


@pytest.mark.parametrize(
    ("happening", "reminded", "outcome"),
    [
        (lambda patient, carer: patient.send("/crash"), [0, 0], "resting"),
        (lambda patient, carer: patient.block(), [0, 3], "missed"),
        (lambda patient, carer: carer.send("she has crashed"), [0, 0], "resting"),
        (lambda patient, carer: carer.block(), [3, 0], "missed"),
        (lambda patient, carer: patient.tap("Stop them entering"), [3, 0], "missed"),
        (lambda patient, carer: patient.tap("Remove my carer", "Yes"), [3, 0], "missed"),
    ],
)
def test_reminders_sent_on_respect_a_crash_and_are_not_lost(helper, happening, reminded, outcome):
    world, *phones = helper
    phones[0].tap("Send my reminders to them")
    world.wait(days=20)
    before = [len(each.reminders) for each in phones]
    happening(*phones)
    world.wait(days=25)
    assert [len(each.reminders) - old for each, old in zip(phones, before, strict=True)] == reminded
    assert world.outcomes("short")[1] == outcome


def test_a_carer_who_blocks_in_mid_wave_gives_the_reminders_back(helper):
    world, patient, carer = helper
    patient.tap("Send my reminders to them")
    world.wait(days=1, hours=1)
    carer.block()
    world.wait(days=1)
    assert (len(patient.reminders), len(carer.reminders)) == (1, 1)


def test_a_participant_hears_of_their_carers_change_and_keeps_one_summary(helper):
    _world, patient, carer = helper
    carer.tap("Help with Short", "Good", "Theirs", "Often", "Often", "Often")
    patient.send("/results")
    carer.tap("Change an answer", "Last question", "Never")
    assert summaries(patient) == ["Short"]
    assert patient.messages[-2].text.endswith("2.0")
    assert patient.last.text == "An answer in Short has been changed. The summary is above."


def test_a_resting_participant_gets_the_summary_of_what_their_carer_finished(helper):
    _world, patient, carer = helper
    patient.send("/crash")
    carer.tap("Help with Short", "Good", "Theirs", "Often", "Often", "Often")
    assert summaries(patient) == []
    patient.tap("I am back")
    assert summaries(patient) == ["Short"]


def test_a_former_carers_plain_start_does_not_lead_to_their_used_link(world):
    patient, carer = world.phone(1).join(), world.phone(2)
    patient.send("/carer")
    carer.join(energy=None, link=re.search(r"https\S+", patient.last.text)[0])
    patient.send("/carer")
    patient.tap("Remove", "Yes")
    carer.send("/start")
    assert "I agree" in carer.last.labels


def test_a_label_must_be_short_and_tell_two_people_apart(world):
    carer = world.phone().join(energy=None, link=world.invite("A", "carer"))
    carer.send(f"/start {world.invite('B', 'carer').rpartition('=')[2]}")
    carer.tap("I agree")
    for typed, reply in (("x" * 60, "at most"), ("partner", "already use that")):
        carer.send(typed)
        assert reply in carer.card.text
    carer.send("Lodger")
    assert world.rows("SELECT label FROM roles ORDER BY 1") == [("Lodger",), ("Partner",)]


def test_a_sole_carer_can_stop_for_the_person_from_the_carer_menu(world):
    carer = world.phone().join(link=world.invite("P1", "carer"))
    carer.send("/carer")
    carer.tap("Stop, keep their answers")
    assert "answers are kept" in carer.last.text
    assert world.rows("SELECT status FROM participants") == [("withdrawn",)]


def test_results_offer_the_pdf_when_there_are_only_a_carers_ratings(pair):
    patient, carer = pair
    carer.start_sitting()
    carer.answer("Often", 3)
    patient.send("/results")
    assert any(
        "your carer's ratings" in each.text and "PDF" in each.labels for each in patient.messages
    )


def test_a_carer_is_suggested_once_to_someone_whose_only_form_is_a_proxy_one(make_world):
    later = f'{schedule_of("rating")}start_after = "1 day"\n'
    world = make_world(study_text(later), instruments=FORMS)
    phone = world.phone().join(energy=None)
    world.wait(days=10)
    assert ["I will not ask again" in each.text for each in phone.reminders] == [True]
