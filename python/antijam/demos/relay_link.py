"""Source, relay and destination over fading channels, with a jammer at both receivers."""
from __future__ import annotations

import dataclasses
from pathlib import Path
from typing import Optional

from .. import _antijam
from .air import Air

BOTH_ANTENNAS = (0, 1)


@dataclasses.dataclass(frozen=True)
class Settings:
    """By default the source's burst alone mostly fails, and both bursts have dBs to spare."""

    k: int = 4096
    modulation: str = "qpsk"
    ebn0_db: float = 8.0
    js_db: float = 20.0
    canceller: bool = True
    seed: int = 2
    relay_gain_db: float = 3.0
    source_to_relay_gain_db: float = 14.0
    key: Optional[Path] = None


class Link(Air):
    def __init__(self, settings: Settings) -> None:
        super().__init__(2, settings.seed, ebn0_db=settings.ebn0_db, js_db=settings.js_db)
        self.description = (
            f"2x2 STBC-OFDM with a relay, 9-tap fading, Eb/N0 {settings.ebn0_db:g} dB, "
            f"barrage jammer at J/S {settings.js_db:g} dB."
        )
        code = _antijam.turbo_code(settings.k)
        waveform = _antijam.ofdm_waveform(modulation=settings.modulation, key=settings.key)
        self.frame_bytes: int = _antijam.describe_link(code, waveform)["frame_bytes"]
        noise_power = 10 ** (-settings.ebn0_db / 10) / _antijam.efficiency(code, waveform)

        self.source = self.entry = _antijam.source_node(code, waveform, input="stream")
        self.relay = _antijam.relay_node(code, waveform, canceller=settings.canceller)
        self.destination = _antijam.destination_node(code, waveform, canceller=settings.canceller)
        jammer = _antijam.jammer_source(power_db=settings.js_db, seed=next(self.seeds))
        self.add_into(
            self.relay,
            [
                self.path(
                    self.source,
                    BOTH_ANTENNAS,
                    gain_db=settings.source_to_relay_gain_db,
                    cfo_hz=9e3,
                    clock_ppm=1.5,
                    delay=3,
                ),
                self.path(jammer, [0], doppler_hz=5, noise_power=noise_power),
            ],
        )
        self.add_into(
            self.destination,
            [
                self.path(self.source, BOTH_ANTENNAS, cfo_hz=23e3, clock_ppm=4, delay=11.3),
                self.path(
                    self.relay,
                    BOTH_ANTENNAS,
                    gain_db=settings.relay_gain_db,
                    cfo_hz=14e3,
                    clock_ppm=2.5,
                    delay=6,
                ),
                self.path(jammer, [0], doppler_hz=5, noise_power=noise_power),
            ],
        )
