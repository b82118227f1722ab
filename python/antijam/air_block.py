"""The Air block: all that lies between the antennas of a source, its relays and a destination."""
from __future__ import annotations

import dataclasses
import math
import operator
import random
from typing import Any, Sequence

from gnuradio import blocks, gr

from . import _antijam
from .settings import NAMES, default, setting
from .whole_numbers import as_whole

Stream = tuple[Any, int]  # a block and its port
MULTIPATH = ("fading", "profile", "taps", "delay_spread_s", "rician_k", "block_length")
FAULTS = ("iq_image_db", "compression_db", "phase_noise_deg", "adc_bits")


def _usual(name: str) -> Any:
    return default(name, "air")


def _checked(name: str, value: Any) -> Any:
    if isinstance(_usual(name), int):
        value = as_whole(name, value)
    setting(name, "air").check(value)
    return value


@dataclasses.dataclass
class _Link:
    """The path from one node to another."""

    channel: Any
    snr_name: str  # the setting that has its SNR
    offset_share: float  # of the frequency offset between source and destination


@dataclasses.dataclass
class _Receiver:
    """What a relay or the destination hears. The first link is the source's, and adds the noise."""

    links: list[_Link]
    jammer: Any
    jammer_paths: list[Any]
    front_end: Any


class air(gr.hier_block2):  # type: ignore[misc]
    """Fading paths, noise, a jammer and the receivers' front ends, with the levels in dB.

    The inputs are the source's antennas and then each relay's. The outputs are the destination's
    antennas and then each relay's. So a relay stands between some outputs and some inputs. That is
    no loop of streams, since what a relay hears does not depend on what the relays send.
    """

    def __init__(
        self,
        *,
        snr_db: float = _usual("snr_db"),
        relays: int = _usual("relays"),
        sr_snr_db: float = _usual("sr_snr_db"),
        relay_snr_db: float = _usual("relay_snr_db"),
        tx_antennas: int = _usual("tx_antennas"),
        rx_antennas: int = _usual("rx_antennas"),
        sample_rate: float = _usual("sample_rate"),
        seed: int = _usual("seed"),
        fading: str = _usual("fading"),
        profile: str = _usual("profile"),
        taps: int = _usual("taps"),
        delay_spread_s: float = _usual("delay_spread_s"),
        rician_k: float = _usual("rician_k"),
        block_length: int = _usual("block_length"),
        doppler_hz: float = _usual("doppler_hz"),
        cfo_hz: float = _usual("cfo_hz"),
        clock_ppm: float = _usual("clock_ppm"),
        jammer: str = _usual("jammer"),
        js_db: float = _usual("js_db"),
        jammer_path: str = _usual("jammer_path"),
        jammer_doppler_hz: float = _usual("jammer_doppler_hz"),
        rho: float = _usual("rho"),
        frequency_hz: float = _usual("frequency_hz"),
        period: int = _usual("period"),
        sweep_hz: float = _usual("sweep_hz"),
        jammer_delay: int = _usual("jammer_delay"),
        stations: int = _usual("stations"),
        recording: str = _usual("recording"),
        iq_image_db: float = _usual("iq_image_db"),
        compression_db: float = _usual("compression_db"),
        phase_noise_deg: float = _usual("phase_noise_deg"),
        adc_bits: int = _usual("adc_bits"),
        oscillators: str = _usual("oscillators"),
    ) -> None:
        given = {name: value for name, value in locals().items() if name in NAMES}
        self._settings = {name: _checked(name, value) for name, value in given.items()}
        if jammer == "turns" and jammer_path == "white":
            raise ValueError("jammer_path must be faded for stations that take turns")
        if not 0 <= seed < 2**64:
            raise ValueError(f"seed must be a whole number from 0 to 2**64 - 1, not {seed}")
        self._check_jammer_doppler(jammer_doppler_hz)
        relays, senders, hearers = self._values("relays", "tx_antennas", "rx_antennas")
        inputs, outputs = (1 + relays) * senders, (1 + relays) * hearers
        super().__init__(
            "air",
            gr.io_signature(inputs, inputs, gr.sizeof_gr_complex),
            gr.io_signature(outputs, outputs, gr.sizeof_gr_complex),
        )
        self._seeds = random.Random(self._settings["seed"])
        self._jammer_seed = self._next_seed()
        # Each node's place between the source's oscillator, at 0, and the destination's, at 1.
        places = [relay / (1 + relays) for relay in range(1, 1 + relays)]
        to_destination = [self._link(0, "snr_db", 0, 1)] + [
            self._link(relay, "relay_snr_db", place, 1) for relay, place in enumerate(places, 1)
        ]
        self._receivers = [self._receiver(0, to_destination, 1)] + [
            self._receiver(relay, [self._link(0, "sr_snr_db", 0, place)], place)
            for relay, place in enumerate(places, 1)
        ]
        self._set_levels()

    def _values(self, *names: str) -> Any:
        return operator.itemgetter(*names)(self._settings)

    def _named(self, *names: str) -> dict[str, Any]:
        return {name: self._settings[name] for name in names}

    def _next_seed(self) -> int:
        return self._seeds.getrandbits(64)

    def _sent_by(self, node: int) -> list[Stream]:
        antennas = self._settings["tx_antennas"]
        return [(self, node * antennas + antenna) for antenna in range(antennas)]

    def _through(self, streams: Sequence[Stream], block: Any) -> list[Stream]:
        for port, stream in enumerate(streams):
            self.connect(stream, (block, port))
        return _outputs(block)

    def _clock_ppm(self, start: float, end: float) -> float:
        """Between the nodes at two places. The ratios of clocks multiply, so all ways from the
        source to the destination give equally many samples."""
        return float(1e6 * ((1 + 1e-6 * self._settings["clock_ppm"]) ** (end - start) - 1))

    def _faded(self, inputs: int, **settings: Any) -> Any:
        shared = self._named("rx_antennas", "sample_rate", *MULTIPATH)
        return _antijam.mimo_channel(inputs, seed=self._next_seed(), **shared, **settings)

    def _link(self, sender: int, snr_name: str, start: float, end: float) -> _Link:
        channel = self._faded(
            self._settings["tx_antennas"],
            doppler_hz=self._settings["doppler_hz"],
            cfo_hz=(end - start) * self._settings["cfo_hz"],
            clock_ppm=self._clock_ppm(start, end),
        )
        self._through(self._sent_by(sender), channel)
        return _Link(channel, snr_name, end - start)

    def _jammer(self) -> Any:
        """Each receiver has its own copy, with the same seed. One block would stall the flowgraph,
        since the receivers' clocks drift apart."""
        kind, path = self._values("jammer", "jammer_path")
        streams = self._settings["rx_antennas"] if path == "white" else 1
        return _antijam.jammer_source(
            kind,
            outputs=self._settings["stations"] if kind == "turns" else streams,
            seed=self._jammer_seed,
            delay=self._settings["jammer_delay"],
            inputs=self._settings["tx_antennas"],
            **self._named("rho", "frequency_hz", "period", "sweep_hz", "recording", "sample_rate"),
        )

    def _jammer_paths(self, jammer: Any, place: float) -> list[Any]:
        listens = jammer.input_signature().max_streams() > 0
        sent = self._through(self._sent_by(0) if listens else [], jammer)
        # One that listens gives a sample for each of the source's, so it has the source's clock.
        clock_ppm = self._clock_ppm(0, place) if listens else 0
        if self._settings["jammer_path"] == "faded":
            doppler_hz = self._settings["jammer_doppler_hz"]
            path = self._faded(len(sent), doppler_hz=doppler_hz, clock_ppm=clock_ppm)
            self._through(sent, path)
            return [path]
        plain = dict(fading="none", doppler_hz=0, clock_ppm=clock_ppm, **self._named("sample_rate"))
        paths = [_antijam.mimo_channel(1, 1, **plain) for _ in sent]
        for stream, path in zip(sent, paths):
            self.connect(stream, path)
        return paths

    def _receiver(self, node: int, links: list[_Link], place: float) -> _Receiver:
        antennas, jammer = self._settings["rx_antennas"], self._jammer()
        front_end = _antijam.front_end(
            antennas, seed=self._next_seed(), **self._named("sample_rate", "oscillators", *FAULTS)
        )
        paths = [] if self._settings["jammer"] == "none" else self._jammer_paths(jammer, place)
        terms = [_outputs(link.channel) for link in links]
        terms += [[stream for path in paths for stream in _outputs(path)]] * bool(paths)
        heard = terms[0]
        if len(terms) > 1:
            heard = [self._through(streams, blocks.add_cc())[0] for streams in zip(*terms)]
        if any(self._values(*FAULTS)):
            heard = self._through(heard, front_end)
        for antenna, stream in enumerate(heard):
            self.connect(stream, (self, node * antennas + antenna))
        return _Receiver(links, jammer, paths, front_end)

    def _set_levels(self) -> None:
        """The source's burst has the power 1 at the destination, and all else is set against it."""
        snr_db, js_db = self._values("snr_db", "js_db")
        for receiver in self._receivers:
            gains_db = [self._settings[link.snr_name] - snr_db for link in receiver.links]
            for link, gain_db in zip(receiver.links, gains_db):
                link.channel.set_gain_db(gain_db)
            receiver.links[0].channel.set_noise_power(10 ** (-snr_db / 10))
            receiver.jammer.set_power_db(js_db)
            # The nodes send in turn, so the radio's gain is set for the loudest.
            levels_db = [max(gains_db), -snr_db] + [js_db] * bool(receiver.jammer_paths)
            total = sum(10 ** (level_db / 10) for level_db in levels_db)
            receiver.front_end.set_power_db(10 * math.log10(total))

    def _set_level(self, name: str, level_db: float) -> None:
        self._settings[name] = _checked(name, level_db)
        self._set_levels()

    def _check_jammer_doppler(self, doppler_hz: float) -> None:
        highest = self._settings["sample_rate"] / 100
        if not 0 <= doppler_hz <= highest:
            raise ValueError(f"jammer_doppler_hz must be from 0 to {highest:g}, not {doppler_hz}")

    def _links(self) -> list[_Link]:
        """The direct one comes first, so it refuses a bad value before any link has changed."""
        return [link for receiver in self._receivers for link in receiver.links]

    def set_snr_db(self, snr_db: float) -> None:
        self._set_level("snr_db", snr_db)

    def set_sr_snr_db(self, sr_snr_db: float) -> None:
        self._set_level("sr_snr_db", sr_snr_db)

    def set_relay_snr_db(self, relay_snr_db: float) -> None:
        self._set_level("relay_snr_db", relay_snr_db)

    def set_js_db(self, js_db: float) -> None:
        self._set_level("js_db", js_db)

    def set_rho(self, rho: float) -> None:
        for receiver in self._receivers:
            receiver.jammer.set_rho(rho)

    def set_frequency_hz(self, frequency_hz: float) -> None:
        for receiver in self._receivers:
            receiver.jammer.set_frequency_hz(frequency_hz)

    def set_doppler_hz(self, doppler_hz: float) -> None:
        for link in self._links():
            link.channel.set_doppler_hz(doppler_hz)

    def set_cfo_hz(self, cfo_hz: float) -> None:
        for link in self._links():
            link.channel.set_cfo_hz(link.offset_share * cfo_hz)

    def set_jammer_doppler_hz(self, jammer_doppler_hz: float) -> None:
        self._check_jammer_doppler(jammer_doppler_hz)
        for receiver in self._receivers:
            for path in receiver.jammer_paths:
                path.set_doppler_hz(jammer_doppler_hz)

    def try_set(self, name: str, value: Any) -> bool:
        """Calls set_NAME. A value that this refuses is logged, and the last good one stays."""
        return bool(_antijam._try_set(self, name, value))


def _outputs(block: Any) -> list[Stream]:
    return [(block, port) for port in range(block.output_signature().max_streams())]
