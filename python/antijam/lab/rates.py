"""The rates and levels that follow from a scenario. They need no hook and no interleaver's file, so
they also serve for results that were read back."""
from __future__ import annotations

import functools
import math
import os
from fractions import Fraction
from typing import Any, Optional

from .. import _antijam
from ..pipes import named_file
from .hooks import is_hook
from .scenario import Scenario


def _db(ratio: float) -> float:
    return 10 * math.log10(ratio)


@functools.lru_cache(maxsize=64)
def _turbo_code(k: int, code: str = "5/7", rate: str = "1/3", relays: int = 0) -> Any:
    """Only its sizes are used, which are the same for any interleaver."""
    return _antijam.turbo_code(k, code, "random", rate, relays)


def node_bits(scenario: Scenario) -> list[int]:
    """The coded bits of a frame that the source and each relay send. Not for mcs and ffh."""
    if is_hook(scenario.code):
        lengths = [int(scenario.k / Fraction(scenario.rate))]
    elif not scenario.has_turbo_code:
        lengths = [_antijam.convolutional_code(scenario.k, scenario.code).length]
    else:
        layers = scenario.layers
        code = _turbo_code(
            scenario.k // layers, scenario.code, scenario.rate, scenario.coding_relays
        )
        lengths = [layers * length for length in code.node_lengths]
    return lengths * (1 + scenario.relays if scenario.relay_repeats else 1)


def code_rate(scenario: Scenario) -> float:
    """K over the coded bits of all nodes together. Not for mcs and ffh."""
    return scenario.k / sum(node_bits(scenario))


def _ffh_efficiency(scenario: Scenario) -> Optional[float]:
    rate = {"rsc": 0.5, "none": 1.0}.get(scenario.outer)
    file = named_file(scenario.codebook)
    if rate is None and file is not None and not os.path.isfile(file):
        return None
    shape = ("m", "hops", "bands", "hop_rate_hz", "sample_rate")
    waveform = _antijam.ffh_waveform(**{name: getattr(scenario, name) for name in shape})
    bits = (rate or scenario.vlc_code().rate) * math.log2(scenario.m)
    return float(bits / (scenario.hops * waveform.hop_length))


def efficiency(scenario: Scenario) -> float:
    """The SNR over Eb/N0: the information bits in a sample of the band, or for turbo, sm and vblast
    in a channel use. It is NaN for ffh if its codebook's file or its waveform cannot be had."""
    if scenario.scheme == "mcs":
        return float(_antijam.efficiency(scenario.mcs_link()))
    if scenario.scheme == "ffh":
        try:
            return _ffh_efficiency(scenario) or math.nan
        except (ValueError, OSError):
            return math.nan
    bits = int(scenario.ofdm_waveform().bits_per_symbol)
    if scenario.scheme != "ofdm":
        return bits * scenario.k / sum(node_bits(scenario))
    return code_rate(scenario) * bits * scenario.carriers / scenario.fft_size


def bits_per_sample(scenario: Scenario) -> float:
    """The goodput while no frame is lost. docs/conventions.md says what is counted."""
    if scenario.scheme == "mcs":
        return float(scenario.mcs_shape()["bits_per_sample"])
    if scenario.scheme != "ffh" and scenario.receiver == "real":
        waveform = scenario.ofdm_waveform(bytes(32) if scenario.keyed else None)
        samples = sum(
            waveform.burst_length(-(-bits // waveform.bits_per_symbol)) + _antijam.slot_plan().guard
            for bits in node_bits(scenario)
        )
        link = _antijam.describe_link(_turbo_code(scenario.k), waveform)
        return float(8 * link["frame_bytes"] / samples)
    if scenario.scheme == "ofdm":
        return efficiency(scenario) * scenario.fft_size / (scenario.fft_size + scenario.prefix)
    return efficiency(scenario)


def _per_bit(scenario: Scenario, ebn0_db: Optional[float], snr_db: Optional[float]) -> float:
    return ebn0_db or 0.0 if snr_db is None else snr_db - _db(efficiency(scenario))


def ebn0_db(scenario: Scenario) -> float:
    return _per_bit(scenario, scenario.ebn0_db, scenario.snr_db)


def snr_db(scenario: Scenario) -> float:
    if scenario.snr_db is not None:
        return scenario.snr_db
    return ebn0_db(scenario) + _db(efficiency(scenario))


def ebj0_db(scenario: Scenario) -> float:
    """0 without a jammer."""
    if scenario.js_db is None:
        return scenario.ebj0_db or 0.0
    return _db(scenario.processing_gain or 1 / efficiency(scenario)) - scenario.js_db


def sr_ebn0_db(scenario: Scenario) -> float:
    if scenario.relay_position is None:
        return _per_bit(scenario, scenario.sr_ebn0_db, scenario.sr_snr_db)
    return ebn0_db(scenario) - scenario.path_loss_exponent * _db(scenario.relay_position)


def relay_gains_db(scenario: Scenario) -> tuple[float, float]:
    """The gains of the hops to and from a relay, over that of the direct link."""
    to_relay = sr_ebn0_db(scenario) - ebn0_db(scenario)
    if scenario.relay_position is None:
        return to_relay, scenario.relay_gain_db or 0.0
    return to_relay, -scenario.path_loss_exponent * _db(1 - scenario.relay_position)
