"""The groups of settings that make a Scenario. docs/conventions.md defines the terms.

The defaults are those of docs/settings.md. Where one is None here, it depends on the scheme or on
other settings. A hook of docs/hooks.md is given as a function, which a Scenario keeps as text.
"""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Optional

from ..settings import default


def _default(name: str) -> Any:
    return default(name, "sweep")


@dataclass(frozen=True)
class CodeSettings:
    k: int = _default("k")
    code: str = _default("code")
    interleaver: str = _default("interleaver")
    interleaver_seed: int = _default("interleaver_seed")
    rate: str = _default("rate")
    iterations: Optional[int] = None
    decoder: Optional[str] = None
    early_stop: bool = _default("early_stop")
    max_log_scale: float = _default("max_log_scale")


@dataclass(frozen=True)
class WaveformSettings:
    scheme: str = _default("scheme")
    tx_antennas: Optional[int] = None
    layering: str = _default("layering")
    modulation: str = _default("modulation")
    fft_size: int = _default("fft_size")
    prefix: int = _default("prefix")
    carriers: int = _default("carriers")
    pilot_interval: int = _default("pilot_interval")
    sample_rate: float = _default("sample_rate")
    keyed: bool = _default("keyed")
    mcs: Optional[int] = None


@dataclass(frozen=True)
class HoppingSettings:
    """For the ffh scheme."""

    m: int = _default("m")
    hops: int = _default("hops")
    bands: int = _default("bands")
    hop_rate_hz: float = _default("hop_rate_hz")
    outer: str = _default("outer")
    codebook: str = _default("codebook")
    symbols: int = _default("symbols")
    stages: int = _default("stages")
    precoder_memory: int = _default("precoder_memory")
    metric: str = _default("metric")


@dataclass(frozen=True)
class RelaySettings:
    relay: str = _default("relay")
    relays: int = _default("relays")
    relay_gain_db: Optional[float] = None
    sr_ebn0_db: Optional[float] = None
    sr_snr_db: Optional[float] = None
    relay_position: Optional[float] = None
    path_loss_exponent: float = _default("path_loss_exponent")


@dataclass(frozen=True)
class ChannelSettings:
    ebn0_db: Optional[float] = None
    snr_db: Optional[float] = None
    fading: Optional[str] = None
    profile: str = _default("profile")
    taps: Optional[int] = None
    doppler_hz: float = _default("doppler_hz")
    cfo_hz: float = _default("cfo_hz")
    clock_ppm: float = _default("clock_ppm")
    delay_spread_s: float = _default("delay_spread_s")
    rician_k: float = _default("rician_k")
    paths: Optional[str] = None


@dataclass(frozen=True)
class JammerSettings:
    jammer: Optional[str] = None
    ebj0_db: Optional[float] = None
    js_db: Optional[float] = None
    ebnj_db: Optional[float] = None
    processing_gain: Optional[float] = None
    rho: Optional[float] = None
    pulse_period: int = _default("pulse_period")
    sweep_period: int = _default("sweep_period")
    jammer_delay: int = _default("jammer_delay")
    jammer_path: Optional[str] = None
    jammer_doppler_hz: float = _default("jammer_doppler_hz")
    jam_relays: bool = _default("jam_relays")
    stations: int = _default("stations")
    turn_length: int = _default("turn_length")
    piece_length: int = _default("piece_length")


@dataclass(frozen=True)
class FrontEndSettings:
    """0 turns a fault off."""

    iq_image_db: float = _default("iq_image_db")
    compression_db: float = _default("compression_db")
    phase_noise_deg: float = _default("phase_noise_deg")
    adc_bits: int = _default("adc_bits")
    oscillators: str = _default("oscillators")


@dataclass(frozen=True)
class ReceiverSettings:
    receiver: Optional[str] = None
    rx_antennas: Optional[int] = None
    rejection: Optional[bool] = None
    methods_off: str = _default("methods_off")
    prefilter: Optional[str] = None
    estimator: Optional[str] = None
    detector: Optional[str] = None
