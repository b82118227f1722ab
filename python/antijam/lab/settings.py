"""The groups of settings that make a Scenario. docs/conventions.md defines the terms.

The defaults are the C library's, which are those of Mirza et al. (2024). Where one is None, it
depends on the scheme or on other settings.
"""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Optional

from .. import _antijam

DEFAULTS: dict[str, Any] = _antijam._DEFAULTS


@dataclass(frozen=True)
class CodeSettings:
    k: int = 512
    code: str = "5/7"
    interleaver: str = "random"
    interleaver_seed: int = 1
    rate: str = "1/3"
    iterations: Optional[int] = None
    decoder: str = "log-map"
    early_stop: bool = DEFAULTS["early_stop"]
    max_log_scale: float = DEFAULTS["max_log_scale"]


@dataclass(frozen=True)
class WaveformSettings:
    scheme: str = "ofdm"
    tx_antennas: Optional[int] = None
    layering: str = "vertical"
    modulation: str = "bpsk"
    fft_size: int = DEFAULTS["fft_size"]
    prefix: int = DEFAULTS["prefix"]
    carriers: int = DEFAULTS["carriers"]
    pilot_interval: int = DEFAULTS["pilot_interval"]
    sample_rate: float = DEFAULTS["sample_rate"]
    keyed: bool = False  # burst format 2, under a stand-in key


@dataclass(frozen=True)
class HoppingSettings:
    """For ffh, with the defaults of Ahmed et al. (2009) but for the metric."""

    m: int = DEFAULTS["m"]
    hops: int = DEFAULTS["hops"]
    bands: int = DEFAULTS["bands"]
    hop_rate_hz: float = DEFAULTS["hop_rate_hz"]
    outer: str = "irvlc"
    codebook: str = ""  # the shipped one for `outer` and `stages`
    symbols: int = 70000
    stages: int = 3
    precoder_memory: int = 0  # 3 for two stages, 1 for three
    metric: str = "mixture"


@dataclass(frozen=True)
class RelaySettings:
    relay: str = "none"
    relays: int = 1
    relay_gain_db: Optional[float] = None
    sr_ebn0_db: Optional[float] = None  # 15 for ofdm
    sr_snr_db: Optional[float] = None  # 5 for sm and vblast


@dataclass(frozen=True)
class ChannelSettings:
    ebn0_db: Optional[float] = None  # 0 unless snr_db is given
    snr_db: Optional[float] = None  # for sm and vblast
    fading: Optional[str] = None
    profile: str = "uniform"
    taps: Optional[int] = None  # of the uniform profile
    doppler_hz: float = 0.0
    cfo_hz: float = 0.0
    clock_ppm: float = 0.0


@dataclass(frozen=True)
class JammerSettings:
    jammer: Optional[str] = None  # barrage if a level is given; partial-band for ffh
    ebj0_db: Optional[float] = None
    js_db: Optional[float] = None
    ebnj_db: Optional[float] = None  # for ffh
    processing_gain: Optional[float] = None
    rho: Optional[float] = None
    pulse_period: int = DEFAULTS["pulse_period"]
    sweep_period: int = DEFAULTS["sweep_period"]
    jammer_delay: int = DEFAULTS["jammer_delay"]
    jammer_path: str = "white"
    jammer_doppler_hz: float = 0.0
    jam_relays: bool = False


@dataclass(frozen=True)
class FrontEndSettings:
    """In each, 0 stands for no such fault."""

    iq_image_db: float = 0.0
    compression_db: float = 0.0
    phase_noise_deg: float = 0.0
    adc_bits: int = 0


@dataclass(frozen=True)
class ReceiverSettings:
    receiver: str = "ideal"
    rx_antennas: Optional[int] = None
    rejection: Optional[bool] = None  # on for the real ofdm and ffh receivers
