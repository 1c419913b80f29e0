import pytest

from bot.typed.times import time_readings

TIMES = {
    "08:00": "8|08|8 am|8AM|8 a.m.|at 8|kl. 8|kl8|8 o'clock|8h|morning 8|eight|8 om morgenen|８",
    "20:00": "20|2000|8pm|evening 8|8 in the evening|8 at night|20 om kvelden|remind me at 8 pm",
    "21:00": "kveld 9|9 på kvelden|klokka ni om kvelden|9 pm every day",
    "08:30": "8:30|8.30|8,30|830|8h30|8 30|half past 8|half past eight|halv 9|halv ni",
    "08:45": "quarter to 9|a quarter to nine|kvart på 9|15 minutes to 9",
    "08:20": "ti på halv ni|twenty past 8",
    "20:30": "halv 9 om kvelden|half past 8 pm|evening 8:30",
    "11:45": "quarter to 12|quarter to 12 in the morning|quarter to noon",
    "12:00": "12|noon|12 noon|12 pm",
    "00:00": "0|midnight|midnatt|12 am|12 at night",
    "00:30": "halv 1 om natta",
    "02:00": "02|02:00|0200|2 am|2 at night|natt 2",
    "02:00 14:00": "2|2 o'clock|at 2|klokka 2|2:00|kl. 2.00|two",
    "15:00": "3 in the afternoon|ettermiddag 3",
    "03:30 15:30": "half past 3|halv 4",
    "07:30 08:30": "half 8",
    "": "half past|not 8|before 8|etter 8|in 2|om 2 timer|8 or 9|8 to 9|8-9|-8|24|8:60|13 pm|8.5"
    "|20 in the morning|8 am in the evening|morning 8 evening|tomorrow 8|8 utc|evening|8O",
}


@pytest.mark.parametrize("meant", TIMES)
def test_times(meant):
    for typed in TIMES[meant].split("|"):
        found = [f"{minute // 60:02}:{minute % 60:02}" for minute in time_readings(typed)]
        assert found == meant.split(), typed
