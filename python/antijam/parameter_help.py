"""Puts each parameter's meaning, unit and range into the help() of blocks and settings."""
from __future__ import annotations

import inspect
import re
import textwrap
from typing import Any, Mapping

MODULATIONS = "bpsk, qpsk, 8qam, 16qam, 32qam or 64qam"
POLYNOMIALS = "octal forward/feedback polynomials of memory 1 to 4, such as 5/7"
SPATIAL_SENDERS = "2, 4, 8, 16 or 32 for sm; 2 to 8 for vblast"
# By the parameter's name. OWN has the exceptions.
USUAL = {
    "adc_bits": "of the converters, 2 to 24; 0 for perfect ones",
    "amplitude": (
        "RMS of a burst over all antennas, 1e-6 to 1e6, or up to 0.35 for timed bursts; None is 1,"
        " or 0.25 for those"
    ),
    "antennas": "1 to 4",
    "bands": "of m tones each, 1 to 256",
    "block_length": "samples between two draws of block fading, 1 to 2**31 - 1",
    "canceller": "True or False: whether it cancels jammers",
    "carriers": "subcarriers in use; even, 8 to fft_size - 2",
    "cfo_hz": "frequency offset in Hz, up to half the sample rate either way",
    "clock": "for timed bursts, a function that gives the radio's time, such as sink.get_time_now",
    "clock_ppm": "how much faster the sender's clock runs, in ppm, -1000 to 1000",
    "code": "a turbo_code",
    "codebook": "bytes, irvlc-2, irvlc-3, vlc-2, vlc-3 or file:PATH",
    "codebooks": "1 to 16 lists of words, each a string of 1 to 40 binary digits",
    "compression_db": "third-order distortion in dB, -100 to -10; 0 for none",
    "decoder": "log-map, max-log or max-log-8",
    "delay": "in samples, 0 to 1e6",
    "deviation": "the signal's standard deviation, 1e-20 to 1e20",
    "doppler_hz": "the largest Doppler shift in Hz, 0 to a hundredth of the sample rate",
    "early_stop": "True or False: whether a frame is done once all its bits are sure",
    "enabled": "True or False; False passes the samples on",
    "fading": "doppler, block, static or none",
    "feeders": "blocks connected to pdus, which must all end first; 1 to 1000",
    "fft_size": "in samples; even, 16 to 2048",
    "file": "a file's path, or empty for none",
    "fill_gaps": "True or False: whether a missed burst gives symbols of SNR 0",
    "first_sequence": "the first frame's number, 0 to 65535",
    "forwarding": "selective (only good frames) or always",
    "frame_bits": "bits in a frame, 1 to 2**22",
    "frame_bytes": "bytes in a frame, 4 to 8191",
    "frame_length": "bits in a frame, 1 to 1048576",
    "frequency_hz": "of the tone, band or sweep in Hz, up to half the sample rate either way",
    "gain_db": "in dB, -200 to 200",
    "gains": "the channel matrix: a row for each of 1 to 8 receive antennas",
    "guard": "samples after each slot, 32 to 1e8",
    "has_prior": "True or False: whether a second input takes a priori LLRs",
    "hop_rate_hz": (
        "hops a second, which must divide the sample rate into 16 to 8192 samples; 0 fills 80% of"
        " the band"
    ),
    "hops": "for each symbol, 1 to 8",
    "index": "which relay this is, 1 to the code's relays",
    "input": "pdus, or stream for an input of bytes",
    "inputs": "the transmitter's antennas that a reactive or repeating jammer hears, 1 to 32",
    "interleaver": "cmi, srandom, random, qpp:F1,F2 or file:PATH",
    "inverse": "True or False: whether it puts the items back",
    "iq_image_db": "the IQ image in dB, -100 to -10; 0 for none",
    "item_size": "in bytes, 1 to 64",
    "iterations": "of the decoder, 1 to 100",
    "k": "information bits in a frame, 16 to 65536",
    "key": "a key file's path, 32 bytes, or None",
    "kind": "barrage, partial-band, pulsed, tone, swept, reactive or repeating",
    "lag": "the newest frames, which may be on their way and are left out; 0 to 16384",
    "lags": "the filter's memory in samples, 0 to 32",
    "lead_s": "seconds that a timed burst needs to reach the radio, 0 to 10",
    "levels": "2 to 256",
    "m": "tones: 2, 4, 8, 16, 32 or 64",
    "max_bytes": "a transfer that claims more bytes is refused; 0 to 1e14",
    "max_cfo_hz": "the frequency offset that the search covers, in Hz, 0 to 1e9",
    "max_log_scale": "multiplies max-log's extrinsic LLRs, 0.1 to 1",
    "max_packet_bytes": "a longer packet counts as lost; bytes, 0 to 1e12",
    "max_queue_bytes": "a PDU that would take the queue past this is refused; bytes, 1 to 1e12",
    "memory": "of the precoder in bits, 1 to 3",
    "method": "least-squares or receiver",
    "metric": "mixture or clipped",
    "modulation": MODULATIONS,
    "noise_power": "at each antenna, linear, 0 to 1e20",
    "outer": "irvlc, vlc, rsc or none",
    "output": "continuous, or bursts with time tags for a USRP",
    "outputs": "independent streams, 1 to 8",
    "partner": "1 or 2; it picks the slots, and is the source id",
    "payload_symbols": "constellation symbols in a burst, 1 to 524288",
    "period": "samples from one pulse or sweep to the next, 2 to 1e9",
    "permutation": "each index from 0 once; 1 to 1048576 of them",
    "phase_noise_deg": "RMS in degrees, 0 to 30",
    "pilot_interval": "OFDM symbols between pilots; even, 2 to 256",
    "pilots": "complementary, orthogonal, pn or burst",
    "power_db": "mean power in dB over 1, -200 to 200",
    "precoder_memory": "in bits, 1 to 3; 0 picks it by the stages",
    "prefix": "the cyclic prefix in samples, 0 to fft_size / 2",
    "probabilities": "of 2 to 256 symbols; they sum to 1",
    "profile": "uniform, epa, eva or etu",
    "rate": "1/3 or 1/2",
    "relay_delay": "cycles until a relay answers, 0 to 4096",
    "relays": "0 to 4; with 0 the source sends the whole codeword",
    "repair": "repair frames for each frame of the file, 0 to 10",
    "repeat": "rounds, 1 to 1e6; 0 for ever",
    "rho": "the share of the band or the time that is jammed, 0.001 to 1",
    "rx_antennas": "1 to 4",
    "sample_rate": "samples a second, 1 to 1e10",
    "scheme": "sm or vblast",
    "seed": "0 to 2**64 - 1",
    "settings": "any text, for the log's first row; antijam report shows its NAME=VALUE words",
    "slot": "0 to 7; a demodulator takes only its own",
    "slots": "a slot_plan",
    "snr_db": "symbol energy over noise in dB, -100 to 100",
    "source_id": "0 to 255",
    "stages": "decoders that iterate, 1 to 3",
    "start_delay": "samples before the first cycle, 0 to 2**31 - 1",
    "sweep_hz": "the sweep's width in Hz, up to the sample rate, which 0 stands for",
    "tail": "zeros after a continuous output, in samples, 0 to 1e9",
    "taps": "paths one sample apart, 1 to 256",
    "threads": "1 to 256, or 0 for one on each core",
    "training": "between-bursts or all",
    "tx_antennas": "1 or 2",
    "waveform": "an ofdm_waveform",
    "weights": "each codebook's share of the bits; they sum to 1",
    "window": "cycles that a frame waits beyond its relays' time, 1 to 1024",
}
NODE = {
    "waveform": "an ofdm_waveform or a spatial_waveform",
    "rx_antennas": "1 to 4, or to 8 on a spatial waveform",
}
RECEIVER = {"output": "pdus, or stream for an output of bytes too"}
FFH = {"code": "an ffh_code", "waveform": "an ffh_waveform"}
VLC = {"code": "a vlc_code", "frame_bits": "bits in a frame, 4096 to 2**22"}
OWN: dict[str, dict[str, str]] = {
    "channel_estimator": {"taps": "to fit, 1 to the prefix plus 1; 0 for none"},
    "destination_node": {**NODE, **RECEIVER},
    "ffh_demodulator": FFH,
    "ffh_modulator": {**FFH, "amplitude": "RMS of a burst, 1e-6 to 1e6"},
    "ffh_receiver": {**FFH, **RECEIVER, "iterations": "of the decoder, 1 to 1000"},
    "ffh_transmitter": FFH,
    "file_sender": {
        "code": "the link's code, or the bytes in its frames",
        "waveform": "the link's, if it has a key; or None",
    },
    "frame_error_counter": {"window": "frames that the rates are over, 1 to 16384"},
    "front_end": {"antennas": "1 to 8"},
    "jammer_canceller": {"window": "samples that a filter is learned from, 1024 to 1048576"},
    "mimo_channel": {"tx_antennas": "1 to 32", "rx_antennas": "1 to 8"},
    "partner_node": {
        "waveform": "a spatial_waveform",
        "rx_antennas": "1 to 8",
        "forwarding": "selective, always or adaptive",
        "slots": "from partner_slots, or None",
    },
    "relay_node": NODE,
    "rsc_encoder": {"code": POLYNOMIALS},
    "siso_decoder": {"code": POLYNOMIALS, "output": "posterior or extrinsic"},
    "source_node": NODE,
    "spatial_detector": {"noise_power": "at each antenna, linear, 1e-12 to 1e12"},
    "spatial_mapper": {"tx_antennas": SPATIAL_SENDERS},
    "spatial_waveform": {"tx_antennas": SPATIAL_SENDERS},
    "stbc_ofdm_modulator": {
        "guard": "zeros after each burst, in samples, 0 to 1e7",
        "amplitude": "RMS of a burst over all antennas, 1e-6 to 1e6",
    },
    "turbo_code": {"code": f"{POLYNOMIALS}; or two pairs, as in 11/13,15/13"},
    "vlc_decoder": VLC,
    "vlc_encoder": VLC,
}
# These are functions, which pass their arguments on.
FUNCTIONS = {
    "spatial_transmitter": "source_node",
    "spatial_receiver": "destination_node",
    "spatial_waveform": "spatial_waveform",
}


