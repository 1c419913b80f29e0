"""Making a study and its first manager, through a link that works once.

Nothing is written until the last step, when the key has been saved elsewhere.
"""

import asyncio
import hmac
import logging
import secrets
from collections.abc import Awaitable, Callable, Mapping
from pathlib import Path
from urllib.parse import quote

from aiohttp import web

from bot.channels.telegram.own_bot import KnownBot
from bot.dashboard import rendering
from bot.dashboard.access import read_form
from bot.dashboard.context import Context, RefusalError, own_address, redirect
from bot.dashboard.served_study import ServedStudy
from bot.dashboard.settings.draft import ELSEWHERE, Draft, Fields, Machine, new_remarks, problems_of
from bot.dashboard.settings.editing import SECTIONS
from bot.errors import KeyedError, UserError
from bot.storage.database import audit
from bot.storage.database.folder import holds_data
from bot.storage.database.key import Key, find_key, has_key, key_path, write_new_key
from bot.storage.staff import members
from bot.study.editor_schemas import write_schemas
from bot.study.loader import STUDY_FILE
from bot.study.scaffold import template_text, write_study

log = logging.getLogger(__name__)

PATH = "/setup/"
PURPOSES = {
    "personal": ("Myself", "Or someone I care for. It keeps a record to show a doctor."),
    "clinic": (
        "A clinic or an association",
        "See how patients are doing, with an alert on decline.",
    ),
    "cohort": ("A cohort study", "Follow a group for years, for research."),
    "trial": ("A trial", "With screening, blinded arms and visits that count from a dose."),
}
STEPS = "purpose", "about", "questionnaires", "channels", "key"
_COOKIE, _COOKIE_SECONDS = "pacebot_set_up", 7 * 24 * 3600
_CHECKED_DIGITS = 6
_NOT_GUESSED = "personal.run_by", "timezone", "also.nb"  # A template has values for them.
_NO_STUDY = "Nothing has been set up here yet. Open the set-up link that pacebot printed."
_TAKEN = (
    "This set-up link is in use in another browser, or this browser refuses cookies. Go on in the "
    "first browser. For a new link, start pacebot again with the same command."
)
_USED = "The set-up is done, and its link works no more. Log in with the secret that you saved."


