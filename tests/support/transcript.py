"""Runs a chat transcript, and writes it out again with what the bot really said.

# comment                  kept as it is
= funcap27 coop            the study's monthly instruments, and perhaps "compact" (first line only)
= personal                 or the study that `init --template personal` writes
@ carer nb                 switch to this phone, and set its language
> text                     type it; {link} is the last link that the bot made
> tap Label                tap the button that starts like this; "> tap 4 x6" six times, quietly
~ 3 days later             let time pass
< ...                      the bot: a new message, an edit (<~), or a toast (<!)
"""

import re
from datetime import timedelta

from bot.study.calendar import local
from tests.support.slow import template
from tests.support.world import COMPACT, World, schedule_of, study_text

_LINK = re.compile(r"https://(t\.me|study\.example\.org)/\S+")


def replay(script, folder, world_type=World):
    lines = [line for line in script.splitlines() if line.startswith(("#", "=", "@", ">", "~"))]
    words = next((line[1:].split() for line in lines if line[0] == "="), ["funcap27"])
    schedule = schedule_of(*(word for word in words if word != "compact"))
    text = study_text(schedule, COMPACT if "compact" in words else "")
    world = world_type(
        folder,
        template("personal").replace('= "invite"', '= "open"') if words == ["personal"] else text,
    )
    try:
        return "\n".join(_Replay(world).run(lines)).strip() + "\n"
    finally:
        world.close()


class _Replay:
    def __init__(self, world):
        self.world = world
        self.phones = {"patient": world.phone(1001)}
        self.phone = self.phones["patient"]
        self.seen = {}
        self.secret = ""

    def run(self, lines):
        for previous, line in zip(["#", *lines], lines, strict=False):
            yield line if previous[0] in "#@" else f"\n{line}"
            self.phone.toast = ""
            self._act(line[0], line[1:].strip())
            if self.phone.toast:
                yield f"<! {self.phone.toast}"
            yield from self._news()

    def _act(self, mark, text):
        if mark == "@":
            name, *language = text.split()
            self.phone = self.phones.setdefault(name, self.world.phone(1001 + len(self.phones)))
            self.phone.language = language[0] if language else self.phone.language
        elif mark == "~":
            amount, unit, _later = text.split()
            self.world.wait_until(
                self.world.now + timedelta(**{unit.rstrip("s") + "s": int(amount)})
            )
        elif mark == ">" and (tap := re.fullmatch(r"tap (.+?)(?: x(\d+))?", text)):
            for _ in range(int(tap[2] or 1)):
                has_it = (each for each in reversed(self.phone.history) if _offers(each, tap[1]))
                self.phone.tap(tap[1], on=next(has_it, None))
        elif mark == ">":
            self.phone.send(text.replace("{link}", self.secret))

    def _news(self):
        for name, phone in self.phones.items():
            for message in phone.history:
                key = (name, message.id)
                before, self.seen[key] = self.seen.get(key), message.card
                only_lost_buttons = (
                    before and before.lines == message.card.lines and not message.buttons
                )
                if before != message.card and not only_lost_buttons:
                    yield from self._written(name, phone, message, is_edit=before is not None)

    def _written(self, name, phone, message, is_edit):
        if link := _LINK.search(message.text):
            self.secret = link[0][-32:]
        text = re.sub(r"\bP[A-Z0-9]{9}\b", "{code}", _LINK.sub("{link}", message.text))
        notes = [f"to the {name}"] if phone is not self.phone else []
        if message.is_reminder and not is_edit:
            notes.append(f"{local(message.at, 'Europe/Oslo'):%d %b %H:%M}")
        if message.file:
            notes.append(message.file.kind)
        rows = [" ".join(f"[{button.label}]" for button in row) for row in message.card.rows]
        first, *rest = [*([f"({', '.join(notes)})"] if notes else []), *text.splitlines(), *rows]
        yield f"{'<~' if is_edit else '< '} {first}"
        yield from (f"   {line}".rstrip() for line in rest)


def _offers(message, start):
    return any(label.removeprefix("✓ ").startswith(start) for label in message.labels)
