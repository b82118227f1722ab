"""What the three nodes of a link must agree on, as one value that a recording can carry."""
from __future__ import annotations

import dataclasses
from typing import Any, Mapping

from .. import _antijam


@dataclasses.dataclass(frozen=True)
class LinkSettings:
    k: int = 512
    code: str = "5/7"
    interleaver: str = "cmi"
    interleaver_seed: int = 1
    rate: str = "1/3"
    relays: int = 1
    fft_size: int = 64
    prefix: int = 16
    carriers: int = 52
    tx_antennas: int = 2
    modulation: str = "bpsk"
    pilot_interval: int = 32
    sample_rate: float = 1e6
    guard: int = 320
    relay_delay: int = 30

    @classmethod
    def merged(cls, recorded: Mapping[str, Any], given: Mapping[str, Any]) -> LinkSettings:
        """What the user gives wins over what a recording says."""
        given = {
            name: value for name, value in given.items() if hasattr(cls, name) and value is not None
        }
        taken = {
            name: value
            for name, value in recorded.items()
            if name in cls.__annotations__ and name not in given
        }
        for name, value in taken.items():
            usual = getattr(cls, name)
            if isinstance(value, str) != isinstance(usual, str) or not isinstance(
                value, (type(usual), int)
            ):
                raise ValueError(
                    f"the recording's {name} must be like {usual!r}, not {str(value)[:40]!r}"
                )
        # A recording from someone else must not choose which of our files is read.
        if str(taken.get("interleaver")).startswith("file:"):
            raise ValueError(
                "interleaver must be given, since the recording was made with one from a file"
            )
        return cls(**taken, **given)

    def objects(self) -> tuple[Any, Any, Any]:
        """The code, the waveform and the slot plan."""
        return (
            _antijam.turbo_code(
                self.k, self.code, self.interleaver, self.rate, self.relays, self.interleaver_seed
            ),
            _antijam.ofdm_waveform(
                self.fft_size,
                self.prefix,
                self.carriers,
                self.tx_antennas,
                self.modulation,
                self.pilot_interval,
                self.sample_rate,
            ),
            _antijam.slot_plan(self.guard, self.relay_delay),
        )
