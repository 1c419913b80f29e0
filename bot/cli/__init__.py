"""The commands. Each one only wires other packages together."""

import sys

# python-telegram-bot imports httpx, whose own command line would load 4 MB that nothing uses.
# httpx goes on without it, as it does where rich is not installed.
sys.modules.setdefault("httpx._main", None)  # type: ignore[arg-type]
