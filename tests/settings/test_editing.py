import asyncio
import html
import zipfile
from urllib.parse import quote

from click.testing import CliRunner

from bot.cli.main import main
from bot.study.loader import load_study
from tests.support.live import PATIENCE, eventually, free_port, shows
from tests.support.mail_server import PASSWORD

DICTIONARY = """\
field_name,form_name,field_type,field_label,select_choices_or_calculations
record_id,garden,text,Record ID,
outside,garden,radio,How often were you outside?,"0, Never | 1, Some days"
photo,garden,file,A photo of the plot,
total,garden,calc,Total,[outside] * 2
cooked,kitchen,yesno,Did you cook?,
"""


def without_the_slip_guard(server):
    server.rewrite("[pacing]\n", "[pacing]\nslip_guard_ms = 0\n")


async def test_a_bad_edit_changes_nothing_and_says_why_beside_its_field(server, nurse):
    await nurse.set_up()
    server.rewrite("[[alerts]]", '[[alerts]]\nid = "own"\nwhen = "funcap27.a1 = 0"\n[[alerts]]')
    patient = await server.patient(await nurse.invite())
    before = server.text
    mail = {"web__mail_from": "a@example.org", "host": "127.0.0.1", "port": str(free_port())}
    for section, values, field, words in [
        ("about", {"title": ""}, "title", "Fill this in"),
        ("about", {"title": "Fine", "contact": "x" * 301}, "contact", "at most 300"),
        ("about", {"consent__text": "a\x07b"}, "consent.text", "control character"),
        ("questionnaires", {"decline__funcap27": "a lot"}, "decline.funcap27", "Write a number"),
        ("questionnaires", {"decline__funcap27": "7"}, "decline.funcap27", "cannot change by"),
        (
            "questionnaires",
            {"every__funcap27": "", "every__coop": "once"},
            "every.funcap27",
            'does not ask "funcap27"',
        ),
        ("channels", {"web__url": "http://example.org"}, "web.url", "Use https"),
        ("channels", {"web__mail_from": "clinic"}, "web.mail_from", "not an e-mail address"),
        ("channels", mail, "host", "cannot be reached"),
        ("channels", {"token": "hello"}, "token", "That is not a bot token"),
        ("channels", {"token": "1:wrong"}, "token", "refuse"),
        ("channels", {"web": False}, "web", "Choose Telegram, the web page or both"),
        ("channels", {"web": False, "token": server.sim.token}, "web", "People take part on"),
        (
            "file",
            {"text": before.replace("timezone", "timezon")},
            "text",
            'Did you mean "timezone"',
        ),
        ("file", {"text": f"{before}\n[pacing"}, "text", "study.toml"),
    ]:
        await nurse.change(section, **values)
        assert words in await nurse.problem_beside(field), values
        for name, value in values.items():
            if isinstance(value, str) and name != "token":
                assert await nurse.field(name.replace("__", ".")).input_value() == value
    await nurse.look("file-mistake")
    assert server.text == before
    assert not (server.folder / ".env").exists()
    assert server.logged("study_edited") == server.logged("amendment") == []
    assert "1 of 27" in (await patient.open()).text


async def test_two_editors_cannot_overwrite_each_other(server, nurse):
    await nurse.set_up()
    other = await nurse.elsewhere(await nurse.add_colleague("Invented doctor", "Administrator"))
    await nurse.change("about", title="The nurse’s title", contact="Ring 000")
    await other.change("about", title="The doctor’s title", safety__help="Invented helpline")
    await other.look("preview")
    await other.press("Save")
    await nurse.press("Save")
    assert "Someone else has changed the study" in await nurse.text()
    assert "to: The doctor’s title" in await nurse.problem_beside("title")
    assert "Ring 000" not in server.text
    await nurse.look("overtaken")
    await nurse.press("Review the change")
    await nurse.press("Save")
    file = load_study(server.folder).file
    assert (file.title["*"], file.contact, file.safety.help) == (
        "The nurse’s title",
        {"*": "Ring 000"},
        {"*": "Invented helpline"},
    )
    editors = ["staff:Invented doctor", "staff:Invented nurse"]
    assert [each.actor for each in server.logged("amendment")] == editors

    await nurse.open("/settings/questionnaires")
    server.rewrite('"3 months"', '"4 months"')  # By hand, while the form is open.
    await nurse.fill(every__funcap27="3 months")
    await nurse.press("Review the change")
    assert "Someone else has changed the study" in await nurse.text()
    await other.open("/settings")
    assert "not in effect yet" in await other.text()
    await other.look("settings")
    await nurse.press("Review the change")
    assert "pacing.carry_on: 3 months becomes 4 months" in await nurse.text()
    await nurse.press("Save")
    assert "not in effect yet" not in await nurse.text()


