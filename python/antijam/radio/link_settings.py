"""What the nodes of a link must agree on, as one value that a recording can carry."""
from __future__ import annotations

import dataclasses
from pathlib import Path
from typing import Any, Mapping, Optional

from .. import _antijam

LINKS = ("ofdm", "ffh", "sm", "vblast")
OF_EVERY_LINK = ("link", "tx_antennas", "sample_rate")
OF_FFH = (
    "m",
    "hops",
    "bands",
    "hop_rate_hz",
    "hop_seed",
    "outer",
    "stages",
    "frame_bytes",
    "codebook",
)
OWN_DEFAULTS: dict[str, dict[str, Any]] = {
    "ofdm": {},
    "ffh": {"tx_antennas": 1},
    "sm": {"modulation": "qpsk"},
    "vblast": {"modulation": "qpsk"},
}


@dataclasses.dataclass(frozen=True)
class LinkSettings:
    k: int = 512
    code: str = "5/7"
    interleaver: str = "cmi"
    interleaver_seed: int = 1
    rate: str = "1/3"
    relays: int = 1
    fft_size: int = _antijam._DEFAULTS["fft_size"]
    prefix: int = _antijam._DEFAULTS["prefix"]
    carriers: int = _antijam._DEFAULTS["carriers"]
    tx_antennas: int = _antijam._DEFAULTS["tx_antennas"]
    modulation: str = "bpsk"
    pilot_interval: int = _antijam._DEFAULTS["pilot_interval"]
    sample_rate: float = 1e6
    guard: int = _antijam._DEFAULTS["guard"]
    relay_delay: int = 30
    link: str = "ofdm"
    m: int = _antijam._DEFAULTS["m"]
    hops: int = _antijam._DEFAULTS["hops"]
    bands: int = _antijam._DEFAULTS["bands"]
    hop_rate_hz: float = _antijam._DEFAULTS["hop_rate_hz"]
    hop_seed: int = _antijam._DEFAULTS["hop_seed"]
    outer: str = "irvlc"
    stages: int = 3
    frame_bytes: int = 512
    codebook: str = "bytes"
    keyed: bool = False

    # A recording neither holds a key nor names its file.
    key: Optional[Path] = dataclasses.field(default=None, repr=False)

    @classmethod
    def merged(cls, recorded: Mapping[str, Any], given: Mapping[str, Any]) -> LinkSettings:
        """What the user gives wins over what a recording says."""
        given = {
            name: value
            for name, value in given.items()
            if name in cls.__annotations__ and value is not None
        }
        taken = {
            name: value
            for name, value in recorded.items()
            if name in cls.__annotations__ and name not in given and name != "key"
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
            if str(value).startswith("file:"):
                raise ValueError(
                    f"{name} must be given, since the recording was made with one from a file"
                )
        if taken.pop("keyed", False) and "key" not in given:
            raise ValueError("key must be given, since the recording was made with one")
        key = given.pop("key", None)
        link = {**taken, **given}.get("link", cls.link)
        if link not in LINKS:
            raise ValueError(f"link must be ofdm, ffh, sm or vblast, not {link[:40]!r}")
        settings = cls(**{**OWN_DEFAULTS[link], **taken, **given}, keyed=bool(key), key=key)
        for name in given.keys() - settings.in_use().keys():
            raise ValueError(f"{name} cannot be given for the {link} link")
        if link == "ffh" and settings.tx_antennas != 1:
            raise ValueError("tx_antennas must be 1x1 to 1x4 for the ffh link")
        return settings

    def in_use(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in vars(self).items()
            if name not in ("key", "keyed")
            and (name in OF_EVERY_LINK or (name in OF_FFH) == (self.link == "ffh"))
        } | ({"keyed": True} if self.keyed else {})

    @property
    def is_spatial(self) -> bool:
        return self.link in ("sm", "vblast")

    @property
    def most_rx_antennas(self) -> int:
        return 8 if self.is_spatial else 4

    def objects(self) -> tuple[Any, ...]:
        """The code, the waveform and, but for ffh, the slot plan."""
        if self.link == "ffh":
            return (
                _antijam.ffh_code(self.outer, self.stages, self.frame_bytes, self.codebook),
                _antijam.ffh_waveform(
                    self.m,
                    self.hops,
                    self.bands,
                    self.hop_rate_hz,
                    self.sample_rate,
                    self.hop_seed,
                    key=self.key,
                ),
            )
        shape = ("fft_size", "prefix", "carriers", "tx_antennas", "modulation", "pilot_interval")
        arguments = {name: getattr(self, name) for name in (*shape, "sample_rate", "key")}
        return (
            _antijam.turbo_code(
                self.k, self.code, self.interleaver, self.rate, self.relays, self.interleaver_seed
            ),
            (
                _antijam.spatial_waveform(self.link, **arguments)
                if self.is_spatial
                else _antijam.ofdm_waveform(**arguments)
            ),
            _antijam.slot_plan(self.guard, self.relay_delay),
        )

    def cycle_seconds(self) -> float:
        return float(_antijam.describe_link(*self.objects())["cycle"] / self.sample_rate)

    def frame_span_seconds(self) -> float:
        """From a frame's first burst until its last is over."""
        waits = self.link != "ffh" and self.relays > 0
        return (1 + waits * self.relay_delay) * self.cycle_seconds()

    def transmitter(self, **settings: Any) -> Any:
        make = _antijam.ffh_transmitter if self.link == "ffh" else _antijam.source_node
        return make(*self.objects(), **settings)

    def receiver(self, rx_antennas: int, **settings: Any) -> Any:
        if self.link == "ffh":
            return _antijam.ffh_receiver(*self.objects(), rx_antennas=rx_antennas, **settings)
        return _antijam.destination_node(*self.objects(), rx_antennas, **settings)
