"""Changing a study from its pages: a form, a preview, and only then the files."""

import asyncio
import hmac
import json
import secrets
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from aiohttp import web

from bot.channels import CHANNEL_NAMES
from bot.channels.telegram.own_bot import known_bot
from bot.dashboard.context import Context, RefusalError
from bot.dashboard.settings.about import About
from bot.dashboard.settings.channels import Channels
from bot.dashboard.settings.draft import (
    ELSEWHERE,
    Draft,
    Fields,
    Section,
    new_remarks,
    problems_of,
    typed_in,
)
from bot.dashboard.settings.schedule import Schedule
from bot.dashboard.settings.whole_file import WholeFile
from bot.doctor.study_remarks import consequences
from bot.environment import SMTP_URL, TOKEN
from bot.errors import KeyedError, UserError
from bot.files.text import read_text
from bot.storage.database import meta
from bot.storage.database.connection import Connection
from bot.storage.queries.amendment_preview import preview
from bot.storage.turns import definitions
from bot.storage.turns.states import active_accounts
from bot.study.amendments import amendments
from bot.study.editing import StudyText
from bot.study.loader import STUDY_FILE, load_study
from bot.study.model import Study

SETTINGS = "/settings"
SECTIONS = {each.name: each for each in (About(), Schedule(), Channels(), WholeFile())}
_SECRETS = {TOKEN: "The Telegram token", SMTP_URL: "The mail server’s login"}
_OVERTAKEN = (
    "Someone else has changed the study since you opened this form. It now shows their changes "
    "and yours. Check it, and send it again."
)


@dataclass(frozen=True)
class Pending:
    """An edit that its editor has not saved yet. Each editor has one at a time."""

    ticket: str
    section: Section
    form: Fields
    draft: Draft
    is_valid: bool = False


@dataclass(frozen=True)
class Effect:
    changes: list[str]
    remarks: list[str]


async def show_all(context: Context) -> web.Response:
    mistake, unapplied = "", []
    try:
        study = await asyncio.to_thread(load_study, context.served.folder)
        unapplied = await context.served.run(_unapplied, study)
    except UserError as error:
        mistake = str(error)
    return context.render("settings/index.html", mistake=mistake, unapplied=unapplied)


async def start_again(context: Context) -> web.Response:
    """The button names today's date, so pressing it also confirms the clock after a long stop."""
    served = context.served
    if served.supervisor:
        async with served.editing:
            await served.supervisor.apply_files(context.member.actor, served.clock().date())
    return context.done([], SETTINGS)


async def show(context: Context) -> web.Response:
    section, draft = await _section_and_draft(context)
    if context.form:  # It was sent after its login had expired.
        return await _overtaken_or_as_typed(context, section, draft, context.form)
    return await _form_page(context, section, draft)


async def send(context: Context) -> web.Response:
    """Answer any of the three buttons: to the preview, back from it, or save."""
    served, pending = context.served, context.served.pending_edits.pop(context.member.id, None)
    if pending and pending.ticket != context.form.get("ticket"):
        pending = None
    step = context.form.get("step")
    if step and not (pending and pending.is_valid):
        text = "That preview is out of date, or has been saved. See Settings for how things stand."
        raise RefusalError(409, text)
    form = pending.form if pending and step else context.form
    async with served.editing:
        section, draft = await _section_and_draft(context)
        if pending and (step == "back" or not step):
            draft.secrets = pending.draft.secrets
        if step == "back" or form.get("stamp") != _stamp(context):
            return await _overtaken_or_as_typed(context, section, draft, form)
        try:
            if pending and step:
                return await _save(context, pending)
            return await _preview(context, section, draft)
        except UserError as error:
            section, unedited = await _section_and_draft(context)
            unedited.secrets = draft.secrets
            return await _form_page(context, section, unedited, form, problems_of(error))


async def _preview(context: Context, section: Section, draft: Draft) -> web.Response:
    served, before = context.served, None
    with suppress(UserError):
        before = draft.study()
    await section.submit(draft, context.form)
    await served.run(_renew_consent, draft)
    effect = await served.run(_effect, draft, before, served.clock(), bool(served.supervisor))
    if not effect.changes and draft.text == read_text(served.folder / STUDY_FILE):
        return context.done(["Nothing was changed."], SETTINGS)
    return context.render(
        "settings/preview.html",
        section=section,
        effect=effect,
        notes=draft.notes,
        ticket=_keep(context, section, context.form, draft, is_valid=True),
    )


async def _save(context: Context, pending: Pending) -> web.Response:
    served, draft, actor = context.served, pending.draft, context.member.actor
    # People may have joined or answered since the preview.
    effect = await served.run(_effect, draft, None, served.clock(), bool(served.supervisor))
    detail = "; ".join(effect.changes) or "comments or layout"
    await served.run(lambda db: context.caller(db).log("study_edited", detail))
    await asyncio.to_thread(draft.write)
    if served.supervisor is None:
        served.follow(draft.study().file)
        said = "Warning: it is saved, and takes effect when `pacebot run` is next started."
    else:
        try:
            await served.supervisor.apply_files(actor)
            said = "Saved." if served.supervisor.problem else "Saved. It is in effect now."
        except UserError as error:
            said = f"Warning: it is saved, but not in effect. {error}"
    return context.done([said], SETTINGS)


