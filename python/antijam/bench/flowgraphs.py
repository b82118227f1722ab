"""The sample rates that blocks reach in a flowgraph. Receivers read their samples from files."""
from __future__ import annotations

import dataclasses
import time
from pathlib import Path
from typing import Any, Callable, Iterator, Optional, Sequence

import numpy as np
from gnuradio import blocks, channels, digital, gr

from .. import _antijam
from ..schemes import mcs_schemes
from . import signals, two_way
from .rows import OURS, REPEATS, Row

SAMPLES = 1e7
SAMPLE_BYTES = gr.sizeof_gr_complex
STOCK_PACKET_BYTES = 96
STOCK_SNR_DB = 25
TOP_SNR_DB = 38


def _fastest_seconds(build: Callable[[Any], Any]) -> tuple[float, Any]:
    """`build` fills a flowgraph, which is not timed; what it returns is passed on."""
    timings = []
    for _ in range(REPEATS):
        graph = gr.top_block()
        watched = build(graph)
        start = time.perf_counter()
        graph.run()
        timings.append(time.perf_counter() - start)
    return min(timings), watched


def _feed(graph: Any, files: Sequence[Path], receiver: Any) -> None:
    for antenna, path in enumerate(files):
        graph.connect(blocks.file_source(SAMPLE_BYTES, str(path)), (receiver, antenna))


def _rate(file: Path, seconds: float) -> float:
    return float(file.stat().st_size / SAMPLE_BYTES / seconds / 1e6)


def _receive(link: signals.Link, files: Sequence[Path]) -> tuple[float, Any]:
    """The rate, and the receiver."""

    def build(graph: Any) -> Any:
        receiver = link.make_receiver(*link.settings)
        receiver.set_log_level("error")
        _feed(graph, files, receiver)
        return receiver

    seconds, receiver = _fastest_seconds(build)
    return _rate(files[0], seconds), receiver


def receiver_row(work: str, link: signals.Link, samples: float) -> Row:
    frames = link.frames_in(samples)
    with signals.sample_files(link.rx_antennas) as files:
        signals.record(link, frames, files)
        rate, receiver = _receive(link, files)
    fer = 1 - receiver.counters()["frames_delivered"] / frames
    return Row(work, OURS, rate, "MS/s", frames, fer)


def _costly_input(work: str, link: signals.Link, samples: float, spoil: Callable[..., Any]) -> Row:
    with signals.sample_files(link.rx_antennas) as files:
        signals.record(link, link.frames_in(samples), files)
        for path in files:
            spoil(link, np.fromfile(path, np.complex64)).tofile(path)
        return Row(work, OURS, _receive(link, files)[0], "MS/s")


def _relay(work: str, link: signals.Link, samples: float) -> Row:
    frames = link.frames_in(samples)
    with signals.sample_files(link.rx_antennas) as files:
        signals.record(signals.without_relay(link), frames, files)

        def build(graph: Any) -> Any:
            relay = _antijam.relay_node(*link.settings)
            _feed(graph, files, relay)
            for antenna in range(link.tx_antennas):
                graph.connect((relay, antenna), blocks.null_sink(SAMPLE_BYTES))
            return relay

        seconds, relay = _fastest_seconds(build)
        fer = 1 - relay.counters()["frames_forwarded"] / frames
        return Row(work, OURS, _rate(files[0], seconds), "MS/s", frames, fer)


def _stock_receiver(work: str, samples: float) -> Row:
    """One antenna and uncoded QPSK, without fading."""
    frames = max(4, round(samples / 560))
    data = np.random.default_rng(1).integers(0, 256, frames * STOCK_PACKET_BYTES)
    with signals.sample_files(1) as files:
        graph = gr.top_block()
        sink = blocks.file_sink(SAMPLE_BYTES, str(files[0]))
        graph.connect(
            blocks.vector_source_b(data.tolist()),
            blocks.stream_to_tagged_stream(1, 1, STOCK_PACKET_BYTES, "packet_length"),
            digital.ofdm_tx(bps_payload=2),
            channels.channel_model(noise_voltage=(52 * 10 ** (-STOCK_SNR_DB / 10)) ** 0.5),
            sink,
        )
        signals.run_into_files(graph, [sink])

        def build(graph: Any) -> Any:
            receiver, delivered = digital.ofdm_rx(bps_payload=2), blocks.vector_sink_b()
            _feed(graph, files, receiver)
            graph.connect(receiver, delivered)
            return delivered

        seconds, delivered = _fastest_seconds(build)
        fer = 1 - len(delivered.data()) / len(data)
        return Row(work, "ofdm_rx", _rate(files[0], seconds), "MS/s", frames, fer)


