"""An invented person who answers one FUNCAP27 on the web page, a part after each reminder."""

import asyncio
from collections import Counter
from contextlib import suppress
from itertools import cycle

import aiohttp

from bot.conversation.buttons import read_action
from tests.support.answering import FUNCAP, THINKING, pause
from tests.support.live import PATIENCE, eventually
from tests.support.mail_server import code_in, link_in

_BEFORE_TRYING_AGAIN = (0.1, 0.6)  # In seconds.
_IN_OUTBOX = "SELECT 1 FROM outbox JOIN accounts USING (address) WHERE email = ?"


class WebAnswerer:
    """Expects each page to follow from the last, so a form that is lost or taken twice shows."""

    _reloads = cycle([True, False])  # Shared, so that any two failed forms show both habits.

    def __init__(self, stage, number, answers_a_day, chance, form_leaves):
        self._form_leaves = form_leaves
        self._stage, self._answers_a_day, self._chance = stage, answers_a_day, chance
        # As the proxy would say. One internet address may join only 30 times an hour.
        self._browser = stage.browser(**{"X-Forwarded-For": f"192.0.2.{number % 256}"})
        self._day = None
        self.address = f"invented{number}@example.org"
        self.participant = None  # The id, once they have joined.
        self.given, self.latest, self.counts = [], {}, Counter()  # As an Answerer's.
        self.days = 0  # On which they have answered.
        self.reminders_cut_off = 0

    @property
    def is_done(self):
        return len(self.latest) == len(FUNCAP.items)

    @property
    def finished_attempts(self):
        return [1] * self.is_done

    async def spend_day(self, day):
        self._day = day
        await (self._follow_reminder() if self.days else self._join())
        self.days += 1
        await self._tap("Good")
        if "Begin" in self._browser.page.labels:
            await self._tap("Begin")
        for _ in range(len(FUNCAP.items) if day.is_last else self._answers_a_day):
            await self._answer()
            if self.is_done:
                assert "Chart" in self._browser.page.labels, f"No summary: {self._browser.text}"
                await self._stop_the_mail()
                return

    async def _join(self):
        await self._wait_for_their_time()
        await self._open("/")
        await self._tap("I agree", may_reload=False)  # Only this form leads to their session.
        # A button is the only place where the page says who this is.
        self.participant = read_action(self._browser.page.form("Good")[1]["tap"]).arguments[0]
        await self._open_settings()
        await self._tap("Remind me by e-mail")
        await self._type(self.address)
        codes = self._stage.mail.codes_to[self.address]
        with suppress(TimeoutError):
            await eventually(lambda: codes)
        assert codes, "No code came."
        await self._type(code_in(codes[0]))
        assert "Reminders now come by e-mail" in self._browser.text, self._browser.text
        self.counts["addresses confirmed"] += 1

    async def _follow_reminder(self):
        """A reminder that was cut off as it left may never come. They then come by themselves."""
        stage, address = self._stage, self.address
        earlier = len(stage.mail.reminders_to[address])
        cut_off_earlier = stage.mail.cut_off[address]

        def new():
            return stage.mail.reminders_to[address][earlier:]

        def was_given_up():
            is_cut_off = stage.mail.cut_off[address] > cut_off_earlier
            return is_cut_off and not stage.rows(_IN_OUTBOX, address)

        with suppress(TimeoutError):  # The count at the end shows it as lost.
            await eventually(lambda: new() or was_given_up())
            self.reminders_cut_off += not new()
        await self._wait_for_their_time()
        if new():
            self._browser.http.cookie_jar.clear()  # So the link itself has to work.
            await self._open(link_in(new()[0]))
            await self._tap("Continue", may_reload=False)
        else:
            await self._open("/")

    async def _wait_for_their_time(self):
        await pause((0, self._day.seconds / 2), self._day.evening)

    async def _answer(self):
        if "a good place to stop" in self._browser.text:  # A long sitting offers a rest.
            await self._tap("Continue")
        place, value = len(self.latest) + 1, self._chance.randrange(7)
        assert f" {place} of 27" in self._browser.text, (
            f"Not question {place}: {self._browser.text}"
        )
        await pause(THINKING, self._day.evening)
        self.given.append(("answers", 1, place, value))
        self.latest[1, place] = value
        self.counts["answers on the web"] += 1
        await (self._tap if self._chance.random() < 0.6 else self._type)(str(value))

    async def _stop_the_mail(self):
        """Otherwise reminders of later visits would pile up over a long run."""
        await self._open_settings()
        await self._tap("E-mail reminders")
        await self._tap("Delete the address")
        await self._browser.http.close()

    async def _open_settings(self):
        await self._open("/menu")
        await self._tap("/settings", may_reload=False)

    async def _tap(self, label, may_reload=True):
        await self._submit(lambda page: self._browser.tap(label, on=page), may_reload)

    async def _type(self, text):
        await self._submit(lambda page: self._browser.type(text, on=page), may_reload=True)

    async def _submit(self, send, may_reload):
        """After a failure, send the form again, or reload to see whether it had gone through."""
        page, reloads = self._browser.page, None
        if may_reload:
            self._form_leaves.set()
        async with asyncio.timeout(PATIENCE):
            while True:
                with suppress(aiohttp.ClientError):
                    await send(page)
                    return
                if reloads is None:
                    reloads = may_reload and next(self._reloads)
                    self.counts["failed forms " + ("reloaded" if reloads else "sent again")] += 1
                await pause(_BEFORE_TRYING_AGAIN)
                if reloads:
                    await self._open("/")
                    if self._browser.text != page.text:
                        self.counts["reloads that showed the form as saved"] += 1
                        return
                    page = self._browser.page

    async def _open(self, path):
        async with asyncio.timeout(PATIENCE):
            while True:
                with suppress(aiohttp.ClientError):
                    await self._browser.open(path)
                    return
                await pause(_BEFORE_TRYING_AGAIN)
