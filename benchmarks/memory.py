"""The memory of `pacebot serve`, with both channels and the dashboard in use."""

import asyncio
import tempfile
from contextlib import closing
from pathlib import Path

from benchmarks.load import (
    KEY,
    STUDY,
    at_first_question,
    measure,
    megabytes,
    next_card,
    serving,
    verdict,
)
from bot.clock import system_clock
from bot.runtime.drawing_process import IDLE_SECONDS
from bot.storage.database.opening import open_database
from bot.storage.staff import members
from tests.support.live import free_port
from tests.web.browsing import Browser

PAGES = (
    "/", "/today", "/flow", "/burden", "/settings", "/settings/about", "/settings/questionnaires",
    "/settings/channels", "/participants",
)  # fmt: skip
PEOPLE, MOST, MOST_DRAWING = 50, 150, 250


async def main(folder: Path) -> None:
    address, page = f"127.0.0.1:{free_port()}", f"http://127.0.0.1:{free_port()}"
    (folder / "study.toml").write_text(f'{STUDY}[web]\nurl = "{page}"\n')
    with closing(open_database(folder, KEY)) as db:
        secret = members.add(db, "benchmark", "manager", "benchmark", system_clock(), is_admin=True)
    command = ["-m", "bot", "serve", "--study", str(folder), "--listen", address]
    patient, staff = Browser(page), Browser(f"http://{address}")
    async with serving(command) as (sim, bot), patient.http, staff.http:
        person, *others = await asyncio.gather(
            *(at_first_question(sim.person(chat)) for chat in range(1, PEOPLE))
        )
        await patient.join()
        for _ in range(27):
            await asyncio.gather(patient.tap("3"), next_card(person, lambda: person.tap("3")))
        await staff.open("/login")
        await staff.post("/login", staff.page.box[1] | {"secret": secret})
        for path in PAGES:
            assert (await staff.open(path)).url.path == path
        with closing(open_database(folder, KEY)) as db:
            query = "SELECT code FROM participants JOIN answers ON participant_id = id"
            (code,) = db.execute(query).fetchone()

        async def draw_everything_at_once() -> None:
            await person.until(lambda: person.card and "Chart" in person.card.labels)
            for label in ("Chart", "Trend", "PDF"):
                person.tap(label)
            chart, pdf, _ = await asyncio.gather(
                patient.fetch("GET", (await patient.tap("Chart")).pictures[0]),
                staff.fetch("GET", f"/participants/{code}/document"),
                person.until(lambda: sum(bool(each.file) for each in person.messages) == 3, 60),
            )
            assert (chart.body[1:4], pdf.body[1:4]) == (b"PNG", b"PDF")

        drawing, peak = asyncio.create_task(draw_everything_at_once()), 0.0
        while not drawing.done():
            peak = max(peak, megabytes(bot))
            await asyncio.sleep(0.02)
        await drawing
        size = (await measure(bot, others, asyncio.sleep(IDLE_SECONDS + 5))).megabytes
    verdict(size < MOST, f"under {MOST} MB: {size:.0f}")
    verdict(peak < MOST_DRAWING, f"under {MOST_DRAWING} MB while it draws: {peak:.0f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="pacebot-memory-") as scratch:
        asyncio.run(main(Path(scratch)))
