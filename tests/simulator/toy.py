"""A tiny bot, and the demo's controls for it."""

import asyncio
from contextlib import asynccontextmanager
from datetime import UTC, datetime, timedelta
from io import BytesIO
from zoneinfo import ZoneInfo

import aiohttp
from PIL import Image

from bot.simulator.server import Simulator

ENERGY = [["Very low · 3 questions"], ["Good · all 27"], ["Not today"]]
SCALE = [["0", "✓ 1", "2", "10"], ["Back", "Skip", "Rest", "3 days"]]


def keyboard(rows):
    return {
        "inline_keyboard": [[{"text": each, "callback_data": each} for each in row] for row in rows]
    }


def png(width=640, height=360):
    picture = BytesIO()
    Image.new("RGB", (width, height), "#283038").save(picture, "PNG")
    return picture.getvalue()


class Toy:
    languages = ("en", "nb")

    def __init__(self):
        self.time = datetime(2031, 1, 31, 14, 0, tzinfo=UTC)
        self.sim = Simulator(lambda: self.time)
        self.links = []
        self.jumps = []
        self.pauses = 0

    def now(self):
        return self.time.astimezone(ZoneInfo("Europe/Oslo"))

    async def jump(self, days=0, months=0):
        self.jumps.append((days, months))
        self.time += timedelta(days=days + 28 * months)
        await self.call("sendMessage", chat_id=self._first_chat, text="A reminder")

    async def until_idle(self):
        await self.sim.until(lambda: not self.sim.pending_updates)

    def pause_between_taps(self):
        self.pauses += 1

    @asynccontextmanager
    async def running(self):
        async with self.sim, aiohttp.ClientSession() as self._http:
            self.links = [("Dashboard", f"{self.sim.url}/dashboard")]
            await self.call("setMyCommands", commands=[{"command": "help", "description": "Help"}])
            norwegian = [{"command": "help", "description": "Hjelp"}]
            await self.call("setMyCommands", commands=norwegian, language_code="nb")
            polling = asyncio.create_task(self._poll())
            try:
                yield self
            finally:
                polling.cancel()
                await asyncio.wait([polling])

    async def call(self, method, data=None, **params):
        url = f"{self.sim.url}/bot{self.sim.token}/{method}"
        async with self._http.post(url, data=data, json=None if data else params) as response:
            return (await response.json())["result"]

    async def say(self, chat_id, html, rows=()):
        markup = {"parse_mode": "HTML", "reply_markup": keyboard(rows)}
        await self.call(
            "sendMessage", chat_id=chat_id, text=html, disable_notification=True, **markup
        )

    async def send_file(self, chat_id, kind, name, content):
        form = aiohttp.FormData(
            {"chat_id": str(chat_id), "caption": f"Your {kind}"}, quote_fields=False
        )
        form.add_field(kind, content, filename=name)
        await self.call(f"send{kind.capitalize()}", form)

    async def _poll(self):
        offset = 0
        while True:
            for update in await self.call("getUpdates", offset=offset, timeout=30):
                if "message" in update:
                    await self._on_message(update["message"])
                else:
                    await self._on_tap(update["callback_query"])
                offset = update["update_id"] + 1

    async def _on_message(self, message):
        chat_id, text = message["chat"]["id"], message["text"]
        if text == "/start":
            self._first_chat = chat_id
            await self.say(chat_id, "How is your <b>energy</b>? See /help.", ENERGY)
        elif text == "/carer":
            await self.say(chat_id, f"Pass on https://t.me/{self.sim.username}?start=Ab-1_.")
        elif text == "/files":
            await self.send_file(chat_id, "photo", "chart.png", png())
            await self.send_file(chat_id, "document", "../svar på alt.pdf", b"%PDF")
        else:
            heard = f"Heard {text} in {message['from']['language_code']}"
            await self.call("sendMessage", chat_id=chat_id, text=heard, disable_notification=True)

    async def _on_tap(self, tap):
        await self.call("answerCallbackQuery", callback_query_id=tap["id"], text="Saved")
        message = tap["message"]
        await self.call(
            "editMessageText",
            chat_id=message["chat"]["id"],
            message_id=message["message_id"],
            text=f"Tapped {tap['data']}",
            reply_markup=keyboard(SCALE),
        )
