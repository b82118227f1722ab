"""Bursts as a sweep's real receiver hears them, each with the truth about it."""
from __future__ import annotations

import collections
import math
import threading
from typing import Any, Iterator, Sequence

import numpy as np

from .. import _antijam
from . import hooks, rates
from .batches import batch_seed
from .scenario import Scenario
from .simulators import simulator
from .workers import Workers

# Simulators that wait for their point's next burst. Further ones are made anew each time.
MAX_IDLE_SIMULATORS = 32
# One of format 3 takes over 100 MB, so it counts as this many.
MCS_WEIGHT = 6


def check_recordable(point: Scenario) -> None:
    if point.scheme == "turbo":
        raise ValueError("scheme cannot be turbo in a data set: the bare code has no waveform")
    if point.receiver != "real":
        raise ValueError("receiver must be real in a data set: the ideal one has no time samples")
    if point.relay != "none":
        raise ValueError("relay must be none in a data set, whose bursts cross one hop")


def _db(power: float) -> float:
    """Rounded, so that a level comes back as it was given."""
    return round(10 * math.log10(power), 9) + 0.0 if power else -math.inf


def _without_empty_taps(channel: Any) -> Any:
    return channel[..., : 1 + np.flatnonzero(channel.any(axis=(0, 1))).max(initial=0)]


def _labelled(point: Scenario, seen: dict[str, Any]) -> dict[str, Any]:
    start = math.floor(seen["arrival"])
    return {
        "jammer": hooks.label(point.jammer) if hooks.is_hook(point.jammer) else point.jammer_kind,
        "js_db": _db(seen["jammer_power"]),
        "snr_db": _db(1 / seen["noise_power"]),
        "ebn0_db": rates.ebn0_db(point),
        "scheme": point.scheme,
        "mcs": -1 if point.mcs is None else point.mcs,
        "cfo_hz": point.cfo_hz,
        "start": start,
        "length": round(seen["length"] / (1 + point.clock_ppm * 1e-6)),
        "delay": seen["arrival"] - start,
        "channel": _without_empty_taps(seen["channel"]),
        "bit_count": len(seen["bits"]),
        "frames": point.burst_frames,
        **{name: seen[name] for name in "samples bits hop_gains frame_errors bit_errors".split()},
    }


class _Recorder:
    """Any thread may ask it for any burst."""

    def __init__(self, points: Sequence[Scenario], seed: int) -> None:
        self._points, self._seed = points, seed
        self._idle: dict[int, list[Any]] = collections.defaultdict(list)
        self._idle_weight = 0
        self._lock = threading.Lock()

    def _weight(self, place: int) -> int:
        return MCS_WEIGHT if self._points[place].scheme == "mcs" else 1

    def _take(self, place: int) -> Any:
        with self._lock:
            if self._idle[place]:
                self._idle_weight -= self._weight(place)
                return self._idle[place].pop()
        return simulator(self._points[place])

    def _give_back(self, place: int, used: Any) -> None:
        with self._lock:
            if self._idle_weight < MAX_IDLE_SIMULATORS:
                self._idle_weight += self._weight(place)
                self._idle[place].append(used)

    def record(self, index: int) -> dict[str, Any]:
        place = index % len(self._points)
        point, own = self._points[place], self._take(place)
        seen = _antijam._record_burst(own, batch_seed(self._seed, point, index), point.burst_frames)
        self._give_back(place, own)
        return {"point": place, **_labelled(point, seen)}


def labelled_bursts(
    points: Sequence[Scenario], count: int, seed: int, pool: Workers
) -> Iterator[dict[str, Any]]:
    """The points take turns. A burst depends on the seed, its point and its number alone."""
    recorder = _Recorder(points, seed)
    running: collections.deque[Any] = collections.deque()
    for index in range(count):
        running.append(pool.submit(recorder.record, index))
        if len(running) > 2 * pool.count():
            yield running.popleft().result()
    while running:
        yield running.popleft().result()
