"""One point of a sweep: every setting that its error rates depend on."""
from __future__ import annotations

import dataclasses
import decimal
import itertools
import math
import numbers
import zlib
from typing import Any, Callable, Iterable, Optional, TypeVar

from .. import _antijam
from ..pipes import named_file, rereadable_description
from ..radio.recordings.loops import recording_of
from ..settings import default, setting
from ..whole_numbers import as_whole
from .settings import (
    ChannelSettings,
    CodeSettings,
    FrontEndSettings,
    HoppingSettings,
    JammerSettings,
    ReceiverSettings,
    RelaySettings,
    WaveformSettings,
)

LEVELS = (
    "ebn0_db",
    "ebj0_db",
    "js_db",
    "sr_ebn0_db",
    "relay_gain_db",
    "rho",
    "doppler_hz",
    "cfo_hz",
    "clock_ppm",
    "snr_db",
    "sr_snr_db",
    "ebnj_db",
    "jammer_doppler_hz",
    "iq_image_db",
    "compression_db",
    "phase_noise_deg",
    "mcs",
)
SCHEMES = setting("scheme", "sweep").range.choices
# These settings are checked here, since the C simulator gets them only in another form. It checks
# the others itself.
CHECKED = ("scheme", "layering", "relay", "jammer_path", "receiver", "oscillators")
MAX_POINTS = 10000
SPATIAL_SCHEMES = ("sm", "vblast")
# Jammers whose path is faded unless it is given.
WITH_OWN_PATHS = ("turns", "imitator", "recorded")
# Settings that a scheme has no use for, with the value that they must keep.
FIXED: dict[str, dict[str, Any]] = {
    "turbo": {
        "tx_antennas": 1,
        "rx_antennas": 1,
        "modulation": "bpsk",
        "taps": 1,
        "relay": "none",
        "jammer": "none",
        "receiver": "ideal",
        "doppler_hz": 0.0,
        "profile": "uniform",
        "jammer_doppler_hz": 0.0,
        **vars(FrontEndSettings()),
    },
    "ffh": {"tx_antennas": 1, "relay": "none", "decoder": "log-map"},
    "mcs": {"relay": "none", "receiver": "real"},
}
# Each scheme of burst format 3 has its own, so these settings keep their defaults and are not used.
FIXED_BY_MCS = """
    k code interleaver interleaver_seed rate modulation fft_size prefix carriers pilot_interval
""".split()
# The only values that the ideal FFH model of Ahmed et al. (2009) allows.
IDEAL_FFH: dict[str, tuple[Any, ...]] = {
    "rx_antennas": (1,),
    "fading": ("fast", "awgn"),
    "taps": (1,),
    "profile": ("uniform",),
    "doppler_hz": (0,),
    "jammer": ("none", "partial-band"),
    "jammer_doppler_hz": (0,),
}
# The settings whose default depends on the scheme.
BY_SCHEME = """
    tx_antennas rx_antennas fading taps relay_gain_db iterations rho decoder receiver
""".split()
USUAL = {
    scheme: {name: default(name, "sweep", f"{scheme}_sweep") for name in BY_SCHEME}
    for scheme in SCHEMES
}

# The settings of the first results files. Arguments and columns keep this order; later ones follow.
FIRST_SETTINGS = """
    scheme k code interleaver interleaver_seed rate iterations decoder early_stop max_log_scale
    ebn0_db snr_db tx_antennas rx_antennas layering modulation fading taps fft_size prefix carriers
    pilot_interval sample_rate relay relays relay_gain_db sr_ebn0_db sr_snr_db jammer ebj0_db js_db
    processing_gain rho pulse_period jammer_path jam_relays receiver rejection cfo_hz clock_ppm
    doppler_hz m hops bands hop_rate_hz outer codebook symbols stages precoder_memory metric ebnj_db
""".split()
_Order: Any = dataclasses.make_dataclass("_Order", FIRST_SETTINGS, frozen=True)
Group = TypeVar("Group")


