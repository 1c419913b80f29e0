"""An aiohttp page that stores nothing but one encrypted, synced row for each tap."""

import os
import sys
from pathlib import Path

import sqlcipher3
from aiohttp import web

from benchmarks.rivals.cards import TEXTS, after_tap, buttons

db = sqlcipher3.connect(str(Path(sys.argv[1]).with_name("taps.db")), isolation_level=None)
db.execute(f"PRAGMA key = \"x'{os.environ['PACEBOT_KEY']}'\"")
db.execute("PRAGMA journal_mode = WAL")
db.execute("PRAGMA synchronous = FULL")
db.execute("CREATE TABLE taps (data TEXT)")


async def show(request: web.Request) -> web.Response:
    position = int(request.query.get("position", 0))
    form = "".join(
        f'<button name="tap" value="{each["callback_data"]}">{each["text"]}</button>'
        for row in buttons(position)
        for each in row
    )
    html = f'<!doctype html><p>{TEXTS[position]}</p><form method="post" action="/">{form}</form>'
    return web.Response(text=html, content_type="text/html")


async def take(request: web.Request) -> web.Response:
    data = (await request.post())["tap"]
    db.execute("INSERT INTO taps VALUES (?)", (data,))
    return web.Response(status=303, headers={"Location": f"/?position={after_tap(data)}"})


if __name__ == "__main__":
    app = web.Application()
    app.add_routes([web.get("/", show), web.post("/", take)])
    web.run_app(app, host="127.0.0.1", port=int(sys.argv[2]), access_log=None, print=None)
