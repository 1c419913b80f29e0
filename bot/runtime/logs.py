"""A log that says what happened and names nobody."""

import logging
import os
import re
import sys
import time
import traceback

from bot.errors import UserError

LEVELS = ("debug", "info", "warning", "error")
# These log whole requests, updates and SQL arguments. What matters in them, we log ourselves.
_TALKATIVE = (
    "telegram",
    "aiosqlite",
    "aiohttp",
    "aiosmtplib",
    "apscheduler",
    "httpx",
    "httpcore",
    "filelock",
    "PIL",
)
_TOKEN = re.compile(r"\d+(:|%3A)[\w-]{8,}")


class _Nameless(logging.Filter):
    """An exception's text can quote an answer, so only its type and its place are kept."""

    def filter(self, record: logging.LogRecord) -> bool:
        is_ours = record.name.startswith("bot.")
        text = record.getMessage() if is_ours else f"A fault in {record.name}."
        if record.exc_info and (error := record.exc_info[1]):
            frames = traceback.extract_tb(error.__traceback__)
            places = "".join(f"\n  {each.filename}:{each.lineno} in {each.name}" for each in frames)
            text += f" {type(error).__name__}{places}"
        record.msg, record.args = _TOKEN.sub("<token>", text), None
        record.exc_info = record.exc_text = None
        return is_ours or record.levelno >= logging.WARNING


def start_logging(default_level: str = "info") -> None:
    level = os.environ.get("PACEBOT_LOG_LEVEL", "").strip().lower() or default_level
    if level not in LEVELS:
        raise UserError(f"PACEBOT_LOG_LEVEL: choose one of {', '.join(LEVELS)}.")
    formatter = logging.Formatter("%(asctime)sZ %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%S")
    formatter.converter = time.gmtime
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(formatter)
    handler.addFilter(_Nameless())
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    for name in _TALKATIVE:
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    logging.getLogger("aiohttp.server").setLevel(logging.ERROR)
