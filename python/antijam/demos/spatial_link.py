"""Two sources that relay each other's frames with spatial modulation, under a white jammer."""
from __future__ import annotations

import dataclasses
from pathlib import Path
from typing import Optional

from .. import _antijam, spatial
from .air import Air

ANTENNAS = 4
OWN, FORWARDED = range(ANTENNAS), range(ANTENNAS, 2 * ANTENNAS)


@dataclasses.dataclass(frozen=True)
class Settings:
    k: int = 4096
    modulation: str = "qpsk"
    ebn0_db: float = 4.0
    js_db: float = -4.0
    seed: int = 1
    second_source_gain_db: float = 1.0
    between_sources_gain_db: float = 12.0
    key: Optional[Path] = None


class Link(Air):
    """The first source sends the file, and the second zeros for as long."""

    source_id = 1

    def __init__(self, settings: Settings) -> None:
        super().__init__(ANTENNAS, settings.seed, ebn0_db=settings.ebn0_db, js_db=settings.js_db)
        self.description = (
            "Two cooperating sources with 4x4 spatial modulation, 9-tap fading, Eb/N0 "
            f"{settings.ebn0_db:g} dB, white jammer at J/S {settings.js_db:g} dB."
        )
        code = _antijam.turbo_code(settings.k, "11/13,15/13")
        waveform = _antijam.spatial_waveform("sm", ANTENNAS, settings.modulation, key=settings.key)
        slots = spatial.partner_slots(code, waveform)
        self.frame_bytes: int = _antijam.describe_link(code, waveform)["frame_bytes"]
        noise_power = 10 ** (-settings.ebn0_db / 10) / _antijam.efficiency(code, waveform)
        first = spatial.partner_node(code, waveform, slots, 1, ANTENNAS, input="stream")
        second = spatial.partner_node(code, waveform, slots, 2, ANTENNAS, file="/dev/zero")
        self.source, self.relay = first.source, second.relay
        self.destination = spatial.spatial_receiver(code, waveform, slots, ANTENNAS)
        self.entry = first, ANTENNAS
        self._partners = first, second

        near = {"gain_db": settings.between_sources_gain_db, "noise_power": noise_power}
        self.add_into(second, [self.path(first, OWN, cfo_hz=9e3, delay=3, **near)])
        self.add_into(first, [self.path(second, OWN, cfo_hz=-9e3, delay=3, **near)])
        nearer = {"gain_db": settings.second_source_gain_db, "cfo_hz": 14e3, "delay": 6}
        self.add_into(
            self.destination,
            [
                self.path(first, OWN, cfo_hz=23e3, delay=11.3, noise_power=noise_power),
                self.path(first, FORWARDED, cfo_hz=23e3, delay=11.3),
                self.path(second, OWN, **nearer),
                self.path(second, FORWARDED, **nearer),
                _antijam.jammer_source(
                    power_db=settings.js_db, outputs=ANTENNAS, seed=next(self.seeds)
                ),
            ],
        )
