"""What the nodes of a link must agree on, as one value that a recording can carry."""
from __future__ import annotations

import dataclasses
from pathlib import Path
from typing import Any, Mapping, Optional

from .. import _antijam
from ..pipes import rereadable, rereadable_description
from ..settings import default, setting

LINKS = setting("link").range.choices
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
OF_MCS = ("mcs", "guard")
# As the value of `mcs`, this asks for format 3 and names no scheme, which is enough to receive.
AUTO = "auto"


def _default(name: str) -> Any:
    return default(name, "radio")


@dataclasses.dataclass(frozen=True)
class LinkSettings:
    k: int = _default("k")
    code: str = _default("code")
    interleaver: str = _default("interleaver")
    interleaver_seed: int = _default("interleaver_seed")
    rate: str = _default("rate")
    relays: int = _default("relays")
    fft_size: int = _default("fft_size")
    prefix: int = _default("prefix")
    carriers: int = _default("carriers")
    tx_antennas: int = _default("tx_antennas")
    modulation: str = _default("modulation")
    pilot_interval: int = _default("pilot_interval")
    sample_rate: float = _default("sample_rate")
    guard: int = _default("guard")
    relay_delay: int = _default("relay_delay")
    link: str = _default("link")
    m: int = _default("m")
    hops: int = _default("hops")
    bands: int = _default("bands")
    hop_rate_hz: float = _default("hop_rate_hz")
    hop_seed: int = _default("hop_seed")
    outer: str = _default("outer")
    stages: int = _default("stages")
    frame_bytes: int = _default("frame_bytes")
    codebook: str = _default("codebook")
    keyed: bool = _default("keyed")

    # A recording neither holds a key nor names its file.
    key: Optional[Path] = dataclasses.field(default=None, repr=False)
    mcs: Optional[int] = _default("mcs")

    @classmethod
    def merged(cls, recorded: Mapping[str, Any], given: Mapping[str, Any]) -> LinkSettings:
        """What the user gives wins over what a recording says."""
        given = {
            name: value
            for name, value in given.items()
            if name in cls.__annotations__ and value is not None
        }
        if "mcs" in given and given.setdefault("link", "mcs") != "mcs":
            raise ValueError(f"mcs cannot be given for the {given['link']} link")
        if given.get("mcs") == AUTO:
            del given["mcs"]
        taken = {
            name: value
            for name, value in recorded.items()
            if name in cls.__annotations__ and name not in given and name != "key"
        }
        for name, value in taken.items():
            usual = default(name) if name == "mcs" else getattr(cls, name)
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
        setting("link").check(link)
        own = {name: default(name, "radio", f"{link}_radio") for name in cls.__annotations__}
        settings = cls(**{**own, **taken, **given, "keyed": bool(key), "key": key})
        for name in sorted(given.keys() - settings.in_use().keys()):
            reason = ", whose schemes fix the code and the waveform" * (link == "mcs")
            raise ValueError(f"{name} cannot be given for the {link} link{reason}")
        if settings.mcs is not None:
            setting("mcs").check(settings.mcs)
        if link == "ffh" and settings.tx_antennas != 1:
            raise ValueError("tx_antennas must be 1x1 to 1x4 for the ffh link")
        return settings

    def _uses(self, name: str) -> bool:
        if self.link == "mcs":
            return name in OF_MCS and getattr(self, name) is not None
        return name not in ("key", "keyed", "mcs") and (name in OF_FFH) == (self.link == "ffh")

    def in_use(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in vars(self).items()
            if name in OF_EVERY_LINK or self._uses(name)
        } | ({"keyed": True} if self.keyed else {})

    @property
    def is_spatial(self) -> bool:
        return self.link in ("sm", "vblast")

    @property
    def has_relays(self) -> bool:
        return self.link not in ("ffh", "mcs") and self.relays > 0

    @property
    def most_rx_antennas(self) -> int:
        place = "spatial_receiver" if self.is_spatial else f"{self.link}_radio"
        return int(setting("rx_antennas", place).range.high)

    def objects(self) -> tuple[Any, ...]:
        """The code, the waveform and, but for ffh, the slot plan. For mcs, only the mcs_link, which
        has the slowest scheme if none is named."""
        with (
            rereadable(self.key) as key,
            rereadable_description(self.interleaver) as interleaver,
            rereadable_description(self.codebook) as codebook,
        ):
            readable = dataclasses.replace(
                self, key=key, interleaver=interleaver, codebook=codebook
            )
            return readable._objects()

    def _objects(self) -> tuple[Any, ...]:
        if self.link == "mcs":
            shared = self.tx_antennas, self.sample_rate, self.guard, self.key
            return (_antijam.mcs_link(self.mcs or 0, *shared),)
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
        return (1 + self.has_relays * self.relay_delay) * self.cycle_seconds()

    def transmitter(self, **settings: Any) -> Any:
        makers = {"ffh": _antijam.ffh_transmitter, "mcs": _antijam.mcs_transmitter}
        return makers.get(self.link, _antijam.source_node)(*self.objects(), **settings)

    def receiver(self, rx_antennas: int, **settings: Any) -> Any:
        makers = {"ffh": _antijam.ffh_receiver, "mcs": _antijam.mcs_receiver}
        make = makers.get(self.link, _antijam.destination_node)
        return make(*self.objects(), rx_antennas=rx_antennas, **settings)

    def file_sender(self, file: Path, **settings: Any) -> Any:
        code, waveform = (*self.objects(), None)[:2]
        return _antijam.file_sender(code, file, waveform=waveform, **settings)
