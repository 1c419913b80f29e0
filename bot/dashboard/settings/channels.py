"""The form for Telegram, the web page and e-mail. What is typed there is tried on the spot."""

import os
import re
from contextlib import suppress
from urllib.parse import quote

from yarl import URL

from bot.clock import system_clock
from bot.dashboard.settings.draft import Draft, Fields, Section, box
from bot.doctor.mail import check_mail
from bot.doctor.network import check_token
from bot.environment import SMTP_URL, TOKEN, TOKEN_SHAPE, MailServer, is_loopback, mail_server
from bot.errors import KeyedError, UserError
from bot.files.validation import validate
from bot.serving.on_the_web import BEHIND_A_PROXY, listener_for, listening_address
from bot.study.editing import StudyText
from bot.study.model import Web

_MAIL_FIELDS = "host", "port", "user", "password"
_USUAL_PORT, _TLS_PORT, _LAST_PORT = 587, 465, 65535
# The doctor names settings as the terminal has them.
_AS_ON_THIS_PAGE = {
    "TELEGRAM_BOT_TOKEN is": "That is",
    TOKEN: "the token",
    " in SMTP_URL": "",
    "SMTP_URL's account": "this user",
    "SMTP_URL": "the server",
    "web.mail_from": "the sender’s address",
    ", or try smtps:// with port 465": ", or try 465",
    ", or try another with --mail-to": "",
    " Mails wait.": "",
    "choose another address with --web-listen HOST:PORT": "try another number after the colon",
}


class Channels(Section):
    name, title = "channels", "How people take part"

    def fields(self, draft: Draft) -> Fields:
        web, mail = draft.study().file.web, _mail(draft)
        host, port = draft.machine.web_listen or BEHIND_A_PROXY
        host = host if is_loopback(host) else BEHIND_A_PROXY[0]
        on_this_machine = URL.build(scheme="http", host=host, port=port)
        return {
            "telegram": box(draft.secret(TOKEN)),
            "token": "",
            "web": box(web),
            "web.url": web.url if web else draft.machine.web_url or str(on_this_machine),
            "web.mail_from": (web and web.mail_from) or "",
            "host": mail.host if mail else "",
            "port": str(mail.port if mail else _USUAL_PORT),
            "user": mail.user if mail else "",
            "password": "",
        }

    def view(self, draft: Draft) -> dict[str, object]:
        mail = _mail(draft)
        return {
            "has_token": bool(draft.secret(TOKEN)),
            "has_password": bool(mail and mail.password),
            "is_token_fixed": _is_fixed(TOKEN),
            "is_mail_fixed": _is_fixed(SMTP_URL),
            "is_public": bool(draft.machine.web_url),
        }

    async def edit(self, draft: Draft, was: Fields, typed: Fields) -> None:
        """A secret that has passed its test stays in the draft, so it need not be typed twice."""
        problems: dict[str, str] = {}
        text, web = StudyText(draft.text), None
        has_telegram = bool(typed["telegram"] or typed["token"] or _is_fixed(TOKEN))
        if not (has_telegram or typed["web"]):
            raise KeyedError({"web": "Choose Telegram, the web page or both."})
        if has_telegram:
            problems |= await _try_token(draft, typed["token"])
        elif draft.secret(TOKEN):
            draft.secrets[TOKEN] = ""
        try:
            if typed["web"]:
                web = _web(draft, typed)
                await _try_mail(draft, web, was, typed)
        except KeyedError as error:
            problems |= error.problems
        if problems:
            raise KeyedError({name: in_plain_words(said) for name, said in problems.items()})
        if web is None:
            text.set("web", None)
        elif web != draft.study().file.web:
            text.set("web.url", web.url)
            text.set("web.mail_from", web.mail_from)
        draft.text = str(text)


def in_plain_words(said: str) -> str:
    for term, words in _AS_ON_THIS_PAGE.items():
        said = said.replace(term, words)
    return said


def _is_fixed(name: str) -> bool:
    """The environment overrides .env, which is all that a page can change."""
    return bool(os.environ.get(name, "").strip())


