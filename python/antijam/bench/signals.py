"""The links that the flowgraph benchmarks time, and the samples that their receivers get."""
from __future__ import annotations

import contextlib
import dataclasses
import functools
import math
import random
import tempfile
from pathlib import Path
from typing import Any, Callable, Iterator, Optional, Sequence

import numpy as np
from gnuradio import blocks, gr

from .. import _antijam, spatial
from ..demos.air import Air

DELAY = 11.3  # samples


@dataclasses.dataclass(frozen=True)
class Link:
    name: str
    settings: tuple[Any, ...]  # what its blocks take first: a code and a waveform, or an mcs_link
    tx_antennas: int
    rx_antennas: int
    ebn0_db: float
    make_transmitter: Callable[..., Any]
    make_receiver: Callable[..., Any]
    has_relay: bool = False
    js_db: Optional[float] = None
    jammer_doppler_hz: float = 5
    stations: int = 1  # more than one take turns
    profile: str = "uniform"

    @property
    def waveform(self) -> Any:
        return self.settings[-1]

    @property
    def shape(self) -> Any:
        return _antijam.describe_link(*self.settings)

    @property
    def cycle(self) -> int:
        return int(self.shape["cycle"])

    def frames_in(self, samples: float) -> int:
        return max(2, round(samples / self.cycle)) * int(self.shape.get("burst_frames", 1))

    def samples_of(self, frames: int) -> int:
        return frames // int(self.shape.get("burst_frames", 1)) * self.cycle

    def transmitter(self, frames: int) -> Any:
        """A transmitter with a packet for each frame already in its queue."""
        source = self.make_transmitter(*self.settings)
        size = self.shape["frame_bytes"]
        draw = random.Random(1)
        for _ in range(frames):
            source.send(draw.randbytes(size))
        source.finish()
        return source


def relay_link(keyed: bool = False, sample_rate: float = 20e6) -> Link:
    waveform = _antijam.ofdm_waveform(
        modulation="qpsk", sample_rate=sample_rate, key=bytes(32) if keyed else None
    )
    return Link(
        "2x2 QPSK, K 512",
        (_antijam.turbo_code(), waveform),
        *(2, 2, 8, _antijam.source_node, _antijam.destination_node),
        has_relay=True,
    )


def without_relay(link: Link) -> Link:
    """The relay's slots stay empty, so the receiver has to search them. The source is then near,
    since at the usual Eb/N0 its half of a codeword would often fail."""
    return dataclasses.replace(link, has_relay=False, ebn0_db=15)


def searching(link: Link, max_cfo_hz: float) -> Link:
    receiver = functools.partial(link.make_receiver, max_cfo_hz=max_cfo_hz)
    return dataclasses.replace(link, make_receiver=receiver)


def jammed(link: Link, moves: bool = False) -> Link:
    """At 20 MS/s, 200 Hz moves the jammer's path as far in a burst as walking does at 1 MS/s."""
    if moves:
        return dataclasses.replace(link, js_db=30, jammer_doppler_hz=200)
    return dataclasses.replace(link, js_db=20)


def busy(link: Link) -> Link:
    return dataclasses.replace(jammed(link), stations=3)


def ffh_link() -> Link:
    ends = _antijam.ffh_transmitter, _antijam.ffh_receiver
    return Link("defaults", (_antijam.ffh_code(), _antijam.ffh_waveform()), 1, 1, 10, *ends)


def spatial_link() -> Link:
    code = _antijam.turbo_code(1024, "11/13,15/13", relays=0)
    ends = spatial.spatial_transmitter, spatial.spatial_receiver
    return Link("4x4 SM, QPSK, K 1024", (code, _antijam.spatial_waveform()), 4, 4, 6, *ends)


def mcs_link(mcs: int, snr_db: float) -> Link:
    link = _antijam.mcs_link(mcs, sample_rate=5e6)
    ebn0_db = snr_db - 10 * math.log10(_antijam.efficiency(link))
    ends = _antijam.mcs_transmitter, _antijam.mcs_receiver
    return Link(f"2x2, MCS {mcs}", (link,), 2, 2, ebn0_db, *ends, profile="epa")


@contextlib.contextmanager
def sample_files(count: int) -> Iterator[list[Path]]:
    with tempfile.TemporaryDirectory(prefix="antijam-bench-") as folder:
        yield [Path(folder, f"antenna{number}.cf32") for number in range(count)]


def run_into_files(graph: Any, sinks: Sequence[Any]) -> None:
    """Closes the file sinks too, so that their files are whole."""
    graph.run()
    for sink in sinks:
        sink.close()
        sink.do_update()


def record(link: Link, frames: int, files: Sequence[Path]) -> None:
    """What each receive antenna hears through fading, with every slot full."""
    graph = Air(link.rx_antennas, 1)
    senders = range(link.tx_antennas)
    source = link.transmitter(frames)
    noise_power = 10 ** (-link.ebn0_db / 10) / _antijam.efficiency(*link.settings)
    # Fading is as fast, for each sample, at every sample rate.
    rate = link.waveform.sample_rate
    path = functools.partial(
        graph.path, sample_rate=rate, doppler_hz=50 * rate / 20e6, profile=link.profile
    )
    paths = [path(source, senders, cfo_hz=23e3, delay=DELAY, noise_power=noise_power)]
    if link.has_relay:
        relay = _antijam.relay_node(*link.settings)
        graph.add_into(relay, [path(source, senders, noise_power=0.01)])
        paths.append(path(relay, senders, cfo_hz=-9e3, delay=5))
    if link.js_db is not None:
        kind = "turns" if link.stations > 1 else "barrage"
        jammer = _antijam.jammer_source(kind, power_db=link.js_db, outputs=link.stations)
        paths.append(path(jammer, range(link.stations), doppler_hz=link.jammer_doppler_hz))
    sinks = [blocks.file_sink(gr.sizeof_gr_complex, str(path)) for path in files]
    for antenna, sink in enumerate(sinks):
        graph.connect(graph.heard_at(antenna, paths), sink)
    run_into_files(graph, sinks)


def only_noise(link: Link, samples: Any) -> Any:
    draw = np.random.default_rng(list(samples[-4:].view(np.uint32)))
    return draw.standard_normal(2 * len(samples), np.float32).view(np.complex64)


def loop_first_symbol(link: Link, samples: Any) -> Any:
    """Every few symbols then look like a preamble."""
    first = round(DELAY)
    length = link.waveform.fft_size + link.waveform.prefix
    return np.resize(samples[first : first + length], len(samples))


def cut_bursts_short(link: Link, samples: Any) -> Any:
    """Each burst ends halfway, at the next. Its header is good, and its frame never decodes."""
    half = link.shape["burst_lengths"][0] // 2
    cycles = samples[: len(samples) // link.cycle * link.cycle].reshape(-1, link.cycle)
    return np.resize(cycles[:, :half], len(samples))
