"""What one printout is of: a study, in one language and its channels, on one day."""

import hashlib
import json
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

from bot.channels.telegram.channel import TelegramChannel
from bot.channels.web.channel import WebChannel
from bot.conversation.host import ChannelFacts
from bot.environment import uses_telegram
from bot.errors import UserError
from bot.i18n import Translator
from bot.instruments.model import Instrument, pick
from bot.language_tags import base_language
from bot.protocol.visits.example import Dated, calendar, example_joining, usual_fields
from bot.study.calendar import local
from bot.study.model import Study
from bot.study.translators import translator_for

_CHECKSUM_DIGITS = 16


@dataclass(frozen=True)
class Edition:
    study: Study
    language: str
    today: date
    channels: dict[str, ChannelFacts]  # By name.

    @property
    def words(self) -> Translator:
        return translator_for(self.study, self.language)

    @property
    def has_bot(self) -> bool:
        return TelegramChannel.name in self.channels

    @property
    def has_mail(self) -> bool:
        return any(each.has_mail for each in self.channels.values())

    @property
    def has_alerts(self) -> bool:
        file = self.study.file
        return file.raises_alerts or file.erasure.tell_staff

    @property
    def joined_on(self) -> date:
        """The day on which the invented participant joins."""
        return example_joining(self.study, self.today)

    @cached_property
    def visits(self) -> list[Dated]:
        """The invented participant's visits."""
        visits = calendar(self.study, self.joined_on, usual_fields(self.study, self.today))
        return [each for each in visits if each.opens_at]

    @property
    def longest(self) -> Instrument | None:
        asked = self.study.in_the_chat.values()
        return max(asked, key=lambda each: each.most_questions, default=None)

    def name_of(self, instrument: Instrument | str) -> str:
        found = self.study.instruments[instrument] if isinstance(instrument, str) else instrument
        return pick(found.name, self.language)


def edition_of(
    study: Study, language: str, now: datetime, *, has_bot: bool | None = None
) -> Edition:
    file, wanted = study.file, base_language(language)
    if wanted not in file.languages:
        raise UserError(
            f'The study has no language "{language}". Choose from {", ".join(file.languages)}.'
        )
    if has_bot is None:
        has_bot = uses_telegram(study.folder, has_web=bool(file.web))
    if not (has_bot or file.web):
        raise UserError("The study has no [web] in study.toml, so it cannot do without Telegram.")
    channels: dict[str, ChannelFacts] = {}
    if has_bot:
        channels[TelegramChannel.name] = TelegramChannel("BOT")
    if file.web:
        channels[WebChannel.name] = WebChannel(file.web.url, has_mail=bool(file.web.mail_from))
    return Edition(study, wanted, local(now, file.timezone).date(), channels)


def checksum(study: Study) -> str:
    """Sum up the settings, the instruments and the study's own translations.

    Defaults are left out, so that a setting which a later pacebot adds does not change it.
    """
    models = (study.file, *study.instruments.values())
    content = [
        [each.model_dump(mode="json", exclude_defaults=True) for each in models],
        [each.counts_waves for each in study.file.series],  # It follows which keys were typed.
        [each.read_bytes().hex() for each in sorted(study.locales.rglob("*.po"))],
    ]
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:_CHECKSUM_DIGITS]