async def test_a_change_in_mid_attempt_loses_no_answer(server, nurse):
    await nurse.set_up(with_secrets=True)
    without_the_slip_guard(server)
    await nurse.change("file")
    await nurse.press("Save")
    patient, person = await server.patient(await nurse.invite()), server.sim.person(1001)
    person.send(f"/start {(await nurse.invite('Invite to Telegram')).rpartition('=')[2]}")
    for label in ("I agree", "Good", "Begin"):
        await person.until(
            lambda x=label: person.card and x in "".join(person.card.labels), PATIENCE
        )
        person.tap(label)
    given = []

    async def both_answer(times):
        for _ in range(times):
            given.append(len(given) % 7)
            await person.until(lambda: shows(person, f" {len(given)} of 27"), PATIENCE)
            person.tap(str(given[-1]))
            await patient.tap(str(given[-1]))
            await asyncio.sleep(0.1)

    # The first edit is taken between two turns, and the second starts the channels again.
    await nurse.change("questionnaires", every__funcap27="3 months", every__symptoms="on request")
    await asyncio.gather(both_answer(10), nurse.press("Save"))
    assert "It is in effect now" in await nurse.text()
    await nurse.change("channels", web__mail_from="other@example.org")
    saving = asyncio.create_task(nurse.press("Save"))
    given.append(3)
    await person.until(lambda: shows(person, " 11 of 27"), PATIENCE)
    person.tap("3")
    await saving
    await patient.tap("3")  # On the page from before the change.
    await both_answer(6)

    await nurse.change("about", consent__text="An invented new text")
    assert "Everyone is asked to consent again" in await nurse.text()
    await nurse.press("Save")
    assert load_study(server.folder).file.consent.version == "2"
    await patient.tap("5")
    assert "An invented new text" in patient.text
    query = "SELECT value FROM answers WHERE channel = '{}' ORDER BY answered_at"
    for channel in ("web", "telegram"):
        stored = [int(each) for (each,) in server.rows(query.format(channel))]
        assert stored[: len(given)] == given
    assert server.process.returncode is None


async def test_a_token_or_a_mail_password_is_never_shown_again(server, nurse):
    await nurse.set_up(with_secrets=True)
    await nurse.change("channels", token=server.sim.token, password=PASSWORD, port="x")
    await nurse.fill(port=str(server.mail.port), password=PASSWORD)
    await nurse.press("Review the change")
    await nurse.press("Back to the form")
    await nurse.press("Review the change")
    assert "The Telegram token: changed" in await nurse.text()
    await nurse.press("Save")
    await nurse.change("channels", host="localhost")
    assert "Fill in the password for this server" in await nurse.problem_beside("password")
    for page in ("", "/channels", "/file", "/doctor"):
        await nurse.open(f"/settings{page}")
    await nurse.press("Run the checks")
    assert "No check failed" in await nurse.text()
    await nurse.look("doctor")
    shown = html.unescape(" ".join([*nurse.seen, server.log, server.text]))
    shown += str(server.rows("SELECT * FROM audit"))
    for secret in (server.sim.token.partition(":")[2], PASSWORD, quote(PASSWORD, safe="")):
        assert secret not in shown
    assert (server.folder / ".env").stat().st_mode & 0o077 == 0


