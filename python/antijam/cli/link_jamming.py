"""The jammer that antijam link adds to what it hears, on some channels or at some times."""
from __future__ import annotations

import bisect
import dataclasses
from typing import TYPE_CHECKING, Any, Mapping

from .jamming import jamming

if TYPE_CHECKING:
    from ..radio.station import Station
    from .node_setup import Setup

CURRENT = "current"
# What lies in the buffer behind a switch was made before it moved.
SWITCHED_SAMPLES = 1024


class SwitchedJammer:
    def __init__(self, station: Station, setup: Setup) -> None:
        from gnuradio import blocks

        self._station, self._options = station, setup.options
        self._channel, self._time_s = 0, 0.0
        self._channel_at_onset = 0
        self._switches = []
        # An imitator needs the format and the key of the bursts that this node sends.
        link = dataclasses.replace(setup.link, link="mcs", key=setup.options.key)
        setup = dataclasses.replace(setup, link=link)
        for stream in jamming(station, setup, setup.options.power_db or 0):
            self._switches.append(blocks.multiply_const_cc(0))
            self._switches[-1].set_max_output_buffer(SWITCHED_SAMPLES)
            station.graph.connect(stream, self._switches[-1])
        self.streams = [(switch, 0) for switch in self._switches]
        self._switch()

    def _switch(self) -> None:
        places, times = self._options.jammer_channels, self._options.jammer_times
        is_on = times is None or bisect.bisect(times, self._time_s) % 2 == 1
        if not is_on:
            self._channel_at_onset = self._channel
        places = [self._channel_at_onset] if places == CURRENT else places
        is_here = places is None or self._channel in places
        for switch in self._switches:
            switch.set_k(float(is_here and is_on))

    def _take_stats(self, stats: Mapping[str, Any]) -> None:
        self._time_s = stats["time_s"]
        self._switch()

    def _take_command(self, command: Mapping[str, Any]) -> None:
        if "freq" in command:
            self._channel = self._options.freqs_hz.index(command["freq"])
            self._switch()

    def follow(self, node: Any) -> None:
        from ..radio.message_tap import MessageTap

        # A flowgraph does not keep its Python blocks alive.
        self._taps = [
            MessageTap(self._station.graph, node, "stats", self._take_stats),
            MessageTap(self._station.graph, node, "tune", self._take_command),
        ]