@dataclasses.dataclass(frozen=True)
class Scenario(
    ReceiverSettings,
    FrontEndSettings,
    JammerSettings,
    ChannelSettings,
    RelaySettings,
    HoppingSettings,
    WaveformSettings,
    CodeSettings,
    _Order,  # type: ignore[misc]
):
    """Every group of lab.settings in one value. Give the settings by name, or see `of`."""

    @classmethod
    def of(cls, *groups: Any) -> Scenario:
        """Scenario.of(CodeSettings(k=1024), JammerSettings(js_db=30)); a later group wins."""
        return cls(**{name: value for each in groups for name, value in vars(each).items()})

    def group(self, kind: Callable[..., Group]) -> Group:
        """scenario.group(JammerSettings) has this scenario's values."""
        return kind(**{name: getattr(self, name) for name in vars(kind())})

    def __post_init__(self) -> None:
        if self.mcs is not None and self.scheme == "ofdm":
            object.__setattr__(self, "scheme", "mcs")
        has_level = self.ebj0_db is not None or self.js_db is not None
        usual = {
            **USUAL.get(self.scheme, USUAL["ofdm"]),
            "jammer": "barrage" if has_level else "none",
            "rejection": self.receiver == "real" and not self.is_spatial,
            "jammer_path": default("jammer_path", "sweep"),
        }
        if self.jammer_kind in WITH_OWN_PATHS:
            usual["jammer_path"] = "faded"
        if self.scheme == "mcs":
            usual.update(mcs=default("mcs"), rejection=True)
        if self.ebnj_db is not None:
            usual["jammer"] = "partial-band"
        if self.snr_db is None:
            usual["ebn0_db"] = default("ebn0_db", "sweep")
        if self.sr_ebn0_db is None and self.sr_snr_db is None:
            level = "sr_snr_db" if self.is_spatial else "sr_ebn0_db"
            usual[level] = default(level, "sweep")
        for name, kind in FIELD_TYPES.items():
            value = getattr(self, name)
            value = usual.get(name) if value is None else value
            if value is not None or name not in OPTIONAL_FIELDS:
                object.__setattr__(self, name, _as_type(name, value, kind))
        self._check()

    def _check_range(self, name: str) -> None:
        value = getattr(self, name)
        if value is not None:
            setting(name, "sweep", f"{self.scheme}_sweep").check(value)

    def _check(self) -> None:
        for name in CHECKED:
            self._check_range(name)
        if self.scheme == "ffh" or self.ebnj_db is not None:
            self._check_ffh()
        for name, value in FIXED.get(self.scheme, {}).items():
            if getattr(self, name) != value:
                raise ValueError(
                    f"{name} must be {value} for the"
                    f" {self.scheme} scheme, not {getattr(self, name)}; the ofdm scheme takes other"
                    " values"
                )
        if self.jammer == "recorded":
            raise ValueError("jammer must be file:RECORDING to play a recording")
        self._check_mcs()
        self._check_spatial()
        if self.keyed and self.receiver != "real":
            raise ValueError("receiver must be real for a keyed link: the ideal one has no bursts")
        self._check_range("relays")
        if not 0 <= self.interleaver_seed < 2**64:
            raise ValueError("interleaver_seed must be from 0 to 2**64 - 1")
        needs_level = self.jammer != "none" and self.scheme != "ffh"
        if needs_level and (self.ebj0_db is None) == (self.js_db is None):
            levels = setting("ebj0_db").range
            raise ValueError(f"jammer needs exactly one level from {levels}: ebj0_db or js_db")
        self._check_range("js_db")
        gains = setting("processing_gain").range
        if self.processing_gain is not None and (
            self.js_db is None or self.processing_gain not in gains
        ):
            raise ValueError(f"processing_gain must be from {gains}, and goes with js_db")

    def _check_ffh(self) -> None:
        if self.scheme != "ffh":
            raise ValueError("ebnj_db is for the ffh scheme; the others take ebj0_db or js_db")
        if self.ebj0_db is not None or self.js_db is not None:
            raise ValueError("ebnj_db is the jammer's level for ffh, in place of ebj0_db or js_db")
        if self.jammer != "none" and self.ebnj_db is None:
            raise ValueError("jammer must be none for ffh, unless ebnj_db gives its level")
        self._check_range("fading")
        self._check_range("rx_antennas")
        for name, value in IDEAL_FFH.items() if self.receiver == "ideal" else ():
            if getattr(self, name) not in value:
                raise ValueError(
                    f"{name} must be {' or '.join(map(str, value))} for the ideal ffh receiver, not"
                    f" {getattr(self, name)}; the real one takes other values"
                )
        self._check_range("rho")

    def _check_mcs(self) -> None:
        if self.scheme != "mcs":
            if self.mcs is not None:
                raise ValueError(f"mcs cannot be given for the {self.scheme} scheme")
            return
        for name in ("mcs", "tx_antennas", "rx_antennas"):
            self._check_range(name)
        for name in FIXED_BY_MCS:
            if getattr(self, name) != default(name, "sweep"):
                raise ValueError(f"{name} cannot be given with mcs, which fixes it")
        if self.processing_gain is not None:
            raise ValueError("processing_gain cannot be given with mcs, whose spreading is real")

    def _check_spatial(self) -> None:
        for per_use, per_bit in (("snr_db", "ebn0_db"), ("sr_snr_db", "sr_ebn0_db")):
            if getattr(self, per_use) is None:
                continue
            takes_it = self.is_spatial or (self.scheme == "mcs" and per_use == "snr_db")
            if not takes_it or getattr(self, per_bit) is not None:
                others = ", or with mcs" * (per_use == "snr_db")
                raise ValueError(f"{per_use} is for sm and vblast{others}, in place of {per_bit}")
            self._check_range(per_use)
        if self.is_spatial and self.relays != 1:
            raise ValueError(f"relays must be 1 for two sources, not {self.relays}")
        if self.layering == "horizontal" and self.scheme != "vblast":
            raise ValueError("layering must be vertical, except for vblast")

    @property
    def is_spatial(self) -> bool:
        return self.scheme in SPATIAL_SCHEMES

    @property
    def jammer_kind(self) -> Optional[str]:
        """As the Jammer Source names it."""
        return self.jammer if named_file(self.jammer) is None else "recorded"

    def recording_loop(self) -> Any:
        """What a jammer file:RECORDING plays, and None for any other."""
        recording = recording_of(self.jammer)
        if recording is None:
            return None
        setting("sample_rate").check(self.sample_rate)
        return recording.loop(self.sample_rate)

    @property
    def signal_level(self) -> str:
        """The name of the level that says how strong the signal is."""
        return "ebn0_db" if self.snr_db is None else "snr_db"

    def turbo_code(self) -> Any:
        layers = (self.tx_antennas or 1) if self.layering == "horizontal" else 1
        if layers > 1 and (self.k % layers or self.k < 16 * layers):
            raise ValueError(
                f"k must be a multiple of {layers} from {16 * layers} for horizontal layering, "
                f"not {self.k}"
            )
        relays = 0 if self.relay == "none" else self.relays
        with rereadable_description(self.interleaver) as interleaver:
            return _antijam.turbo_code(
                self.k // layers, self.code, interleaver, self.rate, relays, self.interleaver_seed
            )

    def mcs_link(self) -> Any:
        key = bytes(32) if self.keyed else None
        return _antijam.mcs_link(self.mcs, self.tx_antennas, self.sample_rate, key=key)

    def mcs_shape(self) -> dict[str, Any]:
        return dict(_antijam.describe_link(self.mcs_link()))

    @property
    def burst_frames(self) -> int:
        """The frames that share a burst, and with it a channel."""
        return int(self.mcs_shape()["burst_frames"]) if self.scheme == "mcs" else 1

    def vlc_code(self) -> Any:
        kind = "vlc" if self.outer == "vlc" else "irvlc"
        with rereadable_description(self.codebook) as codebook:
            return _antijam.vlc_code(codebook or f"{kind}-{3 if self.stages == 3 else 2}")

    @property
    def frame_bits(self) -> int:
        """The bits in a frame. For ffh, whose frames vary in length, this is approximate."""
        if self.scheme == "mcs":
            return int(self.mcs_shape()["k"])
        return 7 * self.symbols if self.scheme == "ffh" else self.k

    def interleaver_crc(self) -> str:
        """A checksum of the permutation or the codebooks, since a file's path does not identify its
        content. For mcs it is that of the scheme's shape. It also covers a jammer's recording."""
        if self.scheme == "mcs":
            shape = self.mcs_shape()
            content = repr([shape[name] for name in ("k", "burst_frames", "cycle")]).encode()
        elif self.scheme == "ffh":
            code = self.vlc_code()
            content = repr((code.probabilities, code.weights, code.codebooks)).encode()
        else:
            content = self.turbo_code().permutation().astype("<u4").tobytes()
        recording = recording_of(self.jammer)
        return f"crc-{zlib.crc32(content, recording.crc if recording else 0):08x}"


