"""The file that answers /mydata."""

import json
from datetime import datetime
from typing import Any

from bot.conversation.cards import File
from bot.i18n import Translator


def my_data_file(data: dict[str, Any], _: Translator, *, scores_withheld: bool) -> File:
    caption = _("All that is held about you. Times are in UTC.")
    if scores_withheld:
        caption += " " + _("This study does not show scores.")
    content = json.dumps(data, ensure_ascii=False, indent=1, default=datetime.isoformat)
    return File("document", "my-data.json", content.encode(), caption)
