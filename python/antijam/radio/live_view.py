"""The commands' live window, for a flowgraph that must also run without a display."""
from __future__ import annotations

import threading
from typing import Any, Optional

from .display import has_display
from .log_settings import as_words, run_settings
from .tuning import gain_name, warn_on_stderr
from .usrp import gain_knob

REFRESH_S = 0.5


class LiveView:
    """See live_view()."""

    def __init__(self, graph: Any, node: Any, device: str, source: Any, sink: Any) -> None:
        self._graph, self._node, self._source, self._sink = graph, node, source, sink
        self._window: Optional[Any] = None
        self._radio = source or sink
        tuning = {
            "freq_hz": self._radio.get_center_freq(0),
            "sample_rate": self._radio.get_samp_rate(),
        }
        self.settings = as_words({**run_settings(device, self._gains_db()), **tuning})

    def _gains_db(self) -> dict[str, float]:
        radios = {True: self._sink, False: self._source}
        return {gain_name(sends): gain_knob(each).get() for sends, each in radios.items() if each}

    @property
    def gains(self) -> str:
        """In words, as the radio reports them."""
        sides = {gain_name(True): "transmit", gain_name(False): "receive"}
        return ", ".join(f"{sides[name]} gain {db:g} dB" for name, db in self._gains_db().items())

    def _open(self, link: dict[str, Any]) -> None:
        from .link_settings import LinkSettings
        from .message_tap import MessageTap
        from .station import Station, outputs
        from .view import LinkView, SenderView

        station, title, rate = Station(self._graph), self._graph.name(), self._radio.get_samp_rate()
        if type(self._node).__name__ == "transceiver_node":
            from .link_view import TwoWayView

            self._window = TwoWayView(station, title)
            self._tap = MessageTap(self._graph, self._node, "stats", self._window.take)
        elif self._source:
            heard = outputs(self._source, self._source.output_signature().max_streams())
            settings = LinkSettings.merged({}, {**link, "sample_rate": rate})
            self._window = LinkView(station, self._node, heard, settings, title, bool(self._sink))
        else:
            self._window = SenderView(station, self._node, rate, title)

    def _counts(self) -> str:
        counters = self._node.counters()
        counted = [name for name in counters if counters[name] and name != "samples"]
        return ", ".join(f"{name.replace('_', ' ')} {counters[name]}" for name in counted)

    def run(self) -> None:
        """Returns when the flowgraph has ended, or stops it when the window is closed. Without a
        window it returns at once."""
        if not self._window:
            return
        heading = f"{self._radio.get_center_freq(0) / 1e6:.10g} MHz, {self.gains}"
        waiter = threading.Thread(target=self._graph.wait, daemon=True)
        waiter.start()
        while waiter.is_alive() and not self._window.is_closed:
            self._window.say(f"{heading}\n{self._counts()}")
            self._window.handle_events(REFRESH_S)
        self._graph.stop()


def live_view(
    graph: Any,
    node: Any,
    device: str,
    source: Any = None,
    sink: Any = None,
    is_shown: bool = True,
    **link: Any,
) -> LiveView:
    """A window like that of `antijam rx --view`, for a node between a USRP Source and Sink.

    Make it before the flowgraph starts, and call its run() afterwards. Without a display, or
    unless it `is_shown`, there is no window. `link` has those of LinkSettings' values that differ
    from the defaults and change the plots, such as link="ffh" or relays=0.

    The result's `gains` says the radio's gains in words, and `settings` is for a Frame Log's
    add_settings().
    """
    if not source and not sink:
        raise ValueError("source or sink must be given")
    view = LiveView(graph, node, device, source, sink)
    if is_shown and has_display():
        view._open(link)
    elif is_shown:
        warn_on_stderr("no window could be opened, so there is no live view")
    return view
