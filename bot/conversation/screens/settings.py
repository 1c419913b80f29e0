"""The cards of /settings."""

from datetime import time

from bot.conversation.buttons import Verb, button
from bot.conversation.cards import Button, Card, column, fitted, grid, marked, paragraphs
from bot.conversation.screens.consent import language_label
from bot.conversation.screens.mail import mail_setting
from bot.conversation.turn import ChatTurn
from bot.i18n import Translator
from bot.protocol.records import Account
from bot.study.calendar import local
from bot.typed.places import Place
from bot.typed.zone_names import offset_name


def settings_card(turn: ChatTurn, account: Account, *, is_participant: bool) -> Card:
    _ = turn.words(account)
    study = turn.study.file
    hour = clock_time(_, account.reminder_minute)
    zone = offset_name(account.timezone) or account.timezone.rpartition("/")[2].replace("_", " ")

    def page(label: str, value: str, name: str) -> Button:
        return button(fitted(f"{label}: {value}"), Verb.SETTINGS, name)

    def switch(label: str, name: str) -> Button:
        is_on = getattr(account, name)
        position = _("on") if is_on else _("off")
        return button(f"{label}: {position}", Verb.SET, name, int(not is_on))

    language = page(_("Language"), language_label(turn, _.language), "language")
    tracks = (
        each for seat in turn.state.seats_of(account) for each in seat.participant.tracks.values()
    )
    channel = turn.channel(account.address)
    may_shorten = study.pacing.short_cards and any(each.was_completed for each in tracks)
    return Card(
        paragraphs(_("Settings. Tap one to change it.")),
        column(
            language if len(study.languages) > 1 else None,
            mail_setting(_, account.mail) if channel.has_mail else None,
            page(_("Reminder time"), hour, "time"),
            page(_("Time zone"), zone, "zone"),
            switch(_("Reminder sound"), "sound") if channel.is_chat_app else None,
            switch(_("Show scores"), "show_scores") if study.show_scores else None,
            switch(_("Someone is helping me"), "helped") if is_participant else None,
            switch(_("Shorter cards"), "short_cards") if may_shorten else None,
            switch(_("New message per question"), "separate_messages")
            if channel.is_chat_app
            else None,
            button(_("Done"), Verb.CURRENT),
        ),
    )


def language_card(turn: ChatTurn, account: Account) -> Card:
    _ = turn.words(account)
    choices = [
        button(marked(language_label(turn, each), each == _.language), Verb.SET, "language", each)
        for each in turn.study.file.languages
    ]
    return Card(paragraphs(_("Language")), column(*choices, _back(_)))


def time_card(turn: ChatTurn, account: Account) -> Card:
    _ = turn.words(account)
    hours = [_time_button(_, hour * 60) for hour in range(0, 24, 2)]
    text = _("When shall reminders come? Tap a time, or type one, such as 14:30.")
    return Card(paragraphs(text), (*grid(hours, 4), (_back(_),)))


def which_time_card(_: Translator, minutes: list[int]) -> Card:
    times = [_time_button(_, minute) for minute in minutes]
    neither = button(_("Neither"), Verb.SETTINGS, "time")
    return Card(paragraphs(_("Which do you mean?")), column(*times, neither))


def place_card(turn: ChatTurn, account: Account) -> Card:
    _ = turn.words(account)
    text = _("Type your country or a city near you. Only the time zone is kept.")
    return Card(paragraphs(text), column(_back(_)))


def local_time_card(turn: ChatTurn, account: Account, places: list[Place]) -> Card:
    """Confirm a zone by what the person's clock shows, which they know better than its name."""
    _ = turn.words(account)
    clocks = [_.time(local(turn.now, place.zone)) for place in places]
    if len(places) == 1:
        text = _("{place}: is it {time} where you are?", place=places[0].name, time=clocks[0])
        labels = [_("Yes")]
    else:
        text = _("What time is it where you are?")
        labels = [
            fitted(f"{clock} · {each.name}") for clock, each in zip(clocks, places, strict=True)
        ]
    choices = [
        button(label, Verb.CONFIRM_ZONE, place.zone)
        for label, place in zip(labels, places, strict=True)
    ]
    other = button(_("No") if len(places) == 1 else _("None of these"), Verb.SETTINGS, "zone")
    return Card(paragraphs(text), column(*choices, other))


def clock_time(_: Translator, minute: int) -> str:
    return _.time(time(*divmod(minute, 60)))


def _time_button(_: Translator, minute: int) -> Button:
    return button(clock_time(_, minute), Verb.SET, "reminder_minute", minute)


def _back(_: Translator) -> Button:
    return button(_("Back"), Verb.SETTINGS, "")
