"""The links that the flowgraph benchmarks time, and the samples that their receivers get."""
from __future__ import annotations

import contextlib
import dataclasses
import random
import tempfile
from pathlib import Path
from typing import Any, Callable, Iterator, Optional, Sequence

from gnuradio import blocks, gr

from .. import _antijam, spatial
from ..demos.air import Air


@dataclasses.dataclass(frozen=True)
class Link:
    name: str
    code: Any
    waveform: Any
    tx_antennas: int
    rx_antennas: int
    ebn0_db: float
    make_transmitter: Callable[..., Any]
    make_receiver: Callable[..., Any]
    has_relay: bool = False
    js_db: Optional[float] = None
    jammer_doppler_hz: float = 5

    @property
    def cycle(self) -> int:
        return int(_antijam.describe_link(self.code, self.waveform)["cycle"])

    def frames_in(self, samples: float) -> int:
        return max(2, round(samples / self.cycle))

    def transmitter(self, frames: int) -> Any:
        """A transmitter with a packet for each frame already in its queue."""
        source = self.make_transmitter(self.code, self.waveform)
        size = _antijam.describe_link(self.code, self.waveform)["frame_bytes"]
        draw = random.Random(1)
        for _ in range(frames):
            source.send(draw.randbytes(size))
        source.finish()
        return source


def relay_link(keyed: bool = False) -> Link:
    return Link(
        "2x2 QPSK, K 512",
        _antijam.turbo_code(),
        _antijam.ofdm_waveform(modulation="qpsk", key=bytes(32) if keyed else None),
        *(2, 2, 8, _antijam.source_node, _antijam.destination_node),
        has_relay=True,
    )


def jammed(link: Link, moves: bool = False) -> Link:
    """At 20 MS/s, 200 Hz moves the jammer's path as far in a burst as walking does at 1 MS/s."""
    if moves:
        return dataclasses.replace(link, js_db=30, jammer_doppler_hz=200)
    return dataclasses.replace(link, js_db=20)


def ffh_link() -> Link:
    ends = _antijam.ffh_transmitter, _antijam.ffh_receiver
    return Link("defaults", _antijam.ffh_code(), _antijam.ffh_waveform(), 1, 1, 10, *ends)


def spatial_link() -> Link:
    code = _antijam.turbo_code(1024, "11/13,15/13", relays=0)
    ends = spatial.spatial_transmitter, spatial.spatial_receiver
    return Link("4x4 SM, QPSK, K 1024", code, _antijam.spatial_waveform(), 4, 4, 6, *ends)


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
    """What each receive antenna hears through 9-tap fading, with every slot full."""
    graph = Air(link.rx_antennas, 1)
    senders = range(link.tx_antennas)
    source = link.transmitter(frames)
    noise_power = 10 ** (-link.ebn0_db / 10) / _antijam.efficiency(link.code, link.waveform)
    paths = [graph.path(source, senders, cfo_hz=23e3, delay=11.3, noise_power=noise_power)]
    if link.has_relay:
        relay = _antijam.relay_node(link.code, link.waveform)
        graph.add_into(relay, [graph.path(source, senders, noise_power=0.01)])
        paths.append(graph.path(relay, senders, cfo_hz=-9e3, delay=5))
    if link.js_db is not None:
        jammer = _antijam.jammer_source(power_db=link.js_db)
        paths.append(graph.path(jammer, [0], doppler_hz=link.jammer_doppler_hz))
    sinks = [blocks.file_sink(gr.sizeof_gr_complex, str(path)) for path in files]
    for antenna, sink in enumerate(sinks):
        graph.connect(graph.heard_at(antenna, paths), sink)
    run_into_files(graph, sinks)
