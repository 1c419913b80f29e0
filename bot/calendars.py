"""Which years and time zones are accepted, wherever one is given."""

import re
from functools import cache
from zoneinfo import available_timezones

_OTHER_CALENDARS = {
    range(1250, 1550): "the Solar Hijri or the Islamic calendar",
    range(2400, 2650): "the Buddhist era",
}


@cache
def known_zones() -> dict[str, str]:
    """Map each zone's name, in lower case, to its proper spelling."""
    return {zone.lower(): zone for zone in available_timezones() - {"localtime"}}


def is_plausible_year(year: int) -> bool:
    """Tell a Gregorian year from a mistyped one, or one of another calendar."""
    return 1800 <= year <= 2200


def wrong_year(text: str) -> str:
    """Say what is wrong with the year of a written date, or nothing."""
    found = re.findall(r"(?<!\d)\d{4}(?!\d)", text)
    if len(found) != 1 or text.strip() == found[0] or is_plausible_year(year := int(found[0])):
        return ""
    for years, calendar in _OTHER_CALENDARS.items():
        if year in years:
            return f"{year} seems to be a year of {calendar}. Give the Gregorian date"
    return f"{year} is not a likely year. Correct it"