class SetUp:
    def __init__(
        self,
        folder: Path,
        machine: Machine,
        open_study: Callable[[], Awaitable[ServedStudy]],
        behind_https: bool,
    ) -> None:
        if holds_data(folder):
            raise UserError(f"{folder}: there is data here, but no {STUDY_FILE}. Put it back.")
        self.served: ServedStudy | None = None  # Once the study is made.
        self.path = PATH + secrets.token_urlsafe(24)
        self._folder, self._machine, self._open_study = folder, machine, open_study
        self._behind_https = behind_https
        self._key = find_key(folder) if has_key(folder) else Key.random(str(key_path(folder)))
        self._login, self._browser = members.new_secret(), ""
        self._draft: Draft | None = None
        self._purpose, self._steps_done = "", 0
        self._about: Fields = dict.fromkeys(_NOT_GUESSED, "")
        self._remarks: list[str] = []
        self._one_at_a_time = asyncio.Lock()

    async def handle(self, request: web.Request) -> web.Response:
        try:
            if not hmac.compare_digest(request.path.encode(errors="replace"), self.path.encode()):
                raise RefusalError(404, _USED if self.served else _NO_STUDY)
            form = await read_form(request) if request.method == "POST" else None
            async with self._one_at_a_time:
                return await self._answer(request, form)
        except RefusalError as refusal:
            return _page("refusal.html", refusal.status, text=str(refusal))

    async def _answer(self, request: web.Request, form: Fields | None) -> web.Response:
        if self.served:
            raise RefusalError(410, _USED)
        # Opening the link spends nothing, as a preview in a mail or a chat opens it too.
        cookie = request.cookies.get(_COOKIE, "")
        cookie = cookie if cookie.isalnum() and cookie.isascii() else ""
        if (self._browser or form is not None) and not (
            cookie and hmac.compare_digest(cookie, self._browser or cookie)
        ):
            raise RefusalError(403, _TAKEN)
        open_steps = STEPS[: self._steps_done + 1]
        step = wanted if (wanted := request.query.get("step")) in open_steps else open_steps[-1]
        if form is None:
            response = self._show(request, step)
            response.set_cookie(
                _COOKIE,
                cookie or secrets.token_hex(16),
                max_age=_COOKIE_SECONDS,
                path=PATH,
                httponly=True,
                samesite="Lax",
                secure=self._behind_https,
            )
            return response
        self._browser = cookie
        try:
            if step == "key":
                return await self._finish(request, form)
            await self._take(step, form)
        except (UserError, OSError) as error:
            return self._show(request, step, form, problems_of(error))
        done = STEPS.index(step) + 1
        self._steps_done = max(self._steps_done, done)
        return redirect(f"{self.path}?step={STEPS[done]}")

    async def _take(self, step: str, form: Fields) -> None:
        if step != "purpose" and self._draft:
            before = self._draft.study()
            after = await SECTIONS[step].submit(self._draft, form)
            self._remarks, self._draft.notes = self._draft.notes, []
            if step == "about":
                self._about = dict.fromkeys(SECTIONS[step].fields(self._draft), "") | form
            else:  # The texts are asked for in one language, so that needs no remark.
                self._remarks += new_remarks(before, after)
        elif (purpose := form.get("purpose", "")) not in PURPOSES:
            raise KeyedError({ELSEWHERE: "Choose what it is for."})
        elif purpose != self._purpose:
            self._purpose, self._steps_done = purpose, 0
            kept = self._draft.secrets if self._draft else {}
            self._draft = Draft(
                *(self._folder, template_text(purpose), self._machine),
                secrets=kept,
                known_bot=KnownBot(None, None, []),
                is_new=True,
            )

    def _show(
        self,
        request: web.Request,
        step: str,
        form: Fields | None = None,
        problems: Mapping[str, str] | None = None,
    ) -> web.Response:
        section, view, start = SECTIONS.get(step), dict[str, object](), {}
        if section and self._draft:
            view, start = section.view(self._draft), section.fields(self._draft)
            start |= self._about if step == "about" else {}
            if step == "channels" and not start["telegram"]:
                start["web"] = "on"
        elif step == "key":
            view = self._keys(request)
        remarks, self._remarks = self._remarks, []
        return _page(
            f"settings/{step}.html",
            400 if problems else 200,
            remarks=remarks,
            form=start if form is None else form,
            problems=problems or {},
            section=section,
            step=step,
            steps=STEPS,
            purposes=PURPOSES,
            purpose=self._purpose,
            hidden={},
            **view,
        )

    def _keys(self, request: web.Request) -> dict[str, object]:
        address = own_address(request, self._behind_https)
        text = (
            f"pacebot\n\nLog in at {address} with this secret:\n{self._login}\n\n"
            "Keep this file private, and apart from the backups. The answers and their backups\n"
            f"cannot be read without this key:\n{self._key.digits}\n"
        )
        file = f"data:text/plain;charset=utf-8,{quote(text)}"
        return {"keys": text, "file": file, "checked": _CHECKED_DIGITS}

    async def _finish(self, request: web.Request, form: Fields) -> web.Response:
        problems, name = {}, ""
        try:
            name = members.checked_name(form.get("name", ""))
        except UserError:
            problems["name"] = "Write your name, in at most 64 characters."
        if (
            not form.get("proof", "")
            .strip()
            .lower()
            .endswith(self._key.digits[-_CHECKED_DIGITS:].lower())
        ):
            problems["proof"] = "That is not how the key ends. It is on the file’s last line."
        if problems:
            raise KeyedError(problems)
        await asyncio.to_thread(self._write_files)
        served = await self._open_study()
        now = served.clock()
        await served.run(
            members.add, name, "manager", audit.COMMAND_LINE, now, is_admin=True, secret=self._login
        )
        session = await served.run(members.start_session, self._login, served.access_clock())
        self.served, self._draft, self._login = served, None, ""
        log.info(
            "The study is set up. Its dashboard is at %s.", own_address(request, self._behind_https)
        )
        if served.supervisor:
            await served.supervisor.apply_files()
        response = redirect("/settings/start")
        Context(request, served).set_cookie(response, "session", session or "")
        return response

    def _write_files(self) -> None:
        folder = self._folder
        if (folder / STUDY_FILE).exists() or holds_data(folder) or self._draft is None:
            raise UserError(f"A study has been made in {folder} meanwhile. Start pacebot again.")
        if not has_key(folder):
            write_new_key(key_path(folder), self._key)
        elif find_key(folder).digits != self._key.digits:
            self._key = find_key(folder)
            raise UserError("This machine has got another key meanwhile. Save the file again.")
        folder.mkdir(parents=True, exist_ok=True)
        write_schemas(folder)
        self._draft.write()
        write_study(folder)


def _page(template: str, status: int, **values: object) -> web.Response:
    nobody: dict[str, object] = {"member": None, "is_invented": False, "remarks": [], "problem": ""}
    page = rendering.render(template, **nobody | values)
    return web.Response(text=page, status=status, content_type="text/html")
