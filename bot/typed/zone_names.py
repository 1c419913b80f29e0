"""Time zones by their own names, their abbreviations and their offsets from UTC."""

import re
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from babel.core import get_global

from bot.calendars import known_zones
from bot.typed.numbers import plain

# Whoever types "EST" or "GMT" in winter still moves their clock in summer.
_ABBREVIATED = {
    "Europe/London": "gmt bst",
    "UTC": "utc gmt",
    "Europe/Lisbon": "wet west",
    "Europe/Paris": "cet cest met mest mez mesz",
    "Europe/Athens": "eet eest",
    "Europe/Moscow": "msk",
    "America/St_Johns": "nst ndt",
    "America/Halifax": "ast adt",
    "America/Puerto_Rico": "ast",
    "America/New_York": "est edt et eastern",
    "America/Chicago": "cst cdt ct central",
    "America/Denver": "mst mdt mt mountain",
    "America/Phoenix": "mst",
    "America/Los_Angeles": "pst pdt pt pacific",
    "America/Anchorage": "akst akdt",
    "Pacific/Honolulu": "hst",
    "America/Sao_Paulo": "brt",
    "America/Argentina/Buenos_Aires": "art",
    "Africa/Lagos": "wat",
    "Africa/Maputo": "cat",
    "Africa/Nairobi": "eat",
    "Africa/Johannesburg": "sast",
    "Asia/Kolkata": "ist",
    "Europe/Dublin": "ist",
    "Asia/Jerusalem": "ist idt",
    "Asia/Dubai": "gst",
    "Asia/Karachi": "pkt",
    "Asia/Bangkok": "ict",
    "Asia/Jakarta": "wib",
    "Asia/Makassar": "wita",
    "Asia/Jayapura": "wit",
    "Asia/Singapore": "sgt",
    "Asia/Hong_Kong": "hkt",
    "Asia/Manila": "pht",
    "Asia/Tokyo": "jst",
    "Asia/Seoul": "kst",
    "Australia/Perth": "awst",
    "Australia/Adelaide": "acst acdt",
    "Australia/Darwin": "acst",
    "Australia/Sydney": "aest aedt aet",
    "Australia/Brisbane": "aest",
    "Pacific/Auckland": "nzst nzdt nzt",
}
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-]) ?([0-9]{1,2})(?::?([0-9]{2})|[.,](5|75))? ?h?")
_FIXED = re.compile(r"Etc/GMT([+-][0-9]+)")


def zones_named(text: str, now: datetime) -> list[str]:
    typed = plain(text)
    if offset := _OFFSET.fullmatch(typed):
        sign, hours, minutes, fraction = offset.groups("0")
        length = timedelta(hours=float(f"{hours}.{fraction}"), minutes=int(minutes))
        return _zones_at(-length if sign == "-" else length, now) if int(minutes) < 60 else []
    # Without a slash it would be an old alias, such as "Cuba" or "GB", that a country covers.
    if "/" in typed and (zone := known_zones().get(typed.replace(" ", "_"))):
        return [zone]
    word = re.sub(r"(?: standard| daylight)? time$|\.", "", typed)
    return [zone for zone, words in _ABBREVIATED.items() if word in words.split()]


def may_name_a_zone(text: str) -> bool:
    """Spot what is shaped like an abbreviation or an offset, and so is no misspelt town."""
    return bool(re.fullmatch(r"[a-z]{1,3}t|[a-z]{3}[sd]t|[a-z]{0,4} ?[+-] ?[0-9].*", plain(text)))


def offset_name(zone: str) -> str | None:
    """Name a fixed zone as people do. The tz database turns the sign: Etc/GMT-3 is UTC+3."""
    fixed = _FIXED.fullmatch(zone)
    return f"UTC{-int(fixed[1]):+}" if fixed else None


def _zones_at(offset: timedelta, now: datetime) -> list[str]:
    hours, rest = divmod(offset, timedelta(hours=1))
    if not rest:
        fixed = known_zones().get(f"etc/gmt{-hours:+}") if hours else "UTC"
        return [fixed] if fixed else []
    # The database has fixed zones for whole hours only.
    zones = {zone for each in get_global("territory_zones").values() for zone in each}
    known = [*_ABBREVIATED, *sorted(zones.intersection(known_zones().values()))]
    return [zone for zone in known if now.astimezone(ZoneInfo(zone)).utcoffset() == offset]
