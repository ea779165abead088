"""Work that outlives its Streamlit session, so that a reload can restore it. It is kept in memory only."""

import os
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

KEEP_HOURS = 8
_DEFAULT_MEGABYTES = 500
_MOST_ENTRIES = 2_000
_SWEEP_SECONDS = 60


@dataclass(frozen=True)
class _Entry:
    value: Any
    sizes: Mapping[Hashable, int]
    expires: float


class Store:
    """A thread-safe cache with limits on size and age. When it is full, the oldest entries are dropped."""

    def __init__(self, most_bytes: int, seconds: float, clock: Callable[[], float] = time.time) -> None:
        self.most_bytes, self._seconds, self._clock = most_bytes, seconds, clock
        self._entries: OrderedDict[Hashable, _Entry] = OrderedDict()
        self._lock = threading.Lock()
        self._sweeping = False

    def put(self, key: Hashable, value: Any, sizes: Mapping[Hashable, int]) -> bool:
        """Keep a value, unless it alone is too large, and say whether it was kept.

        `sizes` gives the bytes of each object that the value holds, by an identifier of that object. An
        object that several entries share, as a file does after a reload, is counted once.
        """
        with self._lock:
            self._entries.pop(key, None)
            if sum(sizes.values()) > self.most_bytes:
                return False
            self._entries[key] = _Entry(value, sizes, self._clock() + self._seconds)
            while len(self._entries) > _MOST_ENTRIES or self._bytes() > self.most_bytes:
                self._entries.popitem(last=False)
            if not self._sweeping:
                self._sweeping = True
                threading.Thread(target=self._sweep, daemon=True).start()
            return True

    def get(self, key: Hashable) -> Any:
        """Return a value, or None if it was never kept, has expired or was dropped."""
        with self._lock:
            self._expire()
            return self._entries[key].value if key in self._entries else None

    def discard(self, key: Hashable) -> None:
        """Forget a value, if it is there."""
        with self._lock:
            self._entries.pop(key, None)

    def _bytes(self) -> int:
        return sum(
            {part: size for each in self._entries.values() for part, size in each.sizes.items()}.values()
        )

    def _expire(self) -> None:
        for key in [key for key, entry in self._entries.items() if entry.expires <= self._clock()]:
            del self._entries[key]

    def _sweep(self) -> None:
        """Free expired entries even while nobody uses the server. The thread ends when none are left."""
        while True:
            time.sleep(_SWEEP_SECONDS)
            with self._lock:
                self._expire()
                if not self._entries:
                    self._sweeping = False
                    return


def _megabytes() -> int:
    chosen = os.environ.get("BASELCORE_KEEP_MB", "")
    return int(chosen) if chosen.isdecimal() else _DEFAULT_MEGABYTES


UPLOADS = Store(_megabytes() * 1_000_000, KEEP_HOURS * 3600)
"""Each tab's study and uploaded files, by the browser's secret and the tab's token."""

STOPPED_JOBS = Store(1_000_000, KEEP_HOURS * 3600)
"""The labels of the jobs that were stopped when a tab disconnected, by the browser's secret."""
