"""Whatever the order of taps, repeats and restarts, what is stored is what was last chosen."""

import re
import tempfile
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.invented import EVERY_TYPE
from tests.support.world import World, schedule_of, study_text

ANSWERS = [str(value) for value in range(7)]
MOVES = st.one_of(
    st.tuples(st.just("tap"), st.sampled_from([*ANSWERS, "Back", "Back", "Skip", "Rest", "Keep"])),
    st.tuples(st.just("tap"), st.sampled_from(ANSWERS)),
    st.tuples(st.just("type"), st.sampled_from([*ANSWERS, "/start", "/rest", "hello"])),
    st.tuples(st.just("again"), st.integers(1, 30)),
    st.tuples(st.just("wait"), st.sampled_from([1, 31, 200])),
    st.tuples(st.just("restart"), st.none()),
)


def item_on(card, items):
    place = re.search(r" · (\d+) of 27\n", card.text)
    return items[int(place[1]) - 1] if place else None


@settings(max_examples=25)
@given(st.lists(MOVES, min_size=20, max_size=70), st.sampled_from(["Very low", "Good"]))
def test_the_last_choice_is_what_is_stored(moves, energy):
    with tempfile.TemporaryDirectory() as folder:
        world = World(Path(folder))
        items = [item.id for item in world.study.instruments["funcap27"].items]
        phone, chosen, used = world.phone().join(energy), {}, []
        for kind, what in moves:
            while world.outcomes() == ["open"] and not item_on(phone.card, items):
                way_on = ("Continue", "See it again", "See them again", "Very low", "Good")
                phone.tap(next(way for way in way_on if way in "\n".join(phone.card.labels)))
            if world.outcomes() != ["open"]:
                break
            card, item = phone.card, item_on(phone.card, items)
            if kind == "tap" and (what != "Keep" or "Keep this answer" in card.labels):
                if what != "Rest" and (what, item) != ("Back", "a1"):
                    used.append((card.data(what), card.id))
                phone.tap(what)
            elif kind == "type":
                phone.send(what)
            elif kind == "again" and used:
                phone.tap_data(*used[-what % len(used)])
            elif kind == "wait":
                world.wait(minutes=what)
            elif kind == "restart":
                world.restart()
            if kind in ("tap", "type") and what in (*ANSWERS, "Skip"):
                chosen[item] = None if what == "Skip" else int(what)
            assert world.answers() == chosen
        world.close()


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(0, 10), st.integers(0, 400)), min_size=40, max_size=80))
def test_no_walk_through_any_buttons_old_or_new_breaks_the_engine_or_strands_anyone(moves):
    texts = [
        *("/start", "/continue", "/rest", "/crash", "/results", "/settings", "/carer", "/mydata"),
        *("/leave", "/help", "tired", "2", "1,200", "03/04/2020", "Oslo", "14:30", None),
    ]
    with tempfile.TemporaryDirectory() as folder:
        study = study_text(schedule_of("mixed", "whodas12_proxy"))
        world = World(Path(folder), study, instruments={"mixed": EVERY_TYPE})
        phones = [world.phone(1).join(), world.phone(2)]
        phones[0].send("/carer")
        phones[1].join(link=re.search(r"https\S+", phones[0].last.text)[0])
        ever = [[], []]
        for kind, number in moves:
            phone, known = phones[number % 2], ever[number % 2]
            fresh = [
                (button.data, message.id)
                for message in phone.messages[-2:]
                for button in message.buttons
                if "|r|" not in button.data  # Pictures are slow, and change nothing.
            ]
            known += fresh
            if kind < 6 and fresh:
                phone.tap_data(*fresh[number // 2 % len(fresh)])
            elif kind < 8 and known:
                phone.tap_data(*known[number // 2 % len(known)])
            elif kind < 10:
                phone.send(texts[number // 2 % len(texts)])
            else:
                world.wait(hours=number)
        for phone in phones:
            before = len(phone.messages)
            phone.send("/start")
            assert len(phone.messages) > before
        assert world.rows("SELECT * FROM outbox") == []
        assert world.rows("PRAGMA foreign_key_check") == []
        world.close()
