"""Invented people, driven through the real engine."""

from itertools import count

from bot.storage.database import audit

_chat_ids = count(7_300_000_001)


def join(world, code, energy="Good", kind="self"):
    return world.phone(next(_chat_ids)).join(energy, world.invite(code, kind))


def everyone_fares_differently(world):
    """One person for each outcome of wave 1. Afterwards wave 2 is open."""
    join(world, "done").answer("3", 27)
    join(world, "halfway").answer("2", 6)
    join(world, "silent", energy=None)
    join(world, "crashed", energy=None).send("/crash")
    join(world, "blocker", energy=None).block()
    leaver, erased = join(world, "leaver"), join(world, "erased")
    leaver.send("/leave")
    leaver.tap("Stop, keep my answers")
    erased.answer("6", 27)
    erase(erased)
    world.invite("not-yet")
    world.wait(days=30)


def erase(phone):
    phone.send("/leave")
    phone.tap("Delete everything", "Yes, delete")


def logged(world, *actions):
    return [tuple(each[1:5]) for each in audit.entries(world.db) if each.action in actions]
