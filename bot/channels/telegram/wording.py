"""The bot's sentences that are about Telegram."""

from bot.conversation.host import ChannelWording
from bot.i18n import Translator


def telegram_wording(_: Translator) -> ChannelWording:
    return ChannelWording(
        safety=_(
            "Telegram bot chats are not end-to-end encrypted. "
            "Nobody reads this chat or answers emergencies."
        ),
        privacy=_(
            "Kept, encrypted: your answers and their times, your settings, your consent, and the "
            "number of this chat so that I can write to you. Your name, username and phone number "
            "are not kept.\n\n"
            "The researchers see your answers under a code. Telegram can see this chat.\n\n"
            "/mydata sends all that is held about you. /leave stops the study, and can delete it "
            "all."
        ),
        crashes=_(
            "When you ask for quiet, as with /crash, its start and end are kept with the answers, "
            "as a crash. A carer's quiet counts only for someone with no Telegram of their own "
            "here."
        ),
        erasure_limits=_(
            "I cannot erase this chat on Telegram, or exports and backups that were already made. "
            "You can delete the chat yourself."
        ),
        carer_link=_("Send this link to your carer. They open it in their own Telegram."),
        link_label=_("For Telegram:"),
        link_for_another=_("This link is for someone else's Telegram."),
        account_moved=_("Your place in the study has moved to another Telegram account."),
    )
