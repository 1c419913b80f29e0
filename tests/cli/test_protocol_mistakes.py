"""A protocol that cannot run is refused, with the key and a fix. An odd one gets advice."""

import pytest

from tests.support.protocols import FORMS, entry, protocol

AT = 'at = { first = "1 week" }'


@pytest.fixture
def check(pacebot, tmp_path):
    def run(text, fails=False):
        (tmp_path / "instruments").mkdir(exist_ok=True)
        for name, form in FORMS.items():
            (tmp_path / "instruments" / f"{name}.toml").write_text(form)
        (tmp_path / "study.toml").write_text(text)
        return pacebot("check", "--study", tmp_path, fails=fails).output

    return run


@pytest.mark.parametrize(
    ("entries", "key", "fix"),
    [
        ([entry(AT, 'every = "1 month"')], "schedule[1]", "remove every"),
        ([entry('at = { eve = "-1 day" }')], "at.eve", "count it from a date field"),
        ([entry('at = { "week 4" = "4 weeks" }')], "week 4", "letter"),
        ([entry('at = { first = "soon" }')], "at.first", "weeks"),
        ([entry("at = {}")], "schedule[1].at", "at least"),
        ([entry('from = "dose"')], "schedule[1].from", 'Did you mean "dosed"'),
        ([entry('from = "site"')], "schedule[1].from", 'type = "date"'),
        ([entry('from = "2027-02-30"')], "schedule[1].from", "year-month-day"),
        ([entry(AT), entry('from = "visit:frist"')], "schedule[2].from", '"first"'),
        ([entry(AT, 'from = "visit:first"')], "schedule[1].from", "waits for itself"),
        ([entry(AT), entry(AT, 'from = "dosed"')], "schedule[2]", "another name"),
        ([entry(), entry()], "schedule[2].instrument", "Remove one"),
        ([entry('every = "1 week"', 'opens_early = "7 days"')], "opens_early", "less than every"),
        ([entry('closes_after = "-1 day"')], "schedule[1].closes_after", "minus sign"),
        ([entry('every = "on request"', "times = 2")], "on request", "remove times"),
        ([entry("only_if = \"arm = 'drugs'\"")], "schedule[1].only_if", "one of drug, placebo"),
        ([entry('only_if = "arm = drug"')], "schedule[1].only_if", "'quotes'"),
        ([entry('only_if = "dosed > 2027-01-01"')], "schedule[1].only_if", "in quotes"),
        ([entry("only_if = \"'1/2/2027' < dosed\"")], "schedule[1].only_if", "2027-06-30"),
        ([entry('only_if = "total > 1"')], "schedule[1].only_if", '"short.total"'),
        ([entry('only_if = "short.totl > 1"')], "schedule[1].only_if", '"total"'),
        ([entry('only_if = "other.total > 1"')], "schedule[1].only_if", "Add it to the schedule"),
        ([entry('only_if = "short.total >"')], "schedule[1].only_if", "end"),
    ],
)
def test_a_contradiction_in_the_schedule(check, entries, key, fix):
    message = check(protocol(*entries), fails=True)
    assert key in message
    assert fix in message


@pytest.mark.parametrize(
    ("text", "key", "fix"),
    [
        (protocol(entry(), settings="enrol_until = 2028-01-01\nends = 2027-01-01"), "ends", "Move"),
        (protocol('visit = { type = "text" }\n', entry()), "fields.visit", "Choose another"),
        (protocol('x = { type = "date", options = ["a"] }\n', entry()), "fields.x", "Remove one"),
        (
            protocol('[screening]\ninstrument = "intake"\neligible_if = "short.q1 = 1"\n', entry()),
            "screening.eligible_if",
            "screening's own instrument",
        ),
    ],
)
def test_a_contradiction_elsewhere(check, text, key, fix):
    message = check(text, fails=True)
    assert key in message
    assert fix in message


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ([entry("only_if = \"arm = 'drug'\"")], 'only_if gives the blinded field "arm" away'),
        ([entry('closes_after = "1 month"')], "Raise start_within"),
        (
            ['[screening]\ninstrument = "intake"\ncloses_after = "4 weeks"\n', entry()],
            "Raise start",
        ),
        ([entry('at = { a = "4 weeks", b = "28 days" }')], "is open by the day of"),
        ([entry('at = { a = "0 days", b = "1 week" }', 'opens_early = "10 days"')], "shorten"),
        ([entry(), entry('only_if = "short.q1 = 1"', instrument="other")], "before it is answered"),
        ([entry(AT), entry(AT, 'from = "dosed"', instrument="other")], "different names"),
    ],
)
def test_advice_comes_only_where_it_applies(check, entries, words):
    assert words in check(protocol(*entries))
    assert words not in check(protocol(entry()))


def test_the_defaults_that_rarely_suit_a_trial_are_named(check, pacebot, tmp_path):
    advice = check(protocol(entry())).partition("rarely suit a trial")[2]
    for key in ("enrolment", "show_scores", "extra_attempts", "closes_after", "no end"):
        assert key in advice
    pacebot("init", tmp_path / "simple")
    assert "trial" not in pacebot("check", "--study", tmp_path / "simple").output.partition("\n")[2]
