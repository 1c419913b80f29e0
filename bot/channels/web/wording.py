"""The bot's sentences that are about the web page."""

from bot.conversation.host import ChannelWording
from bot.i18n import Translator


def web_wording(_: Translator) -> ChannelWording:
    return ChannelWording(
        safety=_(
            "Anyone who uses this browser can see this page. "
            "Nobody reads this chat or answers emergencies."
        ),
        privacy=_(
            "Kept, encrypted: your answers and their times, your settings, your consent, and your "
            "e-mail address if you give it. A cookie keeps you signed in. Your name and your "
            "internet address are not kept.\n\n"
            "The researchers see your answers under a code. E-mails hold no answers.\n\n"
            "/mydata gives all that is held about you. /leave stops the study, and can delete it "
            "all."
        ),
        crashes=_(
            "When you ask for quiet, as with /crash, its start and end are kept with the answers, "
            "as a crash. A carer's quiet counts only for someone with no account of their own "
            "here."
        ),
        erasure_limits=_(
            "I cannot erase e-mails that were sent, files that you saved, or exports and backups "
            "that were already made."
        ),
        carer_link=_("Send this link to your carer. They open it on their own phone or computer."),
        link_label=_("For a web browser:"),
        link_for_another=_("This link is for someone else. To use it here, sign out in the menu."),
        account_moved=_("This page is closed. Please use your new link."),
    )