async def test_a_study_that_cannot_start_is_repaired_in_the_browser(server, nurse):
    await nurse.set_up()
    await server.stop()
    server.rewrite('"funcap27" ', '"funcap72" ')
    await server.start()
    await nurse.open("/settings/about")
    assert "The study is not running" in await nurse.text()
    await nurse.press("Go to Settings")
    await nurse.look("broken")
    await nurse.press("Correct the study file")
    await nurse.fill(text=server.text.replace("funcap72", "funcap27"))
    await nurse.press("Review the change")
    await nurse.press("Save")
    assert "It is in effect now" in await nurse.text()
    assert "1 of 27" in (await server.patient(await nurse.invite())).text


async def test_colleagues_are_added_and_removed_and_only_an_admin_has_settings(server, nurse):
    await nurse.set_up()
    manager = await nurse.elsewhere(await nurse.add_colleague("Invented doctor", "Manager"))
    await nurse.look("staff-secret")
    assert await manager.page.get_by_role("link", name="Settings").count() == 0
    await manager.open("/settings/staff")
    assert "This is for administrators" in await manager.text()
    await nurse.open("/settings/staff")
    await nurse.fill(name="invented  DOCTOR")
    await nurse.page.get_by_role("radio").first.check()
    await nurse.press("Add")
    assert "That name is taken" in await nurse.problem_beside("name")
    await nurse.unfold()
    await nurse.look("staff")
    await nurse.press("Yes, end their access")
    await manager.open("/today")
    assert "Log in" in await manager.text()


async def test_a_questionnaire_is_imported_tried_and_asked(server, nurse, tmp_path):
    await nurse.set_up()
    await nurse.open("/settings/import")
    for name, content, field, words in [
        ("notes.txt", b"Dear colleague", "file", "notes.txt"),
        ("../forms.csv", DICTIONARY.encode("utf-16"), "form", "several forms"),
    ]:
        upload = {"name": name, "mimeType": "text/csv", "buffer": content}
        await nurse.field("file").set_input_files(upload)
        await nurse.press("Import")
        assert words in await nurse.problem_beside(field)
    await nurse.fill(form="garden", id="coop")
    await nurse.press("Import")
    assert "Choose another short name." in await nurse.problem_beside("id")
    await nurse.look("import")
    await nurse.fill(id="garden", language="en")
    await nurse.press("Import")
    assert "a chat takes no uploads" in await nurse.text()
    await nurse.look("imported")
    for label in ("Try it", "I agree"):
        await nurse.press(label)
    while "How often were you outside?" not in await nurse.text():
        await nurse.press(await nurse.page.locator(".chat .card button").first.inner_text())
    await nurse.press("Some days")
    await nurse.press("Chart")
    assert await nurse.page.locator(".chat img").evaluate("each => each.naturalWidth")
    await nurse.look("try-chart")
    await nurse.change("questionnaires", every__garden="once")
    await nurse.press("Save")
    await eventually(lambda: ("garden",) in server.rows("SELECT instrument FROM plans"))
    await nurse.open("/settings/questionnaires")
    await nurse.unfold()
    await nurse.look("questionnaires-all")


async def test_a_downloaded_backup_restores_with_the_saved_key(server, nurse, tmp_path):
    await nurse.set_up(with_secrets=True)
    await (await server.patient(await nurse.invite())).tap("4")
    await nurse.open("/settings")
    async with nurse.page.expect_download() as download:
        await nurse.page.get_by_role("button", name="Download a backup").click()
    elsewhere = tmp_path / "elsewhere"
    with zipfile.ZipFile(await (await download.value).path()) as archive:
        assert ".env" not in archive.namelist()
        archive.extractall(elsewhere)
    (backup,) = elsewhere.glob("backups/*.db")
    assert f"pacebot restore backups/{backup.name}" in (elsewhere / "README.txt").read_text()
    runner = CliRunner(env={"PACEBOT_KEY": nurse.key, "PACEBOT_KEY_FILE": str(tmp_path / "none")})
    for words in (["restore", str(backup)], ["export", "--out", str(tmp_path / "out")]):
        result = await asyncio.to_thread(runner.invoke, main, [*words, "--study", str(elsewhere)])
        assert result.exit_code == 0, result.output
    assert len((tmp_path / "out/answers.csv").read_text().splitlines()) == 2
    assert [each.actor for each in server.logged("backup")] == ["staff:Invented nurse"]
