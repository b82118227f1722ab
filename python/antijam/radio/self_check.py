"""One USRP against itself over a cable: its gains, the host's turnaround and its highest rate."""
from __future__ import annotations

import dataclasses
import math
import statistics
import threading
import time
from typing import Any, Callable, Iterator, Optional

import numpy as np
import pmt
from gnuradio import blocks, gr

from .. import _antijam
from .link_settings import LinkSettings
from .station import FAILED_START, RADIO_TIMEOUT_S, SILENT_RADIO, TICK_S, start_graph
from .tuning import modest_gain
from .usrp import Usrp, better_rate, gain_knob

# Enough for 64QAM, and for a jammer to stand well above the noise.
WANTED_SNR_DB = 25.0
MIN_SNR_DB = 10.0
# The highest peak allowed in I or Q, as a share of full scale. It leaves 6 dB for a path that
# changes.
HIGHEST_PEAK = 0.5
# The transmit gain stays this far below the radio's maximum, in case there is no cable after all.
TX_RESERVE_DB = 15.0
GAIN_STEP_DB = 10.0
MAX_GAIN_STEPS = 30
TRIAL_FRAMES = 16
TRIAL_S = 1.0
LONGEST_TURNAROUND_S = 2.0
TURNAROUND_MARGIN = 2
RATES = (1e6, 2e6, 5e6, 10e6, 20e6, 30e6, 50e6)
# A radio that gives less than this share of its samples in time is held up by the host.
MIN_PACE = 0.7


class RadioSilent(RuntimeError):
    """The flowgraph could not be ended, so the process must leave without waiting for it."""


@dataclasses.dataclass(frozen=True)
class Levels:
    tx_gain_db: float
    rx_gain_db: float
    snr_db: Optional[float]  # None unless most frames came
    peak: float


