"""Things that go wrong on request."""

from dataclasses import dataclass
from http import HTTPStatus
from random import Random
from typing import Literal, TypedDict, Unpack

from bot.simulator.changes import Changes
from bot.simulator.refusals import ApiError


class When(TypedDict, total=False):
    """Which calls a fault strikes. With nothing given: the next call, once."""

    method: str
    chat_id: int
    skip: int  # Let this many matching calls pass first.
    # How often to strike, or None for ever. The default is once; with a probability, for ever.
    count: int | None
    probability: float
    after_effect: bool  # Carry the call out first, so that only its reply is lost.


@dataclass(slots=True)
class Fault:
    kind: Literal["error", "hang", "drop", "non_json"]
    when: When
    error: ApiError | None = None
    seconds: float | None = None
    status: int = 502
    matched: int = 0
    struck: int = 0

    @property
    def after_effect(self) -> bool:
        return self.when.get("after_effect", False)

    def strikes(self, method: str, chat_id: int | None, random: Random) -> bool:
        when = self.when
        if (
            when.get("method", method).lower() != method.lower()
            or when.get("chat_id", chat_id) != chat_id
            or self.struck == when.get("count", None if "probability" in when else 1)
        ):
            return False
        self.matched += 1
        if self.matched <= when.get("skip", 0) or random.random() >= when.get("probability", 1):
            return False
        self.struck += 1
        return True


class Faults:
    """The faults in force. A call meets the first one that strikes it."""

    def __init__(self, changes: Changes, seed: int) -> None:
        self.latency = 0.0  # Seconds added to every call: half on the way in, half on the way back.
        self._changes = changes
        self._outage = False
        self._faults: list[Fault] = []
        self._random = Random(seed)  # noqa: S311 (repeatable on purpose)

    @property
    def outage(self) -> bool:
        """While true, every connection is dropped and no webhook is posted."""
        return self._outage

    @outage.setter
    def outage(self, down: bool) -> None:
        self._outage = down
        self._changes.announce()

    def rate_limit(self, retry_after: int = 1, **when: Unpack[When]) -> Fault:
        error = ApiError(429, f"Too Many Requests: retry after {retry_after}", retry_after)
        return self._add(Fault("error", when, error))

    def server_error(self, code: int = 502, **when: Unpack[When]) -> Fault:
        return self.error(code, HTTPStatus(code).phrase, **when)

    def error(self, code: int, description: str, **when: Unpack[When]) -> Fault:
        return self._add(Fault("error", when, ApiError(code, description)))

    def hang(self, seconds: float | None = None, **when: Unpack[When]) -> Fault:
        """Say nothing until the bot gives up, or drop the connection after so many seconds."""
        return self._add(Fault("hang", when, seconds=seconds))

    def drop(self, **when: Unpack[When]) -> Fault:
        return self._add(Fault("drop", when))

    def non_json(self, status: int = 502, **when: Unpack[When]) -> Fault:
        """Answer with a proxy's HTML page."""
        return self._add(Fault("non_json", when, status=status))

    def end(self, fault: Fault) -> None:
        self._faults.remove(fault)

    def clear(self) -> None:
        self._faults.clear()
        self.latency = 0.0
        self.outage = False

    def pick(self, method: str, chat_id: int | None) -> Fault | None:
        if self._outage:
            return Fault("drop", {})
        for fault in self._faults:
            if fault.strikes(method, chat_id, self._random):
                self._changes.announce()
                return fault
        return None

    def _add(self, fault: Fault) -> Fault:
        self._faults.append(fault)
        return fault
