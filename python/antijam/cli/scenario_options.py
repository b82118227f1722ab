"""The options that stand for a lab.Scenario's settings."""
from __future__ import annotations

import argparse
from typing import Any, Callable, Collection

from ..lab.scenario import FIELD_TYPES, LEVELS
from .arguments import levels, switch, whole

# By group: the option, the Scenario field, the value's shape, and the help.
SETTINGS = {
    "code": [
        ("--k", "k", "N", "information bits in a frame, 16 to 65536 (512)"),
        ("--code", "code", "CODE", "octal forward/feedback, such as 5/7 or 11/13,15/13 (5/7)"),
        (
            "--interleaver",
            "interleaver",
            "KIND",
            "random, srandom, cmi, qpp:F1,F2 or file:PATH (random)",
        ),
        (
            "--interleaver-seed",
            "interleaver_seed",
            "N",
            "which random, srandom or cmi interleaver (1)",
        ),
        ("--rate", "rate", "1/3|1/2", "(1/3)"),
        ("--iterations", "iterations", "N", "1 to 100 (5); for ffh to 1000 (80)"),
        ("--decoder", "decoder", "log-map|max-log|max-log-8", "(log-map)"),
        (
            "--max-log-scale",
            "max_log_scale",
            "X",
            "on max-log's extrinsic LLRs; 1 is plain max-log (0.75)",
        ),
        ("--early-stop", "early_stop", "on|off", "(on)"),
    ],
    "waveform": [
        ("--modulation", "modulation", "NAME", "bpsk, qpsk, 8qam, 16qam, 32qam or 64qam (bpsk)"),
        (
            "--layering",
            "layering",
            "vertical|horizontal",
            "for vblast: one codeword, or one for each antenna (vertical)",
        ),
        ("--fft-size", "fft_size", "N", "(64)"),
        ("--prefix", "prefix", "N", "cyclic prefix in samples (16)"),
        ("--carriers", "carriers", "N", "(52)"),
        ("--pilot-interval", "pilot_interval", "N", "payload symbols between pilots (32)"),
        ("--sample-rate", "sample_rate", "HZ", "(20e6)"),
        ("--keyed", "keyed", "on|off", "burst format 2, for the real receiver (off)"),
    ],
    "channel": [
        (
            "--ebn0",
            "ebn0_db",
            "DB",
            "Eb/N0; a value, a list 0,1,2 or a range -2:0.5:3, as for every level",
        ),
        ("--snr", "snr_db", "DB", "for sm and vblast: energy in a channel use over N0"),
        ("--fading", "fading", "awgn|fast|slow", "(slow; awgn for turbo; fast for ffh)"),
        (
            "--profile",
            "profile",
            "uniform|epa|eva|etu",
            "the delays of the channel and of a faded jammer's path (uniform)",
        ),
        ("--taps", "taps", "N", "of the uniform profile (9 for ofdm, else 1)"),
        ("--doppler", "doppler_hz", "HZ", "moves slow fading within a burst (0)"),
        ("--cfo", "cfo_hz", "HZ", "frequency offset (0)"),
        ("--clock-ppm", "clock_ppm", "PPM", "clock offset (0)"),
    ],
    "relay": [
        ("--relay", "relay", "none|ideal|selective|always|adaptive", "(none)"),
        ("--relays", "relays", "N", "1 to 4 (1)"),
        (
            "--relay-gain",
            "relay_gain_db",
            "DB",
            (
                "of a relay's burst over the source's (3); for sm and vblast, of source 2 over"
                " source 1 (1)"
            ),
        ),
        ("--sr-ebn0", "sr_ebn0_db", "DB", "from the source to a relay (15)"),
        ("--sr-snr", "sr_snr_db", "DB", "for sm and vblast: between the two sources (5)"),
    ],
    "jammer": [
        (
            "--jammer",
            "jammer",
            "KIND",
            (
                "none, barrage, partial-band, pulsed or tone; for the real receiver also swept,"
                " reactive or repeating (barrage if a level is given; partial-band for ffh)"
            ),
        ),
        ("--ebj0", "ebj0_db", "DB", "the jammer's level as Eb/J0"),
        ("--js", "js_db", "DB", "or as J/S"),
        ("--processing-gain", "processing_gain", "G", "read --js as Eb/J0 = G / (J/S)"),
        ("--rho", "rho", "X", "the jammed fraction of the band or of the time (0.25; 0.1 for ffh)"),
        ("--pulse-period", "pulse_period", "N", "samples (1000)"),
        ("--sweep-period", "sweep_period", "N", "samples to cross the sample band (1000)"),
        ("--jammer-delay", "jammer_delay", "N", "samples, if reactive or repeating (200)"),
        ("--jammer-path", "jammer_path", "white|faded", "(white)"),
        ("--jammer-doppler", "jammer_doppler_hz", "HZ", "moves a faded jammer's path (0)"),
        ("--jam-relays", "jam_relays", "on|off", "the jammer reaches the relays too (off)"),
    ],
    "ffh": [
        ("--ebnj", "ebnj_db", "DB", "the jammer's level as Eb/NJ (no jammer)"),
        ("--m", "m", "N", "tones, a power of two from 2 to 64 (16)"),
        ("--hops", "hops", "N", "for each symbol, 1 to 8 (3)"),
        ("--outer", "outer", "irvlc|vlc|rsc|none", "(irvlc)"),
        ("--codebook", "codebook", "NAME|file:PATH", "default: the shipped one"),
        ("--symbols", "symbols", "N", "source symbols in a frame, 16 to 1000000 (70000)"),
        ("--stages", "stages", "1|2|3", "1 has no precoder (3)"),
        ("--precoder-memory", "precoder_memory", "N", "1 to 3 (3 for two stages, 1 for three)"),
        ("--metric", "metric", "clipped|mixture", "(mixture)"),
        ("--bands", "bands", "N", "that the real link hops over (10)"),
        ("--hop-rate", "hop_rate_hz", "HZ", "default: the bands fill 80%% of the sample band"),
    ],
    "front end of a real receiver": [
        ("--iq-image", "iq_image_db", "DB", "-100 to -10, such as -50 (0: none)"),
        (
            "--compression",
            "compression_db",
            "DB",
            "third-order distortion, -100 to -10, such as -50 (0: none)",
        ),
        ("--phase-noise", "phase_noise_deg", "DEGREES", "RMS, up to 30, such as 1 (0)"),
        ("--adc-bits", "adc_bits", "N", "2 to 24, such as 12 (0: no converter)"),
    ],
    "receiver": [
        ("--receiver", "receiver", "ideal|real", "(ideal)"),
        (
            "--rejection",
            "rejection",
            "on|off",
            "cancel the jammer (off; on for the real ofdm and ffh receivers)",
        ),
    ],
}

FFH = tuple(field for _, field, _, _ in SETTINGS["ffh"])


def add_settings(
    parser: argparse.ArgumentParser, fields: Collection[str] = FIELD_TYPES, one_level: bool = False
) -> dict[str, Any]:
    """Returns the groups of options, by title."""
    readers: dict[type, Callable[[str], Any]] = {bool: switch, int: whole, float: float, str: str}
    groups = {title: parser.add_argument_group(title) for title in SETTINGS}
    for title, settings in SETTINGS.items():
        for option, field, shape, words in settings:
            if field in fields:
                reader = readers[FIELD_TYPES[field]] if one_level or field not in LEVELS else levels
                text = words.partition("; a value")[0] if one_level else words
                groups[title].add_argument(
                    option, dest=field, metavar=shape, help=text, type=reader
                )
    return groups


def given_settings(options: argparse.Namespace) -> dict[str, Any]:
    return {
        name: value
        for name, value in vars(options).items()
        if name in FIELD_TYPES and value is not None
    }