OPTIONAL_FIELDS = (
    "ebn0_db",
    "snr_db",
    "sr_ebn0_db",
    "sr_snr_db",
    "ebj0_db",
    "js_db",
    "processing_gain",
    "ebnj_db",
    "mcs",
)
FIELD_TYPES: dict[str, type] = {
    field.name: next(kind for kind in (bool, int, float, str) if kind.__name__ in str(field.type))
    for field in dataclasses.fields(Scenario)
}


def _as_type(name: str, value: Any, kind: type) -> Any:
    """Equal settings must be equal values, whether they were given as 1, 1.0 or a NumPy scalar."""
    if kind is str and isinstance(value, str):
        return str(value)
    if kind is bool and value in (True, False):
        return bool(value)
    if kind is float and isinstance(value, (numbers.Real, decimal.Decimal)):
        return float(value) + 0.0
    if kind is int:
        return as_whole(name, value)
    wanted = {str: "text", bool: "True or False", float: "a number"}[kind]
    raise ValueError(f"{name} must be {wanted}, not {value!r}")


def grid(**settings: Any) -> list[Scenario]:
    """Every combination of the settings that are given as lists. The last one varies fastest."""
    choices = [
        list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        for value in settings.values()
    ]
    if math.prod(map(len, choices)) > MAX_POINTS:
        raise ValueError(f"a sweep may have 1 to {MAX_POINTS} points")
    return [Scenario(**dict(zip(settings, values))) for values in itertools.product(*choices)]