def _transmitter(work: str, link: signals.Link, samples: float) -> Row:
    frames = link.frames_in(samples)

    def build(graph: Any) -> None:
        source = link.transmitter(frames)
        for antenna in range(link.tx_antennas):
            graph.connect((source, antenna), blocks.null_sink(SAMPLE_BYTES))

    sent = link.samples_of(frames)
    return Row(work, OURS, sent / _fastest_seconds(build)[0] / 1e6, "MS/s")


def _jammer(kind: str, samples: float) -> Row:
    def build(graph: Any) -> None:
        head = blocks.head(SAMPLE_BYTES, int(samples))
        graph.connect(_antijam.jammer_source(kind), head, blocks.null_sink(SAMPLE_BYTES))

    return Row(f"Jammer Source: {kind}", OURS, samples / _fastest_seconds(build)[0] / 1e6, "MS/s")


def _searches(samples: float) -> Iterator[Row]:
    """The commands run at 1 MS/s, where their 30 kHz of frequency offset is a wide search."""
    fast, slow = signals.relay_link(), signals.relay_link(sample_rate=1e6)
    work = f"Destination Node: {slow.name}"
    yield receiver_row(f"{work}, every slot full, 1 MS/s", slow, samples)
    for name, link in (
        ("20 MS/s", fast),
        ("1 MS/s", slow),
        ("1 MS/s, offsets to 100 kHz", signals.searching(slow, 100e3)),
    ):
        yield receiver_row(f"{work}, no relay, {name}", signals.without_relay(link), samples)


def _schemes(samples: float, stock: Row) -> Iterator[Row]:
    """Burst format 3. The stock receiver's one measurement stands beside each of its rows."""
    top = signals.mcs_link(mcs_schemes()[-1]["mcs"], TOP_SNR_DB)
    received = receiver_row(f"MCS Receiver: {top.name}, the top scheme", top, samples)
    work = "MCS Receiver: 2 antennas, noise alone, 5 MS/s, offsets to 30 kHz"
    searched = _costly_input(work, signals.searching(top, 30e3), samples, signals.only_noise)
    for row in (received, searched):
        yield row
        yield dataclasses.replace(stock, work=row.work)
    yield _transmitter(f"MCS Transmitter: {top.name}", top, samples)


def measure(effort: float, aff3ct_path: Optional[Path]) -> Iterator[Row]:
    samples = effort * SAMPLES
    ofdm, ffh, spatial = signals.relay_link(), signals.ffh_link(), signals.spatial_link()
    work = f"Destination Node: {ofdm.name}, every slot full, canceller on"
    yield receiver_row(work, ofdm, samples)
    stock = _stock_receiver(work, samples / 5)
    yield stock
    yield from _schemes(samples, stock)
    answering = f"Transceiver: the receiving end of a saturated link, 2x2, SNR {two_way.SNR_DB} dB"
    yield two_way.receiving_end_row(answering, samples)
    yield dataclasses.replace(stock, work=answering)
    yield receiver_row(f"{work}, J/S 20 dB", signals.jammed(ofdm), samples)
    moving = signals.jammed(ofdm, moves=True)
    yield receiver_row(f"{work}, J/S 30 dB moving at 200 Hz", moving, samples / 2)
    turns = f"{work}, three stations take turns at J/S 20 dB"
    yield receiver_row(turns, signals.busy(ofdm), samples / 4)
    yield dataclasses.replace(stock, work=turns)
    yield receiver_row(f"{work}, keyed", signals.relay_link(keyed=True), samples)
    yield from _searches(samples / 2)
    for name, spoil in (
        ("a preamble's symbol, looped", signals.loop_first_symbol),
        ("bursts that are cut short", signals.cut_bursts_short),
    ):
        yield _costly_input(f"Destination Node: {name}", ofdm, samples / 4, spoil)
    yield _relay(f"Relay Node: {ofdm.name}", ofdm, samples)
    yield _relay(f"Relay Node: {ofdm.name}, J/S 20 dB", signals.jammed(ofdm), samples)
    yield receiver_row(f"FFH-MFSK Receiver: {ffh.name}", ffh, samples)
    yield receiver_row(f"Spatial Receiver: {spatial.name}", spatial, samples / 2)
    strong = dataclasses.replace(signals.jammed(spatial), ebn0_db=9)
    yield receiver_row(f"Spatial Receiver: {spatial.name}, J/S 20 dB", strong, samples / 4)
    for block, link in (
        ("Source Node", ofdm),
        ("FFH-MFSK Transmitter", ffh),
        ("Spatial Transmitter", spatial),
    ):
        yield _transmitter(f"{block}: {link.name}", link, samples)
    for kind in ("barrage", "partial-band", "pulsed", "tone"):
        yield _jammer(kind, samples)
