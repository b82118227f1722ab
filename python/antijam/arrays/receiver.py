"""Samples to packets, for every link, with what the receiver found on the way."""
from __future__ import annotations

import functools
import threading
from dataclasses import dataclass, field
from typing import Any, Callable, Optional

from .. import _antijam
from ..burst_view import BurstView, checked_answer
from ..settings import default
from .trials import as_samples, choose_for_link, inputs_of, make_block

Hook = Callable[[BurstView], Any]


@dataclass(frozen=True, eq=False)
class Frame:
    """What became of a frame. `start` is the first sample of its first burst.

    `bits` are the decoder's K decisions, right or wrong. They are None for a frame that was not
    heard, and on the hopping link and in format 3. `frames` is 1, except in a very long outage.
    """

    source_id: int
    sequence: int
    start: int
    frames: int
    delivered: bool
    iterations: int
    bits: Any = field(repr=False)


@dataclass(frozen=True, eq=False)
class Burst:
    """A burst that the search found, as it was first read. The levels are estimates.

    methods    those that were used against the jammer
    equalized  the payload's symbols, and in `sinr` the linear SINR of each; None on a spatial link
    llrs       log P(1)/P(0) of the frame's codeword, as turbo_code.decode takes them. Those that
               other nodes send are 0, so a frame's bursts can be added. None in format 3
    view       the grid, the channel estimate and the noise; None except in STBC-OFDM
    """

    source_id: int
    sequence: int
    slot: int
    start: int
    snr_db: float
    js_db: float
    cfo_hz: float
    methods: list[str]
    equalized: Any = field(repr=False)
    sinr: Any = field(repr=False)
    llrs: Any = field(repr=False)
    view: Optional[BurstView] = field(repr=False)


@dataclass(eq=False)
class Reception:
    """All that came of one trial. The hopping link reports no `bursts`."""

    packets: list[bytes] = field(default_factory=list)
    frames: list[Frame] = field(default_factory=list)
    bursts: list[Burst] = field(default_factory=list)
    counters: dict[str, int] = field(default_factory=dict)


class _Listener:
    """The compiled receiver calls these methods during one trial."""

    def __init__(
        self, estimator: Optional[Hook], detector: Optional[Hook], keeps_views: bool
    ) -> None:
        self.reception = Reception()
        self._estimator, self._detector, self._keeps_views = estimator, detector, keeps_views
        self._view: Optional[BurstView] = None

    def estimate(self, arrays: dict[str, Any]) -> Any:
        assert self._estimator
        view = BurstView(**arrays)
        return checked_answer("estimator", self._estimator(view), view.channel)

    def detect(self, arrays: dict[str, Any]) -> Any:
        view = BurstView(**arrays)
        self._view = view if self._keeps_views else None
        return self._detector and checked_answer("detector", self._detector(view), view.llrs)

    def on_burst(self, **values: Any) -> None:
        self.reception.bursts.append(Burst(**values, view=self._view))

    def on_frame(self, **values: Any) -> None:
        self.reception.frames.append(Frame(**values))

    def on_packet(self, packet: bytes) -> None:
        self.reception.packets.append(packet)


class Receiver:
    """The Destination Node, or the receiver of the hopping link or of burst format 3.

    The link is given as to Transmitter. The settings are the block's, such as `rx_antennas`,
    `canceller`, `methods_off`, `decoder` and `iterations`. It is told nothing of the channel.

    In STBC-OFDM, a subcarrier's samples y of all antennas and of a pair of OFDM symbols are
    combined with the estimates of the channel h and of the covariance R of noise and jammer:

        symbol = h' inv(R) y / (h' inv(R) h),    SINR = h' inv(R) h

    This is optimum combining (Winters 1984). docs/receiver.md describes every stage.

    Two of them can be your own. `estimator(view)` returns an array like `view.channel`, and
    `detector(view)` one like `view.llrs`; see BurstView. `views=False` saves the time and memory of
    each Burst's `view`. Only then, and without these hooks, can the receiver use several threads.
    """

    def __init__(
        self,
        *link: Any,
        estimator: Optional[Hook] = None,
        detector: Optional[Hook] = None,
        views: bool = True,
        **settings: Any,
    ) -> None:
        kind, parts = choose_for_link(
            link, _antijam.destination_node, _antijam.ffh_receiver, _antijam.mcs_receiver
        )
        for name, hook in (("estimator", estimator), ("detector", detector)):
            if hook is not None and not callable(hook):
                raise TypeError(f"{name} must be a function of a BurstView, not {hook!r}")
        block = make_block(kind, settings, *parts)
        views = views and kind is _antijam.destination_node and not parts[1].is_spatial
        self._antennas = inputs_of(block)
        self._is_keyed = any(getattr(part, "is_keyed", False) for part in parts)
        if kind is _antijam.ffh_receiver:
            parts.append(settings.get("metric", default("metric", "ffh_receiver")))
        hooks = estimator is not None, detector is not None or views
        self._make = functools.partial(_antijam._ArrayReceiver, block, *hooks, *parts)
        self._listen = functools.partial(_Listener, estimator, detector, views)
        self._receiver = self._make()
        self._lock = threading.Lock()

    def _receive(self, heard: Any) -> Any:
        if heard.ndim > 2:
            return [self._receive(each) for each in heard]
        # A keyed receiver would refuse an earlier trial's frames as replays.
        receiver = self._make() if self._is_keyed else self._receiver
        listener, before = self._listen(), receiver.counters()
        receiver.receive(heard, listener)
        for name, count in receiver.counters().items():
            listener.reception.counters[name] = count - before[name]
        return listener.reception

    def __call__(self, heard: Any) -> Any:
        """(rx_antennas, n) gives a Reception, and a batch gives nested lists of them. No trial
        knows anything of another."""
        heard = as_samples("heard", heard, self._antennas, "rx_antennas")
        with self._lock:
            return self._receive(heard)
