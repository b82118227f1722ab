"""What the demos' flowgraphs share: seeded paths that add up at a receiver."""
from __future__ import annotations

from typing import Any, Sequence

from gnuradio import blocks, gr

from .. import _antijam


class Air(gr.top_block):  # type: ignore[misc]
    source_id = 0  # of the source that sends the file
    sample_bytes = 250_000  # sent when no file is given

    def __init__(self, rx_antennas: int, seed: int, **levels_db: float) -> None:
        super().__init__("antijam demo")
        for name, level in levels_db.items():
            if not -80 <= level <= 80:
                raise ValueError(f"{name} must be from -80 to 80, not {level:g}")
        if not 0 <= seed < 2**60:
            raise ValueError(f"seed must be from 0 to 2**60 - 1, not {seed}")
        self.seeds = iter(range(16 * seed, 16 * seed + 16))
        self._rx_antennas = rx_antennas

    def path(self, sender: Any, ports: Sequence[int], **settings: Any) -> Any:
        channel = _antijam.mimo_channel(
            len(ports), self._rx_antennas, seed=next(self.seeds), **{"doppler_hz": 50, **settings}
        )
        for antenna, port in enumerate(ports):
            self.connect((sender, port), (channel, antenna))
        return channel

    def heard_at(self, antenna: int, paths: Sequence[Any]) -> Any:
        adder = blocks.add_cc()
        for port, path in enumerate(paths):
            self.connect((path, antenna), (adder, port))
        return adder

    def add_into(self, receiver: Any, paths: Sequence[Any]) -> None:
        for antenna in range(self._rx_antennas):
            self.connect(self.heard_at(antenna, paths), (receiver, antenna))
