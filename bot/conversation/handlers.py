"""Which flow handles each command and each button."""

from collections.abc import Callable
from functools import partial

from bot.conversation.buttons import Verb
from bot.conversation.commands import show_help
from bot.conversation.flows import (
    carers,
    changing,
    crash,
    joining,
    mail,
    question_taps,
    results,
    rights,
    settings,
    sitting,
    treatments,
)
from bot.conversation.flows.presenting import focused_seat, present
from bot.conversation.flows.safety import send_help
from bot.conversation.turn import Chat
from bot.protocol.records import Account

Handler = Callable[..., None]

# The current card brings the news of a closed attempt with it. Someone who stops is spared it.
REPLIES_WITHOUT_THE_CARD = (
    "help",
    "privacy",
    "results",
    "treatments",
    "settings",
    "carer",
    "mydata",
)
# While the data is locked, people can read, get help, and use their rights.
COMMANDS_WHILE_LOCKED = ("results", "carer", "mydata", "leave")
VERBS_WHILE_LOCKED = {
    *(Verb.NEED_HELP, Verb.CURRENT, Verb.RESUME, Verb.SHOW, Verb.REPORT, Verb.RESULTS),
    *(Verb.MY_DATA, Verb.LEAVE, Verb.CARER_MENU, Verb.CARER_ACTION, Verb.CANCEL_LINK),
}
OPEN_COMMANDS: dict[str, Callable[[Chat], None]] = {
    "help": show_help,
    "privacy": rights.show_privacy,
}
ACCOUNT_COMMANDS: dict[str, Callable[[Chat, Account], None]] = {
    "continue": lambda chat, _: sitting.go_on(chat, focused_seat(chat)),
    "rest": lambda chat, _: sitting.rest(chat, focused_seat(chat)),
    "report": lambda chat, _: sitting.report(chat, focused_seat(chat)),
    "crash": crash.crash,
    "results": results.show_results,
    "treatments": treatments.show_treatments,
    "settings": settings.show_settings,
    "carer": carers.show_people,
    "mydata": rights.send_my_data,
    "leave": rights.show_leave,
}
OPEN_VERBS: dict[Verb, Handler] = {
    Verb.NEED_HELP: send_help,
    Verb.AGREE: joining.agree,
    Verb.SHOW_CONSENT: joining.show_consent,
    Verb.DECLINE: joining.decline,
}
ACCOUNT_VERBS: dict[Verb, Handler] = {
    Verb.CURRENT: lambda chat, _: present(chat),
    Verb.CRASH: crash.crash,
    Verb.CRASH_FOR: crash.crash_for,
    Verb.SETTINGS: settings.show_settings,
    Verb.SET: settings.change,
    Verb.TREATMENTS: treatments.show_treatments,
    Verb.SHORTEN: settings.shorten_cards,
    Verb.EMAIL: mail.act,
    Verb.CONFIRM_ZONE: settings.confirm_zone,
    Verb.LEAVE: rights.leave,
    Verb.MY_DATA: rights.send_my_data,
}
SEAT_VERBS: dict[Verb, Handler] = {
    Verb.RENEW: joining.renew,
    Verb.SHOW_RENEWAL: joining.show_renewal,
    Verb.DECLINE_RENEWAL: joining.decline_renewal,
    Verb.ENERGY: sitting.choose_energy,
    Verb.BEGIN: sitting.begin,
    Verb.CONTINUE: sitting.go_on,
    Verb.SHOW: present,
    Verb.REST: sitting.rest,
    Verb.REMIND_MENU: sitting.show_remind_menu,
    Verb.SNOOZE: sitting.snooze,
    Verb.TAKE_UP: sitting.take_up,
    Verb.ANSWER_AS: sitting.answer_as,
    Verb.HELP: sitting.show_instructions,
    Verb.REPORT: results.send_report,
    Verb.RESULTS: results.show_result,
    Verb.INVITE_CARER: carers.invite,
    Verb.CANCEL_LINK: carers.cancel_link,
    Verb.CARER_MENU: carers.show_menu,
    Verb.CARER_ACTION: carers.act,
    Verb.LABEL: carers.choose_label,
    Verb.TREATMENT: treatments.act,
    Verb.CHANGE: changing.begin,
    Verb.CHANGE_MENU: changing.show_domains,
    Verb.CHANGE_DOMAIN: changing.show_questions,
    Verb.CHANGE_ITEM: changing.show_question,
    Verb.BACK_FROM_END: question_taps.back_from_end,
    Verb.REVIEW: question_taps.review,
    Verb.FINISH: question_taps.finish_with_skips,
    **{verb: partial(question_taps.tap_on_item, verb) for verb in question_taps.ITEM_VERBS},
}