class SelfCheck:
    def __init__(
        self, radio: Usrp, link: LinkSettings, say: Callable[[str], None], channels: int = 1
    ) -> None:
        """Only the first channel sends, but a B210 must open as many each way."""
        self._link, self._say, self._channels = link, say, channels
        self._radio_rate = None if radio.rate == link.sample_rate else radio.rate
        self._sink = radio.sink(channels, radio.lowest_tx_gain())
        self._source = radio.source(channels, None)
        self._tx, self._rx = gain_knob(self._sink), gain_knob(self._source)

    def _heard(self, graph: Any, link: LinkSettings) -> Any:
        """The block that gives the radio's samples at the link's rate."""
        if not self._radio_rate:
            return self._source
        resampler = _antijam.resampler(self._radio_rate, link.sample_rate)
        graph.connect(self._source, resampler)
        return resampler

    def _send(self, graph: Any, node: Any) -> None:
        rates = self._link.sample_rate, self._radio_rate
        chain = [node, *([_antijam.resampler(*rates)] if rates[1] else [])]
        graph.connect(*chain, self._sink)
        for channel in range(1, self._channels):
            graph.connect(chain[-1], blocks.multiply_const_cc(0), (self._sink, channel))

    def _set_rx_gain(self, gain_db: float) -> None:
        for channel in range(self._channels):
            gain_knob(self._source, channel).set(gain_db)

    def _highest_tx_gain(self) -> float:
        return max(self._tx.high - TX_RESERVE_DB, modest_gain(self._tx.low, self._tx.high, True))

    def _samples_heard(self) -> int:
        """The samples received in this run, at the link's rate."""
        share = self._link.sample_rate / (self._radio_rate or self._link.sample_rate)
        return int(self._source.nitems_written(0) * share)

    def _run(self, graph: Any, is_done: Callable[[], object]) -> None:
        from gnuradio import uhd

        # A new streamer. The old one may still hold packets, whose times would mislead the relay.
        channels = list(range(self._channels))
        self._source.set_stream_args(uhd.stream_args("fc32", channels=channels))
        if not start_graph(graph):
            raise RadioSilent(FAILED_START)
        heard, still_s = 0, 0.0
        try:
            while not is_done():
                time.sleep(TICK_S / 5)
                still_s = still_s + TICK_S / 5 if heard == self._source.nitems_written(0) else 0
                heard = self._source.nitems_written(0)
                if still_s > RADIO_TIMEOUT_S:
                    raise RadioSilent(SILENT_RADIO)
        finally:
            if still_s <= RADIO_TIMEOUT_S:
                graph.stop()
                graph.wait()
                graph.disconnect_all()
            else:
                threading.Thread(target=graph.wait, daemon=True).start()

    def _send_to_itself(self) -> tuple[Levels, list[Any]]:
        """Also returns each channel's samples."""
        link = dataclasses.replace(self._link, relays=0, relay_delay=0)
        transmitter = link.transmitter(output="bursts", clock=self._sink.get_time_now)
        receiver, reports = link.receiver(1), blocks.message_debug()
        sinks = [blocks.vector_sink_c() for _ in range(self._channels)]
        graph = gr.top_block()
        self._send(graph, transmitter)
        graph.connect(self._heard(graph, link), receiver)
        for channel, sink in enumerate(sinks):
            graph.connect((self._source, channel), sink)
        graph.msg_connect(receiver, "stats", reports, "store")
        frame = bytes(_antijam.describe_link(*link.objects())["frame_bytes"])
        # The receiver starts a while after it is told to, and the bursts come a lead later.
        samples = (0.2 + (TRIAL_FRAMES + 8) * link.cycle_seconds()) * link.sample_rate
        sent_at: list[int] = []

        def is_done() -> bool:
            given = self._samples_heard()
            if given and not sent_at:
                transmitter.send(frame * TRIAL_FRAMES)
            if given and (not sent_at or transmitter.counters()["queued_packets"]):
                sent_at[:] = [given]
            return bool(sent_at) and receiver.counters()["samples"] > sent_at[0] + samples

        self._run(graph, is_done)
        stats = [pmt.to_python(reports.get_message(i)) for i in range(reports.num_messages())]
        snrs = [each["snr_db"] for each in stats if each["delivered"]]
        # The first samples hold the radio's settling.
        settled = round(sent_at[0] / 2 * (self._radio_rate or link.sample_rate) / link.sample_rate)
        heard = [np.array(sink.data()[settled:], np.complex64) for sink in sinks]
        peak = max(float(np.abs(each.view(np.float32)).max()) for each in heard)
        snr_db = statistics.median(snrs) if len(snrs) > TRIAL_FRAMES / 2 else None
        return Levels(self._tx.get(), self._rx.get(), snr_db, peak), heard

    def _step(self, now: Levels) -> bool:
        """Sets the next gains to try; False if these are the best."""
        max_tx = self._highest_tx_gain()
        if now.peak > HIGHEST_PEAK:
            self._rx.set(max(self._rx.low, now.rx_gain_db - GAIN_STEP_DB))
            return now.rx_gain_db > self._rx.low
        lacking_db = GAIN_STEP_DB if now.snr_db is None else WANTED_SNR_DB - now.snr_db
        if lacking_db <= 0:
            return False
        if now.tx_gain_db < max_tx - 1:
            self._tx.set(
                min(max_tx, now.tx_gain_db + min(GAIN_STEP_DB, math.ceil(lacking_db) + 1))
            )
            return True
        has_room = now.peak * 10 ** (GAIN_STEP_DB / 20) < HIGHEST_PEAK / 2
        if has_room:
            self._rx.set(min(self._rx.high, now.rx_gain_db + GAIN_STEP_DB))
        return has_room and now.rx_gain_db < self._rx.high

    def find_gains(self) -> Levels:
        """From the lowest transmit gain upward. Raises RuntimeError if no gains will do."""
        for _ in range(MAX_GAIN_STEPS):
            now, _ = self._send_to_itself()
            heard = "nothing heard" if now.snr_db is None else f"SNR {now.snr_db:.0f} dB"
            self._say(
                f"gains {now.tx_gain_db:g} and {now.rx_gain_db:g} dB: {heard}, peak {now.peak:.2f}"
            )
            if not self._step(now):
                break
        if now.peak > HIGHEST_PEAK:
            raise RuntimeError("the receiver clips even at its lowest gain: add attenuation")
        if now.snr_db is None or now.snr_db < MIN_SNR_DB:
            raise RuntimeError(
                f"the radio does not hear itself well enough, up to {now.tx_gain_db:g} dB of"
                " transmit gain: join TX/RX to RX2 through 40 to 60 dB of attenuation"
            )
        return now

    def _paced_bursts(self, graph: Any, link: LinkSettings) -> Any:
        """A source's bursts, at the pace and with the times of the radio's samples."""
        transmitter, made, recording = link.transmitter(), blocks.vector_sink_c(), gr.top_block()
        plan = _antijam.describe_link(*link.objects())
        transmitter.send(bytes(plan["frame_bytes"] * 64))
        recording.connect(transmitter, blocks.head(gr.sizeof_gr_complex, 64 * plan["cycle"]), made)
        recording.run()
        bursts, mixer = blocks.vector_source_c(made.data(), True), blocks.add_cc()
        # The radio also hears the relay's answers. They are turned far down, and stay as noise.
        graph.connect(self._heard(graph, link), blocks.multiply_const_cc(0.01), (mixer, 0))
        graph.connect(bursts, (mixer, 1))
        return mixer

    def _relays_in_time(self, relay_delay: int) -> bool:
        link, graph = dataclasses.replace(self._link, relay_delay=relay_delay), gr.top_block()
        relay = _antijam.relay_node(*link.objects(), rx_antennas=1, output="bursts")
        graph.connect(self._paced_bursts(graph, link), relay)
        self._send(graph, relay)
        graph.msg_connect(self._sink, "async_msgs", relay, "radio")
        frames = max(TRIAL_S / link.cycle_seconds(), TRIAL_FRAMES) + 2 * relay_delay

        def late() -> int:
            return int(relay.counters()["frames_late"] + relay.counters()["radio_late"])

        samples = frames * link.cycle_seconds() * link.sample_rate
        self._run(graph, lambda: late() or self._samples_heard() > samples)
        is_in_time = not late() and relay.counters()["frames_forwarded"] > 0
        self._say(f"relay delay {relay_delay}: {'in time' if is_in_time else 'late'}")
        self._let_bursts_pass((relay_delay + 2) * link.cycle_seconds())
        return bool(is_in_time)

    def _let_bursts_pass(self, seconds: float) -> None:
        """The next trial must not inherit the radio's queue, or its reports."""
        graph = gr.top_block()
        graph.connect(self._source, blocks.null_sink(gr.sizeof_gr_complex))
        samples = (seconds + 0.25) * self._link.sample_rate
        self._run(graph, lambda: self._samples_heard() > samples)

    def least_relay_delay(self) -> Optional[int]:
        """The smallest relay delay, in cycles and to within a factor of two, at which no answer was
        late."""
        relay_delay = 1
        while relay_delay == 1 or relay_delay * self._link.cycle_seconds() < LONGEST_TURNAROUND_S:
            if self._relays_in_time(relay_delay):
                return relay_delay
            relay_delay *= 2
        return None

    def _keeps_up(self, rate: float) -> bool:
        link, graph = dataclasses.replace(self._link, sample_rate=rate), gr.top_block()
        receiver = link.receiver(1)
        graph.connect(self._paced_bursts(graph, link), receiver)
        begun: list[float] = []

        def is_done() -> bool:
            if not begun and self._source.nitems_written(0):
                begun.append(time.monotonic())
            return bool(begun) and time.monotonic() > begun[0] + TRIAL_S

        self._run(graph, is_done)
        counters = receiver.counters()
        is_whole = not counters["overflows"] and counters["samples"] >= MIN_PACE * rate * TRIAL_S
        self._say(f"{rate / 1e6:g} MS/s: {'kept up' if is_whole else 'samples were lost or late'}")
        return bool(is_whole)

    def _rates_to_try(self) -> Iterator[float]:
        """Sets each rate on the radio and then yields it. With a radio_rate, the radio's own rate
        stays."""
        for wanted in sorted({*RATES, self._link.sample_rate}):
            if self._radio_rate:
                if wanted <= max(self._radio_rate, self._link.sample_rate):
                    yield wanted
                continue
            # A B2xx's range of rates depends on its clock, which follows the rate, so each rate
            # must be tried.
            try:
                self._source.set_samp_rate(wanted)
            except (RuntimeError, ValueError):
                return
            self._source.set_samp_rate(better_rate(self._source) or self._source.get_samp_rate())
            yield float(self._source.get_samp_rate())

    def highest_rate(self) -> Optional[float]:
        """The highest of the rates tried at which one channel is received and decoded."""
        highest = None
        for rate in self._rates_to_try():
            if highest and rate <= highest:
                continue
            if not self._keeps_up(rate):
                break
            highest = rate
        return highest