async def _section_and_draft(context: Context) -> tuple[Section, Draft]:
    served = context.served
    section = SECTIONS[context.request.path.rpartition("/")[2]]
    text = read_text(served.folder / STUDY_FILE)
    draft = Draft(served.folder, text, served.machine, known_bot=await served.run(known_bot))
    try:
        section.fields(draft)
    except UserError:
        text = "The study file has a mistake. Settings shows it, and where to correct it."
        raise RefusalError(409, text) from None
    return section, draft


async def _overtaken_or_as_typed(
    context: Context, section: Section, draft: Draft, form: Mapping[str, str]
) -> web.Response:
    """If the files have changed, show this editor's changes on top of them, and mark clashes."""
    if form.get("stamp") == _stamp(context):
        return await _form_page(context, section, draft, form)
    merged, was, problems = section.fields(draft), {}, {ELSEWHERE: _OVERTAKEN}
    with suppress(ValueError, TypeError):
        was = dict(json.loads(form.get("was", "")))
    for name, theirs in merged.items():
        typed = typed_in(form, name)
        if name in was and typed != was[name]:
            merged[name] = typed
            if theirs not in (was[name], typed):
                problems[name] = f"They changed this too, to: {theirs or '(nothing)'}"
    return await _form_page(context, section, draft, merged, problems, 409)


async def _form_page(
    context: Context,
    section: Section,
    draft: Draft,
    form: Mapping[str, str] | None = None,
    problems: Mapping[str, str] | None = None,
    status: int = 400,
) -> web.Response:
    was, view = await asyncio.to_thread(lambda: (section.fields(draft), section.view(draft)))
    context.form = dict(form or was)
    return context.render(
        f"settings/{section.name}.html",
        status if problems else 200,
        section=section,
        problems=problems or {},
        step=None,
        hidden={
            "form_token": context.form_token,
            "stamp": _stamp(context),
            "was": json.dumps(was),
            "ticket": _keep(context, section, {}, draft) if draft.secrets else "",
        },
        **view,
    )


def _keep(
    context: Context, section: Section, form: Fields, draft: Draft, *, is_valid: bool = False
) -> str:
    pending = Pending(secrets.token_hex(8), section, form, draft, is_valid)
    context.served.pending_edits[context.member.id] = pending
    return pending.ticket


def _stamp(context: Context) -> str:
    """Mark the files as they stand. It is keyed, as .env may hold a password that is guessable."""
    paths = (context.served.folder / name for name in (STUDY_FILE, ".env"))
    content = b"\0".join(each.read_bytes() if each.exists() else b"" for each in paths)
    return hmac.new(context.served.key.digits.encode(), content, "sha256").hexdigest()


def _unapplied(db: Connection, study: Study) -> list[str]:
    if not definitions.has_run(db):
        return []
    return amendments(definitions.adopted_study(db, study.folder, study.file), study)


def _renew_consent(db: Connection, draft: Draft) -> None:
    """Give reworded consent a version that is new, so that everyone is asked again."""
    if definitions.has_reworded_consent(db, study := draft.study()):
        present = study.file.consent.version
        number = int(present) + 1 if present.isdecimal() else 2
        while meta.consent_wording(db, str(number)):
            number += 1
        text = StudyText(draft.text)
        text.set("consent.version", str(number))
        draft.text = str(text)


def _effect(
    db: Connection, draft: Draft, before: Study | None, now: datetime, runs_here: bool
) -> Effect:
    """Say what saving would change. Refuse all that a start would refuse."""
    study = draft.study()
    definitions.refuse_silent_changes(db, study)
    # `pacebot run` may have a token in an environment that this process cannot see.
    has = {
        "web": study.file.web,
        "telegram": draft.secret(TOKEN) or not (runs_here or draft.secrets),
    }
    for channel, words in CHANNEL_NAMES.items():
        if not has[channel] and (count := active_accounts(db, channel)):
            said = f"People take part on {words} ({count:,}). First move them, under Invitations."
            raise KeyedError({channel: said})
    edit = preview(db, study, now)
    changes = edit.changes if edit else amendments(before, study) if before else []
    for name, value in draft.secrets.items():
        changes.append(f"{_SECRETS[name]}: {'changed' if value else 'removed'}")
    remarks = (consequences(edit) if edit else []) + (new_remarks(before, study) if before else [])
    if before and before.file.web and study.file.web and before.file.web.url != study.file.web.url:
        remarks.append("Warning: links to the old address stop working, and people are signed out.")
    return Effect(changes, remarks)
