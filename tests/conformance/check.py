"""Validate recorded traffic: python -m tests.conformance.check SPEC LOGFOLDER."""

import argparse
import json
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from tests.conformance.spec import Spec


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m tests.conformance.check")
    parser.add_argument("spec", type=Path, help="the Bot API spec, as JSON")
    parser.add_argument("logs", type=Path, help="the folder that PACEBOT_API_LOG named")
    options = parser.parse_args(arguments)
    try:
        spec = Spec(json.loads(options.spec.read_text(encoding="utf-8")))
    except (OSError, ValueError, KeyError) as error:
        parser.error(f"cannot read a spec from {options.spec}: {error}")

    checked: Counter[str] = Counter()
    first_seen_in: dict[str, str] = {}
    for entry in _entries(options.logs):
        checked[entry.get("method", "webhook post")] += 1
        for problem in _problems(spec, entry):
            first_seen_in.setdefault(problem, entry["test"])

    lines = [f"{problem} (first in {test})" for problem, test in first_seen_in.items()]
    if checked:
        counts = ", ".join(f"{name} {count}" for name, count in checked.most_common())
        lines.append(f"{len(lines)} mismatches in {checked.total()} exchanges: {counts}")
    else:
        lines.append(f"Nothing was recorded in {options.logs}. Run the tests with PACEBOT_API_LOG.")
    sys.stdout.write("\n".join(lines) + "\n")
    return 0 if checked and not first_seen_in else 1


def _entries(folder: Path) -> Iterator[dict]:
    for path in sorted(folder.glob("*.jsonl")):
        with path.open(encoding="utf-8") as log:
            yield from map(json.loads, log)


def _problems(spec: Spec, entry: dict) -> list[str]:
    if "update" in entry:
        return spec.check(entry["update"], ["Update"], "webhook update")
    problems = spec.check_request(entry["method"], entry["params"])
    if "result" in entry:
        problems += spec.check_result(entry["method"], entry["result"])
    return problems


if __name__ == "__main__":
    sys.exit(main())
