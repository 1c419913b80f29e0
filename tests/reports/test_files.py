import io
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date

import pytest
from PIL import Image, ImageStat

from bot.i18n import translator
from bot.instruments.model import ReferenceGroup
from bot.instruments.results import Results
from bot.reports.chart import chart
from bot.reports.trend import trend
from tests.reports.samples import AWKWARD, doctor_pdf, history, instrument, invented_score, occasion

ENGLISH = translator("en")
DAILY = instrument(
    invented_score("walking"),
    invented_score("total", kind="total"),
    source="A made-up questionnaire",
    reference_groups=(
        ReferenceGroup(name={"en": "Patients"}, size=80, means={"walking": 3.1, "total": 3.3}),
        ReferenceGroup(name={"en": "Controls"}, means={"total": 5.8}),
    ),
)
LATEST = replace(
    occasion(3, walking=2.25, total=None), first_day=date(2026, 3, 15), respondents=("assisted",)
)
RESULTS = Results(DAILY, (occasion(1, walking=3, total=4), LATEST), about="Mum")


def test_the_charts_caption_carries_its_facts():
    file = chart(RESULTS, ENGLISH)
    assert (file.kind, file.name) == ("photo", "daily-2026-03-18-chart.png")
    assert file.caption.splitlines() == [
        "Daily · 18 March 2026",
        "About: Mum",
        "Scale 0 to 6. Higher is better.",
        "",
        "Walking: 2.3 (▲\xa03.1)",
        "Total: cannot be computed (▲\xa03.3\xa0◆\xa05.8)",
        "",
        "Published group means:",
        "▲ Patients (n=80)",
        "◆ Controls",
    ]


def test_the_trends_caption_carries_its_facts():
    assert trend(RESULTS, ENGLISH).caption.splitlines() == [
        "Daily over time",
        "About: Mum",
        "Answered 2 times, from 15 Jan 2026 to 18 Mar 2026.",
        "Scale 0 to 6. Higher is better.",
        "",
        "First and latest score:",
        "Walking: 3.0 → 2.3",
        "Total: 4.0 (15 Jan 2026)",
        "",
        "A gap in a line means a score is missing.",
    ]


def test_the_documents_caption_says_what_it_holds():
    file = doctor_pdf(RESULTS, ENGLISH)
    assert (file.kind, file.name) == ("document", "pacebot-2028-03-01.pdf")
    assert file.caption.splitlines()[1:4] == ["About: Mum", "", "Daily · 18 March 2026"]


@pytest.mark.parametrize("report", [chart, trend])
def test_a_picture_is_dark_and_has_no_white(report):
    image = Image.open(io.BytesIO(report(RESULTS, ENGLISH).content))
    assert (image.format, image.width) == ("PNG", 720)
    brightness = ImageStat.Stat(image.convert("L"))
    assert brightness.mean[0] < 40
    assert 150 < brightness.extrema[0][1] < 200


@pytest.mark.parametrize("name", AWKWARD)
def test_any_instrument_gives_files_that_telegram_takes(name):
    results = replace(history(AWKWARD[name], 3, "patchy"), about="🙂" * 500)
    files = [report(results, translator("nb")) for report in (chart, trend, doctor_pdf)]
    assert all(0 < len(file.caption.encode("utf-16-le")) / 2 <= 1024 for file in files)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_the_page_says_what_a_doctor_needs_and_keeps_a_name_as_text():
    named = DAILY.model_copy(update={"source": "<b>Blåbær</b> & (co) \\"})
    page = doctor_pdf(replace(RESULTS, instrument=named), translator("nb"))
    text = subprocess.check_output(["pdftotext", "-layout", "-", "-"], input=page.content).decode()
    said = " ".join(text.partition("\f")[0].split())
    for words in (
        "Kilde: Daily: <b>Blåbær</b> & (co) \\",
        "Besvart i løpet av 4 dager, fra 15. mars 2026 til 18. mars 2026.",
        "pasienten, med en hjelper som la inn svarene.",
        "Hvem som svarte tidligere: pasienten.",
        "Dette er skårer fra et spørreskjema, ikke en diagnose.",
        "Walking 2,3 0,7 dårligere (var 3,0) 3,1",
    ):
        assert words in said


@pytest.mark.parametrize("report", [chart, trend, doctor_pdf])
def test_a_carers_label_is_in_no_file(report):
    assert report(RESULTS, ENGLISH).content == report(replace(RESULTS, about=None), ENGLISH).content


def test_threads_get_the_same_files():
    jobs = [
        (report, language) for report in (chart, trend, doctor_pdf) for language in ("en", "nb")
    ]

    def run(job):
        report, language = job
        return report(RESULTS, translator(language))

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(run, jobs * 3)) == list(map(run, jobs)) * 3
