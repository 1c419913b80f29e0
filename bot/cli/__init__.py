"""The commands. Each one only wires other packages together."""

import atexit
import gc
import sys

# Imports, taps and exports make many objects and few cycles, so collecting them less often is free.
gc.set_threshold(20_000)
atexit.register(gc.freeze)  # Or every command would end by walking all its libraries.

# python-telegram-bot imports httpx, whose own command line would load 4 MB that nothing uses.
# httpx goes on without it, as it does where rich is not installed.
sys.modules.setdefault("httpx._main", None)  # type: ignore[arg-type]
