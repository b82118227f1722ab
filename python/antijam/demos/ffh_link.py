"""A fast-hopping MFSK link with a third of its band jammed."""
from __future__ import annotations

import dataclasses
from pathlib import Path
from typing import Optional

from .. import _antijam
from .air import Air

JAMMED_FRACTION = 0.3


@dataclasses.dataclass(frozen=True)
class Settings:
    ebn0_db: float = 12.0
    js_db: float = 30.0
    canceller: bool = True
    seed: int = 1
    key: Optional[Path] = None


class Link(Air):
    # A byte takes over a thousand samples here.
    sample_bytes = 25_000
    relay = None

    def __init__(self, settings: Settings) -> None:
        super().__init__(1, settings.seed, ebn0_db=settings.ebn0_db, js_db=settings.js_db)
        self.description = (
            f"Fast-hopping 16-FSK with IrVLC, 9-tap fading, Eb/N0 {settings.ebn0_db:g} dB, "
            f"{JAMMED_FRACTION:.0%} of the band jammed at J/S {settings.js_db:g} dB."
        )
        code = _antijam.ffh_code()
        waveform = _antijam.ffh_waveform(bands=6, key=settings.key)
        self.frame_bytes: int = code.frame_bytes
        self.source = self.entry = _antijam.ffh_transmitter(code, waveform, input="stream")
        self.destination = _antijam.ffh_receiver(code, waveform, canceller=settings.canceller)
        noise_power = 10 ** (-settings.ebn0_db / 10) / _antijam.efficiency(code, waveform)
        path = self.path(self.source, [0], cfo_hz=23e3, delay=11.3, noise_power=noise_power)
        jammer = _antijam.jammer_source(
            "partial-band", settings.js_db, JAMMED_FRACTION, 3e6, seed=next(self.seeds)
        )
        self.add_into(self.destination, [path, jammer])
