"""One point of a sweep: every setting that its error rates depend on."""
from __future__ import annotations

import dataclasses
import decimal
import itertools
import math
import numbers
import re
import zlib
from fractions import Fraction
from typing import Any, Callable, Iterable, Optional, TypeVar

from .. import _antijam
from ..pipes import named_file, rereadable_description
from ..radio.recordings.loops import recording_of
from ..settings import default, setting
from ..whole_numbers import as_whole
from . import hooks, rules
from .hook_calls import CONVOLUTIONAL, codeword_length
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
    "relay_position",
    "path_loss_exponent",
    "delay_spread_s",
    "rician_k",
)
SCHEMES = setting("scheme", "sweep").range.choices
MAX_POINTS = 10000
SPATIAL_SCHEMES = ("sm", "vblast")
# Jammers whose path is faded unless it is given.
WITH_OWN_PATHS = ("turns", "imitator", "recorded")
SHARED_BY_WAVEFORMS = """
    fft_size prefix carriers tx_antennas modulation pilot_interval sample_rate
""".split()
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
        for name in hooks.HOOKS:
            if hooks.is_own(getattr(self, name)):
                object.__setattr__(self, name, hooks.Hook.of(getattr(self, name)))
        if self.methods_off == "none":
            object.__setattr__(self, "methods_off", "")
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
        if self.paths is not None:
            usual["fading"] = "slow"
        if self.relay_position is not None:
            del usual["relay_gain_db"]
        elif self.sr_ebn0_db is None and self.sr_snr_db is None:
            level = "sr_snr_db" if self.is_spatial else "sr_ebn0_db"
            usual[level] = default(level, "sweep")
        for name, kind in FIELD_TYPES.items():
            value = getattr(self, name)
            value = usual.get(name) if value is None else value
            if value is not None or name not in OPTIONAL_FIELDS:
                object.__setattr__(self, name, _as_type(name, value, kind))
        for name in hooks.HOOKS:
            hooks.check(name, getattr(self, name))
        rules.check(self)
        if not self.has_turbo_code:
            self._take_from_code()

    def _take_from_code(self) -> None:
        """Any code but the turbo code has one rate, and a hook may have one k."""
        if isinstance(self.code, hooks.Hook):
            self._take("k", as_whole("k", getattr(self.code.function, "k", self.k)))
            setting("k").check(self.k)
            rate = Fraction(self.k, codeword_length(self.code, self.k))
            self._take("rate", f"{rate.numerator}/{rate.denominator}")
        elif self.code.startswith(CONVOLUTIONAL):
            _antijam.convolutional_code(self.k, self.code)  # refuses bad generators
            self._take("rate", f"1/{self.code.count(',') + 1}")
        elif hooks.is_hook(self.code) and not re.fullmatch(r"[1-9]\d{0,6}/[1-9]\d{0,6}", self.rate):
            raise ValueError(f"rate must be a fraction such as 1/2, not {self.rate[:40]!r}")

    def _take(self, name: str, value: Any) -> None:
        if getattr(self, name) not in (value, default(name, "sweep")):
            raise _not_the_codes(name, getattr(self, name), value, self.code)
        object.__setattr__(self, name, value)

    @property
    def is_spatial(self) -> bool:
        return self.scheme in SPATIAL_SCHEMES

    @property
    def jammer_kind(self) -> Optional[str]:
        """As the Jammer Source names it. A hook stands in for a barrage jammer's noise."""
        if hooks.is_hook(self.jammer):
            return "barrage"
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

    @property
    def has_turbo_code(self) -> bool:
        """Whether `k` and `code` describe one. The schemes mcs and ffh have their own codes."""
        is_other = hooks.is_hook(self.code) or self.code.startswith(CONVOLUTIONAL)
        return not is_other and self.scheme not in ("mcs", "ffh")

    @property
    def relay_repeats(self) -> bool:
        """Whether each relay sends the source's whole codeword again."""
        return self.relay in ("amplify", "repeat")

    @property
    def coding_relays(self) -> int:
        """The relays that send a parity of their own."""
        return 0 if self.relay == "none" or self.relay_repeats else self.relays

    @property
    def layers(self) -> int:
        """The codewords in a frame."""
        return (self.tx_antennas or 1) if self.layering == "horizontal" else 1

    def ofdm_waveform(self, key: Optional[bytes] = None) -> Any:
        shape = {name: getattr(self, name) for name in SHARED_BY_WAVEFORMS}
        if self.is_spatial:
            return _antijam.spatial_waveform(self.scheme, **shape, key=key)
        return _antijam.ofdm_waveform(**shape, key=key)

    def turbo_code(self) -> Any:
        layers, relays = self.layers, self.coding_relays
        if layers > 1 and (self.k % layers or self.k < 16 * layers):
            raise ValueError(
                f"k must be a multiple of {layers} from {16 * layers} for horizontal layering, "
                f"not {self.k}"
            )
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
        elif self.has_turbo_code:
            content = self.turbo_code().permutation().astype("<u4").tobytes()
        else:
            content = b""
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
    "relay_gain_db",
    "relay_position",
    *hooks.ONLY_HOOKS,
)
FIELD_TYPES: dict[str, type] = {
    field.name: next(kind for kind in (bool, int, float, str) if kind.__name__ in str(field.type))
    for field in dataclasses.fields(Scenario)
}


def _as_type(name: str, value: Any, kind: type) -> Any:
    """Equal settings must be equal values, whether they were given as 1, 1.0 or a NumPy scalar."""
    if kind is str and isinstance(value, str):
        return value if isinstance(value, hooks.Hook) else str(value)
    if kind is bool and value in (True, False):
        return bool(value)
    if kind is float and isinstance(value, (numbers.Real, decimal.Decimal)):
        return float(value) + 0.0
    if kind is int:
        return as_whole(name, value)
    words = "a function" if name in hooks.ONLY_HOOKS else "text"
    wanted = {str: words, bool: "True or False", float: "a number"}[kind]
    raise ValueError(f"{name} must be {wanted}, not {value!r}")


def _not_the_codes(name: str, given: Any, own: Any, code: str) -> ValueError:
    return ValueError(f"{name} must be {own} for the code {hooks.label(code)}, not {given}")


def _choices(name: str, value: Any) -> list[Any]:
    is_list = isinstance(value, Iterable) and not isinstance(value, str) and not hooks.is_own(value)
    values = list(value) if is_list else [value]
    return [hooks.resolved(name, each) for each in values] if name in hooks.HOOKS else values


def _point(given: dict[str, Any]) -> Scenario:
    point = Scenario(**given)
    # A Scenario cannot tell whether a value that equals the default was given.
    for name in ("k", "rate"):
        if given.get(name, getattr(point, name)) != getattr(point, name):
            raise _not_the_codes(name, given[name], getattr(point, name), point.code)
    return point


def grid(**settings: Any) -> list[Scenario]:
    """Every combination of the settings that are given as lists. The last one varies fastest.

    A hook of docs/hooks.md is a function, or the text MODULE:FUNCTION, which is imported.
    """
    choices = [_choices(name, value) for name, value in settings.items()]
    if math.prod(map(len, choices)) > MAX_POINTS:
        raise ValueError(f"a sweep may have 1 to {MAX_POINTS} points")
    return [_point(dict(zip(settings, values))) for values in itertools.product(*choices)]
