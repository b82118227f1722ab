"""Source, relay and destination over fading channels, with a jammer at both receivers."""
from __future__ import annotations

import dataclasses
from typing import Any, Sequence

from gnuradio import blocks, gr

from .. import _antijam

ANTENNAS = 2


@dataclasses.dataclass(frozen=True)
class Settings:
    """By default the source's burst alone mostly fails, and both bursts have dBs to spare."""

    k: int = 4096
    modulation: str = "qpsk"
    ebn0_db: float = 8.0
    js_db: float = 20.0
    canceller: bool = True
    seed: int = 1
    relay_gain_db: float = 3.0
    source_to_relay_gain_db: float = 14.0


class RelayLink(gr.top_block):  # type: ignore[misc]
    def __init__(self, settings: Settings) -> None:
        super().__init__("antijam demo")
        for name, level in (("ebn0_db", settings.ebn0_db), ("js_db", settings.js_db)):
            if not -80 <= level <= 80:
                raise ValueError(f"{name} must be from -80 to 80, not {level:g}")
        if not 0 <= settings.seed < 2**60:
            raise ValueError(f"seed must be from 0 to 2**60 - 1, not {settings.seed}")
        self.description = (
            f"2x2 STBC-OFDM with a relay, 9-tap fading, Eb/N0 {settings.ebn0_db:g} dB, "
            f"barrage jammer at J/S {settings.js_db:g} dB."
        )
        self._seeds = iter(range(16 * settings.seed, 16 * settings.seed + 16))
        code = _antijam.turbo_code(settings.k)
        waveform = _antijam.ofdm_waveform(modulation=settings.modulation)
        self.frame_bytes: int = _antijam.describe_link(code, waveform)["frame_bytes"]
        noise_power = 10 ** (-settings.ebn0_db / 10) / _antijam.efficiency(code, waveform)

        self.source = _antijam.source_node(code, waveform)
        self.relay = _antijam.relay_node(code, waveform, canceller=settings.canceller)
        self.destination = _antijam.destination_node(code, waveform, canceller=settings.canceller)
        jammer = _antijam.jammer_source(power_db=settings.js_db, seed=next(self._seeds))
        self._add_into(
            self.relay,
            [
                self._path(
                    self.source,
                    gain_db=settings.source_to_relay_gain_db,
                    cfo_hz=9e3,
                    clock_ppm=1.5,
                    delay=3,
                ),
                self._path(jammer, tx_antennas=1, doppler_hz=5, noise_power=noise_power),
            ],
        )
        self._add_into(
            self.destination,
            [
                self._path(self.source, cfo_hz=23e3, clock_ppm=4, delay=11.3),
                self._path(
                    self.relay, gain_db=settings.relay_gain_db, cfo_hz=14e3, clock_ppm=2.5, delay=6
                ),
                self._path(jammer, tx_antennas=1, doppler_hz=5, noise_power=noise_power),
            ],
        )

    def _path(
        self, sender: Any, tx_antennas: int = ANTENNAS, doppler_hz: float = 50, **settings: float
    ) -> Any:
        channel = _antijam.mimo_channel(
            tx_antennas=tx_antennas, doppler_hz=doppler_hz, seed=next(self._seeds), **settings
        )
        for antenna in range(tx_antennas):
            self.connect((sender, antenna), (channel, antenna))
        return channel

    def _add_into(self, receiver: Any, paths: Sequence[Any]) -> None:
        for antenna in range(ANTENNAS):
            adder = blocks.add_cc()
            for port, path in enumerate(paths):
                self.connect((path, antenna), (adder, port))
            self.connect(adder, (receiver, antenna))
