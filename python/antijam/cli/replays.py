"""Replays of a recording under a jammer whose level is set against the recorded bursts."""
from __future__ import annotations

import collections
import dataclasses
import math
import tempfile
from pathlib import Path
from typing import Any, Optional, Sequence

import numpy as np
from gnuradio import blocks

from .. import _antijam
from ..radio.recordings.loops import recording_of
from ..radio.station import Station, Stream
from ..reports.frame_logs import FrameLog, read_frame_log
from .jamming import jamming
from .node_setup import Setup

POWER_RUN = 64
JAMMER_SAMPLES = 1 << 20


@dataclasses.dataclass
class Replay:
    log: FrameLog
    diagnosis: Sequence[Any]

    def frames(self, column: str) -> collections.Counter[tuple[float, float]]:
        """Counts the frames whose `column`, "delivered" or "direct", is set. A sequence number can
        occur several times, since it wraps."""
        columns = self.log.columns
        chosen = columns[column] == 1
        return collections.Counter(zip(columns["source_id"][chosen], columns["sequence"][chosen]))


def _run(station: Station) -> None:
    station.run(lambda: None)
    if station.was_interrupted:
        raise KeyboardInterrupt
    if station.failure:
        raise station.failure


def _meter(station: Station, streams: Sequence[Stream]) -> Any:
    """A sink that gets the power, summed over the antennas and each run of samples."""
    total, sink = blocks.add_ff(), blocks.vector_sink_f()
    for port, stream in enumerate(streams):
        station.graph.connect(stream, blocks.complex_to_mag_squared(), (total, port))
    station.graph.connect(total, blocks.integrate_ff(POWER_RUN), sink)
    return sink


def _mean_meter(station: Station, stream: Stream) -> Any:
    """A sink that gets the sum of each run of samples."""
    sink = blocks.vector_sink_c()
    station.graph.connect(stream, blocks.integrate_cc(POWER_RUN), sink)
    return sink


def _dc_power(sink: Any) -> float:
    """The power of the DC offset, from medians, which a few outliers cannot move."""
    means = np.array(sink.data()) / POWER_RUN
    means = means[np.isfinite(means)]
    return float(np.median(means.real) ** 2 + np.median(means.imag) ** 2)


class Replays:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup

    def _heard(self, station: Station, *more: Sequence[Stream]) -> list[Stream]:
        heard, added = self._setup.listen(station)
        return station.add(heard, *added, *more) if added or more else heard

    def replay(self, cancels: bool, jammer_db: Optional[float] = None) -> Replay:
        setup, station = self._setup, Station()
        destination = setup.receiver(cancels)
        destination._keep_diagnosis_quiet()
        jammers = [] if jammer_db is None else [jamming(station, setup, jammer_db)]
        station.feed(self._heard(station, *jammers), destination)
        with tempfile.TemporaryDirectory(prefix="antijam-stress-") as folder:
            path = Path(folder, "frames.csv")
            log = _antijam.frame_log(path)
            station.graph.msg_connect(destination, "stats", log, "stats")
            _run(station)
            if log.failure:
                raise RuntimeError(f"the temporary log cannot be written: {log.failure}")
            return Replay(read_frame_log(path), destination.diagnosis())

    def _mean_powers(self, station: Station, streams: Sequence[Stream]) -> Any:
        sink = _meter(station, streams)
        _run(station)
        return np.array(sink.data()) / (POWER_RUN * len(streams))

    def jammer_gain_db(self) -> float:
        """The measured gain of the jammer's faded path. It is one random draw, so not quite 0
        dB."""
        station, recording = Station(), recording_of(self._setup.options.jammer)
        # A recording has its mean power only over the whole loop.
        loop = recording.loop_length(self._setup.link.sample_rate) if recording else 1
        samples = loop * math.ceil(JAMMER_SAMPLES / max(loop, 1))
        streams = station.gate(jamming(station, self._setup, 0), samples)
        return 10 * math.log10(self._mean_powers(station, streams).mean())

    def _sample_indices(self, times_s: Any) -> Any:
        """Converts a log's times to sample indices. The times include samples that the radio lost,
        and the recording does not."""
        indices = np.rint(times_s * self._setup.air_rate)
        for offset, count in self._setup.recordings[0].gaps:
            indices -= np.clip(indices - offset, 0, count)
        return np.rint(indices * self._setup.link.sample_rate / self._setup.air_rate).astype(int)

    def _shortest_burst(self, schemes: Any) -> int:
        link = self._setup.link
        if link.link != "mcs":
            return int(min(_antijam.describe_link(*link.objects())["burst_lengths"]))
        links = [_antijam.mcs_link(int(mcs)) for mcs in np.unique(schemes)]
        return int(min(_antijam.describe_link(each)["min_burst_length"] for each in links))

    def burst_power_db(self, clean: Replay) -> float:
        """The mean over the source's bursts, or else the relays', less the noise, the DC offset and
        any jammer."""
        columns = clean.log.columns
        is_good = columns["delivered"] == 1
        chosen = is_good & (columns["heard"] == np.min(columns["heard"][is_good]))
        station = Station()
        heard = self._heard(station)
        sums = [_mean_meter(station, stream) for stream in heard]
        powers = self._mean_powers(station, heard)
        powers -= np.mean([_dc_power(sink) for sink in sums])
        powers[~np.isfinite(powers)] = np.nan
        runs = self._shortest_burst(columns["mcs"][chosen]) // POWER_RUN - 2
        firsts = np.clip(
            self._sample_indices(columns["time_s"][chosen]) // POWER_RUN + 1, 0, len(powers) - runs
        )
        others = 10 ** (-columns["snr_db"][chosen] / 10) + 10 ** (columns["js_db"][chosen] / 10)
        bursts = np.lib.stride_tricks.sliding_window_view(powers, runs)[firsts]
        return 10 * math.log10(np.nanmean(bursts / (1 + others[:, np.newaxis])))
