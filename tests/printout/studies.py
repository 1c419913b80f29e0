"""Invented studies to print, and a way to read the result."""

import shutil
import subprocess

import pytest

from bot.printout.edition import edition_of
from bot.study.loader import load_study
from tests.support.invented import EVERY_TYPE, short_form
from tests.support.world import START

needs_pdftotext = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
WEB = '[web]\nurl = "https://study.example.org"\n'
MAIL = f'{WEB}mail_from = "study@example.org"\n'
FORMS = {
    "mixed": EVERY_TYPE,
    "short": short_form(),
    "rating": short_form("rating", items=2, extra='respondent = "proxy"'),
}
# Each kind of message can occur in this one.
EVERYTHING = f"""
title = "Invented study of everything"
contact = "team@example.org"
keep_crashes = true
keep_treatments = true

[consent]
version = "2b"

[safety]
alert_staff = true

[erasure]
tell_staff = true

{MAIL}
[fields]
site = {{ type = "text" }}
arm = {{ options = ["drug", "placebo"], blinded = true }}

[screening]
instrument = "short"
eligible_if = "short.total >= 1 or short.q1 = 0"

[[schedule]]
instrument = "mixed"
times = 6
finish_within = "2 days"

[[schedule]]
instrument = "rating"
every = "3 months"
times = 2

[[schedule]]
instrument = "adaptive_demo"
every = "once"
start_after = "10 days"
only_if = "arm = 'drug'"

[[alerts]]
id = "no_pet"
when = "mixed.pet = 0 and previous(mixed.pet) = 1"
"""


def study_in(folder, text, instruments=FORMS):
    (folder / "instruments").mkdir(parents=True, exist_ok=True)
    (folder / "study.toml").write_text(text, encoding="utf-8")
    for name, content in instruments.items():
        (folder / "instruments" / f"{name}.toml").write_text(content, encoding="utf-8")
    return load_study(folder)


def edition_in(folder, text, language="en", has_bot=True, instruments=FORMS):
    return edition_of(study_in(folder, text, instruments), language, START, has_bot=has_bot)


def pages_of(pdf):
    """Give each page's words in the order in which they were drawn."""
    read = subprocess.run(
        ["pdftotext", "-raw", "-", "-"], input=pdf, capture_output=True, check=True
    )
    return [" ".join(each.split()) for each in read.stdout.decode().split("\f")[:-1]]


def text_of(pdf):
    return " ".join(pages_of(pdf))