def parameters_of(maker: Any) -> list[str]:
    function = getattr(maker, "__init__") if isinstance(maker, type) else maker
    # A binding has its signature only as the first lines of its text.
    signatures = re.findall(r"^(?:\d\. )?\w+\((\w+: .*)\) ->", function.__doc__ or "", re.MULTILINE)
    if signatures:
        names = re.findall(r"(?:^|, )(\w+): ", ", ".join(signatures))
        return [name for name in dict.fromkeys(names) if name != "self"]
    return list(inspect.signature(function).parameters)[1:] if inspect.isfunction(function) else []


def describe_parameters(names: Mapping[str, Any]) -> None:
    """`names` is the package's namespace."""
    makers = {
        name: name for name, value in names.items() if isinstance(value, type) and name[0] != "_"
    }
    for name, like in {**makers, **FUNCTIONS}.items():
        words = {**USUAL, **OWN.get(like, {})}
        lines = [
            textwrap.fill(
                f"{each}: {words[each]}", 76, initial_indent="  ", subsequent_indent=" " * 6
            )
            for each in parameters_of(names[like])
            if each in words
        ]
        if lines:
            summary = inspect.cleandoc(names[name].__doc__ or "")
            names[name].__doc__ = "\n".join([summary, "", "Parameters:", *lines])
