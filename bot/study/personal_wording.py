"""What a bot for personal use says in place of each message that mentions a study."""

from functools import cache

from bot.i18n import Translator


def _(message: str) -> str:
    """Mark a message for the catalogues. It is translated as it is said."""
    return message


INSTEAD = {
    "This study asks about your health, a few questions at a time. Your answers go to the "
    "researchers under a code, without your name. You can leave and delete them at any time.": _(
        "This bot asks about your health, a few questions at a time, and makes a document that you "
        "can show a doctor. It is run by {run_by}, who can read your answers. You can leave and "
        "delete them at any time."
    ),
    "You are asked to answer questions about someone you care for. Your answers go to the "
    "researchers without your name. They become part of that person's data, which they can "
    "read. You can stop at any time.": _(
        "You are asked to answer questions about someone you care for. Your answers become part "
        "of their data, which they can read. So can {run_by}, who runs this bot. You can stop at "
        "any time."
    ),
    "Kept, encrypted: your answers and their times, your settings, your consent, and the "
    "number of this chat so that I can write to you. Your name, username and phone number "
    "are not kept.\n\n"
    "The researchers see your answers under a code. Telegram can see this chat.\n\n"
    "/mydata sends all that is held about you. /leave stops the study, and can delete it all.": _(
        "Kept, encrypted: your answers and their times, your settings, your consent, and the "
        "number of this chat so that I can write to you. Your name, username and phone number "
        "are not kept.\n\n"
        "This bot is run by {run_by}, who can read your answers. Telegram can see this chat.\n\n"
        "/mydata sends all that is held about you. /leave stops the questions, and can delete it "
        "all."
    ),
    "Kept, encrypted: your answers and their times, your settings, your consent, and your "
    "e-mail address if you give it. A cookie keeps you signed in. Your name and your "
    "internet address are not kept.\n\n"
    "The researchers see your answers under a code. E-mails hold no answers.\n\n"
    "/mydata gives all that is held about you. /leave stops the study, and can delete it all.": _(
        "Kept, encrypted: your answers and their times, your settings, your consent, and your "
        "e-mail address if you give it. A cookie keeps you signed in. Your name and your "
        "internet address are not kept.\n\n"
        "This page is run by {run_by}, who can read your answers. E-mails hold no answers.\n\n"
        "/mydata gives all that is held about you. /leave stops the questions, and can delete it "
        "all."
    ),
    "Your code in the study: {code}": _("Your code: {code}"),
    "This study is by invitation. Please open the link that you were sent.": _(
        "This bot is by invitation. Please open the link that you were sent."
    ),
    "This study is no longer taking new participants.": _("This bot takes no new people."),
    "This study does not show scores.": _("This bot does not show scores."),
    "The study is over. Thank you. There are no more questions or reminders.": _(
        "Thank you. There are no more questions or reminders."
    ),
    "Nothing more is collected. /start shows the text again, and /leave ends the study.": _(
        "Nothing more is collected. /start shows the text again, and /leave lets you leave."
    ),
    "Your place in the study has moved to another Telegram account.": _(
        "Your place here has moved to another Telegram account."
    ),
    "Your carer has left the study. /carer invites another.": _(
        "Your carer has left. /carer invites another."
    ),
    "You are no longer this person's carer in the study. Thank you.": _(
        "You are no longer this person's carer here. Thank you."
    ),
    "End this carer link? The answers that were given stay in the study.": _(
        "End this carer link? The answers that were given are kept."
    ),
    "From the study team": _("From {run_by}"),
    "The study team has corrected an answer in {name}. /mydata shows it.": _(
        "An answer in {name} was corrected by {run_by}. /mydata shows it."
    ),
    "The study team has entered the answers to {name}.": _(
        "The answers to {name} were entered by {run_by}."
    ),
    "Corrected by the study team": _("Corrected by whoever runs the bot"),
    "Entered from paper by the study team": _("Entered from paper by whoever runs the bot"),
    "Entered from a phone call by the study team": _(
        "Entered from a phone call by whoever runs the bot"
    ),
    "Some answers alert the study team, who then see the code and the answers.": _(
        "Some answers alert {run_by}, who can then see the code and the answers."
    ),
    "Words that sound like danger may alert the study team, who see the code but not the words.": _(
        "Words that sound like danger may alert {run_by}, who can see the code but not the words."
    ),
    "This is an automatic message. The study team gets an alert, without your words. "
    "Do not wait for them: they may not see it soon, and may not reply.": _(
        "This is an automatic message. An alert goes to {run_by}, without your words. "
        "Do not wait for them: they may not see it soon, and may not reply."
    ),
    "On deletion, the study team is shown the code, so that they can clear their own lists.": _(
        "On deletion, the code is shown to {run_by}, so that they can clear their own lists."
    ),
    "The study team decides who goes on. If you do, you will get a reminder.": _(
        "Who goes on is decided by {run_by}. If you do, you will get a reminder."
    ),
    "Thank you. This study cannot include you, so there are no more questions or reminders.": _(
        "Thank you. There are no more questions or reminders."
    ),
    "The study needs more of the first questions answered. You can answer them again.": _(
        "More of the first questions need an answer. You can answer them again."
    ),
    "The study needed more of the first questions answered, so no others will follow.": _(
        "More of the first questions needed an answer, so no others will follow."
    ),
}


class WithoutResearch(Translator):
    def __init__(self, words: Translator, run_by: str) -> None:
        vars(self).update(vars(words))
        self._run_by = run_by

    def __call__(self, message: str, /, **values: object) -> str:
        return super().__call__(INSTEAD.get(message, message), run_by=self._run_by, **values)


without_research = cache(WithoutResearch)
