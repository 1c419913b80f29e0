"""A fault in one person's turn is undone, is owned up to, and holds up nobody else."""

from datetime import timedelta

from bot.channels.telegram.updates import Update
from bot.conversation.events import Wrote


def refuse_writes(world, trigger):
    world.db.execute(f"CREATE TEMP TRIGGER fault {trigger} BEGIN SELECT RAISE(ABORT, 'fault'); END")


def test_a_typed_answer_that_fails_is_said_to_be_unsaved(world):
    phone = world.phone().join()
    refuse_writes(world, "BEFORE INSERT ON answers")
    world.now += timedelta(seconds=30)
    update = Update(10_000, 1, Wrote(phone.address, "4", world.now, "en"), message_id=10_000)
    dispatch = world.channel.process(world.db, world.turns, updates=[(update, world.now)])
    world.deliver(dispatch.parcels)
    assert "that was not saved" in phone.last.text
    assert world.answers() == {}


def test_a_reminder_that_fails_is_tried_later_and_the_others_go_out(world):
    first = world.phone(1).join()
    ((participant,),) = world.rows("SELECT id FROM participants")
    second = world.phone(2).join()
    refuse_writes(world, f"BEFORE INSERT ON outbox WHEN NEW.participant_id = {participant}")
    world.wait(days=1, minutes=1)
    assert (len(first.reminders), len(second.reminders)) == (0, 1)
    world.db.execute("DROP TRIGGER fault")
    world.wait(hours=2)
    assert len(first.reminders) == 1