def _mail(draft: Draft) -> MailServer | None:
    with suppress(UserError):
        return mail_server(draft.folder, draft.secret(SMTP_URL))
    return None


async def _try_token(draft: Draft, typed: str) -> dict[str, str]:
    if not typed or _is_fixed(TOKEN):
        return {} if draft.secret(TOKEN) else {"token": "Paste the token from BotFather."}
    token = max(TOKEN_SHAPE.findall(typed), key=len, default=typed)  # Or all of its message.
    findings = [each async for each in check_token(draft.folder, draft.known_bot, token)]
    if failed := [each.words for each in findings if each.verdict == "FAILED"]:
        return {"token": failed[0]}
    draft.secrets[TOKEN] = token
    draft.notes += [f"Telegram works: {each.words}" for each in findings if each.subject == "bot"]
    return {}


def _web(draft: Draft, typed: Fields) -> Web:
    url = typed["web.url"] if "//" in typed["web.url"] else f"https://{typed['web.url']}"
    try:
        web = validate(Web, {"url": url, "mail_from": typed["web.mail_from"] or None}, "")
    except KeyedError as error:
        raise KeyedError({f"web.{key}": said for key, said in error.problems.items()}) from None
    before, chosen = draft.study().file.web, draft.machine.web_listen
    if not before or listening_address(before, chosen) != listening_address(web, chosen):
        try:
            listener_for(web, chosen).close()
        except UserError as error:
            raise KeyedError({"web.url": str(error)}) from None
    return web


async def _try_mail(draft: Draft, web: Web, was: Fields, typed: Fields) -> None:
    is_kept = _is_fixed(SMTP_URL) or all(typed[name] == was[name] for name in _MAIL_FIELDS)
    url = draft.secret(SMTP_URL) if is_kept else _mail_url(_mail(draft), typed)
    if url and not web.mail_from:
        raise KeyedError({"web.mail_from": "Fill in the address that the e-mails come from."})
    if not url and web.mail_from and typed["web.mail_from"] != was["web.mail_from"]:
        raise KeyedError({"host": "Fill in the mail server, or leave the sender’s address empty."})
    if url and not (is_kept and typed["web.mail_from"] == was["web.mail_from"]):
        finding = await check_mail(web, draft.folder, None, system_clock(), url)
        if finding.verdict != "ok":
            raise KeyedError({"password" if "password" in finding.words else "host": finding.words})
        draft.notes.append(
            f"E-mail works: a test has gone to {web.mail_from}. See that it arrives."
        )
    if not is_kept:
        draft.secrets[SMTP_URL] = url


def _mail_url(saved: MailServer | None, typed: Fields) -> str:
    host, port, user, password = (typed[name] for name in _MAIL_FIELDS)
    if not host:
        return ""
    if not re.fullmatch(r"[\w.-]+|[0-9a-fA-F]*:[0-9a-fA-F]*:[0-9a-fA-F:]*", host):
        raise KeyedError({"host": "Write only the server’s name, such as smtp.example.org."})
    if not (re.fullmatch("[0-9]{1,5}", port) and 0 < int(port) <= _LAST_PORT):
        raise KeyedError({"port": "Write a number. It is nearly always 587 or 465."})
    # A saved password goes to no other server: that would be a way to read it.
    if saved and (saved.host, saved.port, saved.user) == (host.lower(), int(port), user):
        return _joined(saved.starts_encrypted, typed, password or saved.password)
    if bool(user) != bool(password):
        missing = "password" if user else "user"
        raise KeyedError({missing: f"Fill in the {missing} for this server."})
    return _joined(int(port) == _TLS_PORT, typed, password)


def _joined(starts_encrypted: bool, typed: Fields, password: str) -> str:
    host, user = typed["host"], typed["user"]
    login = f"{quote(user, safe='')}:{quote(password, safe='')}@" if user else ""
    host = f"[{host}]" if ":" in host else host
    return f"smtp{'s' * starts_encrypted}://{login}{host}:{typed['port']}"
