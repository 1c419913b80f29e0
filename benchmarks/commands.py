"""What one run of a command costs."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.load import CHECKOUT, KEY


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float
    peak_megabytes: float

    def __str__(self) -> str:
        return (
            f"{self.seconds:.1f} s, {self.processor_seconds:.1f} s of processor time, and "
            f"{self.peak_megabytes:.0f} MB at most"
        )


def cost_of(study: Path, *words: str | Path) -> Cost:
    start, peak, busy = time.perf_counter(), 0, 0.0
    with tempfile.TemporaryFile("w+") as said:
        process = psutil.Popen(
            [sys.executable, "-m", "bot", *words, "--study", study],
            env=os.environ | {"PACEBOT_KEY": KEY.digits},
            cwd=CHECKOUT,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=said,
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                peak, busy = max(peak, process.memory_info().rss), sum(process.cpu_times()[:2])
            time.sleep(0.02)
        if process.returncode:
            said.seek(0)
            raise RuntimeError(f"pacebot {words[0]} failed: {said.read()[-1000:]}")
    return Cost(time.perf_counter() - start, busy, peak / 1e6)
