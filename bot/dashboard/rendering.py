"""Templates, and the security headers of every page."""

import hashlib
from base64 import b64encode
from datetime import datetime
from pathlib import Path

from jinja2 import pass_context
from jinja2.runtime import Context
from markupsafe import Markup

from bot.dashboard import charts, words
from bot.errors import counted
from bot.operations.status import INVENTED_NOTICE
from bot.storage.staff.members import FEWEST_PEOPLE
from bot.study.calendar import local
from bot.templating import templates_in

_TEMPLATES = Path(__file__).parent / "templates"
# The style is part of each page, so nothing but the login form is served without a login.
_STYLE = "".join(path.read_text(encoding="utf-8") for path in sorted(_TEMPLATES.glob("*.css")))
_STYLE_HASH = b64encode(hashlib.sha256(_STYLE.encode()).digest()).decode()

HEADERS = {
    "Content-Security-Policy": (
        f"default-src 'none'; style-src 'sha256-{_STYLE_HASH}'; img-src data:; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Server": "pacebot",
    "X-Content-Type-Options": "nosniff",
}


def render(template: str, **values: object) -> str:
    return _environment.get_template(template).render(values)


@pass_context
def _day(context: Context, moment: datetime | None) -> str:
    return words.day(local(moment, context["zone"])) if moment else words.NOTHING


@pass_context
def _moment(context: Context, moment: datetime) -> str:
    there = local(moment, context["zone"])
    return f"{words.day(there)}, {there:%H:%M}"


def _with_code(text: str) -> Markup:
    """Format text in backquotes as code."""
    pieces = enumerate(text.split("`"))
    return Markup().join(
        Markup("<code>{}</code>").format(each) if at % 2 else each for at, each in pieces
    )


_environment = templates_in(_TEMPLATES)
_environment.filters.update(
    day=_day,
    calendar_day=words.calendar_day,
    moment=_moment,
    english=words.english,
    figure=words.figure,
    statistic=words.statistic,
    change=words.change,
    occasion=words.occasion,
    screening=words.screening,
    percent=words.percent,
    duration=words.duration,
    counted=counted,
    scale=words.scale,
    answer=words.answer,
    with_code=_with_code,
    actor=words.actor,
    language_name=words.language_name,
    source=words.SOURCES.get,
)
_environment.tests.update(
    warning=lambda remark: remark.startswith(("Warning", "Not saved", "Replaced"))
)
_environment.globals.update(
    STYLE=Markup(_STYLE),  # noqa: S704
    OUTCOMES=words.OUTCOMES,
    TO_COME=words.TO_COME,
    ENDINGS=words.ENDINGS,
    MESSAGES=words.MESSAGES,
    SOURCES=words.SOURCES,
    STANDINGS=words.STANDINGS,
    RESPONDENTS=words.RESPONDENTS,
    FEWEST_PEOPLE=FEWEST_PEOPLE,
    INVENTED_NOTICE=INVENTED_NOTICE,
    plot=charts,
)
