"""Put the top-level data folders and the compiled catalogues inside the wheel."""

import tempfile
from pathlib import Path
from typing import Any

from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class DataHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._compiled = tempfile.TemporaryDirectory()
        if version == "editable":  # A checkout reads the folders where they are.
            return
        root = Path(self.root)
        included = build_data["force_include"]
        for folder in ("instruments", "migrations"):
            included[str(root / folder)] = f"bot/data/{folder}"
        for source in root.glob("locales/*/LC_MESSAGES/*.po"):
            relative = source.relative_to(root).with_suffix(".mo")
            target = Path(self._compiled.name, relative)
            target.parent.mkdir(parents=True)
            with source.open("rb") as catalogue, target.open("wb") as output:
                write_mo(output, read_po(catalogue))
            included[str(target)] = f"bot/data/{relative.as_posix()}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._compiled.cleanup()
