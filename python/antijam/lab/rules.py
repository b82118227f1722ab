"""Which settings of a Scenario go together."""
from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..settings import default, setting
from . import hooks
from .hook_calls import CONVOLUTIONAL
from .settings import FrontEndSettings

if TYPE_CHECKING:
    from .scenario import Scenario

# These settings are checked here, since the C simulator gets them only in another form. It checks
# the others itself.
CHECKED = ("scheme", "layering", "relay", "jammer_path", "receiver", "oscillators")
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
HOOKED_SCHEMES = {
    "jammer": ("ofdm", "sm", "vblast", "mcs"),
    "paths": ("turbo", "ofdm", "sm", "vblast", "mcs"),
    "prefilter": ("ofdm", "sm", "vblast", "mcs"),
    "estimator": ("ofdm",),
    "detector": ("ofdm", "sm", "vblast"),
    "code": ("turbo", "ofdm", "sm", "vblast"),
}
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


def _check_range(point: Scenario, name: str) -> None:
    value = getattr(point, name)
    if value is not None:
        setting(name, "sweep", f"{point.scheme}_sweep").check(value)


def check(point: Scenario) -> None:
    for name in CHECKED:
        _check_range(point, name)
    _check_hooks(point)
    if point.scheme == "ffh" or point.ebnj_db is not None:
        _check_ffh(point)
    for name, value in FIXED.get(point.scheme, {}).items():
        if getattr(point, name) != value:
            raise ValueError(
                f"{name} must be {value} for the"
                f" {point.scheme} scheme, not {getattr(point, name)}; the ofdm scheme takes other"
                " values"
            )
    if point.jammer == "recorded":
        raise ValueError("jammer must be file:RECORDING to play a recording")
    if point.jammer_kind not in setting("kind").range.choices:
        raise ValueError(f"jammer must be {setting('jammer', 'sweep').range}, not {point.jammer!r}")
    _check_mcs(point)
    _check_spatial(point)
    if point.keyed and point.receiver != "real":
        raise ValueError("receiver must be real for a keyed link: the ideal one has no bursts")
    _check_relay(point)
    if not 0 <= point.interleaver_seed < 2**64:
        raise ValueError("interleaver_seed must be from 0 to 2**64 - 1")
    needs_level = point.jammer != "none" and point.scheme != "ffh"
    if needs_level and (point.ebj0_db is None) == (point.js_db is None):
        levels = setting("ebj0_db").range
        raise ValueError(f"jammer needs exactly one level from {levels}: ebj0_db or js_db")
    _check_range(point, "js_db")
    gains = setting("processing_gain").range
    if point.processing_gain is not None and (
        point.js_db is None or point.processing_gain not in gains
    ):
        raise ValueError(f"processing_gain must be from {gains}, and goes with js_db")


def _check_ffh(point: Scenario) -> None:
    if point.scheme != "ffh":
        raise ValueError("ebnj_db is for the ffh scheme; the others take ebj0_db or js_db")
    if point.ebj0_db is not None or point.js_db is not None:
        raise ValueError("ebnj_db is the jammer's level for ffh, in place of ebj0_db or js_db")
    if point.jammer != "none" and point.ebnj_db is None:
        raise ValueError("jammer must be none for ffh, unless ebnj_db gives its level")
    _check_range(point, "fading")
    _check_range(point, "rx_antennas")
    for name, value in IDEAL_FFH.items() if point.receiver == "ideal" else ():
        if getattr(point, name) not in value:
            raise ValueError(
                f"{name} must be {' or '.join(map(str, value))} for the ideal ffh receiver, not"
                f" {getattr(point, name)}; the real one takes other values"
            )
    _check_range(point, "rho")


def _check_mcs(point: Scenario) -> None:
    if point.scheme != "mcs":
        if point.mcs is not None:
            raise ValueError(f"mcs cannot be given for the {point.scheme} scheme")
        return
    for name in ("mcs", "tx_antennas", "rx_antennas"):
        _check_range(point, name)
    for name in FIXED_BY_MCS:
        if getattr(point, name) != default(name, "sweep"):
            raise ValueError(f"{name} cannot be given with mcs, which fixes it")
    if point.processing_gain is not None:
        raise ValueError("processing_gain cannot be given with mcs, whose spreading is real")


def _check_spatial(point: Scenario) -> None:
    for per_use, per_bit in (("snr_db", "ebn0_db"), ("sr_snr_db", "sr_ebn0_db")):
        if getattr(point, per_use) is None:
            continue
        takes_it = point.is_spatial or (point.scheme == "mcs" and per_use == "snr_db")
        if not takes_it or getattr(point, per_bit) is not None:
            others = ", or with mcs" * (per_use == "snr_db")
            raise ValueError(f"{per_use} is for sm and vblast{others}, in place of {per_bit}")
        _check_range(point, per_use)
    if point.is_spatial and point.relays != 1:
        raise ValueError(f"relays must be 1 for two sources, not {point.relays}")
    if point.layering == "horizontal" and point.scheme != "vblast":
        raise ValueError("layering must be vertical, except for vblast")


def _check_relay(point: Scenario) -> None:
    for name in ("relays", "relay_position", "path_loss_exponent"):
        _check_range(point, name)
    for name in ("relay_gain_db", "sr_ebn0_db", "sr_snr_db"):
        if point.relay_position is not None and getattr(point, name) is not None:
            raise ValueError(f"{name} cannot be given with a relay's position, which sets it")
    if point.relay != "none" and not point.relay_repeats and not point.has_turbo_code:
        raise ValueError(
            f"relay must be none, amplify or repeat with this code, not {point.relay}: the other"
            " relays send a turbo code's second parity"
        )


def _check_hooks(point: Scenario) -> None:
    """The C simulator refuses those that an ideal receiver has no use for."""
    for name in hooks.HOOKS:
        if hooks.is_hook(getattr(point, name)) and point.scheme not in HOOKED_SCHEMES[name]:
            raise ValueError(
                f"{name} {hooks.label(getattr(point, name))} cannot be used in the {point.scheme}"
                f" scheme; this hook is for {', '.join(HOOKED_SCHEMES[name])}"
            )
    if point.detector and point.is_spatial and point.receiver == "real":
        raise ValueError("detector needs the ideal receiver for sm and vblast")
    if point.scheme == "ffh" and point.code.startswith(CONVOLUTIONAL):
        raise ValueError("code cannot be convolutional for ffh, whose code is set by outer")
